"""The flow's linear program, and the exact bound that any prices on it give."""

from fractions import Fraction

import numpy as np

from railspec.solvers.auto.flow.links import NONE
from railspec.solvers.auto.flow.network import END, Network
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints, Program

INTERIOR_POINT = "solver = ipm\nrun_crossover = off\nipm_optimality_tolerance = 1e-6\nthreads = 1"

SCALE, MOST_PRICE = 2**12, 2**55
"""Prices are rounded to whole multiples of 1 / SCALE, and kept small enough for sums of 64 bits."""

MOST_ROW_PRICE = 2**40


class Flow:
    """Each assembly is one unit of flow. Both sides of a change carry the same, and no workshop overflows.

    Unless `dear` is 0, some change must cost at least that. Any share of the whole task may be given up, at
    that share of a `ceiling`. So the program has prices even where there is no plan, and seeks no more.
    """

    def __init__(self, network: Network, dear: int, ceiling: int) -> None:
        self.network, self._ceiling = network, ceiling
        self._needs_dear = int(dear > 0 and network.follows_all)
        self._is_dear = (network.starts >= dear) & bool(self._needs_dear)

    def prices(self, clock: Clock) -> Floats | None:
        """The rows are those of the states, of the tracks, of the dear changes, and of each change."""
        network, program = self.network, Program()
        supply, is_side = np.bincount(network.sources, minlength=network.states), network.side != NONE
        arcs = program.variables(len(network.cost), network.cost, upper=np.inf, integer=False)
        states = program.rows(network.states, supply, supply)
        program.put(states[network.tail], arcs)
        program.put(states[network.head[network.head != END]], arcs[network.head != END], -1)
        uses, sides = network.uses.tocoo(), network.side[is_side]
        program.put(program.rows(len(network.tracks), upper=network.tracks)[uses.row], uses.col)
        program.put(program.rows(1, lower=self._needs_dear), arcs[self._is_dear])
        program.put(program.rows(network.changes, 0, 0)[sides >> 1], arcs[is_side], 1 - 2 * (sides & 1))
        task = np.concatenate([supply, network.tracks, [self._needs_dear]])
        given_up = program.variables(1, self._ceiling, upper=np.inf, integer=False)
        program.put(rows := np.flatnonzero(task), given_up.repeat(len(rows)), task[rows])
        return program.solve("highs", clock, parameters=INTERIOR_POINT).duals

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
        scaled = np.nan_to_num(duals[: rows + 1] * SCALE).clip(-MOST_PRICE, MOST_PRICE)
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
