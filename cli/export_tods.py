"""``railspec export tods``."""

from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console
from railspec.cli.import_gtfs import Tods, Verbose, account
from railspec.cli.reading import load_problem


def export_tods(
    problem_path: console.ProblemPath,
    plan_path: console.PlanPath,
    feed: Annotated[
        Path,
        typer.Option(
            "--feed", metavar="FEED", help="The GTFS feed that the problem is from.", show_default=False
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="Write the TODS files here.", show_default=False
        ),
    ],
    tods: Tods = None,
    verbose: Verbose = False,
) -> None:
    """Write a plan as TODS vehicle assignments. A block is split where its vehicle changes."""
    from railspec import formats, planning
    from railspec.formats.conventions import in_force
    from railspec.formats.tods import export_tods
    from railspec.report.terminal import counted
    from railspec.report.text import verdict_lines

    console.keep_inputs(output, problem_path, plan_path)
    problem = load_problem(problem_path)
    plan = formats.read_plan(plan_path, problem)
    verdict = planning.check(problem, plan)
    if not verdict.valid:
        console.say(verdict_lines(verdict))
        console.warn(f"{output} was not written.")
        raise typer.Exit(console.NOT_VALID)
    exported = export_tods(problem, plan, feed, output, tods=tods, encoding=in_force.get().encoding)
    sizes = (
        counted(exported.assignments, "assignment"),
        counted(exported.split_blocks, "split block"),
        counted(exported.empty_trips, "new empty trip"),
    )
    console.say([f"Wrote {output}: {', '.join(sizes)}."])
    for line in account(exported.findings, verbose):
        console.warn(line)
