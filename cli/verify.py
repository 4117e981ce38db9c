"""``railspec verify``."""

import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath, write_report

if TYPE_CHECKING:
    from railspec.spec.kit.report import Report

INTERRUPTED = 130
QUIET_SECONDS = 2.0

SolverName = Annotated[
    str, typer.Argument(metavar="SOLVER", help="A registered name, module:attribute, or cmd:COMMAND.")
]
Examples = Annotated[int, typer.Option(metavar="N", min=1, help="How many problems to try.")]
Features = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A,B",
        help="Test these features, in place of the solver's own. 'railspec solvers' lists them.",
    ),
]
Without = Annotated[list[str] | None, typer.Option(metavar="A,B", help="Features to leave out.")]
Exact = Annotated[
    bool | None,
    typer.Option(
        "--exact/--not-exact",
        help="Whether the solver always finds a best plan, given time; by default, what it declares. "
        "An exact solver is also tested on transformed problems.",
    ),
]
Large = Annotated[bool, typer.Option(help="Also try problems too large for exhaustive search.")]
Shrink = Annotated[bool, typer.Option(help="Make a counterexample as small as it will go.")]
Jobs = Annotated[int, typer.Option("--jobs", "-j", metavar="N", min=1, max=256, help="Processes to use.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster. Needs the extra dask.")
]
Replay = Annotated[Path | None, typer.Option(metavar="PROBLEM", help="Try this problem file only.")]
Known = Annotated[
    Path | None,
    typer.Option(
        metavar="PLAN",
        help="With --replay: a plan known to suffice, for a problem that is too large to search.",
    ),
]
SaveTo = Annotated[Path, typer.Option(metavar="FOLDER", file_okay=False, help="Where findings are saved.")]
JUnit = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML here.", callback=console.writable)
]


def verify(
    solver: SolverName,
    examples: Examples = 500,
    seed: console.Seed = 0,
    time_limit: console.TimeLimit = 3,
    features: Features = None,
    without: Without = None,
    exact: Exact = None,
    large: Large = True,
    shrink: Shrink = True,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    replay: Replay = None,
    known: Known = None,
    save_to: SaveTo = Path("railspec-findings"),
    junit: JUnit = None,
    as_json: Annotated[
        bool, console.json_option("Print the counts, and any finding with its files, as JSON.")
    ] = False,
    page: ReportPath = None,
) -> None:
    """Test a solver against the specification. Get a small counterexample, or a count of what was tested.

    The seed picks the problems, and is passed to the solver. The time limit holds for each problem.

    Exit codes: 0 the solver conforms; 1 a finding; 2 bad usage; 130 cut short by Ctrl-C.
    """
    from railspec import formats
    from railspec.spec.kit import campaign
    from railspec.spec.kit.subject import subject_of

    if known and not replay:
        raise typer.BadParameter("needs --replay", param_hint="--known")
    console.keep_inputs(junit, *filter(None, (replay, known)))
    with redirect_stdout(sys.stderr):  # whatever a solver prints as it is loaded is not the result
        subject = subject_of(
            solver,
            features=features,
            without=without or (),
            exact=exact,
            time_limit=time_limit,
            seed=seed,
            large=large,
        )
        if replay:
            problem = formats.read_problem(replay)
            report = campaign.replay(subject, problem, formats.read_plan(known, problem) if known else None)
        else:
            report = campaign.run_campaign(
                subject, examples, jobs=jobs, scheduler=scheduler, shrinking=shrink, on_news=_NewsLines()
            )
    _present(report, None if replay else save_to, junit, as_json)
    if found := report.finding:
        title, plan = f"Counterexample for {solver}", found.answer.plan if found.answer else None
        write_report(page, found.trial.problem, plan, title=title, answer=found.answer, notes=[found.message])
    raise typer.Exit(INTERRUPTED if report.interrupted else 0 if report.conforms else console.NOT_VALID)


def _present(report: "Report", save_to: Path | None, junit: Path | None, as_json: bool) -> None:
    from railspec.formats.files import write_atomically
    from railspec.spec.kit.saving import save
    from railspec.spec.kit.summary import report_text, report_to_json, report_to_junit

    saved = None
    try:
        saved = save(report, save_to) if save_to else None
    finally:  # a finding that cannot be saved is still shown
        if as_json:
            console.say_json(report_to_json(report, saved))
        else:
            console.say([report_text(report, saved)])
        if junit:
            write_atomically(junit, report_to_junit(report, saved))


class _NewsLines:
    """Prints how far the campaign is, at most every two seconds."""

    def __init__(self) -> None:
        self._started = self._shown_at = time.monotonic()

    def __call__(self, news: str) -> None:
        if (now := time.monotonic()) >= self._shown_at + QUIET_SECONDS:
            self._shown_at = now
            console.warn(f"{now - self._started:5.0f} s: {news}")
