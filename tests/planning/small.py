"""Seeded problems that are small enough to try everything on.

Each is built round a random plan, with limits that the plan just keeps or just misses, since most
problems drawn blindly have no plan at all.
"""

import random
from functools import cache

from attrs import evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    AxiomError,
    ChangeTerms,
    EmptyRideTerms,
    Gauge,
    Gauges,
    Line,
    MaintenanceType,
    Net,
    Requirement,
    Schedule,
    Service,
    Station,
    Workshop,
)
from railspec.domain.changes import successor
from railspec.planning import Plan, Problem, Rules, is_possible
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import Meter, covering
from tests.planning.naive import next_changes
from tests.tiny import START, booking, order, ride, span

LEVELS = ("check", "clean")


@cache
def small(seed, names="xyz", changes=2):
    """A few assemblies between Hub and Works, on a grid of eight points, with a bit of everything."""
    dice = random.Random(seed)
    problem = setting(dice, names)
    return tightened(dice, problem, random_plan(dice, problem, changes))


def random_plan(dice, problem, changes):
    """A possible plan with at most that many changes."""
    plan = Plan()
    for _ in range(changes):
        if options := list(next_changes(problem, plan.changes)):
            plan = Plan(dice.choice(options[: 2 + len(options) // 2]))
    for _ in range(12):
        name, at = dice.choice(problem.assemblies).id, dice.choice(problem.grid)
        larger = evolve(plan, bookings=(*plan.bookings, booking(name, at - START, dice.choice(LEVELS))))
        plan = larger if is_possible(problem, larger) else plan
    return plan


def setting(dice, names):
    step, pick = dice.choice((1, 1, 2)), dice.randint
    end = 8 * step - pick(0, step - 1)
    assemblies, journeys = [], []
    for name in names:
        here, there = dice.sample(("Hub", "Works"), 2)
        assemblies.append(Assembly(name, "unit", here))
        now = pick(-1, 3 * step)
        while now <= end and (not journeys or pick(0, 5)):
            journeys.append(ride(name, here, now, there, now + step, pick(1, 2)))
            here, there, now = there, here, now + step + pick(0, 3 * step)
    services = [Service("unit", level, pick(1, 2 * step), pick(0, 9)) for level in LEVELS]
    hours = dice.choice((None, None, [span(-3, pick(2, 5) * step), span(pick(3, 6) * step, 99)]))
    stations = [Station(name, day_change=ChangeTerms(pick(1, step), pick(1, 5))) for name in ("Hub", "Works")]
    problem = Problem(
        period=span(0, end),
        rules=Rules(step, maintain_due=pick(0, 1) > 0, empty_rides=dice.choice((None, EmptyRideTerms(9)))),
        net=Net(stations, [Line(("Hub", "Works"), 1000, step)]),
        maintenance_types=[MaintenanceType("check", LEVELS[1 : pick(1, 2)]), MaintenanceType("clean")],
        assembly_types=[AssemblyType("unit")],
        workshops=[Workshop("shop", "Works", services, dice.choice((1, 1, 2, None)), hours)],
        assemblies=assemblies,
        schedule=Schedule(journeys),
    )
    try:
        return evolve(problem, bookings=[booking(dice.choice(names), pick(-2, end + 1), dice.choice(LEVELS))])
    except AxiomError:
        return problem


def tightened(dice, problem, plan):
    duties, period = carry_out(problem, plan.changes).duties, problem.period
    requires, since, reserve = {}, {name: {} for name in duties}, {name: {} for name in duties}
    for level in LEVELS[: dice.randint(1, 2)]:
        gauge, meters = dice.choice(list(Gauge)), {}
        for name, duty in duties.items():
            own = covering(problem, level, [*problem.agreed_for(name), *plan.bookings_of(name)])
            meters[name] = Meter(duty, gauge, period.start, 0, [problem.time_of(b).end for b in own])
        arrivals = {name: [task.arrives for task in duty.tasks_in(period)] for name, duty in duties.items()}
        limit = max((meters[name].reading(at) for name in duties for at in arrivals[name]), default=1)
        requires[level] = Requirement(**{gauge.value: limit})
        for name, meter in meters.items():
            before = [meter.reading(at) for at in arrivals[name] if meter.last_reset(at) is None]
            worn = limit - max(before, default=0) + (dice.random() < 0.05)
            since[name][level] = Gauges(**{gauge.value: worn})
            left = limit - evolve(meter, since=worn).reading(period.end) + (dice.random() < 0.1)
            if left >= 0 and dice.random() < 0.4:
                reserve[name][level] = Gauges(**{gauge.value: left})
    ends_on = {name: successor(name, plan.changes, period.end) for name in duties}
    ordered = [b for b in (*plan.bookings, *problem.bookings) if dice.random() < 0.4]
    return evolve(
        problem,
        assembly_types=[AssemblyType("unit", requires)],
        assemblies=[evolve(a, since=since[a.id], reserve=reserve[ends_on[a.id]]) for a in problem.assemblies],
        orders=[order(b.assembly, b.at - START + dice.choice((-1, 0, 0, 1, 3, 9)), b.type) for b in ordered],
    )
