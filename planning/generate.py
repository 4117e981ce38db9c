"""PLANNING_S: all the plans that pass the three checks. For small problems only: the search is exhaustive."""

import heapq
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count

from attrs import evolve
from icontract import ViolationError, ensure, require

from railspec.domain.changes import Change
from railspec.domain.maintenance import Booking
from railspec.domain.wear import NO_GAUGES, NO_PRICES
from railspec.planning.booking_search import SearchLimitError, find_bookings
from railspec.planning.exchange import Duties, carry_out
from railspec.planning.exhaustive.sweep import sweep
from railspec.planning.judge import cost_of
from railspec.planning.necessary import is_necessary, needless_changes
from railspec.planning.needs import needs_of
from railspec.planning.openings import openings
from railspec.planning.plan import Cost, Plan
from railspec.planning.possible import booking_violations, early_bookings, is_possible
from railspec.planning.problem import Problem
from railspec.planning.sufficient import is_sufficient


def some_change_is_needed(problem: Problem) -> bool:
    """The paper's precondition: no bookings on the original duties suffice."""
    return bool(problem.pins) or find_bookings(problem, problem.duties) is None


@require(
    some_change_is_needed,
    "some change is needed",
    enabled=True,
    error=lambda: ViolationError("some change is needed: here, bookings on the original duties suffice"),
)
def gen_changes(problem: Problem) -> Iterator[Plan]:
    """gen_Chgs: lazily and best first, every valid plan.

    Of the plans that differ only in timing or bookings, the best stands for all. `as_promised` is the
    postcondition, and holds for each plan as it is yielded.
    """
    return (as_promised(problem, plan) for plan in _best_of_each_group(problem))


@ensure(lambda problem, result: is_necessary(problem, result), "the plan is necessary")
@ensure(lambda problem, result: is_sufficient(problem, result), "the plan is sufficient")
@ensure(lambda problem, result: is_possible(problem, result), "the plan is possible")
def as_promised(problem: Problem, plan: Plan) -> Plan:
    """The plan, with the assembly that has a booking to reach named first in each change."""
    return urgent_first(plan)


def best_plan(problem: Problem, tick: Callable[[], None] = lambda: None) -> Plan | None:
    """A plan that no other beats, or None if there is no plan. `tick` may raise to stop the search."""
    found = next(sweep(problem, tick, every_change_set=False), None)
    return None if found is None else as_promised(problem, found[1])


def urgent_first(plan: Plan) -> Plan:
    """The same plan, with each change naming first the assembly whose next booking comes sooner."""

    def ordered(change: Change) -> Change:
        ahead = [b for b in plan.bookings if b.assembly in change.assemblies and b.at > change.at]
        if ahead and min(ahead, key=lambda booking: booking.at).assembly == change.substitute:
            return evolve(change, assemblies=(change.substitute, change.urgent))
        return change

    return evolve(plan, changes=tuple(map(ordered, plan.changes)))


def group_of(changes: Sequence[Change]) -> tuple[tuple[str, ...], ...]:
    """What is left of a plan without its timing and its bookings."""
    return tuple(
        sorted((change.kind, change.station or "", *sorted(change.assemblies)) for change in changes)
    )


def _best_of_each_group(problem: Problem) -> Iterator[Plan]:
    waiting: list[tuple[Cost, int, Plan]] = []
    done = set()

    def release(up_to: Cost | None) -> Iterator[Plan]:
        while waiting and (up_to is None or waiting[0][0] <= up_to):
            plan = heapq.heappop(waiting)[-1]
            if (group := group_of(plan.changes)) not in done:
                done.add(group)
                yield plan

    for number, (least, plan) in enumerate(sweep(problem, lambda: None, every_change_set=True)):
        yield from release(least)
        if group_of(plan.changes) not in done and (found := _cheapest_valid(problem, plan)):
            heapq.heappush(waiting, (Cost(least.changes, found[0]), number, found[1]))
            yield from release(least)
    yield from release(None)


def _cheapest_valid(problem: Problem, cheapest: Plan) -> tuple[int, Plan] | None:
    """The cheapest bookings with which the changes of a plan are valid, and their cost.

    If not its own, they are added one at a time: to meet a need, to save the price of grace, or to spoil
    a witness, since the bookings of a third assembly can be what makes a change necessary.
    """
    if is_necessary(problem, cheapest):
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
    order = count(0, -1)
    frontier: list[tuple[int, int, frozenset[Booking]]] = [(0, 0, frozenset())]
    seen, best = set(), None
    savers = [
        b
        for b in candidates
        if any(r.grace_cost != NO_PRICES for r in problem.type_of(b.assembly).requires.values())
    ]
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
    return not any(booking_violations(problem, duties, booking, (*problem.bookings, *chosen))) and not any(
        early_bookings(problem, name, duties[name], own)
    )


def _spoilers(problem: Problem, plan: Plan, candidates: Sequence[Booking]) -> list[Booking] | None:
    """The further bookings that could get in the way of a witness; None if there is no witness."""
    fewest = None
    for violation in needless_changes(problem, plan):
        if violation.witness is None:
            raise SearchLimitError(violation.message)
        duties = carry_out(problem, violation.witness.changes).duties
        fresh = [
            booking for booking in violation.witness.bookings if booking.assembly in violation.assemblies
        ]
        diverted = {
            name for name, duty in carry_out(problem, plan.changes).duties.items() if duty != duties[name]
        }
        spoilers = [
            booking
            for booking in candidates
            if booking.assembly not in violation.assemblies
            if any(booking_violations(problem, duties, booking, ()))
            or _competes(problem, booking, fresh)
            or (booking.assembly in diverted and _has_lower_ends(problem, booking.assembly))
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


def _has_lower_ends(problem: Problem, name: str) -> bool:
    return any(requirement.not_before != NO_GAUGES for requirement in problem.type_of(name).requires.values())
