"""Seeded problems with a depot's rules, on grids so short that the core can try every plan."""

import random
from contextlib import suppress
from functools import cache

from attrs import evolve

from railspec.domain import AssemblyType, AxiomError, EmptyRideTerms, Gauges, Pin, Schedule, ShuntingWindow
from railspec.planning import Plan, core
from railspec.planning.core.changes import carry_out, round_trips
from railspec.planning.meters import meter
from tests import tiny as t
from tests.planning import small_rules
from tests.planning.naive import next_changes
from tests.planning.small import LEVELS, setting, tightened


@cache
def depot(seed):
    """A problem, and the possible plan that it was built round."""
    dice = random.Random(f"depot {seed}")
    problem = with_long_stands(dice, setting(dice, "xy"))
    step = problem.rules.step_minutes
    terms = EmptyRideTerms(dice.randint(1, 9), dice.randint(0, 2), dice.choice((0, 0, 1)))
    problem = t.rules(round_trips=terms, overdue_runs_empty=dice.random() < 0.4)(problem)
    with suppress(AxiomError):
        before, after = (dice.choice((0, 0, 1, step, step + 1)) for _ in range(2))
        problem = t.shop(minutes_before=before, minutes_after=after)(problem)
    plan = max((random_plan(dice, problem) for _ in range(3)), key=lambda plan: len(while_away(plan)))
    problem = tightened(dice, *with_one_agreed(dice, problem, plan))
    older = small_rules.lower_ends, small_rules.ban, small_rules.breakdown, small_rules.fixed_ride
    for rule in orders, handover, overdue, *dice.sample((pin, window, small_rules.prices, *older), 2):
        with suppress(AxiomError):
            harder = rule(dice, problem, plan)
            problem = harder if core.suffices(harder, plan) or dice.random() < 0.05 else problem
    return problem, plan


def with_long_stands(dice, problem):
    """Each duty keeps its first ride or two, and some of those run empty."""
    journeys = []
    for name in problem.assembly:
        own = [j for j in problem.schedule.journeys if name in j.rides[0].assemblies]
        journeys += own[: dice.randint(0 if journeys else 1, 2)]
    journeys = [evolve(j, rides=[evolve(j.rides[0], empty=dice.random() < 0.2)]) for j in journeys]
    return evolve(problem, schedule=Schedule(journeys), bookings=())


def random_plan(dice, problem):
    plan = Plan()
    for _ in range(dice.randint(1, 3)):
        trips = (c for at in problem.grid for name in "xy" for c in round_trips(problem, name, at))
        options = [(*plan.changes, c) for c in trips if c.back - c.at > 2 * problem.rules.step_minutes]
        dice.shuffle(options)
        if dice.random() < 0.35:
            options = next_changes(problem, plan.changes)
        plan = next((Plan(c) for c in options if core.is_possible(problem, Plan(c))), plan)
    for _ in range(20):
        name, at = dice.choice("xy"), dice.choice(problem.grid)
        larger = evolve(plan, bookings=(*plan.bookings, t.booking(name, at - t.START, dice.choice(LEVELS))))
        plan = larger if core.is_possible(problem, larger) else plan
    return plan


def with_one_agreed(dice, problem, plan):
    with suppress(AxiomError):
        agreed = t.booking(dice.choice("xy"), dice.randint(-3, 17), dice.choice(LEVELS))
        if core.is_possible(harder := evolve(problem, bookings=[agreed]), plan) or dice.random() < 0.2:
            problem = harder
    return problem, plan


def while_away(plan):
    trips = [change for change in plan.changes if change.is_round_trip]
    return [b for b in plan.bookings if any(c.urgent == b.assembly and c.at < b.at < c.back for c in trips)]


def orders(dice, problem, plan):
    wanted = [t.order(b.assembly, b.at - t.START + dice.choice((0, 2, 9)), b.type) for b in while_away(plan)]
    return evolve(problem, orders=(*problem.orders, *wanted))


def handover(dice, problem, plan):
    requires, duties = dict(problem.assembly_types[0].requires), carry_out(problem, plan.changes).duties
    for level, requirement in requires.items():
        ((gauge, limit),) = requirement.named()
        ends = [
            meter(problem, name, duty, [*problem.agreed_for(name), *plan.bookings_of(name)], level, gauge)
            for name, duty in duties.items()
        ]
        left = limit - max(end.reading(problem.period.end) for end in ends) + (dice.random() < 0.1)
        requires[level] = evolve(requirement, handover=Gauges(**{gauge.value: max(left, 0)}))
    return evolve(problem, assembly_types=[AssemblyType("unit", requires)])


def overdue(dice, problem, _):
    return t.assembly(dice.choice("xy"), since={"check": Gauges(99 * t.KM, 99, 99)})(problem)


def pin(dice, problem, plan):
    made = carry_out(problem, plan.changes).exchanges
    pins = [
        Pin(e.change.kind, e.runs[: len(e.change.assemblies)], e.change.at, e.change.station, e.change.back)
        for e in made
    ]
    return evolve(problem, pins=dice.sample(pins, min(1, len(pins))))


def window(dice, problem, _):
    opens = 6 * 60 + dice.randint(0, 8)
    hours = ShuntingWindow(opens, opens + dice.randint(1, 3), dice.randint(1, 4), dice.random() < 0.4)
    return t.station(dice.choice(("Hub", "Works")), shunting_windows=[hours])(problem)
