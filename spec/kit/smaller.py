"""Simpler versions of a problem, the boldest first."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations

import attrs
from attrs import evolve

from railspec.domain.axioms import AxiomError
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.planning.problem import Problem
from railspec.spec.edits import put, walk, without
from railspec.spec.transformations import ids_of

Edit = Callable[[], Problem | None]
"""Makes a simpler problem when called. It may raise AxiomError, or give None, if there is no such thing."""


def attempt(edit: Edit) -> Problem | None:
    try:
        return edit()
    except AxiomError:
        return None


def single_legs(problem: Problem) -> Iterator[Edit]:
    """With one ride to a train, so that taking out an assembly breaks no other's journey."""
    if any(len(journey.rides) > 1 for journey in problem.schedule.journeys):
        yield partial(_with_rides, problem, list(problem.schedule.rides()))


def fewer_things(problem: Problem) -> Iterator[Edit]:
    """Without an assembly, workshop, station or type, and all that mentions it."""
    for name in dict.fromkeys([*reversed(list(problem.assembly)), *ids_of(problem)]):
        yield partial(without, problem, name)


def fewer_rides(problem: Problem) -> Iterator[Edit]:
    """Without all after some time, one ride or a round trip, or with two rides joined into one."""
    rides = sorted(problem.schedule.rides(), key=lambda ride: ride.departs)
    for keep in (len(rides) // 2, len(rides) * 3 // 4):
        if keep < len(rides) - 1:
            yield partial(_with_rides, problem, rides[:keep])
    for gone in reversed(rides):
        yield partial(_with_rides, problem, [ride for ride in rides if ride is not gone])
    for first, second in combinations(rides, 2):
        if set(first.assemblies) == set(second.assemblies) and first.destination == second.origin:
            rest = [ride for ride in rides if ride is not first and ride is not second]
            if first.origin == second.destination:
                yield partial(_with_rides, problem, rest)
                continue
            whole = evolve(first, destination=second.destination, metres=first.metres + second.metres)
            for arrives in (first.arrives, second.arrives):
                yield partial(_with_rides, problem, [*rest, evolve(whole, arrives=arrives)])
            yield partial(
                _with_rides, problem, [*rest, evolve(second, origin=first.origin, metres=whole.metres)]
            )


def fewer_rules(problem: Problem) -> Iterator[Edit]:
    """With a field left out, or an item taken from a list. The outermost come first."""
    for place, part in sorted(walk(problem), key=lambda found: len(found[0])):
        refines_grid = place in (("rules",), ("rules", "step_minutes"))
        if part.default not in (attrs.NOTHING, part.value) and not refines_grid:
            yield partial(put, problem, place, part.default)


def less_time(problem: Problem) -> Iterator[Edit]:
    """With a shorter period, or a coarser grid."""
    period, step = problem.period, problem.rules.step_minutes
    for points in sorted({len(problem.grid) // 2, len(problem.grid) // 4, 1} - {0}, reverse=True):
        yield partial(put, problem, ("period", "end"), period.end - points * step)
        yield partial(put, problem, ("period", "start"), period.start + points * step)
    if len(problem.grid) > 20:
        for factor in (5, 2):
            yield partial(put, problem, ("rules", "step_minutes"), step * factor)


def lower_costs(problem: Problem) -> Iterator[Edit]:
    for place, part in walk(problem):
        if part.whole and part.whole.unit == "cost" and part.value > 1:
            yield partial(put, problem, place, 1)


PASSES = (single_legs, fewer_things, fewer_rides, fewer_rules, less_time, lower_costs)


def _with_rides(problem: Problem, rides: Iterable[Ride]) -> Problem:
    """Each ride becomes a train of its own. An assembly that is left with none stays where it began."""
    journeys = tuple(
        Journey(str(101 + n), (ride,)) for n, ride in enumerate(sorted(rides, key=lambda r: r.departs))
    )
    riding = {name for journey in journeys for name in journey.rides[0].assemblies}
    fleet = (
        evolve(a, station=None if a.id in riding else problem.duties[a.id].station)
        for a in problem.assemblies
    )
    return evolve(problem, schedule=Schedule(journeys), assemblies=tuple(fleet))
