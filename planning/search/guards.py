"""The guards of one change and of one booking. Each yields every way in which it is breached."""

from collections.abc import Collection, Iterator, Sequence
from typing import assert_never

from railspec.domain.axioms import unknown
from railspec.domain.changes import Change, DayChange, EmptyRide, NightChange, RoundTrip, is_at_one_station
from railspec.domain.duty import Duty
from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.domain.time import Interval, spell_minutes
from railspec.planning.core.changes import exchange_of
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES
from railspec.planning.rules.base import Breach
from railspec.planning.verdict import Rule


def change_breaches(problem: Problem, duties: Duties, change: Change) -> Iterator[Breach]:
    names = [("assembly", name, problem.assembly.keys()) for name in change.assemblies]
    if change.station is not None:
        names.append(("station", change.station, problem.net.station.keys()))
    if strangers := list(_exist(*names)):
        yield from strangers
        return
    yield from _suits_its_kind(problem, change)
    exchange = exchange_of(problem, duties, change)
    if exchange is None:
        yield _lacks_terms(problem, duties, change)
        return
    yield from _is_timely(problem, exchange.time)
    for name, station in zip(change.assemblies, exchange.stations, strict=False):
        wanted = str(change.station) if is_at_one_station(change.kind) else station
        yield from _stands_idle(problem, name, duties[name], wanted, exchange.time)
        if duties[name].is_idle(exchange.time) and not duties[name].is_free(exchange.time):
            yield Rule.NOT_IDLE, f"{name} is away on a round trip then", None
    for rule in RULES:
        first, *rest = (list(rule.change_breaches(problem, movement)) for movement in exchange.movements())
        yield from first + [breach for later in rest for breach in later if breach not in first]


def booking_breaches(
    problem: Problem, duties: Duties, booking: Booking, others: Sequence[Booking], agreed: bool
) -> Iterator[Breach]:
    name = booking.assembly
    names = (
        ("assembly", name, problem.assembly.keys()),
        ("workshop", booking.workshop, problem.workshop.keys()),
        ("maintenance type", booking.type, problem.covers.keys()),
    )
    if strangers := list(_exist(*names)):
        yield from strangers
        return
    if not problem.offers(booking):
        assembly_type = problem.assembly[name].type
        yield Rule.SERVICE_NOT_OFFERED, f"it is not offered there for type {assembly_type}", None
        return
    workshop, time = problem.workshop[booking.workshop], problem.time_of(booking)
    if not agreed:
        yield from _is_timely(problem, time)
        for rule in RULES:
            yield from rule.start_breaches(problem, booking)
    yield from _stands_idle(problem, name, duties[name], workshop.station, time)
    if any(other.assembly == name and problem.time_of(other).overlaps(time) for other in others):
        yield Rule.NOT_IDLE, f"{name} has another booking then", None
    for rule in RULES:
        yield from rule.stand_breaches(problem, duties[name], booking)
        yield from rule.room_breaches(problem, booking, others)


def _exist(*names: tuple[str, str, Collection[str]]) -> Iterator[Breach]:
    for what, name, known in names:
        for _, message in unknown(what, name, known):
            yield Rule.UNKNOWN_NAME, message, None


def _are_a_pair(problem: Problem, x: str, y: str) -> Iterator[Breach]:
    if x == y:
        yield Rule.SAME_ASSEMBLY, "an assembly cannot change with itself", None
    if (one := problem.assembly[x].type) != (other := problem.assembly[y].type):
        yield Rule.DIFFERENT_TYPES, f"{x} is of type {one} and {y} of type {other}", None


def _suits_its_kind(problem: Problem, change: Change) -> Iterator[Breach]:
    match variant := change.variant:
        case DayChange() | NightChange():
            yield from _are_a_pair(problem, *variant.assemblies)
            if change.kind != (kind := problem.kind_at(change.at)):
                yield Rule.WRONG_KIND, f"it starts by {kind}", None
        case EmptyRide():
            yield from _are_a_pair(problem, *variant.assemblies)
        case RoundTrip():
            if all(workshop.station != variant.station for workshop in problem.workshops):
                yield Rule.NO_WORKSHOP, f"{problem.names.station(variant.station)} has no workshop", None
            if past := (variant.back - problem.period.start) % (step := problem.rules.step_minutes):
                yield Rule.OFF_GRID, f"it starts back {_off_grid(past, step)}", past
        case _:
            assert_never(variant)


def _lacks_terms(problem: Problem, duties: Duties, change: Change) -> Breach:
    called = problem.names.station
    match variant := change.variant:
        case DayChange() | NightChange():
            return Rule.CHANGE_NOT_ALLOWED, f"{called(variant.station)} allows no {change.kind} change", None
        case EmptyRide():
            here, there = (duties[name].station_at(change.at) for name in change.assemblies)
            if problem.rules.empty_rides is None:
                return Rule.CHANGE_NOT_ALLOWED, "the rules allow no empty rides", None
            if here == there:
                return Rule.NO_ROUTE, f"both are at or bound for {called(here)}", None
            return Rule.NO_ROUTE, f"no route joins {called(here)} and {called(there)}", None
        case RoundTrip():
            return _cannot_go_and_return(problem, variant, duties[variant.urgent].station_at(variant.at))
        case _:
            assert_never(variant)


def _cannot_go_and_return(problem: Problem, trip: RoundTrip, home: str) -> Breach:
    called = problem.names.station
    if problem.rules.round_trips is None:
        return Rule.CHANGE_NOT_ALLOWED, "the rules allow no round trips", None
    if home == trip.station:
        return Rule.NO_ROUTE, f"{trip.urgent} is at or bound for {called(home)} already", None
    if (route := problem.net.route(home, trip.station)) is None:
        return Rule.NO_ROUTE, f"no route joins {called(home)} and {called(trip.station)}", None
    early = trip.at + route.minutes - trip.back
    return Rule.BACK_TOO_EARLY, f"it starts back {spell_minutes(early)} before it arrives", early


def _is_timely(problem: Problem, time: Interval) -> Iterator[Breach]:
    period, step = problem.period, problem.rules.step_minutes
    if past := (time.start - period.start) % step:
        yield Rule.OFF_GRID, f"it starts {_off_grid(past, step)}", past
    if (early := period.start - time.start) > 0:
        yield Rule.OUTSIDE_PERIOD, f"it starts {spell_minutes(early)} before the period", early
    if (late := time.end - period.end) > 0:
        yield Rule.OUTSIDE_PERIOD, f"it ends {spell_minutes(late)} after the period", late


def _off_grid(past: int, step: int) -> str:
    return f"{spell_minutes(past)} past a point of the {step}-minute grid"


def _stands_idle(problem: Problem, name: str, duty: Duty, station: str, time: Interval) -> Iterator[Breach]:
    if not duty.is_idle(time):
        busy = time.end - time.start - sum(s.time.end - s.time.start for s in duty.stands(time))
        part = f"{spell_minutes(busy)} of {problem.spell(time)}"
        yield Rule.NOT_IDLE, f"{name} is riding or changing for {part}", busy
    elif (found := duty.station_at(time.start)) != station:
        called = problem.names.station
        yield Rule.WRONG_STATION, f"{name} stands at {called(found)}, not at {called(station)}", None
