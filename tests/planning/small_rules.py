"""Small problems with the optional rules, and their best cost by trying every set of bookings."""

import random
from contextlib import suppress
from functools import cache
from itertools import product

from attrs import evolve

from railspec.domain import (
    AssemblyType,
    AxiomError,
    Ban,
    Booking,
    Gauge,
    GaugePrices,
    Gauges,
    Pin,
    Schedule,
    Shift,
)
from railspec.planning import Plan, cost_of, is_possible
from railspec.planning.core.changes import carry_out
from railspec.planning.rules import wear_cost
from railspec.planning.search.impossibilities import booking_violations, duty_violations
from railspec.planning.search.shortfalls import shortfalls_of, suffices
from tests import tiny as t
from tests.planning.naive import change_sets
from tests.planning.small import LEVELS, random_plan, setting, tightened


@cache
def ruled(seed, changes, *rules):
    """Each rule is drawn until the plan that the problem was built round keeps it, or now and then not."""
    dice = random.Random(seed)
    problem = setting(dice, "xy" if prices in rules else "xyz")
    plan = random_plan(dice, problem, changes)
    problem = tightened(dice, problem, plan)
    for rule in rules:
        for _ in range(8):
            with suppress(AxiomError):
                harder = rule(dice, problem, plan)
                if suffices(harder, plan) or dice.random() < 0.08:
                    problem = harder
                    break
    return problem


def _requiring(dice, problem, edit):
    requires = dict(problem.assembly_types[0].requires)
    level = dice.choice(sorted(requires))
    ((gauge, limit),) = requires[level].named()
    requires[level] = evolve(requires[level], **edit(gauge.value, limit))
    return evolve(problem, assembly_types=[AssemblyType("unit", requires)])


def lower_ends(dice, problem, _):
    def edit(gauge, __):
        gauge = dice.choice((gauge, gauge, *(any_gauge.value for any_gauge in Gauge)))
        return {"not_before": Gauges(**{gauge: dice.randint(1, 3) * (t.KM if gauge == "metres" else 1)})}

    return _requiring(dice, problem, edit)


def prices(dice, problem, _):
    def edit(gauge, limit):
        grace = dice.randint(0, limit)
        grace_cost, unused_cost = (GaugePrices(**{gauge: dice.choice((0, 7, 40))}) for _ in range(2))
        graced = {gauge: limit - grace, "grace": Gauges(**{gauge: grace})}
        return graced | {"grace_cost": grace_cost, "unused_cost": unused_cost}

    return _requiring(dice, problem, edit)


def shifts(dice, problem, _):
    edges = [-1, *sorted(dice.sample(range(1, len(problem.grid)), 2)), 9]
    edges = [t.at(edge * problem.rules.step_minutes) for edge in edges]
    crews = [Shift(*edges[n : n + 2], dice.choice((1, 1, 2, None))) for n in range(3)]
    return t.shop(shifts=crews)(problem)


def breakdown(dice, problem, _):
    return t.assembly(dice.choice(problem.assemblies).id, needs_repair=dice.choice(LEVELS))(problem)


def fixed_ride(dice, problem, _):
    return t.fixed(dice.choice(problem.schedule.journeys).train)(problem)


def pin(dice, problem, plan):
    made = carry_out(problem, plan.changes).exchanges
    pins = [Pin(e.change.kind, e.runs, e.change.at, e.change.station) for e in made]
    return evolve(problem, pins=dice.sample(pins, min(1, len(pins))))


def ban(dice, problem, _):
    start, duties = dice.choice(problem.grid), dice.sample(sorted(problem.assembly), dice.randint(0, 2))
    return evolve(problem, bans=[Ban(start, start + dice.randint(1, 5), dice.choice((None, "Hub")), duties)])


@cache
def least_cost(problem, most):
    """The cost of the best plan of at most `most` changes, or None."""
    loose = [evolve(j, rides=[evolve(r, fixed=False) for r in j.rides]) for j in problem.schedule.journeys]
    unbound = evolve(problem, schedule=Schedule(loose), pins=(), bookings=())
    enough, costs = cache(lambda name, duty: _enough(problem, name, duty)), []
    for changes in (changes for changes in change_sets(unbound, most) if is_possible(problem, Plan(changes))):
        duties = carry_out(problem, changes).duties
        choices = product(*(enough(name, duty) for name, duty in duties.items()))
        for choice in sorted(choices, key=lambda choice: sum(cost for cost, _ in choice)):
            if is_possible(problem, plan := Plan(changes, [b for _, own in choice for b in own])):
                costs.append(cost_of(problem, plan))
                break
    return min(costs, default=None)


def _enough(problem, name, duty):
    """Each set of bookings that suffices, with its cost, unless a part of it does so for no more."""
    every = (Booking(name, level, "shop", at) for at in problem.grid for level in LEVELS)
    keepable = [b for b in every if not any(booking_violations(problem, {name: duty}, b, problem.bookings))]
    found, sets = [], [()]
    for chosen in sets:  # the list grows
        services = sum(problem.service_of(booking).cost for booking in chosen)
        known = min((cost for cost, part in found if set(part) <= set(chosen)), default=None)
        if (known is None or services < known) and not any(duty_violations(problem, name, duty, chosen)):
            if not any(shortfalls_of(problem, name, duty, chosen)):
                found.append((services + wear_cost(problem, name, duty, chosen), chosen))
            free = problem.time_of(chosen[-1]).end if chosen else problem.period.start
            sets += [(*chosen, booking) for booking in keepable if booking.at >= free]
    return found
