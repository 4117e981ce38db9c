"""The checker of allocations: coverage, the three checks and the cost, all without a solver."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from attrs import evolve, frozen
from icontract import ensure

from railspec.domain.allocation import Allocation, AllocationCost
from railspec.domain.axioms import AxiomError
from railspec.domain.changes import distance_cost
from railspec.domain.schedule import Journey
from railspec.domain.time import Interval
from railspec.planning.allocation.demand import Demand
from railspec.planning.judge import check
from railspec.planning.laws import allocations as laws
from railspec.planning.laws.audit import audit
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem


@frozen
class AllocationVerdict:
    """Why an allocation is not valid or, if it is, its cost and the problem in which all of it is agreed."""

    faults: tuple[str, ...] = ()
    cost: AllocationCost | None = None
    problem: Problem | None = None

    def __bool__(self) -> bool:
        return not self.faults


@ensure(laws.the_result_runs_the_allocation, "the result runs the allocation")
@audit(laws.it_is_valid_exactly_if_it_can_be_run, "it is valid, at this cost, exactly if it can be run")
def check_allocation(demand: Demand, allocation: Allocation) -> AllocationVerdict:
    """Judge any allocation. Its routings must make a roster, on which its bookings are a valid plan."""
    if faults := tuple(_coverage_faults(demand, allocation)):
        return AllocationVerdict(faults)
    try:
        roster = demand.problem(_journeys(demand, allocation), demand.bookings)
    except AxiomError as error:
        return AllocationVerdict(tuple(f"{fault.message}." for fault in error.faults))
    verdict = check(roster, Plan(bookings=allocation.bookings))
    if not verdict.valid or verdict.cost is None:
        return AllocationVerdict(tuple(violation.message for violation in verdict.violations))
    agreed = evolve(roster, bookings=(*demand.bookings, *allocation.bookings))
    if faults := tuple(_hasty_turns(demand, allocation, agreed)):
        return AllocationVerdict(faults)
    cost = AllocationCost(operating_cost(demand), _storage_cost(demand, agreed), verdict.cost.maintenance)
    return AllocationVerdict((), cost, agreed)


def operating_cost(demand: Demand) -> int:
    """The price of the km of all rides that depart in the period. Every allocation pays the same."""
    metres = sum(
        trip.metres * len(routing.needs)
        for routing in demand.routings
        for trip in routing.rides
        if trip.departs in demand.period
    )
    return distance_cost(demand.prices.per_km, metres)


def riding_minutes(demand: Demand) -> int:
    """The minutes of the period that assemblies spend on rides, all added up."""
    period = demand.period
    return sum(
        max(min(trip.arrives, period.end) - max(trip.departs, period.start), 0) * len(routing.needs)
        for routing in demand.routings
        for trip in routing.rides
    )


def in_service(problem: Problem) -> set[str]:
    """The assemblies that have a ride, or a booking that ends after the period's start."""
    booked = {b.assembly for b in problem.bookings if problem.time_of(b).end > problem.period.start}
    return booked | {name for name, duty in problem.duties.items() if duty.tasks}


def _storage_cost(demand: Demand, agreed: Problem) -> int:
    """An assembly in service pays for each minute of the period in which it stands, in a workshop too."""
    stands = (
        stand.time for name in in_service(agreed) for stand in agreed.duties[name].stands(demand.period)
    )
    return demand.prices.per_standing_minute * sum(time.end - time.start for time in stands)


def _coverage_faults(demand: Demand, allocation: Allocation) -> Iterator[str]:
    if len(allocation.assemblies) != len(demand.routings):
        yield f"There are {len(demand.routings)} routings, but {len(allocation.assemblies)} are allocated."
        return
    assembly_types = {assembly.id: assembly.type for assembly in demand.assemblies}
    for routing, names in zip(demand.routings, allocation.assemblies, strict=True):
        train = demand.setting.names.train(routing.train, routing.departs)
        what = f"Train {train} at {demand.setting.when(routing.departs)}"
        has = f"but has {', '.join(names) or 'no assembly'}"
        if tuple(map(assembly_types.get, names)) != routing.needs:
            yield f"{what} needs the types {', '.join(routing.needs)}, {has}."
        elif routing.assemblies and tuple(names) != routing.assemblies:
            yield f"{what} is fixed to {', '.join(routing.assemblies)}, {has}."


def _journeys(demand: Demand, allocation: Allocation) -> list[Journey]:
    """A journey for each routing, except that consecutive ones of one train are joined where they chain."""
    journeys: list[Journey] = []
    for routing, names in zip(demand.routings, allocation.assemblies, strict=True):
        journey = routing.journey(names)
        if routing.assemblies:
            rides = (evolve(ride, fixed=ride.departs >= demand.period.start) for ride in journey.rides)
            journey = evolve(journey, rides=tuple(rides))
        if journeys and _goes_on(journeys[-1], journey):
            journey = evolve(journey, rides=(*journeys.pop().rides, *journey.rides))
        journeys.append(journey)
    return journeys


def _goes_on(earlier: Journey, later: Journey) -> bool:
    last, first = earlier.rides[-1], later.rides[0]
    same_train = (earlier.train, earlier.name) == (later.train, later.name)
    return same_train and last.destination == first.origin and last.arrives <= first.departs


def _hasty_turns(demand: Demand, allocation: Allocation, agreed: Problem) -> Iterator[str]:
    """A routing takes its assemblies from its first departure until a turn after its last arrival."""
    busy: defaultdict[str, list[tuple[Interval, str]]] = defaultdict(list)
    for routing, names in zip(demand.routings, allocation.assemblies, strict=True):
        for name in names:
            time = Interval(routing.departs, routing.arrives + demand.turn_minutes)
            busy[name].append((time, f"train {agreed.names.train(routing.train, routing.departs)}"))
    for booking in agreed.bookings:
        if (time := agreed.time_of(booking)).end > demand.period.start:
            busy[booking.assembly].append((time, f"its {booking.type}"))
    for name, tasks in busy.items():
        for (earlier, one), (later, other) in pairwise(sorted(tasks, key=lambda task: task[0].start)):
            if earlier.overlaps(later):
                yield f"At {agreed.when(later.start)}, {name} is not yet free from {one} for {other}."
