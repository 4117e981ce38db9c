"""Branching on which duty an assembly is on, where prices alone leave a gap."""

from collections.abc import Iterator

from attrs import Factory, define, evolve

from railspec.domain.certificate import Assumption, Branch, Certificate
from railspec.planning.certificates.moves import Graph
from railspec.planning.certificates.scope import is_in_scope
from railspec.planning.plan import Cost
from railspec.planning.problem import Problem
from railspec.solvers.certifying.master import Column
from railspec.solvers.certifying.pricing import Objective, Pricing
from railspec.solvers.certifying.sharing import Sharing
from railspec.solvers.clock import Clock

LEAST_PART = 1e-3
"""A branch must rule out more than this much of a way."""


@define(eq=False)
class Node:
    """No plan in the `branch` has less than this `value`. Its children start from the same prices."""

    branch: Branch = Factory(Branch)
    value: int = 0
    children: tuple["Node", ...] = ()

    def cut(self, value: int) -> Iterator[Branch]:
        """The fewest branches that all prove a value."""
        nodes = [self]
        for node in nodes:  # the list grows
            if node.value >= value:
                yield node.branch
            else:
                nodes += node.children


def search(problem: Problem, aim: Cost | None, clock: Clock) -> tuple[Certificate, Cost | None]:
    """A certificate for as much of the aim as time allows, and its bound. None is that no plan exists."""
    if not is_in_scope(problem):
        return Certificate(), Cost()
    sharing = Sharing(Graph(problem), clock)
    if aim is None:
        branches, value = grow(sharing, Objective(0, 0, target=1))
        return Certificate(branches), None if value else Cost()
    branches, changes = grow(sharing, Objective(1, 0, aim.changes))
    best = Certificate(branches), Cost(changes := max(changes, sharing.graph.pinned_cost))
    # First the bookings that are owed, whatever it costs to reach them. Then what these changes allow.
    for weight in (0, 2 * aim.maintenance):
        if changes == aim.changes and best[1] < aim:
            more, value = grow(
                sharing, Objective(weight, 1, weight * changes + aim.maintenance), is_quick=not weight
            )
            if (bound := Cost(changes, value - weight * changes)) > best[1]:
                best = Certificate(branches, more), bound
    return best


def grow(sharing: Sharing, objective: Objective, is_quick: bool = False) -> tuple[tuple[Branch, ...], int]:
    """Work on the weakest leaf until all reach the target or it cannot be split. Also the value proved.

    A quick search follows no limits, and does not branch.
    """
    leaves = [root := Node()]
    with sharing.clock.until_stopped():
        pricing = Pricing(sharing, objective, heeds_limits=not is_quick)
        while (leaf := min(leaves, key=lambda node: node.value)).value < objective.target:
            assumptions = leaf.branch.assumptions
            for branch, value in pricing.bounds(assumptions):
                if value > leaf.value:
                    leaf.branch, leaf.value = branch, value
            if is_quick:
                break
            if leaf.value >= objective.target:
                continue
            if split := _most_in_doubt(pricing.master.chosen):
                sides = (evolve(split, holds=holds) for holds in (True, False))
                branches = (evolve(leaf.branch, assumptions=(*assumptions, side)) for side in sides)
                leaf.children = tuple(Node(branch, leaf.value) for branch in branches)
                leaves = [*leaf.children, *(node for node in leaves if node is not leaf)]
            elif leaf.value == min(node.value for node in leaves) and not pricing.follow_more():
                break
    value = min(objective.target, *(node.value for node in leaves))
    return tuple(root.cut(value)) if value else (), value


def _most_in_doubt(chosen: list[tuple[Column, float]]) -> Assumption | None:
    """The assumption that rules out most of the program's solution, whether it holds or not."""

    def doubt(one: Assumption) -> float:
        places = [(c.assembly == one.assembly, c.duty_at(one.at), part) for c, part in chosen]
        agree = sum(part for is_own, duty, part in places if is_own and duty == one.duty)
        return min(agree, sum(part for is_own, duty, part in places if duty and is_own != (duty == one.duty)))

    candidates = [
        Assumption(column.assembly, duty, at, holds=True)
        for column, part in chosen
        if part < 1 - LEAST_PART
        for duty, start, end in column.duties()
        for at in ((start + end) // 2, start, end - 1)
    ]
    best = max(candidates, key=doubt, default=None)
    return best if best and doubt(best) > LEAST_PART else None
