"""AppChgs: applying a plan gives the next problem."""

from collections.abc import Sequence

from attrs import evolve

from railspec.domain.changes import Change, Occupation, successor
from railspec.domain.schedule import Ride, Schedule
from railspec.planning.core.changes import carry_out
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES


def apply_changes(problem: Problem, plan: Plan) -> Problem:
    """AppChgs: the problem in which the changes of a valid plan are made, and its bookings agreed."""
    roster = carry_out(problem, plan.changes)
    duties, changes = roster.duties, in_time_order(plan.changes)
    journeys = [
        evolve(journey, rides=tuple(reassigned(ride, changes) for ride in journey.rides))
        for journey in problem.schedule.journeys
    ]
    journeys += [journey for exchange in roster.exchanges for journey in exchange.empty_rides()]
    return evolve(
        problem,
        schedule=Schedule(tuple(journeys)),
        assemblies=tuple(
            evolve(assembly, station=duties[assembly.id].station, reserve=duties[assembly.id].reserve)
            for assembly in problem.assemblies
        ),
        bookings=(*problem.bookings, *plan.bookings),
        occupied=tuple(
            Occupation(time.start, time.end, name) for name in duties for time in duties[name].occupied
        ),
        **{field: value for rule in RULES for field, value in rule.rewritten(problem, changes).items()},
    )


def reassigned(ride: Ride, changes: Sequence[Change]) -> Ride:
    """The ride, with each place filled by the assembly that has that duty when it departs."""
    return evolve(ride, assemblies=tuple(successor(name, changes, ride.departs) for name in ride.assemblies))
