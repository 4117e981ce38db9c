"""The flow's network, whose states are a point and some wear, and the bound that any prices on it give."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from railspec.domain.time import Instant
from railspec.solvers.auto.flow.links import NONE, Links, Point
from railspec.solvers.auto.flow.wear import Rounding, Wear
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Objective
from railspec.solvers.mip import Floats, Ints, Program

END = 0
"""The state that every assembly must reach."""

SCALE, MOST_PRICE = 2**12, 2**55
"""Prices are rounded to whole multiples of 1 / SCALE, and kept small enough for sums of 64 bits."""

MOST_COST = MOST_TRACK_PRICE = 2**40


class Network:
    """Each assembly is one unit of flow. Both sides of a change carry the same, and no workshop overflows."""

    def __init__(
        self,
        links: Links,
        roundings: Mapping[str, Rounding],
        weights: Objective,
        most_arcs: float,
        clock: Clock,
    ) -> None:
        self.changes, stands = links.changes, links.stands
        number, waiting = dict[tuple[Point, Wear], int](), list[tuple[Rounding, Point, Wear]]()

        def state(rounding: Rounding, point: Point, wear: Wear) -> int:
            if (point, wear) not in number:
                number[point, wear] = len(number) + 1
                waiting.append((rounding, point, wear))
            return number[point, wear]

        followed = [
            (name, source, rounding)
            for name, source in stands.source.items()
            if (rounding := roundings.get(stands.type_at(source)))
        ]
        self.sources = [state(each, Point(source, 0), each.first(name)) for name, source, each in followed]
        self.offset = weights.maintenance * sum(each.surcharge(name) for name, _, each in followed)
        """What every plan costs beyond its arcs."""
        arcs: list[tuple[int, int, int, int]] = []
        uses, rows = [], dict[tuple[str, Instant], int]()
        shops = stands.problem.workshop
        for tail, (rounding, point, wear) in enumerate(waiting, start=1):  # the list grows
            clock.tick()
            if len(arcs) > most_arcs:
                raise TooLargeError(f"the flow would have more than {most_arcs:,.0f} arcs")
            if rounding.may_end(point, wear):
                arcs.append((tail, END, 0, NONE))
            for link, after in rounding.steps(point, wear):
                if link.cuts and shops[link.workshop].tracks is not None:
                    uses += [(rows.setdefault((link.workshop, c), len(rows)), len(arcs)) for c in link.cuts]
                cost = weights.maintenance * rounding.price if link.service else weights.changes * link.cost
                arcs.append((tail, state(rounding, link.head, after), cost, link.side))
        self.states, table = len(number) + 1, np.array(arcs, dtype=np.int64).reshape(-1, 4)
        is_kept = self._leads_to_the_end(table[:, 0], table[:, 1])
        self.tail, self.head, self.cost, self.side = table[is_kept].T
        row, arc = np.array(uses, dtype=np.int64).reshape(-1, 2).T
        self.uses = csr_matrix((np.ones_like(row), (row, arc)), shape=(len(rows), len(arcs)))[:, is_kept]
        self.tracks = [shops[name].tracks or 0 for name, _ in rows]

    def _leads_to_the_end(self, tail: Ints, head: Ints) -> Ints:
        backwards = csr_matrix((np.ones(len(tail)), (head, tail)), shape=(self.states, self.states))
        return np.flatnonzero(np.isin(head, breadth_first_order(backwards, END, return_predecessors=False)))

    def program(self) -> Program:
        """Its rows are those of the states, then of the tracks, then of the changes."""
        program, supply = Program(), np.bincount(self.sources, minlength=self.states)
        arcs = program.variables(len(self.cost), self.cost, upper=np.inf, integer=False)
        states = program.rows(self.states, supply, supply)
        program.put(states[self.tail], arcs)
        program.put(states[self.head[self.head != END]], arcs[self.head != END], -1)
        uses = self.uses.tocoo()
        program.put(program.rows(len(self.tracks), upper=self.tracks)[uses.row], uses.col)
        sides = self.side[self.side != NONE]
        program.put(
            program.rows(self.changes, 0, 0)[sides >> 1], arcs[self.side != NONE], 1 - 2 * (sides & 1)
        )
        return program

    def bound(self, duals: Floats, clock: Clock) -> Fraction:
        """What the arcs of any plan cost at least. The arithmetic is exact, whatever the prices are.

        Give each state a worth, with none at the end, and each track a price. What a plan's paths lose in
        worth adds up to the worth of their sources, and they pay no more than the price of all tracks. Worths
        are lowered until no free step loses more than it pays for tracks. If then no other step, and no
        change, loses more than that and r times its cost, the plan costs at least (sources − tracks) / r.
        """
        scaled = np.nan_to_num(duals[: self.states + len(self.tracks)] * SCALE).clip(-MOST_PRICE, MOST_PRICE)
        worth, prices = np.split(np.rint(scaled).astype(np.int64), [self.states])
        worth[END], prices = 0, (-prices).clip(0, MOST_TRACK_PRICE)
        is_free = (self.side == NONE) & (self.cost == 0)
        tolls = self.uses.T @ prices
        tail, head, pays = self.tail[is_free], self.head[is_free], tolls[is_free]
        while (worth[tail] > worth[head] + pays).any():
            clock.tick()
            np.minimum.at(worth, tail, worth[head] + pays)
        gain = sum(worth[self.sources].tolist()) - sum(map(int.__mul__, prices.tolist(), self.tracks))
        return max(gain, 0) / self._most_loss_per_cost(worth[self.tail] - worth[self.head] - tolls)

    def _most_loss_per_cost(self, loss: Ints) -> Fraction:
        """A change loses at most what the worst state loses on each of its sides."""
        is_side, is_paid = self.side != NONE, (self.side == NONE) & (self.cost > 0)
        worst, cost = np.full(2 * self.changes, -4 * MOST_PRICE), np.ones(self.changes, dtype=np.int64)
        np.maximum.at(worst, self.side[is_side], loss[is_side])
        np.maximum.at(cost, self.side[is_side] >> 1, self.cost[is_side])
        losses, costs = (
            np.append(worst[::2] + worst[1::2], loss[is_paid]),
            np.append(cost, self.cost[is_paid]),
        )
        dear = losses > SCALE * costs
        return max(map(Fraction, losses[dear].tolist(), costs[dear].tolist()), default=Fraction(SCALE))
