"""Booking the services of an unrolled rotation, under the workshop rules that the rotation did not know."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from attrs import evolve

from railspec.domain.maintenance import Booking
from railspec.domain.time import Interval
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rotation.lanes import Visit
from railspec.planning.search.impossibilities import impossibilities
from railspec.planning.search.openings import start_ranges


def book_visits(problem: Problem, visits: Mapping[str, Sequence[Visit]]) -> tuple[Problem, int]:
    """The problem with an agreed booking for each visit that can have one, and how many cannot.

    The visit that ends first is booked first, as early as it can be. Agreed bookings are exempt from most
    rules, so those within the period are first judged as a plan, on a grid of minutes.
    """
    taken: defaultdict[str, list[tuple[str, Interval]]] = defaultdict(list)
    wanted = sorted(((name, x) for name in visits for x in visits[name]), key=lambda entry: entry[1].end)
    bookings = []
    for name, visit in wanted:
        if time := _earliest(problem, name, visit, taken[visit.offer.workshop]):
            taken[visit.offer.workshop].append((name, time))
            bookings.append(Booking(name, visit.offer.type, visit.offer.workshop, time.start))
    edges = [x for x in bookings if not problem.period.encloses(problem.stay_of(x))]
    judge = evolve(problem, rules=evolve(problem.rules, step_minutes=1), bookings=tuple(edges))
    inside = [booking for booking in bookings if booking not in edges]
    while breach := next(iter(impossibilities(judge, Plan(bookings=tuple(inside)))), None):
        inside = _without(inside, breach.assemblies[0], breach.at)
    agreed = sorted(
        (x for x in (*edges, *inside) if problem.stay_of(x).start < problem.period.end), key=lambda x: x.at
    )
    return evolve(problem, bookings=tuple(agreed)), len(wanted) - len(edges) - len(inside)


def _earliest(
    problem: Problem, name: str, visit: Visit, taken: Sequence[tuple[str, Interval]]
) -> Interval | None:
    workshop = problem.workshop[visit.offer.workshop]
    service = workshop.service(visit.offer.fleet, visit.offer.type)
    first, last = visit.start + workshop.minutes_before, visit.end - workshop.minutes_after
    if service is None or first >= last:
        return None
    stand = Interval(first, last)
    rivals = [time for _, time in taken if time.overlaps(stand)]
    for first, last in sorted(start_ranges(problem, workshop, service, stand)):
        for start in sorted({first, *(time.end for time in rivals if first <= time.end <= last)}):
            time = Interval(start, start + service.minutes)
            if workshop.has_room(time, rivals) and all(
                shift.takes([name, *(other for other, when in taken if when.overlaps(shift))])
                for shift in workshop.limited_shifts(time)
            ):
                return time
    return None


def _without(bookings: Sequence[Booking], assembly: str, at: int) -> list[Booking]:
    """All but the booking that a breach is about: the assembly's that is nearest in time."""
    culprit = min(bookings, key=lambda booking: (booking.assembly != assembly, abs(booking.at - at)))
    return [booking for booking in bookings if booking != culprit]
