"""The guards of one change and of one booking. Each yields every way in which it is breached."""

from collections.abc import Collection, Iterator, Sequence

from railspec.domain.axioms import unknown
from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.time import Interval, weekday
from railspec.planning.exchange import Duties, Exchange, windows_met, work_out
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule

Breaches = Iterator[tuple[Rule, str, int | None]]
"""What a guard yields: the rule, the cause in words, and the amount if there is one."""


def change_breaches(problem: Problem, duties: Duties, change: Change) -> Breaches:
    names = [("assembly", name, problem.assembly.keys()) for name in change.assemblies]
    if change.station is not None:
        names.append(("station", change.station, problem.net.station.keys()))
    if strangers := list(_exist(*names)):
        yield from strangers
        return
    yield from _are_a_pair(problem, *change.assemblies)
    if not change.is_empty_ride and change.kind != problem.kind_at(change.at):
        yield Rule.WRONG_KIND, f"it starts by {problem.kind_at(change.at)}", None
    exchange = work_out(problem, duties, change)
    if exchange is None:
        yield from _has_no_terms(problem, duties, change)
        return
    yield from _is_timely(problem, exchange.time)
    for name, station in zip(change.assemblies, exchange.stations, strict=True):
        wanted = station if change.station is None else change.station
        yield from _stands_idle(problem, name, duties[name], wanted, exchange.time)
    yield from _avoids_forbidden_hours(problem, exchange)


def booking_breaches(
    problem: Problem, duties: Duties, booking: Booking, others: Sequence[Booking], agreed: bool
) -> Breaches:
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
        kind = problem.assembly[name].type
        yield Rule.SERVICE_NOT_OFFERED, f"it is not offered there for type {kind}", None
        return
    workshop, time = problem.workshop[booking.workshop], problem.time_of(booking)
    if not agreed:
        yield from _is_timely(problem, time)
        yield from _is_in_working_hours(problem, booking)
    yield from _stands_idle(problem, name, duties[name], workshop.station, time)
    if any(other.assembly == name and problem.time_of(other).overlaps(time) for other in others):
        yield Rule.NOT_IDLE, f"{name} has another booking then", None
    yield from finds_room(problem, booking, others)


def finds_room(problem: Problem, booking: Booking, others: Sequence[Booking]) -> Breaches:
    name, workshop, time = booking.assembly, problem.workshop[booking.workshop], problem.time_of(booking)
    if not workshop.has_room(time, problem.times_at(workshop.id, others)):
        yield Rule.WORKSHOP_FULL, f"every track is taken (the workshop has {workshop.tracks})", 1
    for shift in workshop.limited_shifts(time):
        if not shift.takes({name, *problem.served_in(workshop.id, shift, others)}):
            span = _span(problem, shift)
            yield Rule.SHIFT_FULL, f"the shift from {span} is full (it takes {shift.assemblies})", 1


def _is_in_working_hours(problem: Problem, booking: Booking) -> Breaches:
    workshop, time = problem.workshop[booking.workshop], problem.time_of(booking)
    if not workshop.is_open(time):
        yield Rule.WORKSHOP_CLOSED, f"the workshop is not open throughout {_span(problem, time)}", None
    if not workshop.keeps_shifts(time):
        yield Rule.SHIFT_CROSSED, f"no shift holds the work from {_span(problem, time)}", None
    if not problem.service_of(booking).may_start_on(day := weekday(booking.at, problem.timezone)):
        yield Rule.WRONG_WEEKDAY, f"it may not start on a {day.title()}", None


def _exist(*names: tuple[str, str, Collection[str]]) -> Breaches:
    for what, name, known in names:
        for _, message in unknown(what, name, known):
            yield Rule.UNKNOWN_NAME, message, None


def _are_a_pair(problem: Problem, x: str, y: str) -> Breaches:
    if x == y:
        yield Rule.SAME_ASSEMBLY, "an assembly cannot change with itself", None
    if (one := problem.assembly[x].type) != (other := problem.assembly[y].type):
        yield Rule.DIFFERENT_TYPES, f"{x} is of type {one} and {y} of type {other}", None


def _has_no_terms(problem: Problem, duties: Duties, change: Change) -> Breaches:
    here, there = (duties[name].station_at(change.at) for name in change.assemblies)
    if not change.is_empty_ride:
        yield Rule.CHANGE_NOT_ALLOWED, f"{change.station} allows no {change.kind} change", None
    elif problem.rules.empty_rides is None:
        yield Rule.CHANGE_NOT_ALLOWED, "the rules allow no empty rides", None
    elif here == there:
        yield Rule.NO_ROUTE, f"both are at or bound for {here}", None
    else:
        yield Rule.NO_ROUTE, f"no route joins {here} and {there}", None


def _is_timely(problem: Problem, time: Interval) -> Breaches:
    period, step = problem.period, problem.rules.step_minutes
    if past := (time.start - period.start) % step:
        yield Rule.OFF_GRID, f"it starts {past} min past a point of the {step}-minute grid", past
    if (early := period.start - time.start) > 0:
        yield Rule.OUTSIDE_PERIOD, f"it starts {early} min before the period", early
    if (late := time.end - period.end) > 0:
        yield Rule.OUTSIDE_PERIOD, f"it ends {late} min after the period", late


def _stands_idle(problem: Problem, name: str, duty: Duty, station: str, time: Interval) -> Breaches:
    if not duty.is_idle(time):
        busy = time.end - time.start - sum(s.time.end - s.time.start for s in duty.stands(time))
        yield Rule.NOT_IDLE, f"{name} is riding or changing for {busy} min of {_span(problem, time)}", busy
    elif (found := duty.station_at(time.start)) != station:
        yield Rule.WRONG_STATION, f"{name} stands at {found}, not at {station}", None


def _avoids_forbidden_hours(problem: Problem, exchange: Exchange) -> Breaches:
    for station, window in windows_met(problem, exchange):
        if window.forbidden:
            yield Rule.SHUNTING_FORBIDDEN, f"{station} forbids changes from {window}", None
    for ban in problem.bans:
        if ban.forbids(exchange.time, exchange.stations, exchange.runs):
            yield Rule.CHANGE_BANNED, f"it falls under the ban from {_span(problem, ban)}", None


def _span(problem: Problem, time: Interval) -> str:
    return f"{problem.when(time.start)} to {problem.when(time.end)}"
