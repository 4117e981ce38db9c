"""isPossible: can the changes be made, and the bookings kept?"""

from collections.abc import Sequence
from typing import assert_never

from railspec.domain.changes import Change, DayChange, EmptyRide, NightChange, RoundTrip
from railspec.domain.duty import Duty
from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.domain.time import Interval
from railspec.domain.urgency import is_in_station, is_maintenance_possible, maintenance_types_at
from railspec.planning.core.changes import carry_out, exchange_of
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES


def is_possible(problem: Problem, plan: Plan) -> bool:
    """isPossible: every change can be made, and then every booking kept, the agreed ones too."""
    return (
        can_make_all(problem, plan.changes)
        and all(is_offered(problem, booking) for booking in plan.bookings)
        and can_keep_all(problem, carry_out(problem, plan.changes).duties, plan.bookings)
    )


def can_make_all(problem: Problem, changes: Sequence[Change]) -> bool:
    """Each change can be made on the duties that the earlier ones leave."""
    ordered = in_time_order(changes)
    if not all(can_make(problem, carry_out(problem, ordered[:n]).duties, c) for n, c in enumerate(ordered)):
        return False
    exchanges = carry_out(problem, changes).exchanges
    return not any(any(rule.roster_violations(problem, exchanges)) for rule in RULES)


def can_make(problem: Problem, duties: Duties, change: Change) -> bool:
    """Its assemblies are of one type, where the change needs them, and free for as long as it takes."""
    x, y = change.urgent, change.substitute
    return (
        (x != y or change.is_round_trip)
        and {x, y} <= problem.assembly.keys()
        and problem.type_of(x) == problem.type_of(y)
        and is_in_place(problem, duties, change)
        and (exchange := exchange_of(problem, duties, change)) is not None
        and is_timely(problem, exchange.time)
        and duties[x].is_free(exchange.time)
        and duties[y].is_free(exchange.time)
        and not any(any(rule.change_breaches(problem, m)) for m in exchange.movements() for rule in RULES)
    )


def is_in_place(problem: Problem, duties: Duties, change: Change) -> bool:
    """A day or night change starts at that time of day, with both at its station (isInSta)."""
    match variant := change.variant:
        case DayChange() | NightChange():
            return change.kind == problem.kind_at(change.at) and all(
                is_in_station(duties[name], variant.station, change.at) for name in change.assemblies
            )
        case EmptyRide():
            return True  # it starts wherever the two stand
        case RoundTrip():
            has_a_workshop = any(workshop.station == variant.station for workshop in problem.workshops)
            return has_a_workshop and variant.back in problem.grid
        case _:
            assert_never(variant)


def is_timely(problem: Problem, time: Interval) -> bool:
    """It starts on the grid, and lies within the period."""
    return time.start in problem.grid and problem.period.encloses(time)


def is_offered(problem: Problem, booking: Booking) -> bool:
    """A planned booking asks for a type that its workshop offers (MTypes), at a time when it may be had."""
    assembly, workshop = problem.assembly.get(booking.assembly), problem.workshop.get(booking.workshop)
    return (
        assembly is not None
        and workshop is not None
        and booking.type in maintenance_types_at([workshop], workshop.station, assembly.type)
        and is_timely(problem, problem.time_of(booking))
        and not any(any(rule.start_breaches(problem, booking)) for rule in RULES)
    )


def can_keep_all(problem: Problem, duties: Duties, planned: Sequence[Booking]) -> bool:
    """Each assembly in `duties` can keep its agreed and its planned bookings, beside all the others."""
    bookings = [*problem.bookings, *planned]
    return all(
        can_keep(problem, duties[booking.assembly], booking, bookings[:n] + bookings[n + 1 :])
        for n, booking in enumerate(bookings)
        if booking.assembly in duties
    ) and not any(
        any(rule.duty_violations(problem, name, duty, [b for b in planned if b.assembly == name]))
        for name, duty in duties.items()
        for rule in RULES
    )


def can_keep(problem: Problem, duty: Duty, booking: Booking, others: Sequence[Booking]) -> bool:
    """The assembly stands at the workshop throughout (isMPos), and has no other booking then."""
    name, workshop, time = booking.assembly, problem.workshop[booking.workshop], problem.time_of(booking)
    return (
        is_maintenance_possible([workshop], duty, time, problem.assembly[name].type, booking.type)
        and not any(other.assembly == name and problem.time_of(other).overlaps(time) for other in others)
        and not any(any(rule.stand_breaches(problem, duty, booking)) for rule in RULES)
        and not any(any(rule.room_breaches(problem, booking, others)) for rule in RULES)
    )
