"""Limits, wear and reserves, measured along the planted plan so that it only just suffices."""

from collections.abc import Iterator

from attrs import evolve

from railspec.domain.changes import successor
from railspec.domain.duty import Duty
from railspec.domain.maintenance import Requirement
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import Meter, covering, meters
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rules import is_excused
from railspec.spec.edits import put
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.targets import bookings_of

UNIT = {Gauge.DISTANCE: 5000, Gauge.RUNNING: 10, Gauge.ELAPSED: 10}


def with_limits(gauge: Gauge, dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """Limit one gauge, and wear most assemblies so far that they have little or nothing to spare.

    Where the overdue may run empty, one that carries nobody before its booking may be over the limit already.
    """
    duties = carry_out(problem, plan.changes).duties
    assembly_types, fleet = dict(problem.assembly_type), dict(problem.assembly)
    for assembly_type in problem.assembly_types:
        names = [name for name in fleet if fleet[name].type == assembly_type.id]
        for maintenance_type in problem.covers:
            if len(problem.covers) > 1 and dice.chance(25):
                continue
            uses = {name: _use(problem, plan, name, duties[name], maintenance_type, gauge) for name in names}
            most = max((amount for use in uses.values() for amounts in use for amount in amounts), default=0)
            limit = most + dice.pick((100, 100, 3, 0)) * UNIT[gauge]
            limits = put(
                assembly_types[assembly_type.id].requires.get(
                    maintenance_type, Requirement(importance=dice.pick((1, 10, 0.5)))
                ),
                (gauge.value,),
                limit,
            )
            assembly_types[assembly_type.id] = put(
                assembly_types[assembly_type.id], ("requires", maintenance_type), limits
            )
            for name, (before, _) in uses.items():
                is_booked = covering(problem, maintenance_type, plan.bookings_of(name))
                if is_booked or dice.chance(60):
                    worn = max(0, limit - max(before, default=0) - dice.slack(UNIT[gauge]))
                    if problem.rules.overdue_runs_empty and is_booked and not before and dice.chance(50):
                        worn = limit + dice.pick((1, UNIT[gauge]))
                    since = put(fleet[name].since.get(maintenance_type, Gauges()), (gauge.value,), worn)
                    fleet[name] = put(fleet[name], ("since", maintenance_type), since)
    return evolve(problem, assembly_types=tuple(assembly_types.values()), assemblies=tuple(fleet.values()))


def reserves(dice: Dice, problem: Problem, plan: Plan) -> Iterator[Problem]:
    """Ask a duty for about all that the assembly that ends on it has left."""
    for index in dice.shuffled(range(len(problem.assemblies))):
        owner = problem.assemblies[index]
        name = successor(owner.id, in_time_order(plan.changes), problem.period.end)
        duty = carry_out(problem, plan.changes).duties[name]
        for maintenance_type, meter, limit in dice.shuffled(
            meters(problem, name, duty, bookings_of(problem, plan, name))
        ):
            left = limit - meter.reading(problem.period.end) - dice.slack(UNIT[meter.gauge])
            reserve = put(owner.reserve.get(maintenance_type, Gauges()), (meter.gauge.value,), max(0, left))
            yield put(problem, ("assemblies", index, "reserve", maintenance_type), reserve)


def _use(
    problem: Problem, plan: Plan, name: str, duty: Duty, maintenance_type: str, gauge: Gauge
) -> tuple[list[int], list[int]]:
    """What a gauge has gained on each arrival that counts: before the first reset, and after any.

    An assembly that is never booked may not be due either.
    """
    bookings = covering(problem, maintenance_type, bookings_of(problem, plan, name))
    resets = [problem.time_of(booking).end for booking in bookings]
    ways = [duty, problem.duties[name]] if problem.rules.maintain_due and not bookings else [duty]
    before, after = list[int](), list[int]()
    for way in ways:
        meter = Meter(way, gauge, problem.period.start, 0, resets)
        for task in (task for task in way.tasks_in(problem.period) if not is_excused(problem, task)):
            (before if meter.last_reset(task.arrives) is None else after).append(meter.reading(task.arrives))
    return before, after
