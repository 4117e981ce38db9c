"""Pushing one boundary a single unit too far. The best plan is then another one, or there is none."""

from itertools import islice

from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import suffices
from railspec.solvers.protocol import Feature
from railspec.spec.edits import try_put, walk
from railspec.spec.planting import fleet_rules
from railspec.spec.planting.dice import Dice

NUDGES = (
    (("since",), +1),
    (("reserve",), +1),
    (("requires",), -1),
    (("orders", "by"), -1),
    (("services", "minutes"), +1),
    (("stations", "minutes"), +1),
    (("lines", "minutes"), +1),
    (("lines", "metres"), +1),
    (("buffer_minutes",), +1),
    (("tracks",), -1),
    (("open", "start"), +1),
    (("open", "end"), -1),
    (("period", "end"), -1),
    (("departs",), -1),
    (("arrives",), +1),
    (("shunting_windows", "opens"), -1),
    (("shunting_windows", "closes"), +1),
    (("occupied", "start"), -1),
    (("occupied", "end"), +1),
    (("bookings", "at"), +1),
    (("not_before",), +1),
    (("shifts", "assemblies"), -1),
    (("shifts", "start"), +1),
    (("shifts", "end"), -1),
    (("bans", "start"), -1),
    (("bans", "end"), +1),
    (("pins", "at"), +1),
    (("pins", "back"), -1),
    (("handover",), +1),
    (("minutes_before",), +1),
    (("minutes_after",), +1),
)
"""The quantities whose place has all these names, and the direction that makes a problem harder."""

OFF_AT_ZERO = ("minutes_before", "minutes_after")
"""A nudge must not switch on a rule, which the solver may not have declared."""

SURPRISES = {
    Feature.BREAKDOWNS: fleet_rules.breakdowns,
    Feature.FIXED_RIDES: fleet_rules.fixed_rides,
    Feature.BANS: fleet_rules.bans,
}
"""Where the planted plan survives these rules they seldom matter, so they are also added against it."""

MOST_TRIES = 12


def nudged(dice: Dice, problem: Problem, plan: Plan, allowed: frozenset[Feature]) -> Problem:
    """The problem with a surprise or a quantity off by one, if possible one that the plan cannot bear."""
    for feature, propose in SURPRISES.items():
        if feature in allowed and dice.chance(11):
            proposals = islice(propose(dice, problem, plan), MOST_TRIES)
            return next((new for new in proposals if new and not suffices(new, plan)), problem)
    quantities = [
        (place, part.value)
        for place, part in walk(problem)
        if part.whole and (part.value or part.step not in OFF_AT_ZERO)
    ]
    kinds = [
        found
        for names, by in NUDGES
        if (found := [(place, value + by) for place, value in quantities if set(names).issubset(place)])
    ]
    harder = problem
    for _ in range(MOST_TRIES):
        harder = try_put(problem, *dice.pick(dice.pick(kinds))) or harder
        if not suffices(harder, plan):
            break
    return harder
