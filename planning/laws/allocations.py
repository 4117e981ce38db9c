"""What `check_allocation` promises."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import TYPE_CHECKING

from railspec.domain.allocation import Allocation, AllocationCost
from railspec.domain.axioms import AxiomError
from railspec.domain.changes import distance_cost
from railspec.domain.schedule import Journey
from railspec.domain.time import Interval
from railspec.planning import core
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

if TYPE_CHECKING:
    from railspec.planning.allocation.check import AllocationVerdict
    from railspec.planning.allocation.demand import Demand


def the_result_runs_the_allocation(
    demand: "Demand", allocation: Allocation, result: "AllocationVerdict"
) -> bool:
    """A valid allocation, and no other, has a cost and a problem. That has its rides and its bookings."""
    if result.faults or result.problem is None or result.cost is None:
        return bool(result.faults) and result.problem is None and result.cost is None
    same_rides = _rides(result.problem.schedule.journeys) == _rides(_journeys(demand, allocation))
    return same_rides and sorted(result.problem.bookings) == sorted((*demand.bookings, *allocation.bookings))


def it_is_valid_exactly_if_it_can_be_run(
    demand: "Demand", allocation: Allocation, result: "AllocationVerdict"
) -> bool:
    """Each routing has the assemblies that it asks for, the bookings suffice, and each turn has its time."""
    roster, plan = _roster(demand, allocation), Plan(bookings=allocation.bookings)
    if roster is None or not core.suffices(roster, plan) or _has_a_hasty_turn(demand, allocation, roster):
        return result.cost is None
    period, bookings = demand.period, (*demand.bookings, *allocation.bookings)
    booked = {booking.assembly for booking in bookings if roster.time_of(booking).end > period.start}
    in_service = [duty for name, duty in roster.duties.items() if duty.tasks or name in booked]
    metres = sum(task.metres for duty in in_service for task in duty.tasks_in(period))
    times = [Interval(task.departs, task.arrives) for duty in in_service for task in duty.tasks]
    riding = [time.within(period) for time in times if time.overlaps(period)]
    standing = len(in_service) * (period.end - period.start) - sum(time.end - time.start for time in riding)
    return result.cost == AllocationCost(
        distance_cost(demand.prices.per_km, metres),
        demand.prices.per_standing_minute * standing,
        core.cost_of(roster, plan).maintenance,
    )


def _journeys(demand: "Demand", allocation: Allocation) -> list[Journey]:
    return [
        routing.journey(names) for routing, names in zip(demand.routings, allocation.assemblies, strict=True)
    ]


def _rides(journeys: Iterable[Journey]) -> Counter[object]:
    return Counter(
        (journey.train, r.origin, r.departs, r.destination, r.arrives, r.metres, r.assemblies)
        for journey in journeys
        for r in journey.rides
    )


def _roster(demand: "Demand", allocation: Allocation) -> Problem | None:
    """The problem in which the allocated assemblies run the routings, if they fit and their duties chain."""
    types = {assembly.id: assembly.type for assembly in demand.assemblies}
    if len(allocation.assemblies) != len(demand.routings) or any(
        tuple(map(types.get, names)) != routing.needs or routing.assemblies not in ((), tuple(names))
        for routing, names in zip(demand.routings, allocation.assemblies, strict=True)
    ):
        return None
    try:
        return demand.problem(_journeys(demand, allocation), demand.bookings)
    except AxiomError:
        return None


def _has_a_hasty_turn(demand: "Demand", allocation: Allocation, roster: Problem) -> bool:
    busy: dict[str, list[Interval]] = {name: [] for name in roster.assembly}
    for routing, names in zip(demand.routings, allocation.assemblies, strict=True):
        for name in names:
            busy[name].append(Interval(routing.departs, routing.arrives + demand.turn_minutes))
    for booking in (*demand.bookings, *allocation.bookings):
        if roster.time_of(booking).end > demand.period.start:
            busy[booking.assembly].append(roster.time_of(booking))
    return any(one.overlaps(other) for times in busy.values() for one, other in combinations(times, 2))
