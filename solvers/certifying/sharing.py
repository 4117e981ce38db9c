"""Splitting the cost of each change between its two assemblies.

Any split is sound, but an even one halves the price of every way. So the cost is moved to the side that some
assembly wants to take, as far as none wants the other. Distances that ignore time and wear tell which.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from railspec.domain.certificate import MOST_AMOUNT, Branch, Share
from railspec.planning.certificates.moves import Graph, Move, Option
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.stands import Stand
from railspec.planning.certificates.ways import by_place
from railspec.solvers.certifying.master import Side
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints


class Sharing:
    """The arcs are each option from its first duty, then each from its second, then legs and trips."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.clock = graph, clock
        stands = [stand for own in graph.stands.values() for stand in own]
        self.node = node = {stand: n for n, stand in enumerate(stands)}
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
        self._trips = np.array([move.change_cost for _, move in self._others], float)
        self._legs = defaultdict(list)
        for n, (stand, move) in enumerate(self._others):
            if move.starts[0] == stand.end <= move.head.start:
                self._legs[stand.duty].append((n, stand.end, move.head.start))
        self._prices: Floats
        self._part = np.full(len(changes), 0.5)

    def shares(
        self, branch: Branch, least: Mapping[Side, int], needs: Mapping[str, Needs]
    ) -> tuple[Share, ...]:
        """The last split, moved to give each side its `least`, and then towards upholding the fares."""
        whole = branch.change_weight * self._cost
        low, high = np.zeros(len(whole)), whole.copy()
        for (option, takes), price in least.items():
            n = self._options[option]
            low[n], high[n] = (price, high[n]) if takes == option[1] else (low[n], whole[n] - price)
        low, high = (
            low.clip(0, whole),
            high.clip(0, whole),
        )  # Dijkstra's method needs this, whatever GLOP says
        self._weigh(branch, first := np.clip(self._part * whole, low, high))
        if not branch.change_weight:
            return ()
        one, two = np.split(self._spare(branch, needs), 2)
        first = np.clip(first + np.where(np.minimum(one, two) < 0, (two - one) / 2, 0), low, high)
        self._weigh(branch, first)
        self._part = first / whole
        return tuple(
            Share(*option, min(round(price), MOST_AMOUNT))
            for option, price, part in zip(self._options, first.tolist(), self._part.tolist(), strict=True)
            if part != 0.5
        )

    def onward(self, branch: Branch, needs: Needs, most: int) -> Floats:
        """For each node, no more than a way from there pays until its first debt is booked."""
        return self._distances(self._head, self._tail, list(self._goals(branch, needs)), most)

    def _weigh(self, branch: Branch, first: Floats) -> None:
        """Price the arcs. A leg also bears the tolls of its own minutes."""
        others, tolls = branch.change_weight * self._trips, by_place(branch.duty_tolls)
        for duty in tolls:
            for n, start, end in self._legs[duty]:
                others[n] += tolls[duty].between(start, end)
        self._prices = np.concatenate((first, branch.change_weight * self._cost - first, others))

    def _spare(self, branch: Branch, needs: Mapping[str, Needs]) -> Floats:
        """How far the price of each side could fall before a way to a workshop pays less than its fare."""
        spare = self._prices
        for fare in branch.fares:
            self.clock.tick()
            source = self.node[self.graph.stands[fare.assembly][0]]
            before = self._distances(self._tail, self._head, [(source, 0)], fare.price)
            after = self.onward(branch, needs[fare.assembly], fare.price)
            spare = np.minimum(spare, before[self._tail] + self._prices + after[self._head] - fare.price)
        return spare[: 2 * len(self._cost)]

    def _goals(self, branch: Branch, needs: Needs) -> Iterator[tuple[int, int]]:
        """The stands in which an assembly could pay its first debt, each with the least that this costs."""
        duties, tracks = by_place(branch.duty_tolls), by_place(branch.track_tolls)
        for move in self._bookings if needs.debts else ():
            assert move.work is not None
            (shop, service), debt = move.work, min(needs.debts)
            if move.starts and move.starts[0] <= debt.by and debt.type in needs.problem.covers[service.type]:
                here, track, lead = duties[move.head.duty], tracks[shop.id], shop.minutes_before
                clear = (*(at + 1 for at in here.minutes), *(at + 1 - lead for at in track.minutes))
                toll = min(
                    here.between(at, at + move.minutes)
                    + track.between(at + lead, at + lead + service.minutes)
                    for at in (
                        move.starts[0],
                        *(at for at in clear if move.starts[0] < at <= move.starts[-1]),
                    )
                )
                yield self.node[move.head], toll + branch.maintenance_weight * service.cost

    def _distances(self, tail: Ints, head: Ints, starts: list[tuple[int, int]], most: int) -> Floats:
        """From some nodes, each with a price to start there. The rows keep parallel arcs apart."""
        size, order = len(self.node), np.argsort(tail, kind="stable")
        nodes, fees = np.array([node for node, _ in starts], int), [fee for _, fee in starts]
        rows = np.append(np.searchsorted(tail[order], np.arange(size + 1)), len(tail) + len(nodes))
        entries = np.append(self._prices[order], np.array(fees, float)), np.append(head[order], nodes), rows
        return np.asarray(dijkstra(csr_matrix(entries, (size + 1, size + 1)), indices=size, limit=most))
