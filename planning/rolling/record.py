"""Putting the recorded events on the board, in the order in which they happened."""

from collections.abc import Iterator
from typing import assert_never

from attrs import evolve

from railspec.domain.axioms import Faults, Place
from railspec.domain.events import ExtraTrain, LineFailure, SentSpare, ShortTurn, UnplannedExchange
from railspec.domain.network import in_km
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.planning.rolling import trains
from railspec.planning.rolling.agreed import take_back
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.mending import mend, prohibitions
from railspec.planning.rolling.outcome import Topic, refuse
from railspec.planning.verdict import Violation

Timed = UnplannedExchange | SentSpare | ExtraTrain | ShortTurn | LineFailure
"""The events whose effect depends on who has which duty at the time."""


def record_in_period(board: Board) -> list[Violation]:
    """Take in what concerns the old timetable, so that a new one is joined to where assemblies really are.

    The result is the rules that unplanned exchanges broke.
    """
    take_back(board)
    refuse(trains.cancel(board, must_match=False))
    return _record(board, Interval(-FOREVER, board.problem.period.end))


def record_beyond_period(board: Board) -> list[Violation]:
    """Take in the rest, once the new timetable is there."""
    refuse(trains.cancel(board, must_match=True))
    _insist_on_a_ride(board)
    breaches = _record(board, Interval(board.problem.period.end, FOREVER))
    _insist_on_a_ride(board)
    return breaches


def _insist_on_a_ride(board: Board) -> None:
    if len(board.cancelled) == sum(len(journey.rides) for journey in board.journeys):
        refuse([(("cancellations",), "no ride would be left, and a schedule needs one")])


def _record(board: Board, time: Interval) -> list[Violation]:
    """Take in the events of some time, and make every duty chain again."""
    delays = [(index, delay) for index, delay in enumerate(board.events.delays) if delay.departs in time]
    refuse(fault for index, delay in delays for fault in trains.delay(board, delay, ("delays", index)))
    breaches: list[Violation] = []
    for at, place, event in sorted(_timed(board), key=lambda entry: entry[0]):
        if at not in time:
            continue
        mend(board, at)
        match event:
            case UnplannedExchange():
                refuse((place, cause) for cause in _obstacles(board, event))
                breaches += _exchange(board, event)
            case SentSpare():
                refuse(_send(board, event, place))
            case ExtraTrain():
                refuse(trains.run_extra(board, event, place))
            case ShortTurn():
                refuse(trains.turn_short(board, event, place))
            case LineFailure():
                refuse(trains.fail(board, event, place))
            case _:
                assert_never(event)
    mend(board)
    return breaches


def _timed(board: Board) -> Iterator[tuple[Instant, Place, Timed]]:
    events = board.events
    yield from ((event.at, ("failures", n), event) for n, event in enumerate(events.failures))
    yield from ((event.at, ("exchanges", n), event) for n, event in enumerate(events.exchanges))
    yield from ((event.at, ("spares", n), event) for n, event in enumerate(events.spares))
    yield from ((event.departs, ("extra_trains", n), event) for n, event in enumerate(events.extra_trains))
    yield from ((event.departs, ("short_turns", n), event) for n, event in enumerate(events.short_turns))


def _exchange(board: Board, exchange: UnplannedExchange) -> list[Violation]:
    (x, y), at = exchange.assemblies, exchange.at
    station = board.station_at(x, at)
    what = f"{x} and {y} were exchanged at {board.names.station(station)} at {board.problem.when(at)}"
    breaches = [
        Violation(rule, f"{what}, {cause}.", (x, y), at, station)
        for rule, cause in prohibitions(board, (x, y), at, station)
    ]
    board.trade(x, y, at)
    takes = [f" {name} takes diagram {new}." for name in (x, y) if (new := board.next_diagram(name, at))]
    board.tell(at, Topic.EXCHANGED, f"{what}.{''.join(takes)}", x, y)
    return breaches


def _obstacles(board: Board, exchange: UnplannedExchange) -> Iterator[str]:
    """Why an exchange cannot have happened. One that is late for the station need not be there yet."""
    problem, (x, y), at = board.problem, exchange.assemblies, exchange.at
    called = board.names.station
    yield from _other_types(board, x, y)
    riding = [
        (name, step)
        for name in (x, y)
        for step in board.run(name)
        if step.ride and step.start < at < min(step.end, board.timetabled(step.seat).arrives)
    ]
    for name, step in riding:
        arrives = f"where it arrives at {problem.when(step.end)}"
        yield f"{name} is then on its way to {called(step.destination)}, {arrives}"
    if not riding and (here := board.station_at(x, at)) != (there := board.station_at(y, at)):
        yield f"at {problem.when(at)}, {x} stands at {called(here)} and {y} at {called(there)}"


def _other_types(board: Board, x: str, y: str) -> Iterator[str]:
    if (one := board.problem.assembly[x].type) != (other := board.problem.assembly[y].type):
        yield f"{x} is of type {one} and {y} of type {other}"


def _send(board: Board, spare: SentSpare, place: Place) -> Faults:
    """The spare rides empty, and takes over at the first departure from there that it is in time for."""
    problem, name, other = board.problem, spare.assembly, spare.relieves
    origin = board.station_at(name, spare.at)
    route = problem.net.route(origin, spare.station)
    here, there = map(board.names.station, (origin, spare.station))
    if busy := [step for step in board.run(name) if step.start < spare.at < step.end]:
        yield place, f"{name} is {trains.doing(board, busy[0])}"
        return
    if origin == spare.station or route is None:
        cause = "; record an exchange instead" if route else f", from where no lines lead to {there}"
        yield (*place, "station"), f"{name} stands at {here} at {problem.when(spare.at)}{cause}"
        return
    route = route if spare.arrives is None else evolve(route, minutes=spare.arrives - spare.at)
    step, index = (
        board.empty_ride(name, (origin, spare.station), route, spare.at),
        board.steps_before(name, spare.at),
    )
    board.rows[name].steps.insert(index, step)
    board.altered[step.seat[:2]] = board.ride(step.seat)
    sent = f"{name} left {here} for {there} ({in_km(route.metres)}) at {problem.when(spare.at)}"
    if other is None:
        board.tell(spare.at, Topic.SPARE_SENT, f"{sent}.", name)
        return
    yield from ((place, cause) for cause in _other_types(board, name, other))
    for keeps, first in enumerate(board.rows[other].steps):
        if first.origin == spare.station and first.start >= step.end and not board.is_cancelled(first):
            board.trade(name, other, first.start, {name: index + 1, other: keeps})
            diagram = board.next_diagram(name, first.start)
            duty = f"takes diagram {diagram} from {other} at" if diagram else f"has the duty of {other} from"
            takes = f"{duty} {problem.when(first.start)}"
            board.tell(spare.at, Topic.SPARE_SENT, f"{sent}, and {takes}.", name, other)
            return
    arrival = f"{name} gets there at {problem.when(step.end)}"
    yield place, f"{other} has no train from {there} once {arrival}; was one delayed for it?"
