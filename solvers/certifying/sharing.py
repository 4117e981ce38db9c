"""Splitting the cost of each change between its two assemblies.

Any split is sound, but an even one halves the price of every way. So the cost is moved to the side that some
assembly wants to take, as far as none wants the other. Distances that ignore time and wear tell which.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from railspec.domain.certificate import MOST_AMOUNT, Branch, Share
from railspec.planning.certificates.moves import Graph, Move, Option, Stand
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.ways import by_place
from railspec.solvers.certifying.master import Side
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints


class Sharing:
    """The arcs are each option from its first duty, then each from its second, then legs and trips."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.clock = graph, clock
        stands = [stand for own in graph.stands.values() for stand in own]
        self._node = node = {stand: n for n, stand in enumerate(stands)}
        self._bookings: list[Move] = []
        changes: dict[Option, tuple[Stand, Move]] = {}
        self._others: list[tuple[Stand, Move]] = []
        for stand in stands:  # the list grows by the stands of round trips
            clock.tick()
            for move in graph.moves(stand):
                if node.setdefault(move.head, len(stands)) == len(stands):
                    stands.append(move.head)
                if move.work:
                    self._bookings.append(move)
                elif move.option is None:
                    self._others.append((stand, move))
                elif stand.duty == move.option[0]:
                    changes[move.option] = stand, move
        arcs = [(node[stand], node[move.head]) for stand, move in changes.values()]
        arcs += [arc[::-1] for arc in arcs] + [(node[stand], node[move.head]) for stand, move in self._others]
        self._tail, self._head = np.array(arcs).T
        self._options = {option: n for n, option in enumerate(changes)}
        self._cost = np.array([move.change_cost for _, move in changes.values()], float)
        self._part = np.full(len(changes), 0.5)

    def shares(
        self, branch: Branch, least: Mapping[Side, int], needs: Mapping[str, Needs]
    ) -> tuple[Share, ...]:
        """The last split, moved to give each side its `least`, and then towards upholding the fares."""
        if not branch.change_weight:
            return ()
        whole = branch.change_weight * self._cost
        low, high = np.zeros(len(whole)), whole.copy()
        for (option, takes), price in least.items():
            n = self._options[option]
            low[n], high[n] = (price, high[n]) if takes == option[1] else (low[n], whole[n] - price)
        low, high = (
            low.clip(0, whole),
            high.clip(0, whole),
        )  # Dijkstra's method needs this, whatever GLOP says
        first = np.clip(self._part * whole, low, high)
        one, two = np.split(self._spare(branch, np.concatenate((first, whole - first)), needs), 2)
        first = np.clip(first + np.where(np.minimum(one, two) < 0, (two - one) / 2, 0), low, high)
        self._part = first / whole
        return tuple(
            Share(*option, min(round(price), MOST_AMOUNT))
            for option, price, part in zip(self._options, first.tolist(), self._part.tolist(), strict=True)
            if part != 0.5
        )

    def _spare(self, branch: Branch, sides: Floats, needs: Mapping[str, Needs]) -> Floats:
        """How far the price of each side could fall before a way to a workshop pays less than its fare."""
        tolls = by_place(branch.duty_tolls)
        others = [
            branch.change_weight * move.change_cost
            + (
                tolls[stand.duty].between(move.starts[-1] - 1, move.starts[0] + move.minutes + 1)
                if stand.duty in tolls
                else 0
            )
            for stand, move in self._others
        ]
        prices, spare = np.concatenate((sides, np.array(others, float).clip(0))), sides.copy()
        tail, head = self._tail[: len(sides)], self._head[: len(sides)]
        for fare in branch.fares:
            self.clock.tick()
            if goals := list(self._goals(branch, needs[fare.assembly])):
                source = self._node[self.graph.stands[fare.assembly][0]]
                before = self._distances(self._tail, self._head, prices, [(source, 0)], fare.price)
                after = self._distances(self._head, self._tail, prices, goals, fare.price)
                spare = np.minimum(spare, before[tail] + sides + after[head] - fare.price)
        return spare

    def _goals(self, branch: Branch, needs: Needs) -> Iterator[tuple[int, int]]:
        """The stands in which an assembly could pay its first debt, each with about what that costs."""
        duties = by_place(branch.duty_tolls)
        tracks = by_place(branch.track_tolls)
        for move in self._bookings if needs.debts else ():
            assert move.work is not None
            (shop, service), debt = move.work, min(needs.debts)
            if move.starts and move.starts[0] <= debt.by and debt.type in needs.problem.covers[service.type]:
                places = duties[move.head.duty], tracks[shop.id]
                ends = move.starts[0], move.starts[-1]
                toll = min(sum(place.between(at, at + move.minutes) for place in places) for at in ends)
                yield self._node[move.head], toll + branch.maintenance_weight * service.cost

    def _distances(
        self, tail: Ints, head: Ints, prices: Floats, starts: list[tuple[int, int]], most: int
    ) -> Floats:
        """From some nodes, each with a price to start there. The rows keep parallel arcs apart."""
        size, order = len(self._node), np.argsort(tail, kind="stable")
        nodes, fees = zip(*starts, strict=True)
        rows = np.append(np.searchsorted(tail[order], np.arange(size + 1)), len(tail) + len(nodes))
        entries = np.append(prices[order], np.array(fees, float)), np.append(head[order], nodes), rows
        return np.asarray(dijkstra(csr_matrix(entries, (size + 1, size + 1)), indices=size, limit=most))
