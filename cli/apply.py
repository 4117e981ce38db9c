"""``railspec apply``."""

from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import load_problem


def apply(
    problem_path: console.ProblemPath,
    plan_path: console.PlanPath,
    output: Annotated[Path, console.output_option("Write the changed problem here.")],
) -> None:
    """Write the changed schedule. The plan's bookings become agreed ones."""
    from railspec import formats, planning
    from railspec.report.terminal import counted
    from railspec.report.text import verdict_lines

    console.keep_inputs(output, plan_path)
    problem = load_problem(problem_path)
    plan = formats.read_plan(plan_path, problem)
    verdict = planning.check(problem, plan)
    if not verdict.valid:
        console.say(verdict_lines(verdict, problem))
        console.warn(f"{output} was not written.")
        raise typer.Exit(console.NOT_VALID)
    formats.write_problem(planning.apply_changes(problem, plan), output)
    applied = f"{counted(len(plan.changes), 'change')} and {counted(len(plan.bookings), 'booking')}"
    console.say([f"Applied {applied}, and wrote {output}."])
