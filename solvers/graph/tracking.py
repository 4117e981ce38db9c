"""Lazy treatment of assemblies that are far from any limit."""

from collections.abc import Iterable

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import Resources

Tracked = dict[str, bool]
"""For each tracked assembly, whether it is followed to the period's end."""

FEW_TRACKED = Shortcut("graph.few-tracked")
"""A model holds only the tracked assemblies, each until it has paid its debts or to the period's end.

One that pays its last debt on a round trip is held until it is back.
Cut any plan down to those parts of those paths: they still fit together, and cost no more. So the model's
bound holds for plans, and if it has no solution there is no plan. Its solution counts as a plan only if it
lets nobody down; whoever it does let down is followed to the end from then on. This assumes that no cost is
negative, and that no assembly's bookings let another off a rule.
"""


def first_tracked(graph: Graph) -> Tracked:
    if not FEW_TRACKED:
        return dict.fromkeys(graph.resources_of, True)
    return {name: _needs_following(t) for name, t in graph.resources_of.items() if t.needs_a_path}


def follow(tracked: Tracked, names: Iterable[str]) -> bool:
    """Follow these assemblies to the end from now on. False if that changes nothing."""
    new = [name for name in names if not tracked.get(name)]
    tracked.update(dict.fromkeys(new, True))
    return bool(new)


def _needs_following(resources: Resources) -> bool:
    """Whether paying its debts at once would still not see an assembly through its own duty."""
    if resources.is_bound or not resources.debts:
        return True
    left = resources.left
    for debt in resources.debts:
        left = resources.reset(left, debt.type, resources.stands.problem.period.start)
    return not resources.lasts(left, resources.source)
