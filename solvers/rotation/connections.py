"""The hyperarcs between trips, made in bulk: turns, couplings, empty rides and services."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import Any

import numpy as np
from attrs import astuple, frozen
from numpy.typing import NDArray

from railspec.domain.changes import distance_cost
from railspec.domain.rotation import Composition
from railspec.planning.rotation.problem import RotationProblem
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.rotation.nodes import DEAREST, NONE, Nodes

BLOCK = 200_000
"""About so many connections are looked at in one go."""

LEAST_WAIT = Shortcut("rotation.least-wait")
"""A connection wraps as seldom as it can, or once more if a round's wait is cheaper than a short turn.

A further wrap costs a vehicle and adds no km. All that it can save is the price of a short turn, and one wrap
saves that, since a short turn is at most a day. This assumes that only km count towards a limit, and that a
workshop takes any number of units at any time. A pair that stays coupled has a connection of its own.
"""

BEATEN_SERVICES = Shortcut("rotation.beaten-services")
"""Between two ports, a service is left out if another is no dearer and no further on either side.

Taking the other lengthens neither of the two stretches, and its cost includes its wraps. This assumes that a
service at any workshop resets the same km, and that workshops have no capacity.
"""


@frozen(eq=False)
class Connections:
    """Hyperarcs from port to port, as columns of a table.

    `workshop` is an index into `workshops_of`, or NONE. `before` is the empty metres up to the service,
    or all of them if there is none, and `after` the rest.
    """

    tail: Ints
    head: Ints
    workshop: Ints
    wraps: Ints
    before: Ints
    after: Ints
    cost: Floats

    def __len__(self) -> int:
        return len(self.tail)

    def __getitem__(self, which: NDArray[Any]) -> "Connections":
        return Connections(*(column[which] for column in astuple(self, recurse=False)))

    @staticmethod
    def joined(parts: Sequence["Connections"]) -> "Connections":
        columns = zip(*(astuple(part, recurse=False) for part in parts), strict=True)
        return Connections(*map(np.concatenate, columns))


def workshops_of(problem: RotationProblem) -> list[str]:
    return list(dict.fromkeys(offer.workshop for offer in problem.offers))


def connections_of(nodes: Nodes, clock: Clock, most: int) -> tuple[Connections, bool]:
    """The connections in the order of tail and head, and whether some were pruned to keep to about `most`.

    No argument holds for pruning, so a pruned graph proves nothing about the problem.
    """
    groups = defaultdict(list)
    for port in range(len(nodes.ports)):
        groups[nodes.units(port)].append(port)
    parts, pruned, room, ports_left = [], False, most, len(nodes.ports)
    for units, ports in groups.items():
        for block, count in _Group(nodes, units, np.array(ports), clock).blocks():
            clock.tick()
            allowed = max(room // ports_left, 16)
            parts.append(block if len(block) <= allowed * count else _pruned(nodes, block, allowed))
            pruned |= len(parts[-1]) < len(block)
            room, ports_left = room - len(parts[-1]), ports_left - count
    found = Connections.joined(parts)
    return found if len(groups) == 1 else found[np.argsort(found.tail, kind="stable")], pruned


def ranks(groups: Ints, keys: Floats) -> Ints:
    """The place of each key among those of its group, from 0 for the least."""
    order = np.lexsort((keys, groups))
    sizes = np.bincount(groups)
    places = np.empty(len(groups), dtype=np.int64)
    places[order] = np.arange(len(groups)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places


def waste(nodes: Nodes, arcs: Connections) -> Floats:
    """The cost of each connection, if vehicles were paid by the minute that they do not work."""
    problem, tail, head = nodes.problem, nodes.ports[arcs.tail, 0], nodes.ports[arcs.head, 0]
    per_day = np.array([fleet.cost_per_day for fleet in problem.fleets])[nodes.fleet]
    rates = np.append(per_day, 0)[nodes.ports].sum(axis=1) * problem.days / problem.minutes
    costs: Floats = arcs.cost + rates[arcs.tail] * (nodes.departs[head] - nodes.arrives[tail])
    return costs


def _pruned(nodes: Nodes, block: Connections, allowed: int) -> Connections:
    """For each port, the least wasteful connections, and a spread of the others so that cycles can close."""
    order = ranks((block.tail - block.tail.min()) * 2 + (block.workshop != NONE), waste(nodes, block))
    stride = max(1, int(order.max()) * 8 // allowed)
    return block[(order < allowed * 3 // 8) | ((order + block.tail) % stride == 0)]


class _Group:
    """The ports with the same units, which are those that can be connected."""

    def __init__(self, nodes: Nodes, units: Composition, ports: Ints, clock: Clock) -> None:
        self.problem = problem = nodes.problem
        self.ports, self.fleets = ports, [problem.fleet[name] for name in units]
        slots = [nodes.slots[slot] for slot in nodes.ports[ports, 0]]
        self.stations = sorted({end for slot in slots for end in (slot.trip.origin, slot.trip.destination)})
        station = {name: index for index, name in enumerate(self.stations)}
        trip = {name: index for index, name in enumerate(problem.trip)}
        self.origin = np.array([station[slot.trip.origin] for slot in slots])
        self.destination = np.array([station[slot.trip.destination] for slot in slots])
        self.trip = np.array([trip[slot.trip.id] for slot in slots])
        self.follows = np.array([trip.get(slot.trip.follows or "", NONE) for slot in slots])
        self.departs, self.arrives = (
            times[nodes.ports[ports, 0]] for times in (nodes.departs, nodes.arrives)
        )
        self.couplings = np.array([len(slot.composition) - len(units) for slot in slots])
        self.ways = {NONE: self._ways(None, clock)} | {
            index: self._ways(workshop, clock)
            for index, workshop in enumerate(workshops_of(problem))
            if all((name, workshop) in problem.offer for name in units)
        }

    def blocks(self) -> Iterator[tuple[Connections, int]]:
        """The connections, a few tails at a time, with the number of those tails."""
        choices = list(product(self.ways, (None,) if LEAST_WAIT else range(3)))
        workshops = np.array([workshop for workshop, _ in choices])
        rivals = list(permutations(np.flatnonzero(workshops != NONE), 2)) if BEATEN_SERVICES else []
        size = max(1, BLOCK // (len(self.ports) * len(choices)))
        for first in range(0, len(self.ports), size):
            tails = np.arange(first, min(first + size, len(self.ports)))
            options = np.stack([self._option(tails[:, None], *choice) for choice in choices], axis=-1)
            wraps, before, after, cost = options
            for one, other in rivals:
                beaten = (options[1:, ..., other] <= options[1:, ..., one]).all(axis=0)
                cost[..., one][beaten] = np.inf
            tail, head, option = where = np.nonzero(np.isfinite(cost))
            whole = (column[where].astype(np.int64) for column in (wraps, before, after))
            ends, held = (self.ports[tails[tail]], self.ports[head]), np.minimum(cost[where], DEAREST)
            yield Connections(*ends, workshops[option], *whole, held), len(tails)  # type: ignore[call-arg]

    def _ways(self, workshop: str | None, clock: Clock) -> Floats:
        """Between each two stations: metres before, metres after, cost, and the minutes of each unit."""
        problem, count = self.problem, len(self.stations)
        offers = [None if workshop is None else problem.offer[fleet.id, workshop] for fleet in self.fleets]
        rates = [fleet.cost_per_km + problem.terms.empty_cost_per_km for fleet in self.fleets]
        table = np.zeros((3 + len(offers), count, count))
        table[2] = np.inf
        for row, origin in enumerate(self.stations):
            clock.tick()
            for column, destination in enumerate(self.stations):
                if ways := [way for offer in offers if (way := problem.transfer(origin, destination, offer))]:
                    cost = sum(distance_cost(rate, ways[0].metres) for rate in rates)
                    cost += sum(offer.cost for offer in offers if offer)
                    lengths = ways[0].before.metres, ways[0].after.metres
                    table[:, row, column] = (*lengths, cost, *(way.minutes for way in ways))
        return table

    def _option(self, tails: Ints, workshop: int, idle: int | None) -> Floats:
        """From each of `tails` to every port, by one workshop or none: wraps, before, after and cost.

        It wraps `idle` times more than it must or, if that is None, as often as is cheapest.
        """
        terms, length = self.problem.terms, self.problem.minutes
        before, after, cost, *minutes = self.ways[workshop][:, self.destination[tails], self.origin]
        turns = (self.follows != self.trip[tails]) | (workshop != NONE)
        couplings = self.couplings[tails] + self.couplings
        wait = self.departs - self.arrives[tails] - couplings * terms.coupling_minutes
        spares = [wait - needed * turns for needed in minutes]
        wraps = np.ceil(-np.minimum.reduce(spares) / length) + (idle or 0)
        short = sum(turns & (spare + wraps * length < terms.short_turn_minutes) for spare in spares)
        penalty = short * terms.short_turn_cost
        vehicles = float(sum(fleet.cost_per_day for fleet in self.fleets) * self.problem.days)
        waits = (vehicles < penalty) & (idle is None)
        cost = cost + couplings * terms.coupling_cost + wraps * vehicles + np.where(waits, vehicles, penalty)
        return np.stack([wraps + waits, before, after, cost])
