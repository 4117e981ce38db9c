"""``railspec compare``."""

import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath
from railspec.cli.reading import warnings_shown
from railspec.cli.verify import INTERRUPTED, Large, NewsLines, Without, hypothesis_elsewhere

if TYPE_CHECKING:
    from railspec.spec.comparison.running import Comparison

DEFAULT_EXAMPLES = 20

SolverNames = Annotated[
    list[str],
    typer.Argument(
        metavar="SOLVER...", help="Registered names, module:attribute, cmd:COMMAND or cmd-stream:COMMAND."
    ),
]
Problems = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE_OR_FOLDER",
        help="Use this problem, or those in this folder, and generate none. Repeatable.",
    ),
]
Examples = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help=f"How many problems to generate; by default, {DEFAULT_EXAMPLES}."),
]
Tiers = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A,B",
        help="The sorts of problem to generate: tiny, depot, deep, crowded, joined, railway or years. "
        "By default, all but depot, deep and years.",
    ),
]
Features = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A,B", help="Use these features, in place of the solvers' own. 'railspec solvers' lists them."
    ),
]
Largest = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE", help="The most that the solvers take on, such as assemblies=12,rides=200,days=3."
    ),
]
SaveTo = Annotated[Path, typer.Option(metavar="FOLDER", file_okay=False, help="Where faults are saved.")]


def compare(
    solvers: SolverNames,
    problems: Problems = None,
    examples: Examples = None,
    tiers: Tiers = None,
    seed: console.Seed = 0,
    time_limit: console.TimeLimit = 3,
    features: Features = None,
    without: Without = None,
    large: Large = True,
    largest: Largest = None,
    save_to: SaveTo = Path("railspec-findings"),
    as_json: Annotated[
        bool, console.json_option("Print the figures, and a record for each problem and solver, as JSON.")
    ] = False,
    page: ReportPath = None,
) -> None:
    """Compare solvers' plans, proofs and times on the same problems.

    Every answer is checked, and the time limit holds for each. The seed picks the problems, and is passed to
    the solvers.

    Exit codes: 0 no fault; 1 a refuted claim, a plan that is not valid, a crash or a hang; 2 bad usage;
    130 cut short by Ctrl-C.
    """
    if problems and (examples or tiers or not large):
        message = (
            "cannot be combined with --examples, --tiers or --no-large, which are for generated problems"
        )
        raise typer.BadParameter(message, param_hint="--problems")
    if tiers and not large:
        raise typer.BadParameter("cannot be combined with --no-large, which means tiny", param_hint="--tiers")
    # What a solver prints is not the result.
    with redirect_stdout(sys.stderr), hypothesis_elsewhere(), warnings_shown():
        from railspec.spec.comparison import running
        from railspec.spec.comparison.problems import Named, generated, given, tiers_named
        from railspec.spec.kit.subject import subject_of

        subjects = [
            subject_of(
                name,
                features=features,
                without=without or (),
                time_limit=time_limit,
                seed=seed,
                largest=largest,
            )
            for name in solvers
        ]
        sorts = tiers_named((tiers or ()) if large else ["tiny"])
        chosen: Iterable[Named] = (
            given(subjects, problems)
            if problems
            else generated(subjects, examples or DEFAULT_EXAMPLES, sorts)
        )
        comparison = running.compare(subjects, chosen, NewsLines())
    _present(comparison, save_to, as_json, page)
    raise typer.Exit(
        INTERRUPTED if comparison.interrupted else console.NOT_VALID if any(comparison.faults()) else 0
    )


def _present(comparison: "Comparison", save_to: Path, as_json: bool, page: Path | None) -> None:
    from railspec.formats.files import write_atomically
    from railspec.report.standings.page import render_standings
    from railspec.report.standings.text import standings_lines
    from railspec.spec.comparison.document import comparison_to_json, saved_faults

    saved = []
    try:
        for files in saved_faults(comparison, save_to):
            saved.append(files)
    finally:  # a fault that cannot be saved is still shown
        document = comparison_to_json(comparison, saved)
        if as_json:
            console.say_json(document)
        else:
            console.say(standings_lines(document))
        if page:
            write_atomically(page, render_standings(document))
            console.warn(f"Wrote {page}.")
