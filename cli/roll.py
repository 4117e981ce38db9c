"""``railspec roll``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import load_problem

if TYPE_CHECKING:
    from railspec.planning import Plan, Problem


def roll(
    problem_path: console.ProblemPath,
    plan_path: console.PlanPath,
    output: Annotated[Path, console.output_option("Write the next problem here.")],
    events_path: Annotated[
        Path | None, typer.Option("--events", metavar="FILE", help="What happened, as a sheet or as JSON.")
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=366,
            help="Move both ends of the period on by N days of the local clock: 1, or none with --to.",
        ),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Start the new period at this time, such as just after a breakdown. Only --days then "
            "moves the end.",
        ),
    ] = None,
    timetable_path: Annotated[
        Path | None,
        typer.Option(
            "--timetable",
            metavar="PROBLEM",
            help="Append this problem's rides, or the next days of this workbook's diagrams.",
        ),
    ] = None,
    repeat: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=366,
            help="Append the problem's own rides of N days before: 1 for a daily timetable, 7 for a weekly "
            "one.",
        ),
    ] = None,
    handover: Annotated[
        int | None,
        typer.Option(
            metavar="DAYS",
            min=1,
            max=366,
            help="Demand that every assembly ends the new period with enough left for so many more days.",
        ),
    ] = None,
    reopen: Annotated[
        bool, typer.Option("--reopen", help="Agree only to the part of the plan that has started.")
    ] = False,
    rest: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN",
            help="With --reopen, write the part of the plan that has not started here, for solve --from.",
        ),
    ] = None,
    anyway: Annotated[
        bool,
        typer.Option("--anyway", help="Take a plan that is possible but not valid, such as a best effort."),
    ] = False,
    as_json: Annotated[
        bool, console.json_option("Print elapsed, period, done, agreed, reopened, breaches and notices.")
    ] = False,
) -> None:
    """Apply a plan, take in what happened, and move the period on."""
    from railspec import formats
    from railspec.domain.events import NO_EVENTS
    from railspec.formats.events_account import rolled_to_json
    from railspec.formats.events_file import read_and_trace_events
    from railspec.planning import rolling
    from railspec.report.roll import rolled_lines

    if timetable_path and repeat:
        raise typer.BadParameter("give either --timetable or --repeat")
    days = days or (0 if to else 1)
    if not days and (timetable_path or repeat):
        raise typer.BadParameter("with --to, say by --days how much timetable to append")
    if rest and not reopen:
        raise typer.BadParameter("it needs --reopen", param_hint="--rest")
    inputs = [path for path in (plan_path, events_path, timetable_path) if path]
    console.keep_inputs(output, *inputs)
    if rest and rest.resolve() in {path.resolve() for path in (problem_path, output, *inputs)}:
        raise typer.BadParameter(f"{rest} is another file of this command", param_hint="--rest")

    problem = load_problem(problem_path)
    start = _new_start(problem, days, to)
    plan = formats.read_plan(plan_path, problem)
    events, trace = read_and_trace_events(events_path, problem) if events_path else (NO_EVENTS, None)
    timetable: Problem | rolling.Repeat | None = rolling.Repeat(repeat) if repeat else None
    if not repeat and (days or handover):
        timetable = _from_diagrams(timetable_path or problem_path, problem, days, handover)
    if timetable is None and timetable_path:
        timetable = load_problem(timetable_path)
    _insist_on_plan(problem, plan, output, anyway)
    try:
        rolled = rolling.roll(
            problem, plan, events, days=days, to=start, timetable=timetable, reopen=reopen, handover=handover
        )
    except rolling.RollError as error:
        if error.culprit == "events" and trace:
            raise formats.InputError(str(events_path), map(trace, error.faults)) from None
        raise formats.InputError(str(timetable_path or problem_path), error.faults) from None

    if rest:
        formats.write_plan(rolled.reopened, rolled.problem, rest)
    formats.write_problem(rolled.problem, output)
    if timetable is None and any(notice.topic is rolling.Topic.TIMETABLE for notice in rolled.notices):
        console.warn("To append rides, give --repeat or --timetable.")
    if as_json:
        console.say_json(rolled_to_json(rolled))
    else:
        repair = [f"To repair the plan: railspec solve {output} --from {rest}"] if rest else []
        console.say([*rolled_lines(rolled), f"Wrote {output}.", *repair])


def _from_diagrams(path: Path, problem: "Problem", days: int, handover: int | None) -> "Problem | None":
    """The old days show which diagram leads to which new one. A handover looks at a whole week more."""
    from railspec.domain import Interval
    from railspec.formats.sheets import timetable_from_diagrams
    from railspec.planning.rolling.calendar import days_later

    end = days_later(problem.period.end, days + (max(handover, 7) if handover else 0), problem.timezone)
    return timetable_from_diagrams(path, Interval(problem.period.start, end))


def _new_start(problem: "Problem", days: int, to: str | None) -> int | None:
    from railspec.formats.quantities import parse_time
    from railspec.planning.rolling.advance import moves_on

    try:
        start = parse_time(to, problem.timezone) if to else None
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--to") from None
    if not moves_on(problem, days, start):
        span = f"{problem.when(problem.period.start)} to {problem.when(problem.period.end)}"
        raise typer.BadParameter(f"the start must move on, and stay before the new end (now {span})")
    return start


def _insist_on_plan(problem: "Problem", plan: "Plan", output: Path, anyway: bool) -> None:
    from railspec import planning
    from railspec.report.text import verdict_lines

    if anyway and planning.is_possible(problem, plan):
        return
    verdict = planning.check(problem, plan)
    if not verdict.valid:
        hint = " If this plan was run all the same, add --anyway." if verdict.possible else ""
        console.warn("\n".join((*verdict_lines(verdict, problem), f"{output} was not written.{hint}")))
        raise typer.Exit(console.NOT_VALID)
