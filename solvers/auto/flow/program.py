"""The flow's linear program, and the exact bound that any prices on it give."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_matrix, vstack
from threadpoolctl import threadpool_limits

from railspec.solvers.auto.flow.interior import Rows, ever_better_prices
from railspec.solvers.auto.flow.links import NONE
from railspec.solvers.auto.flow.network import END, Network
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints

SCALE, MOST_PRICE = 2**12, 2**55
"""Prices are rounded to whole multiples of 1 / SCALE, and kept small enough for sums of 64 bits."""

MOST_ROW_PRICE = 2**40


class Flow:
    """Each assembly is one unit of flow. Both sides of a change carry the same, and no workshop overflows.

    Unless `dear` is 0, some change must cost at least that.
    """

    def __init__(self, network: Network, dear: int) -> None:
        self.network, self._needs_dear = network, int(dear > 0 and network.follows_all)
        self._is_dear = (network.starts >= dear) & bool(self._needs_dear)

    def prices(self, clock: Clock) -> Iterator[Floats]:
        """Of the states, the tracks, each change, and the dear changes. Spare room has columns of its own."""
        network, tracks = self.network, len(self.network.tracks)
        arcs, width = np.arange(len(network.cost)), len(network.cost) + tracks + 1

        def rows(count: int, row: Ints, column: Ints, entry: Ints | int = 1) -> csr_matrix:
            return csr_matrix((entry * np.ones(len(row)), (row, column)), shape=(count, width))

        goes_on, is_side, uses = network.head != END, network.side != NONE, network.uses.tocoo()
        states = rows(network.states, network.tail, arcs)
        states -= rows(network.states, network.head[goes_on], arcs[goes_on])
        room = rows(tracks, uses.row, uses.col) + rows(tracks, spare := np.arange(tracks), len(arcs) + spare)
        sides = network.side[is_side]
        changes = rows(network.changes, sides >> 1, arcs[is_side], 1 - 2 * (sides & 1))
        dear = csr_matrix(np.concatenate([self._is_dear, np.zeros(tracks), [-1]]))
        supply, least = np.bincount(network.sources, minlength=network.states), self._needs_dear or -1
        right = np.concatenate([supply, network.tracks, np.zeros(network.changes), [least]])
        program = Rows(vstack([states, room], format="csr"), changes, dear)
        with threadpool_limits(1, "blas"):  # annealing has the other core
            yield from ever_better_prices(
                program, right, np.append(network.cost, np.zeros(tracks + 1)), clock
            )

    def bound(self, duals: Floats, clock: Clock) -> Fraction:
        """What the arcs of any plan cost at least. The arithmetic is exact, whatever the prices are.

        If no change and no paid step loses more than r times its cost, a plan costs at least its gain over r.
        """
        gain, losses, costs = self._gain_and_losses(duals, clock)
        over = losses > SCALE * costs
        ratios = map(Fraction, losses[over].tolist(), costs[over].tolist())
        return max(gain, 0) / max(ratios, default=Fraction(SCALE))

    def has_no_plan(self, duals: Floats, most_changes: int, clock: Clock) -> bool:
        """Whether so many changes could not lose all the gain. Nothing else may have a cost."""
        gain, losses, _ = self._gain_and_losses(duals, clock)
        return gain > most_changes * int(losses.max(initial=0))

    def _gain_and_losses(self, duals: Floats, clock: Clock) -> tuple[int, Ints, Ints]:
        """A gain that the changes and paid steps of any plan must lose, and the loss and cost of each.

        Give each state a worth, with none at the end, each track a toll, and a dear change a premium. A step
        loses its fall in worth and its premium, less its tolls. Over a plan, the falls add up to the worth of
        the sources, one premium is earned, and at most the tolls of all tracks are paid: that is the gain.
        Worths are lowered until no free step loses. A change loses at most the worst of each of its sides.
        """
        network, rows = self.network, self.network.states + len(self.network.tracks)
        scaled = np.nan_to_num(np.append(duals[:rows], duals[-1]) * SCALE).clip(-MOST_PRICE, MOST_PRICE)
        worth, prices, last = np.split(np.rint(scaled).astype(np.int64), [network.states, rows])
        worth[END], prices = 0, (-prices).clip(0, MOST_ROW_PRICE)
        premium = int(last.clip(0, MOST_ROW_PRICE)[0]) * self._needs_dear
        pays = network.uses.T @ prices - premium * self._is_dear
        is_side = network.side != NONE
        is_free = ~is_side & (network.cost == 0) & ~self._is_dear
        tail, head, tolls = network.tail[is_free], network.head[is_free], pays[is_free]
        while (worth[tail] > worth[head] + tolls).any():
            clock.tick()
            np.minimum.at(worth, tail, worth[head] + tolls)
        gain = sum(worth[network.sources].tolist()) - sum(map(int.__mul__, prices.tolist(), network.tracks))
        loss, is_paid = worth[network.tail] - worth[network.head] - pays, ~is_side & ~is_free
        worst, cost = np.full(2 * network.changes, -4 * MOST_PRICE), np.ones(network.changes, dtype=np.int64)
        np.maximum.at(worst, network.side[is_side], loss[is_side])
        np.maximum.at(cost, network.side[is_side] >> 1, network.cost[is_side])
        losses = np.append(worst[::2] + worst[1::2], loss[is_paid])
        return gain + premium, losses, np.append(cost, network.cost[is_paid])
