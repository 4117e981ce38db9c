"""isPossible: can the changes be made, and the bookings kept?"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from railspec.domain.axioms import unknown
from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.time import Interval, weekday
from railspec.planning.exchange import Duties, Exchange, windows_met, work_out
from railspec.planning.meters import lower_ends, meter
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule, Violation

Breaches = Iterator[tuple[Rule, str, int | None]]
"""What a guard yields: the rule, the cause in words, and the amount if there is one."""


def is_possible(problem: Problem, plan: Plan) -> bool:
    """Whether every change can be made, and then every booking kept, agreed ones too."""
    return not any(impossibilities(problem, plan))


def impossibilities(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Every reason why a plan is not possible.

    Nothing is said of an assembly after an impossible change of its own, since its duty is then unknown.
    """
    duties = dict(problem.duties)
    lost: set[str] = set()
    made: list[Exchange] = []
    for change in in_time_order(plan.changes):
        follows_a_fault = not lost.isdisjoint(change.assemblies)
        found = [] if follows_a_fault else list(change_violations(problem, duties, change))
        yield from found
        if found or follows_a_fault:
            lost.update(change.assemblies)
        elif exchange := work_out(problem, duties, change):
            duties |= exchange.effect(duties)
            made.append(exchange)
    if not lost:
        yield from _missed_pins(problem, made)

    bookings = [(booking, True) for booking in problem.bookings]
    bookings += [(booking, False) for booking in sorted(plan.bookings, key=lambda b: (b.at, b))]
    kept: list[Booking] = []
    for booking, agreed in bookings:
        if booking.assembly not in lost:
            found = list(booking_violations(problem, duties, booking, kept, agreed=agreed))
            yield from found
            if not found:
                kept.append(booking)
    for name in sorted(duties.keys() - lost):
        yield from lost_rides(problem, name, duties[name])
        yield from early_bookings(
            problem, name, duties[name], [b for b in plan.bookings_of(name) if b in kept]
        )


def change_violations(problem: Problem, duties: Duties, change: Change) -> Iterator[Violation]:
    """Why one change cannot be made on these duties."""
    breaches = _change_breaches(problem, duties, change)
    return _violations(problem, breaches, str(change), change.assemblies, change.at, station=change.station)


def booking_violations(
    problem: Problem, duties: Duties, booking: Booking, others: Sequence[Booking], *, agreed: bool = False
) -> Iterator[Violation]:
    """Why one booking cannot be kept on these duties, beside `others`."""
    breaches = _booking_breaches(problem, duties, booking, others, agreed)
    what = f"the {'agreed ' if agreed else ''}{booking.type} of {booking.assembly} at {booking.workshop}"
    things = {"workshop": booking.workshop, "type": booking.type}
    return _violations(problem, breaches, what, (booking.assembly,), booking.at, **things)


def has_room(problem: Problem, booking: Booking, others: Sequence[Booking]) -> bool:
    """Whether the workshop has a track, and its shifts a place, for a booking beside `others`."""
    return not any(_finds_room(problem, booking, others))


def lost_rides(problem: Problem, name: str, duty: Duty) -> Iterator[Violation]:
    """The fixed rides of an assembly that are not on a duty."""
    for task in problem.fixed_tasks[name]:
        if duty.next_task(task.departs) != task:
            when = problem.when(task.departs)
            message = f"{name} is fixed to train {task.train} at {when}, but no longer runs it."
            yield Violation(Rule.FIXED_RIDE_LOST, message, (name,), task.departs, task.origin)


def early_bookings(
    problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]
) -> Iterator[Violation]:
    """The planned bookings that start before a gauge of their own type has reached its lower end."""
    for booking in sorted(planned):
        kind, at = booking.type, booking.at
        for gauge, lower in lower_ends(problem, name, kind):
            reading = meter(problem, name, duty, [*problem.agreed_for(name), *planned], kind, gauge).reading(
                at
            )
            if (short := lower - reading) > 0:
                message = (
                    f"At {problem.when(at)}, the {kind} of {name} comes {gauge.spell(short)} too early: "
                    f"it may not be done before {gauge.spell(lower)}."
                )
                yield Violation(
                    Rule.TOO_EARLY, message, (name,), at, None, booking.workshop, kind, gauge, short
                )


def _missed_pins(problem: Problem, made: Sequence[Exchange]) -> Iterator[Violation]:
    for pin in problem.pins:
        if not any(exchange.makes(pin) for exchange in made):
            duties = " and ".join(pin.duties)
            message = f"At {problem.when(pin.at)}, a change of the duties of {duties} is pinned but not made."
            yield Violation(Rule.PIN_MISSED, message, pin.duties, pin.at, pin.station)


def _change_breaches(problem: Problem, duties: Duties, change: Change) -> Breaches:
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


def _booking_breaches(
    problem: Problem, duties: Duties, booking: Booking, others: Sequence[Booking], agreed: bool
) -> Breaches:
    name = booking.assembly
    if strangers := list(
        _exist(
            ("assembly", name, problem.assembly.keys()),
            ("workshop", booking.workshop, problem.workshop.keys()),
            ("maintenance type", booking.type, problem.covers.keys()),
        )
    ):
        yield from strangers
        return
    if not problem.offers(booking):
        yield (
            Rule.SERVICE_NOT_OFFERED,
            f"it is not offered there for type {problem.assembly[name].type}",
            None,
        )
        return
    workshop, time = problem.workshop[booking.workshop], problem.time_of(booking)
    if not agreed:
        yield from _is_timely(problem, time)
        yield from _is_in_working_hours(problem, booking)
    yield from _stands_idle(problem, name, duties[name], workshop.station, time)
    if any(other.assembly == name and problem.time_of(other).overlaps(time) for other in others):
        yield Rule.NOT_IDLE, f"{name} has another booking then", None
    yield from _finds_room(problem, booking, others)


def _finds_room(problem: Problem, booking: Booking, others: Sequence[Booking]) -> Breaches:
    name, workshop, time = booking.assembly, problem.workshop[booking.workshop], problem.time_of(booking)
    if not workshop.has_room(time, problem.times_at(workshop.id, others)):
        yield Rule.WORKSHOP_FULL, f"every track is taken (the workshop has {workshop.tracks})", 1
    for shift in workshop.limited_shifts(time):
        if not shift.takes({name, *problem.served_in(workshop.id, shift, others)}):
            yield (
                Rule.SHIFT_FULL,
                f"the shift from {_span(problem, shift)} is full (it takes {shift.assemblies})",
                1,
            )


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


def _violations(
    problem: Problem, breaches: Breaches, what: str, assemblies: tuple[str, ...], at: int, **things: Any
) -> Iterator[Violation]:
    for rule, cause, amount in breaches:
        message = (
            f"At {problem.when(at)}, {what} is not possible: {cause}{'' if cause.endswith('?') else '.'}"
        )
        yield Violation(rule, message, assemblies, at, amount=amount, **things)
