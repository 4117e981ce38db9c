"""The decisions of a branch-and-bound tree, and how they are chosen."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from railspec.solvers.routing.network import NONE, Network, Path

TINY = 1e-6


class FollowOn(NamedTuple):
    """Whether `second` is the next job after `first`. The start of vehicle v is job number ``jobs + v``."""

    first: int
    second: int
    holds: bool


class Takes(NamedTuple):
    """Whether a vehicle takes an arc. It settles the bookings, on which follow-ons are silent."""

    vehicle: int
    arc: int
    holds: bool


Branch = FollowOn | Takes


def jobs_of(network: Network, vehicle: int, path: Path) -> list[int]:
    return [network.jobs + vehicle, *(job for job in network.arcs.job[list(path)].tolist() if job != NONE)]


def allows(network: Network, branch: Branch, vehicle: int, path: Path) -> bool:
    if isinstance(branch, Takes):
        return vehicle != branch.vehicle or (branch.arc in path) == branch.holds
    jobs = jobs_of(network, vehicle, path)
    if (branch.first, branch.second) in pairwise(jobs):
        return branch.holds
    return not branch.holds or (branch.first not in jobs and branch.second not in jobs)


def _overspent(network: Network, mixture: Iterable[tuple[int, Path, float]]) -> list[Takes]:
    """If whole paths spend more than the budget, the arcs that spend, the greatest first."""
    takes = [Takes(vehicle, arc, True) for vehicle, path, share in mixture if share > 0.5 for arc in path]
    if not network.overspends(each.arc for each in takes):
        return []
    return sorted((each for each in takes if network.spend[each.arc]), key=lambda x: -network.spend[x.arc])


def choose(
    network: Network, mixture: Sequence[tuple[int, Path, float]], made: Sequence[Branch] = ()
) -> Branch | None:
    """Ryan and Foster's follow-on with the greatest fractional share, or else such an arc.

    If the paths are whole but over the budget, it is an arc that spends. It is never one that is `made`.
    """
    known = {(type(branch), branch) for branch in made}  # as bare tuples, the two kinds would be equal
    follow_ons: dict[Branch, float] = defaultdict(float)
    arcs: dict[Branch, float] = defaultdict(float)
    for vehicle, path, share in mixture:
        for first, second in pairwise(jobs_of(network, vehicle, path)):
            follow_ons[FollowOn(first, second, True)] += share
        for arc in path:
            arcs[Takes(vehicle, arc, True)] += share
    for shares in (follow_ons, arcs):
        fractional = [
            b for b, share in shares.items() if TINY < share < 1 - TINY and (type(b), b) not in known
        ]
        if fractional:
            return max(fractional, key=shares.__getitem__)
    return next((takes for takes in _overspent(network, mixture) if (Takes, takes) not in known), None)
