"""``railspec diff``."""

from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import load_problem


def diff(
    problem_path: console.ProblemPath,
    a_path: Annotated[Path, typer.Argument(metavar="PLAN_A", help="A plan file.", show_default=False)],
    b_path: Annotated[Path, typer.Argument(metavar="PLAN_B", help="Another one.", show_default=False)],
    as_json: Annotated[
        bool,
        console.json_option(
            "Print same, the valid and cost of a and b, and the lists changes and bookings. Each "
            "entry has its a and b, and is same, altered, removed or added."
        ),
    ] = False,
) -> None:
    """Compare two plans. Their verdicts, costs, changes and bookings are set side by side."""
    from railspec import formats, planning
    from railspec.formats.advice import difference_to_json
    from railspec.planning.difference import difference
    from railspec.report.difference import difference_lines, standing

    problem = load_problem(problem_path)
    a, b = formats.read_plan(a_path, problem), formats.read_plan(b_path, problem)
    found, of_a, of_b = difference(problem, a, b), planning.check(problem, a), planning.check(problem, b)
    if as_json:
        console.say_json(difference_to_json(found, of_a, of_b, problem))
    else:
        console.say([standing(f"- {a_path}", of_a), standing(f"+ {b_path}", of_b), ""])
        console.say(difference_lines(problem, found))
