"""The parts of a problem and its plan at which options and obstacles aim."""

from collections.abc import Iterable

from railspec.domain.axioms import Place
from railspec.domain.changes import Pin
from railspec.domain.duty import Task
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking, Requirement
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.spec.edits import put
from railspec.spec.planting.dice import Dice


def edge(dice: Dice, time: Interval) -> Interval:
    """The first minute of a time, or its last."""
    at: Instant = dice.pick((time.start, time.end - 1))
    return Interval(at, at + 1)


def some_booking(dice: Dice, problem: Problem, plan: Plan) -> tuple[Booking, Interval, Place]:
    """With its time, and the place of its workshop."""
    booking = dice.pick(plan.bookings)
    return booking, problem.time_of(booking), ("workshops", list(problem.workshop).index(booking.workshop))


def bookings_of(problem: Problem, plan: Plan, name: str) -> list[Booking]:
    return [*problem.agreed_for(name), *plan.bookings_of(name)]


def movements(problem: Problem, plan: Plan) -> list[Exchange]:
    """The changes of a plan, with each ride of a round trip by itself."""
    return [part for made in carry_out(problem, plan.changes).exchanges for part in made.movements()]


def some_movement(dice: Dice, problem: Problem, plan: Plan) -> Exchange:
    return dice.pick(movements(problem, plan))


def duties_of(made: Exchange) -> tuple[str] | tuple[str, str]:
    return (made.runs[0],) if made.change.is_round_trip else made.runs


def pin_of(made: Exchange) -> Pin:
    change = made.change
    return Pin(change.kind, duties_of(made), change.at, change.station, change.back)


def limits_of(problem: Problem) -> list[tuple[Place, Requirement, Gauge, int]]:
    """Each limit, with its requirement and the place of that."""
    return [
        (("assembly_types", index, "requires", maintenance_type), requirement, gauge, limit)
        for index, assembly_type in enumerate(problem.assembly_types)
        for maintenance_type, requirement in assembly_type.requires.items()
        for gauge, limit in requirement.named()
    ]


def place_of(problem: Problem, name: str) -> Place:
    return "assemblies", list(problem.assembly).index(name)


def with_reserve(problem: Problem, duty: str, level: str, gauge: Gauge, amount: int) -> Problem:
    reserve = put(problem.assembly[duty].reserve.get(level, NO_GAUGES), (gauge.value,), amount)
    return put(problem, (*place_of(problem, duty), "reserve", level), reserve)


def with_wear(problem: Problem, name: str, level: str, gauge: Gauge, more: int) -> Problem:
    """An assembly begins the period more worn, or less."""
    assembly = problem.assembly[name]
    worn = max(0, assembly.worn(level, gauge) + more)
    since = put(assembly.since.get(level, NO_GAUGES), (gauge.value,), worn)
    return put(problem, (*place_of(problem, name), "since", level), since)


def with_empty_approach(dice: Dice, problem: Problem, plan: Plan, booking: Booking) -> Problem:
    """The rides that lead to a booking become empty ones, perhaps all but one."""
    duty = carry_out(problem, plan.changes).duties[booking.assembly]
    leading = dice.shuffled(task for task in duty.tasks if task.departs < booking.at)
    return with_empty(problem, leading[dice.chance(40) :])


def with_empty(problem: Problem, tasks: Iterable[Task]) -> Problem:
    """The rides of some tasks become empty ones."""
    rides = {(task.train, task.departs) for task in tasks}
    for j, journey in enumerate(problem.schedule.journeys):
        for r, ride in enumerate(journey.rides):
            if (journey.train, ride.departs) in rides:
                problem = put(problem, ("schedule", "journeys", j, "rides", r, "empty"), True)
    return problem
