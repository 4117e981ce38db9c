"""The hyperarcs between trips, made in bulk or on demand: turns, couplings, empty rides and services."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import permutations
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
THINNING = 16
"""In a pruned graph, so many times fewer pairs of ports are connected than it might have had connections."""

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

    def __setitem__(self, which: Ints, new: "Connections") -> None:
        for column, values in zip(astuple(self, recurse=False), astuple(new, recurse=False), strict=True):
            column[which] = values

    @staticmethod
    def joined(parts: Sequence["Connections"]) -> "Connections":
        columns = zip(*(astuple(part, recurse=False) for part in parts), strict=True)
        return Connections(*map(np.concatenate, columns))


def workshops_of(problem: RotationProblem) -> list[str]:
    return list(dict.fromkeys(offer.workshop for offer in problem.offers))


def groups_of(nodes: Nodes, clock: Clock) -> list["Group"]:
    ports = defaultdict(list)
    for port in range(len(nodes.ports)):
        ports[nodes.units(port)].append(port)
    return [Group(nodes, units, np.array(own), clock) for units, own in ports.items()]


def connections_of(groups: Sequence["Group"], clock: Clock, most: int) -> tuple[Connections, bool]:
    """The connections in the order of tail and head, and whether some were pruned as there are over `most`.

    No argument holds for pruning, so a pruned graph proves nothing about the problem.
    """
    ports_left = sum(len(group.ports) for group in groups)
    parts, pruned, room, width = [], False, most, max(most // THINNING // ports_left, 8)
    for group in groups:
        for tails in group.blocks(group.ports):
            clock.tick()
            if not pruned:
                block = group.between(tails, group.ports)
                pruned = len(block) > max(room // ports_left, 16) * len(tails)
            parts.append(group.between(tails, group.likely(tails, width)) if pruned else block)
            room, ports_left = room - len(parts[-1]), ports_left - len(tails)
    found = Connections.joined(parts)
    return found if len(groups) == 1 else found[np.argsort(found.tail, kind="stable")], pruned


def waste(nodes: Nodes, arcs: Connections) -> Floats:
    """The cost of each connection, if vehicles were paid by the minute that they do not work."""
    problem, tail, head = nodes.problem, nodes.ports[arcs.tail, 0], nodes.ports[arcs.head, 0]
    per_day = np.array([fleet.cost_per_day for fleet in problem.fleets])[nodes.fleet]
    rates = np.append(per_day, 0)[nodes.ports].sum(axis=1) * problem.days / problem.minutes
    costs: Floats = arcs.cost + rates[arcs.tail] * (nodes.departs[head] - nodes.arrives[tail])
    return costs


class Group:
    """The ports with the same units, which are those that can be connected.

    A **way** is a workshop or none, with how often it wraps more than it must. The first has no workshop.
    """

    def __init__(self, nodes: Nodes, units: Composition, ports: Ints, clock: Clock) -> None:
        self.nodes, self.problem = nodes, (problem := nodes.problem)
        self.ports, self.fleets = ports, [problem.fleet[name] for name in units]
        self.vehicles = float(sum(fleet.cost_per_day for fleet in self.fleets) * problem.days)
        slots = [nodes.slots[slot] for slot in nodes.ports[:, 0]]
        ends = [(slot.trip.origin, slot.trip.destination) for slot in slots]
        self.stations = sorted({end for port in ports for end in ends[port]})
        self.origin, self.destination = np.searchsorted(self.stations, ends).T
        trip = {name: index for index, name in enumerate(problem.trip)}
        self.trip = np.array([trip[slot.trip.id] for slot in slots])
        self.follows = np.array([trip.get(slot.trip.follows or "", NONE) for slot in slots])
        self.departs, self.arrives = (times[nodes.ports[:, 0]] for times in (nodes.departs, nodes.arrives))
        self.couplings = np.array([len(slot.composition) - len(units) for slot in slots])
        shops: dict[int, str | None] = {NONE: None}
        for index, workshop in enumerate(workshops_of(problem)):
            if all((name, workshop) in problem.offer for name in units):
                shops[index] = workshop
        idles = 1 if LEAST_WAIT else 3
        self.workshop, self.idle = np.repeat(list(shops), idles), np.tile(np.arange(idles), len(shops))
        self._waits = bool(LEAST_WAIT)
        self.ways = np.stack([self._ways(shop, clock) for shop in shops.values()], axis=1).repeat(idles, 1)

    def blocks(self, tails: Ints) -> list[Ints]:
        """Some ports, a few at a time, each in a row of its own."""
        size = max(1, BLOCK // (len(self.ports) * len(self.workshop)))
        return [tails[first : first + size, None] for first in range(0, len(tails), size)]

    def between(self, tails: Ints, heads: Ints) -> Connections:
        """The connections from each row's tail to each of its heads."""
        _, before, after, cost = options = self.options(tails, heads)
        for one, other in permutations(np.flatnonzero(self.workshop != NONE), 2) if BEATEN_SERVICES else ():
            beaten = (
                (cost[other] <= cost[one]) & (before[other] <= before[one]) & (after[other] <= after[one])
            )
            cost[one][beaten] = np.inf
        row, column, way = np.nonzero(np.isfinite(cost).transpose(1, 2, 0))
        return self.picked(tails, heads, options, (way, row, column))

    def picked(self, tails: Ints, heads: Ints, options: list[Floats], at: tuple[Ints, ...]) -> Connections:
        """Some of the `options`, by way, row and column."""
        tail, head = (ports[at[1:]] for ports in np.broadcast_arrays(tails, heads))
        wraps, before, after = (column[at].astype(np.int64) for column in options[:3])
        cost = np.minimum(options[3][at], DEAREST)
        return Connections(tail, head, self.workshop[at[0]], wraps, before, after, cost)

    def minutes(self, tails: Ints, heads: Ints) -> Floats:
        """How long a unit needs from each tail to its head, without a service."""
        return np.take(self.ways[3, 0], self._stations(tails, heads))

    def waste(self, tails: Ints, heads: Ints) -> Floats:
        """The `waste` of the connection without a service, from each row's tail to each of its heads."""
        waits = self.departs[heads] - self.arrives[tails]
        costs: Floats = self.options(tails, heads, 1)[3][0] + self.vehicles * waits / self.problem.minutes
        return costs

    def likely(self, tails: Ints, width: int) -> Ints:
        """For each tail, the least wasteful heads, and a spread of the others so that cycles can close."""
        order = np.argsort(self.waste(tails, self.ports), axis=1)
        near, far = np.split(order, [width - width // 8], axis=1)
        spread = np.linspace(0, far.shape[1], min(width // 8, far.shape[1]), endpoint=False).astype(np.int64)
        far = np.take_along_axis(far, (spread + tails) % max(far.shape[1], 1), axis=1)
        return self.ports[np.sort(np.hstack([near, far]))]

    def _stations(self, tails: Ints, heads: Ints) -> Ints:
        return np.asarray(self.destination[tails] * len(self.stations) + self.origin[heads])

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
        return table.reshape(len(table), -1)

    def options(self, tails: Ints, heads: Ints, ways: int | None = None) -> list[Floats]:
        """Wraps, before, after and cost, each by way, row and column. `ways` keeps to the first so many."""
        terms, length = self.problem.terms, self.problem.minutes
        before, after, cost, *minutes = self.ways[:, :ways].take(self._stations(tails, heads), axis=2)
        turns = (self.follows[heads] != self.trip[tails]) | (self.workshop[:ways, None, None] != NONE)
        couplings = self.couplings[tails] + self.couplings[heads]
        wait = self.departs[heads] - self.arrives[tails] - couplings * terms.coupling_minutes
        spares = [wait - needed * turns for needed in minutes]
        wraps = np.ceil(-reduce(np.minimum, spares) / length) + self.idle[:ways, None, None]
        short = sum(turns & (spare + wraps * length < terms.short_turn_minutes) for spare in spares)
        penalty = short * float(terms.short_turn_cost)
        waits = (self.vehicles < penalty) & self._waits
        cost += couplings * terms.coupling_cost + (wraps + waits) * self.vehicles + penalty * ~waits
        return [wraps + waits, before, after, cost]
