"""The shares of a branch, from a `Split` of the changes in the specification's graph."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from railspec.domain.certificate import MOST_AMOUNT, Branch, Share
from railspec.planning.certificates.moves import Graph, Move, Option
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.stands import Stand
from railspec.planning.certificates.ways import by_place
from railspec.solvers.certifying.master import Side
from railspec.solvers.clock import Clock
from railspec.solvers.common.digraph import Digraph
from railspec.solvers.common.split import Group, Split
from railspec.solvers.mip import Floats


class Sharing:
    """The arcs are each option from its first duty and from its second, and then legs and trips."""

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
        pairs = [(node[stand], node[move.head]) for stand, move in changes.values()]
        arcs = [arc for pair in pairs for arc in (pair, pair[::-1])]
        arcs += [(node[stand], node[move.head]) for stand, move in self._others]
        tail, head = np.array(arcs).T
        self._forward, self._backward = Digraph(len(node), tail, head), Digraph(len(node), head, tail)
        self._sides = tail[: 2 * len(pairs)], head[: 2 * len(pairs)]
        self._options = {option: n for n, option in enumerate(changes)}
        self._cost = np.array([move.change_cost for _, move in changes.values()], float)
        self._trips = np.array([move.change_cost for _, move in self._others], float)
        self._legs = defaultdict(list)
        for n, (stand, move) in enumerate(self._others):
            if move.starts[0] == stand.end <= move.head.start:
                self._legs[stand.duty].append((n, stand.end, move.head.start))
        self._part = np.full(len(changes), 0.5)

    def shares(
        self, branch: Branch, least: Mapping[Side, int], needs: Mapping[str, Needs]
    ) -> tuple[Share, ...]:
        """The last split, moved to give each side its `least`, and then towards upholding the fares."""
        split = Split(branch.change_weight * self._cost, *self._sides)
        arcs = {
            2 * self._options[option] + (takes != option[1]): low for (option, takes), low in least.items()
        }
        split.first = self._part * split.costs
        split.uphold(arcs)
        prices = self._weigh(branch, split)
        if not branch.change_weight:
            return ()
        split.rebalance(self._forward.weigh(prices), self._groups(branch, needs))
        split.uphold(arcs)
        self._weigh(branch, split)
        first, self._part = split.first, split.first / split.costs
        return tuple(
            Share(*option, min(round(price), MOST_AMOUNT))
            for option, price, part in zip(self._options, first.tolist(), self._part.tolist(), strict=True)
            if part != 0.5
        )

    def onward(self, branch: Branch, needs: Needs, most: int) -> Floats:
        """For each node, no more than a way from there pays until its first debt is booked."""
        nodes, fees = np.array(list(self._goals(branch, needs)), float).reshape(-1, 2).T
        return self._backward.from_any(nodes.astype(int), fees, most)

    def _weigh(self, branch: Branch, split: Split) -> Floats:
        """Price the arcs. A leg also bears the tolls of its own minutes."""
        others, tolls = branch.change_weight * self._trips, by_place(branch.duty_tolls)
        for duty in tolls:
            for n, start, end in self._legs[duty]:
                others[n] += tolls[duty].between(start, end)
        self._backward.weigh(prices := np.concatenate((split.prices(), others)))
        return prices

    def _groups(self, branch: Branch, needs: Mapping[str, Needs]) -> Iterator[Group]:
        for fare in branch.fares:
            self.clock.tick()
            source = self.node[self.graph.stands[fare.assembly][0]]
            yield {source: fare.price}, self.onward(branch, needs[fare.assembly], fare.price)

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
