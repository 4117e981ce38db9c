"""Putting the recorded events on the board."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railspec.domain.axioms import Fault, Faults, Place, unknown
from railspec.domain.changes import ChangeKind
from railspec.domain.events import Breakdown, Cancellation, Events, Reading, UnplannedExchange
from railspec.domain.network import Route
from railspec.domain.time import FOREVER, Instant, Interval, clock_time
from railspec.domain.urgency import maintenance_stations
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, Step
from railspec.planning.rolling.outcome import RollError, Topic
from railspec.planning.verdict import Rule, Violation


def record_in_period(board: Board, events: Events, elapsed: Interval) -> list[Violation]:
    """Take in what concerns the old timetable, so that a new one is joined to where assemblies really are.

    The result is the rules that unplanned exchanges broke.
    """
    _refuse(list(_misfits(board.problem, events, elapsed)))
    board.broken.update(breakdown.assembly for breakdown in events.breakdowns)
    _refuse(list(_cancel(board, events.cancellations, must_match=False)))
    return _exchange(board, events.exchanges, board.problem.period)


def record_beyond_period(board: Board, events: Events) -> list[Violation]:
    """Take in the rest, once the new timetable is there."""
    _refuse(list(_cancel(board, events.cancellations, must_match=True)))
    if len(board.cancelled) == sum(len(journey.rides) for journey in board.journeys):
        _refuse([(("cancellations",), "no ride would be left, and a schedule needs one")])
    return _exchange(board, events.exchanges, Interval(board.problem.period.end, FOREVER))


def _exchange(board: Board, exchanges: Sequence[UnplannedExchange], time: Interval) -> list[Violation]:
    """Make the exchanges of some time, and then every duty chain again."""
    breaches: list[Violation] = []
    for index, exchange in sorted(enumerate(exchanges), key=lambda entry: entry[1].at):
        if exchange.at not in time:
            continue
        _refuse([(("exchanges", index), cause) for cause in _obstacles(board, exchange)])
        (x, y), at = exchange.assemblies, exchange.at
        station = board.station_at(x, at)
        what = f"{x} and {y} were exchanged at {station} at {board.problem.when(at)}"
        breaches += (
            Violation(rule, f"{what}, {cause}.", (x, y), at, station)
            for rule, cause in _prohibitions(board, exchange, station)
        )
        board.trade(x, y, at)
        board.tell(at, Topic.EXCHANGED, f"{what}.", x, y)
    if board.cancelled:
        _refuse([(("cancellations",), cause) for name in board.rows for cause in _mend(board, name)])
    return breaches


def _refuse(faults: Sequence[tuple[Place, str]]) -> None:
    if faults:
        raise RollError(Fault("event", place, message) for place, message in faults)


def _misfits(problem: Problem, events: Events, elapsed: Interval) -> Faults:
    """Events must name what exists, and must have happened by the new start."""
    lists: dict[str, Sequence[Reading | UnplannedExchange | Breakdown]] = {
        "readings": events.readings,
        "exchanges": events.exchanges,
        "breakdowns": events.breakdowns,
    }
    span = f"{problem.when(elapsed.start)} to {problem.when(elapsed.end)}"
    for key, entries in lists.items():
        for index, event in enumerate(entries):
            if not elapsed.start <= event.at <= elapsed.end:
                yield (key, index, "at"), f"{problem.when(event.at)} is not in the elapsed time, {span}"
            for name in event.assemblies if isinstance(event, UnplannedExchange) else (event.assembly,):
                yield from unknown("assembly", name, problem.assembly, key, index)
    for index, reading in enumerate(events.readings):
        for maintenance_type in reading.since:
            yield from unknown(
                "maintenance type", maintenance_type, problem.covers, "readings", index, "since"
            )
    for index, breakdown in enumerate(events.breakdowns):
        place, repair = ("breakdowns", index, "needs_repair"), breakdown.needs_repair
        yield from unknown("maintenance type", repair, problem.covers, *place)
        maintenance_types = [
            maintenance_type for maintenance_type, covered in problem.covers.items() if repair in covered
        ]
        assembly, shops = problem.assembly.get(breakdown.assembly), problem.workshops
        if (
            maintenance_types
            and assembly
            and not any(maintenance_stations(shops, assembly.type, k) for k in maintenance_types)
        ):
            yield place, f"no workshop offers {repair} for type {assembly.type}"


def _cancel(board: Board, cancellations: Sequence[Cancellation], *, must_match: bool) -> Faults:
    problem = board.problem
    trains: defaultdict[str, list[tuple[str, Step]]] = defaultdict(list)
    for name, row in board.rows.items() if cancellations else ():
        for step in (step for step in row.steps if step.ride):
            trains[board.journeys[step.seat[0]].train].append((name, step))
    for index, cancellation in enumerate(cancellations):
        place, train, at = ("cancellations", index), cancellation.train, cancellation.departs
        seats = trains.get(train, [])
        struck = [(name, step) for name, step in seats if step.ride and cancellation.strikes(step.ride)]
        if any(step.start < problem.period.start for _, step in struck):
            yield place, f"{problem.when(at)} is before the period, so that ride is in the gauges already"
        elif any(_is_occupied(board, name, step) for name, step in struck):
            yield place, f"train {train} is part of a change, and cannot be cancelled by itself"
        elif must_match and not seats:
            yield from unknown("train", train, trains, *place, "train")
        elif must_match and not struck:
            near = problem.when(min((step.start for _, step in seats), key=lambda start: abs(start - at)))
            yield place, f"train {train} does not depart at {problem.when(at)}; did you mean {near}?"
        _strike(board, train, struck)


def _strike(board: Board, train: str, struck: Sequence[tuple[str, Step]]) -> None:
    for _, step in struck:
        if not board.is_cancelled(step):
            board.cancelled.add(step.seat[:2])
            names = [name for name, other in struck if other.seat[:2] == step.seat[:2]]
            ride = f"from {step.origin} to {step.destination} at {board.problem.when(step.start)}"
            board.tell(step.start, Topic.CANCELLED, f"Train {train} {ride} is cancelled.", *names)


def _is_occupied(board: Board, name: str, ride: Step) -> bool:
    return any(not s.ride and s.start < ride.end and ride.start < s.end for s in board.rows[name].steps)


def _obstacles(board: Board, exchange: UnplannedExchange) -> Iterator[str]:
    """Why an exchange cannot have happened."""
    problem, (x, y), at = board.problem, exchange.assemblies, exchange.at
    if (one := problem.assembly[x].type) != (other := problem.assembly[y].type):
        yield f"{x} is of type {one} and {y} of type {other}"
    riding = [(name, s) for name in (x, y) for s in board.run(name) if s.ride and s.start < at < s.end]
    for name, step in riding:
        yield f"{name} is then on its way to {step.destination}, where it arrives at {problem.when(step.end)}"
    if not riding and (here := board.station_at(x, at)) != (there := board.station_at(y, at)):
        yield f"at {problem.when(at)}, {x} stands at {here} and {y} at {there}"


def _prohibitions(board: Board, exchange: UnplannedExchange, where: str) -> Iterator[tuple[Rule, str]]:
    problem, at = board.problem, exchange.at
    station, kind = problem.net.station[where], problem.kind_at(at)
    terms = station.night_change if kind == ChangeKind.NIGHT else station.day_change
    if terms is None:
        yield Rule.CHANGE_NOT_ALLOWED, f"although it allows no {kind} change"
    for window in station.shunting_windows:
        if window.forbidden and clock_time(at, problem.timezone) in window:
            yield Rule.SHUNTING_FORBIDDEN, f"although it forbids changes from {window}"
    if any(ban.forbids(Interval(at, at + 1), (where, where), exchange.assemblies) for ban in board.bans):
        yield Rule.CHANGE_BANNED, "under a ban"


def _mend(board: Board, name: str) -> Iterator[str]:
    """An assembly waits where a cancellation left it, and rides empty if its duty goes on elsewhere."""
    here, free = board.rows[name].station, board.problem.period.start
    missed: list[Step] = []
    for step in board.rows[name].steps:
        if board.is_cancelled(step):
            missed.append(step)
            continue
        if step.origin != here:
            if route := _way_back(board.problem, here, free, missed, step):
                board.send_empty(name, (here, step.origin), route, step.start, "to rejoin its duty")
            else:
                due = f"{step.origin} by {board.problem.when(step.start)}"
                yield f"{name} is left at {here}, and cannot be at {due}; was more cancelled or exchanged?"
        here, free, missed = step.destination, max(free, step.end), []


def _way_back(problem: Problem, here: str, free: Instant, missed: Sequence[Step], goal: Step) -> Route | None:
    """The route if there is time for it, or else the way of the cancelled rides."""
    ways = [problem.net.route(here, goal.origin)]
    if missed and (missed[0].origin, missed[-1].destination) == (here, goal.origin):
        metres = sum(step.ride.metres for step in missed if step.ride)
        ways.append(Route(metres, sum(step.end - step.start for step in missed)))
    return next((way for way in ways if way and free + way.minutes <= goal.start), None)
