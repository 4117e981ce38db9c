"""``railspec rotate``."""

from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath, write_report
from railspec.cli.reading import load_problem

if TYPE_CHECKING:
    from railspec.planning import Problem
    from railspec.planning.rotation.answer import RotationAnswer
    from railspec.planning.rotation.problem import RotationProblem
    from railspec.solvers.rotation.search import OnProgress

MOST_ROUNDS = 1000


class Method(StrEnum):
    CUT = "cut"
    FLOW = "flow"


def rotate(
    problem_path: console.ProblemPath,
    method: Annotated[Method, typer.Option(help="Infeasible-path cuts, or a resource flow.")] = Method.CUT,
    time_limit: console.TimeLimit = 120,
    gap: console.Gap = 1,
    options: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compositions, limits, turn times and costs.")
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=1000,
            help="The timetable repeats after N days. Needed only if the period does not show it. "
            "Overrules the options file.",
        ),
    ] = None,
    unroll: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=MOST_ROUNDS,
            help="Write a problem of N rounds of the timetable instead of the rotation file.",
        ),
    ] = None,
    given: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check and use a rotation file; do not search.")
    ] = None,
    choice: Annotated[int, typer.Option(metavar="K", min=1, help="Which rotation of the given file.")] = 1,
    seed: console.Seed = 0,
    output: Annotated[
        Path | None, console.output_option("Write the rotation file or the problem here.")
    ] = None,
    as_json: Annotated[bool, console.json_option("Print the rotation file instead of text.")] = False,
    report: ReportPath = None,
) -> None:
    """Build cyclic rotations with maintenance. The timetable repeats. Ctrl-C keeps the best so far."""
    from railspec.formats.rotation_files import rotations_to_json, write_rotations
    from railspec.planning import Plan
    from railspec.report.rotation import rotation_lines, timetable_lines

    if choice > 1 and not given:
        raise typer.BadParameter("picks from the file of --given", param_hint="--choice")
    console.keep_inputs(output, problem_path, *filter(None, (options, given)))
    source = load_problem(problem_path)
    problem = _timetable(source, problem_path, options, days)
    if not as_json:
        console.say(timetable_lines(problem))
    if given:
        answer = _given(problem, given, choice, as_json)
    else:
        answer = _searched(problem, method, time_limit, gap, seed)
    try:
        if output and answer.choices and not unroll:
            write_rotations(answer, output)
    finally:  # a rotation that cannot be written is still shown
        if as_json:
            console.say_json(rotations_to_json(answer))
        else:
            console.say(rotation_lines(problem, answer))
    if not answer.choices:
        raise typer.Exit(console.NOT_VALID)
    # The page shows the roster as assemblies run it, which is one round of it if no more are asked for.
    unrolled = _unrolled(source, problem, answer, unroll or 1, time_limit, seed) if unroll or report else None
    if unroll:
        _deliver(unrolled, answer, output, as_json)
    if unrolled:
        title, notes = f"Roster for {problem_path.name}", filter(None, rotation_lines(problem, answer))
        write_report(report, unrolled, Plan(), title=title, before=source, notes=notes)
    elif report:
        console.warn(f"{report} was not written.")


def _timetable(source: "Problem", path: Path, options: Path | None, days: int | None) -> "RotationProblem":
    from attrs import evolve

    from railspec.domain import AxiomError
    from railspec.formats import InputError
    from railspec.formats.rotation_files import read_rotation_options
    from railspec.planning.rotation.timetable import NO_OPTIONS, rotation_problem

    chosen = read_rotation_options(options, source) if options else NO_OPTIONS
    try:
        return rotation_problem(source, evolve(chosen, days=days or chosen.days))
    except AxiomError as error:
        raise InputError(str(path), error.faults) from None


def _given(problem: "RotationProblem", path: Path, choice: int, as_json: bool) -> "RotationAnswer":
    from railspec.formats import InputError
    from railspec.formats.rotation_files import read_rotations
    from railspec.planning import Status
    from railspec.planning.rotation.answer import Choice, RotationAnswer
    from railspec.planning.rotation.check import check_rotation
    from railspec.report.rotation import breach_lines

    rotations = read_rotations(path)
    if choice > len(rotations):
        raise InputError.because(path, f"has no rotation number {choice}; it holds {len(rotations)}")
    verdict = check_rotation(problem, rotations[choice - 1])
    if verdict.figures is not None:
        return RotationAnswer(Status.FEASIBLE, (Choice(rotations[choice - 1], verdict.figures),))
    if as_json:
        return RotationAnswer(Status.UNKNOWN, reason=" ".join(breach_lines(verdict)))
    console.say(breach_lines(verdict))
    raise typer.Exit(console.NOT_VALID)


def _searched(
    problem: "RotationProblem", method: Method, time_limit: float, gap: float, seed: int
) -> "RotationAnswer":
    from railspec.planning import Status
    from railspec.planning.rotation.answer import RotationAnswer
    from railspec.solvers import SolverError, rotation

    try:
        return rotation.rotate(
            problem, method.value, time_limit=time_limit, gap=gap / 100, seed=seed, progress=_progress()
        )
    except SolverError as error:
        return RotationAnswer(Status.UNKNOWN, reason=str(error))


def _progress() -> "OnProgress":
    """Prints each better rotation, and a better bound at most once a second."""
    from railspec.cli.progress import QUIET_SECONDS

    shown: tuple[int | None, int] = (None, 0)
    shown_at = 0.0

    def show(seconds: float, cost: int | None, bound: int) -> None:
        nonlocal shown, shown_at
        if cost != shown[0] or (bound != shown[1] and seconds >= shown_at + QUIET_SECONDS):
            shown, shown_at = (cost, bound), seconds
            best = "no rotation yet" if cost is None else f"best {cost:,}"
            console.warn(f"{seconds:5.1f} s: {best}, bound {bound:,}")

    return show


def _unrolled(
    source: "Problem",
    problem: "RotationProblem",
    answer: "RotationAnswer",
    rounds: int,
    time_limit: float,
    seed: int,
) -> "Problem | None":
    """The problem, or None once the reason is told."""
    from railspec.solvers import SolverError
    from railspec.solvers.rotation import Unrolling, unroll

    rotation = answer.choices[0].rotation
    try:
        result = unroll(source, problem, rotation, rounds, time_limit=min(time_limit, 60), seed=seed)
    except (SolverError, KeyboardInterrupt) as error:
        result = Unrolling(None, unmet=str(error) or "It was interrupted.")
    for note in result.notes:
        console.warn(note)
    if result.problem is None:
        console.warn(f"The rotation was not unrolled. {result.unmet}")
    return result.problem


def _deliver(
    unrolled: "Problem | None", answer: "RotationAnswer", output: Path | None, as_json: bool
) -> None:
    """Without a problem to write, the rotations go beside the output, so that the search is not lost."""
    from railspec.formats import write_problem
    from railspec.formats.rotation_files import write_rotations
    from railspec.report.rotation import unrolled_line

    if unrolled is None:
        if output and answer.bound is not None:
            names = (output.with_name(f"{output.stem}.rotation{n or ''}.json") for n in count())
            write_rotations(answer, beside := next(name for name in names if not name.exists()))
            console.warn(f"The rotation is kept in {beside}, for --given.")
        raise typer.Exit(console.NOT_VALID)
    if output:
        write_problem(unrolled, output)
    if not as_json:
        console.say([unrolled_line(unrolled)])
