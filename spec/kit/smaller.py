"""Simpler versions of a problem, the boldest first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import attrs
from attrs import evolve

from railspec.domain.axioms import AxiomError
from railspec.domain.network import LONGEST
from railspec.domain.schedule import Ride
from railspec.planning.problem import Problem
from railspec.spec.edits import put, walk, without
from railspec.spec.kit.cuts import Edit, bare_net, fewer_assemblies, fewer_days, pieces, with_rides
from railspec.spec.transformations import ids_of, unlabelled


def attempt(edit: Edit) -> Problem | None:
    try:
        return edit()
    except AxiomError:
        return None


def no_labels(problem: Problem) -> Iterator[Edit]:
    """Without diagrams, so that an assembly can leave a coupled train, and without odometers."""
    yield partial(unlabelled, problem)


def single_legs(problem: Problem) -> Iterator[Edit]:
    """With one ride to a train, so that taking out an assembly breaks no other's journey."""
    if any(len(journey.rides) > 1 for journey in problem.schedule.journeys):
        yield partial(with_rides, problem, list(problem.schedule.rides()))


def fewer_things(problem: Problem) -> Iterator[Edit]:
    """Without an assembly, workshop, station or type, and all that mentions it."""
    for name in dict.fromkeys([*reversed(list(problem.assembly)), *ids_of(problem)]):
        yield partial(without, problem, name)


def fewer_rides(problem: Problem) -> Iterator[Edit]:
    """Without all after some time, one ride or a loop of them, or with two rides joined into one."""
    rides = sorted(problem.schedule.rides(), key=lambda ride: ride.departs)
    for keep in (len(rides) // 2, len(rides) * 3 // 4):
        if keep < len(rides) - 1:
            yield partial(with_rides, problem, rides[:keep])
    trains = defaultdict(list)
    for ride in rides:
        trains[frozenset(ride.assemblies)].append(ride)
    for own in trains.values():
        for run in pieces(own):
            if len(run) > 2:
                yield from _shortened(problem, rides, run)
    for gone in reversed(rides):
        yield partial(_replaced, problem, rides, [gone])
    for own in trains.values():
        for pair in pairwise(own):
            yield from _shortened(problem, rides, pair)


def fewer_rules(problem: Problem) -> Iterator[Edit]:
    """With a field left out, or an item taken from a list. The outermost come first."""
    for place, part in sorted(walk(problem), key=lambda found: len(found[0])):
        if isinstance(part.value, tuple) and len(part.value) > 8 and place[0] != "schedule":
            half = len(part.value) // 2
            yield from (partial(put, problem, place, rest) for rest in (part.value[:half], part.value[half:]))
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


PASSES = (
    no_labels,
    single_legs,
    fewer_assemblies,
    fewer_days,
    bare_net,
    fewer_things,
    fewer_rides,
    fewer_rules,
    less_time,
    lower_costs,
)


def _shortened(problem: Problem, rides: list[Ride], run: Sequence[Ride]) -> Iterator[Edit]:
    """Without rides that end where they began, or with one ride in place of several."""
    first, last = run[0], run[-1]
    if first.origin == last.destination:
        yield partial(_replaced, problem, rides, run)
        return
    whole = evolve(first, destination=last.destination, metres=min(LONGEST, sum(ride.metres for ride in run)))
    for departs, arrives in ((first, first), (first, last), (last, last)):
        yield partial(
            _replaced, problem, rides, run, evolve(whole, departs=departs.departs, arrives=arrives.arrives)
        )


def _replaced(problem: Problem, rides: list[Ride], old: Sequence[Ride], *new: Ride) -> Problem:
    gone = set(old)
    return with_rides(problem, [*(ride for ride in rides if ride not in gone), *new])
