"""What a problem and its best plan put to the test, in words that the summary counts."""

from collections import Counter
from itertools import pairwise, permutations

from attrs import astuple

from railspec.planning.core.changes import carry_out
from railspec.planning.search.openings import openings


def traits(case):
    problem, best = case.problem, case.best
    found = {
        "a one-minute grid": problem.rules.step_minutes == 1,
        "a one-minute grid of over 15 points": problem.rules.step_minutes == 1 and len(problem.grid) > 15,
        "several workshops": len(problem.workshops) > 1,
        "several slots for one service of one duty": _has_several_slots(problem),
        "four assemblies or more": len(problem.assemblies) >= 4,
        "no plan": best is None,
    }
    if best is not None:
        booked = Counter((booking.assembly, booking.type) for booking in best.bookings)
        pairs = [frozenset(change.assemblies) for change in best.changes if not change.is_round_trip]
        trips = len(best.changes) - len(pairs)
        found |= {
            "best plan: a change": best.changes,
            "best plan: several changes": len(best.changes) > 1,
            "best plan: an empty ride": any(change.is_empty_ride for change in best.changes),
            "best plan: a round trip": trips,
            "best plan: several round trips": trips > 1,
            "best plan: a round trip and another change": 0 < trips < len(best.changes),
            "best plan: two assemblies change twice": len(set(pairs)) < len(pairs),
            "best plan: repeated maintenance": any(times > 1 for times in booked.values()),
            "best plan: an action starts as another frees its assembly or track": _waits(problem, best),
            "best plan: both costs above zero": case.cost.changes and case.cost.maintenance,
            "best plan: a cost above 10^9": max(astuple(case.cost)) > 10**9,
        }
    return [trait for trait, holds in found.items() if holds]


def costs(problem):
    """Every cost in a problem that is not zero."""
    stations, rides = problem.net.stations, (problem.rules.empty_rides, problem.rules.round_trips)
    found = [terms.cost for s in stations for terms in (s.day_change, s.night_change) if terms]
    found += [window.extra_cost for station in stations for window in station.shunting_windows]
    found += [service.cost for shop in problem.workshops for service in shop.services]
    found += [cost for terms in rides if terms for cost in (terms.cost, terms.cost_per_km)]
    for kind in problem.assembly_types:
        found += astuple(kind.exchange_difficulty)
        for limits in kind.requires.values():
            found += [*astuple(limits.grace_cost), *astuple(limits.unused_cost)]
    return sorted(filter(None, found))


def cost_traits(problem):
    every = costs(problem)
    found = {
        "a cost of 1": 1 in every,
        "a cost of 10^9": 10**9 in every,
        "costs a million times apart": every and every[-1] >= 10**6 * every[0],
        "costs above 10^6 that differ by 1 to 4": any(
            a > 10**6 and 0 < b - a < 5 for a, b in pairwise(every)
        ),
    }
    return [trait for trait, holds in found.items() if holds]


def _has_several_slots(problem):
    return any(
        times > 1
        for name, duty in problem.duties.items()
        for times in Counter(opening.service.type for opening in openings(problem, name, duty, ())).values()
    )


def _waits(problem, plan):
    actions = [
        (made.time, set(made.change.assemblies)) for made in carry_out(problem, plan.changes).exchanges
    ]
    for booking in plan.bookings:
        track = [] if problem.workshop[booking.workshop].tracks is None else [booking.workshop]
        actions.append((problem.time_of(booking), {booking.assembly, *track}))
    return any(
        0 <= later.start - earlier.end < problem.rules.step_minutes and ours & theirs
        for (earlier, ours), (later, theirs) in permutations(actions, 2)
    )
