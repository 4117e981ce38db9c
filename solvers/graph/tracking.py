"""Lazy treatment of assemblies that are far from any limit.

A model needs to hold only the assemblies that are tracked: leaving the others out relaxes it. One that
is tracked is followed until it has paid its debts or, if that has proved too little, to the period's end.
When a best solution of the relaxed model lets nobody down, it is a best plan.
"""

from collections.abc import Iterable

from railspec.solvers.graph.traveller import Traveller
from railspec.solvers.graph.ways import Graph

Tracked = dict[str, bool]
"""For each tracked assembly, whether it is followed to the period's end."""


def first_tracked(graph: Graph) -> Tracked:
    return {name: _needs_following(t) for name, t in graph.travellers.items() if t.needs_a_way}


def follow(tracked: Tracked, names: Iterable[str]) -> bool:
    """Follow these assemblies to the end from now on. False if that changes nothing."""
    new = [name for name in names if not tracked.get(name)]
    tracked.update(dict.fromkeys(new, True))
    return bool(new)


def _needs_following(traveller: Traveller) -> bool:
    """Whether paying its debts at once would still not see an assembly through its own duty."""
    if traveller.is_bound or not traveller.debts:
        return True
    left = traveller.left
    for debt in traveller.debts:
        left = traveller.reset(left, debt.level, traveller.stands.problem.period.start)
    return not traveller.lasts(left, traveller.source)
