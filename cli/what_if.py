"""The what-if options of ``railspec solve``: they become pins and bans of the problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railspec.cli import console

if TYPE_CHECKING:
    from railspec.domain import Ban, Pin
    from railspec.planning import Plan, Problem
    from railspec.planning.difference import Numbered


def _option(name: str, metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False, **more)


Previous = Annotated[Path | None, _option("--from", "PLAN", "Solve again, disturbing this plan least.")]
Banned = Annotated[list[int] | None, _option("--ban", "N", "Forbid change N of the --from plan. Repeatable.")]
Pinned = Annotated[list[int] | None, _option("--pin", "N", "Keep change N of the --from plan. Repeatable.")]
Closed = Annotated[
    list[str] | None,
    _option(
        "--ban-station",
        "STATION/START/END",
        "Forbid every change that overlaps this local time at a station, given by id or name, as "
        "in Hub/2026-03-02T06:00/2026-03-02T09:00. Repeatable.",
    ),
]
Afresh = Annotated[
    bool, typer.Option("--afresh", help="With --from, find the cheapest plan instead of the nearest.")
]
SavedProblem = Annotated[
    Path | None,
    _option("--save-problem", "FILE", "Write the problem with its pins and bans.", callback=console.writable),
]


def with_wishes(
    problem: "Problem",
    previous: "Plan | None",
    banned: Sequence[int],
    pinned: Sequence[int],
    closed: Sequence[str],
) -> "Problem":
    """The problem with these pins and bans beside its own."""
    from attrs import evolve

    from railspec.planning.difference import numbered

    if not (banned or pinned or closed):
        return problem
    if previous is None and (banned or pinned):
        raise typer.BadParameter("--ban and --pin name changes of a plan, so they need --from PLAN")
    if both := sorted(set(banned) & set(pinned)):
        raise typer.BadParameter(f"change {both[0]} cannot be both banned and pinned")
    steps = numbered(problem, previous) if previous else []
    bans = [_step(problem, steps, number, "--ban").occasion for number in banned]
    bans += [_closure(problem, text) for text in closed]
    pins = [_pin(_step(problem, steps, number, "--pin")) for number in pinned]
    return evolve(
        problem,
        pins=tuple(dict.fromkeys((*problem.pins, *pins))),
        bans=tuple(dict.fromkeys((*problem.bans, *bans))),
    )


def _step(problem: "Problem", steps: "Sequence[Numbered]", number: int, option: str) -> "Numbered":
    if not 1 <= number <= len(steps):
        has = f"changes 1 to {len(steps)}" if len(steps) > 1 else ("no changes", "only change 1")[len(steps)]
        raise typer.BadParameter(f"there is no change {number}: the plan has {has}", param_hint=option)
    step = steps[number - 1]
    duties, station = set(step.occasion.duties), step.occasion.station
    is_known = len(duties & problem.assembly.keys()) == len(step.change.assemblies)
    if not is_known or station not in (None, *problem.net.station):
        cause = f"change {number} does not fit this problem; `railspec check` says why"
        raise typer.BadParameter(cause, param_hint=option)
    return step


def _pin(step: "Numbered") -> "Pin":
    from railspec.domain import Pin

    change, duties = step.change, step.occasion.duties
    names = (duties[0],) if change.is_round_trip else (duties[0], duties[1])
    return Pin(change.kind, names, change.at, change.station, change.back)


def _closure(problem: "Problem", text: str) -> "Ban":
    from railspec.domain import Ban
    from railspec.formats.quantities import parse_time

    try:
        if text.count("/") < 2:
            raise ValueError(f"{text!r} is not like STATION/2026-03-02T06:00/2026-03-02T09:00")
        station, *times = text.rsplit("/", 2)
        start, end = (parse_time(time.strip(), problem.timezone) for time in times)
        if end <= start:
            raise ValueError(f"{text!r} must end after it starts")
        if not (ban := Ban(start, end, _station(problem, station))).overlaps(period := problem.period):
            span = f"{problem.when(period.start)} to {problem.when(period.end)}"
            raise ValueError(f"{text!r} lies outside the period, {span}")
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--ban-station") from None
    return ban


def _station(problem: "Problem", text: str) -> str:
    """The station with this id, or else with this name."""
    from railspec.domain.axioms import likely

    if text in problem.net.station:
        return text
    named = [s.id for s in problem.net.stations if text in (s.name, problem.names.station(s.id))]
    if len(named) > 1:
        raise ValueError(f"several stations are named {text!r}; give one of the ids {named}")
    if not named:
        known = [*problem.net.station, *(station.name for station in problem.net.stations if station.name)]
        raise ValueError(f"unknown station {text!r}{likely(text, known)}")
    return named[0]
