"""The cheapest bookings that make given changes a valid plan.

The cheapest that suffice may not do: the bookings of a third assembly can be what makes a change necessary.
"""

import heapq
from collections.abc import Collection, Sequence
from itertools import count

from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.domain.wear import NO_GAUGES, NO_PRICES
from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import cost_of
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import SearchLimitError
from railspec.planning.search.impossibilities import booking_violations, duty_violations
from railspec.planning.search.necessity import needless_changes
from railspec.planning.search.needs import needs_of
from railspec.planning.search.openings import openings


def cheapest_valid(problem: Problem, cheapest: Plan) -> tuple[int, Plan] | None:
    """The cheapest valid plan with the changes of a cheapest sufficient one, after its maintenance cost.

    Bookings are added one at a time: to meet a need, to spoil a witness, or to save the price of grace.
    """
    if not any(needless_changes(problem, cheapest)):
        return cost_of(problem, cheapest).maintenance, cheapest
    changes = cheapest.changes
    duties = carry_out(problem, changes).duties
    needs = [need for name, duty in duties.items() for need in needs_of(problem, name, duty)]
    candidates = [
        opening.booking(at)
        for name, duty in duties.items()
        for opening in openings(problem, name, duty, ())
        for at in opening.starts
    ]
    savers = [booking for booking in candidates if _pays_for_grace(problem, booking.assembly)]
    order = count(0, -1)
    frontier: list[tuple[int, int, frozenset[Booking]]] = [(0, 0, frozenset())]
    seen, best = set(), None
    while frontier and (best is None or frontier[0][0] < best[0]):
        cost, _, chosen = heapq.heappop(frontier)
        plan = Plan(changes, tuple(sorted(chosen)))
        if unmet := next((n for n in needs if not any(n.is_met_by(problem, b) for b in chosen)), None):
            mends = [booking for booking in candidates if unmet.is_met_by(problem, booking)]
        elif (spoilers := _spoilers(problem, plan, candidates)) is not None:
            mends = spoilers
        else:
            mends, whole = savers, cost_of(problem, plan).maintenance
            best = (whole, plan) if best is None or whole < best[0] else best
        for booking in mends:
            if (larger := chosen | {booking}) not in seen and _can_add(problem, duties, booking, chosen):
                seen.add(larger)
                heapq.heappush(frontier, (cost + problem.service_of(booking).cost, next(order), larger))
    return best


def _can_add(problem: Problem, duties: Duties, booking: Booking, chosen: Collection[Booking]) -> bool:
    name = booking.assembly
    own = [booking, *(other for other in chosen if other.assembly == name)]
    can_be_kept = not any(booking_violations(problem, duties, booking, (*problem.bookings, *chosen)))
    return can_be_kept and not duty_violations(problem, name, duties[name], own)


def _spoilers(problem: Problem, plan: Plan, candidates: Sequence[Booking]) -> list[Booking] | None:
    """The further bookings that could get in the way of a witness; None if there is no witness."""
    fewest, planned = None, carry_out(problem, plan.changes).duties
    for violation in needless_changes(problem, plan):
        if violation.witness is None:
            raise SearchLimitError(violation.message)
        duties = carry_out(problem, violation.witness.changes).duties
        fresh = [
            booking for booking in violation.witness.bookings if booking.assembly in violation.assemblies
        ]
        diverted = {name for name in duties if duties[name] != planned[name]}
        spoilers = [
            booking
            for booking in candidates
            if booking.assembly not in violation.assemblies
            if any(booking_violations(problem, duties, booking, ()))
            or _competes(problem, booking, fresh)
            or (booking.assembly in diverted and _has_lower_limits(problem, booking.assembly))
        ]
        if fewest is None or len(spoilers) < len(fewest):
            fewest = spoilers
        if not fewest:
            break
    return fewest


def _competes(problem: Problem, booking: Booking, others: Sequence[Booking]) -> bool:
    """Whether a booking takes a track or a place in a shift that one of `others` wants too."""
    shop, time = problem.workshop[booking.workshop], problem.time_of(booking)
    wanted = [*shop.limited_shifts(time), *([] if shop.tracks is None else [time])]
    return any(other.overlaps(taken) for other in problem.times_at(shop.id, others) for taken in wanted)


def _has_lower_limits(problem: Problem, name: str) -> bool:
    return any(requirement.not_before != NO_GAUGES for requirement in problem.type_of(name).requires.values())


def _pays_for_grace(problem: Problem, name: str) -> bool:
    return any(requirement.grace_cost != NO_PRICES for requirement in problem.type_of(name).requires.values())
