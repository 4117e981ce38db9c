"""``railspec solve``."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import load_problem


def solve(
    problem_path: console.ProblemPath,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="A registered name, or module:attribute.")
    ] = "auto",
    time_limit: console.TimeLimit = 30,
    seed: console.Seed = 0,
    output: Annotated[Path | None, console.output_option("Write the plan file here.")] = None,
    as_json: console.AsJson = False,
) -> None:
    """Find a plan and check it. Ctrl-C stops the search and keeps the best plan so far."""
    from railspec import formats, solvers
    from railspec.cli.progress import ProgressLines
    from railspec.planning import Answer, Status
    from railspec.report.text import answer_lines

    console.keep_inputs(output, problem_path)
    problem = load_problem(problem_path)
    try:
        with redirect_stdout(sys.stderr):  # whatever a solver prints is not the result
            answer = solvers.solve(
                problem, solver, time_limit=time_limit, seed=seed, progress=ProgressLines()
            )
    except solvers.SolverError as error:
        console.warn(str(error))
        answer = Answer(Status.UNKNOWN, reason=str(error).partition("\n")[0].rstrip(":"))
    except KeyboardInterrupt:
        answer = Answer(Status.UNKNOWN, reason="the search was interrupted")

    try:
        if output and answer.plan is not None:
            formats.write_plan(answer, problem, output)
    finally:  # a plan that cannot be written is still shown
        if as_json:
            console.say_json(formats.plan_to_json(answer, problem))
        else:
            console.say(answer_lines(problem, answer))
    raise typer.Exit(console.NOT_VALID if answer.plan is None else 0)
