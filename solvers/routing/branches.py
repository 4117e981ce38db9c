"""The decisions of a branch-and-bound tree, and how they are chosen."""

from collections import defaultdict
from collections.abc import Iterable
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


def choose(network: Network, mixture: Iterable[tuple[int, Path, float]]) -> Branch | None:
    """Ryan and Foster's follow-on with the greatest fractional share, or else such an arc, or else None."""
    follow_ons: dict[Branch, float] = defaultdict(float)
    arcs: dict[Branch, float] = defaultdict(float)
    for vehicle, path, share in mixture:
        for first, second in pairwise(jobs_of(network, vehicle, path)):
            follow_ons[FollowOn(first, second, True)] += share
        for arc in path:
            arcs[Takes(vehicle, arc, True)] += share
    for shares in (follow_ons, arcs):
        if fractional := [branch for branch, share in shares.items() if TINY < share < 1 - TINY]:
            return max(fractional, key=shares.__getitem__)
    return None
