"""The program of Andrés et al.: a flow and a set of counters for every vehicle.

A vehicle is in one place at a time, so its counters run along the order of the nodes instead of along the
arcs. That takes one row per node where the arcs would take one each.
"""

import math
from collections.abc import Sequence

import numpy as np

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.back_ends.task import NAMES
from railspec.solvers.clock import CannotGoOnError, Clock, OutOfTimeError
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.mip import Backend, Floats, Ints, Outcome, Program
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.network import (
    CLOCK,
    FAR,
    GRACE,
    GRACE_COST,
    LEAST,
    LIMIT,
    MOST,
    NONE,
    RESETS,
    UNUSED_COST,
    Network,
    Path,
    wear_price,
)

SMALL_PROGRAM, MOST_VARIABLES = 20_000, 3_000_000
FIRST_SECONDS = 15.0

LOOSE_COUNTERS = Shortcut("routing.loose-counters")
"""A counter is held only from below, unless it has a lower end or its unused life has a price.

Otherwise a counter that is too high gains nothing. It is also capped by the highest upper end of the arcs
that raise it, since each of them tests it, and it is left out if no reading can miss a window or cost.
"""


def solve_compact(incumbent: PathIncumbent, clock: Clock, seed: int, seconds: float = FIRST_SECONDS) -> None:
    """A back end tells nothing while it runs, so it runs for ever longer spells, each from the best so far.

    CP-SAT computes in whole numbers, which no large counter can upset, and takes the small programs.
    """
    compact = _Compact(incumbent.network, clock)
    program, hire = compact.program, int(incumbent.network.hire.sum())
    constant = (
        incumbent.offset + hire if incumbent.gap else 0
    )  # the back end's gap is a share of its objective
    program.variable(constant, lower=1)
    backend: Backend = "sat" if program.variable_count <= SMALL_PROGRAM else "scip"
    parameters = "num_workers:1 linearization_level:2" if backend == "sat" else ""
    while not incumbent.is_done:
        hint = enumerate(compact.values(incumbent.paths).tolist() if incumbent.paths else ())
        is_last = seconds >= clock.left
        found = program.solve(
            backend, clock, seconds=seconds, gap=incumbent.gap, seed=seed, hint=hint, parameters=parameters
        )
        if found.values is not None:
            incumbent.offer(compact.paths(found.values))
        incumbent.prove(found.bound - constant + hire)
        if incumbent.is_done:
            return
        if found.outcome is not Outcome.STOPPED:
            slightly_off = f"{NAMES[backend]} cannot prove the cost to the unit: its solution is slightly off"
            raise CannotGoOnError(found.why or slightly_off)
        if is_last or not clock.left:
            raise OutOfTimeError
        seconds *= 4


class _Compact:
    """Its objective lacks the hire of all vehicles, and refunds that of the idle ones."""

    def __init__(self, network: Network, clock: Clock) -> None:
        self.network, self.program = network, Program()
        self.budget = self.program.rows(1, upper=network.budget)
        self.waits: list[tuple[Ints, Ints]] = []
        self.idle: dict[int, int] = {}
        self.counters: list[_Counter] = []
        self.rows = self.program.rows(len(network.lower), network.lower, network.upper)
        self.flows: list[tuple[Ints, Ints]] = []
        for vehicle in network.vehicles:
            clock.tick()
            self.flows.append(flow := self._add_flow(vehicle))
            for counter in range(len(network.arcs.gauge)):
                if (made := _Counter(self, vehicle, counter, *flow)).add():
                    self.counters.append(made)
            if self.program.variable_count > MOST_VARIABLES:
                raise TooLargeError(f"the program would have more than {MOST_VARIABLES:,} variables")

    def paths(self, values: Floats) -> list[Path]:
        return [
            tuple(arcs[values[taken] > 0.5].tolist()) or (self.network.idle_arc(vehicle),)
            for vehicle, (arcs, taken) in enumerate(self.flows)
        ]

    def values(self, paths: Sequence[Path]) -> Ints:
        """The solution that has these paths. The last variable is the constant."""
        network, arcs = self.network, self.network.arcs
        values = np.zeros(self.program.variable_count, dtype=np.int64)
        values[-1] = 1
        for vehicle, path in enumerate(paths):
            if len(path) == 1 and vehicle in self.idle:
                values[self.idle[vehicle]] = 1
                continue
            (usable, taken), (waiting, waits) = self.flows[vehicle], self.waits[vehicle]
            values[taken[np.isin(usable, path)]] = 1
            since, until = np.append(network.start[vehicle], arcs.head.take(path[:-1])), arcs.tail.take(path)
            gap = np.searchsorted(since, waiting, side="right") - 1
            values[waits] = (waiting < until[gap]) & (arcs.lane[waiting] == arcs.lane[since[gap]])
        for counter in self.counters:
            counter.fill(values)
        return values

    def _add_flow(self, vehicle: int) -> tuple[Ints, Ints]:
        """The arcs that a vehicle can reach, and their variables. Staying idle is a variable of its own."""
        network, program, arcs = self.network, self.program, self.network.arcs
        reached, start = network.reached(vehicle), network.start[vehicle]
        usable = np.flatnonzero(reached[arcs.tail] & ~network.barred[vehicle])
        waiting = np.flatnonzero(reached & (arcs.onward != NONE))
        taken, waits = program.variables(len(usable), network.cost[usable]), program.variables(len(waiting))
        supply = np.zeros(network.sink + 1)
        supply[start] = 1
        balance = program.rows(len(supply), np.append(supply[:-1], -1), supply)
        for variables, tails, heads in (
            (taken, arcs.tail[usable], arcs.head[usable]),
            (waits, waiting, arcs.onward[waiting]),
        ):
            program.put(balance[tails], variables, 1)
            program.put(balance[heads], variables, -1)
        idle = network.idle_arc(vehicle) if network.hire[vehicle] else NONE
        if idle != NONE and (cost := network.cost_of(vehicle, (idle,))) < math.inf:
            self.idle[vehicle] = program.variable(cost - network.hire[vehicle])
            program.put(balance[start], self.idle[vehicle])
        self.waits.append((waiting, waits))
        if network.spend.any():
            program.put(self.budget, taken, network.spend[usable])
        usage = network.usage[usable].tocoo()
        program.put(self.rows[usage.col], taken[usage.row], usage.data)
        return usable, taken


class _Counter:
    """One counter of one vehicle: what it holds before each node at which something can happen to it."""

    def __init__(self, compact: _Compact, vehicle: int, counter: int, usable: Ints, taken: Ints) -> None:
        network, arcs, gauge = compact.network, compact.network.arcs, compact.network.arcs.gauge[counter]
        self.program, self.worn = compact.program, network.worn[vehicle, counter]
        terms, wear = arcs.terms[arcs.rule[usable], counter], arcs.wear[usable, gauge]
        added, fresh = wear * (gauge != CLOCK), arcs.fresh[usable] * (gauge == CLOCK)
        matters = (added > 0) | (terms[:, [RESETS, GRACE_COST]] > 0).any(axis=1) | (terms[:, MOST] < FAR)
        self.terms, self.wear, self.added = terms[matters], wear[matters], added[matters]
        self.fresh, self.taken, self.resets = fresh[matters], taken[matters], self.terms[:, RESETS] > 0
        nodes, self.step = np.unique(arcs.tail[usable[matters]], return_inverse=True)
        self.steps = len(nodes)
        self.low = self.fresh.min(where=self.resets, initial=self.worn)
        self.high = self.fresh.max(where=self.resets, initial=self.worn)
        if gauge != CLOCK:
            most = terms[:, MOST].max(where=added > 0, initial=self.worn)
            self.high = self.worn + int(network.wear_ahead[gauge][network.start[vehicle]])
            self.high = min(self.high, most) if LOOSE_COUNTERS else self.high

    def add(self) -> bool:
        """Whether it needs any rows."""
        terms, span = self.terms, self.high - self.low
        above = np.clip(self.high + self.wear - terms[:, MOST], 0, span + 1)
        below = np.clip(terms[:, LEAST] - self.wear - self.low, 0, span + 1)
        must_be_exact = below.any() or terms[:, UNUSED_COST].any() or not LOOSE_COUNTERS
        if not (above.any() or must_be_exact or terms[:, GRACE_COST].any()):
            return False
        first = self.program.variables(1, 0, self.worn, self.worn)
        self.held = held = np.append(first, self.program.variables(self.steps, 0, self.low, self.high))
        before, after = held[:-1], held[1:]
        self._rows(before, above, upper=self.high)
        self._rows(before, -below, lower=self.low)
        self._rows(after, np.where(self.resets, span, -self.added), lower=0, minus=before)
        self._rows(after, self.resets * (self.low - self.fresh), lower=self.low)
        if must_be_exact:
            self._rows(after, np.where(self.resets, -span, -self.added), upper=0, minus=before)
            self._rows(after, self.resets * (self.high - self.fresh), upper=self.high)
        self._price_unused(before[self.step])
        self._price_grace(before[self.step])
        return True

    def fill(self, values: Ints) -> None:
        """Work out its variables from those of the arcs."""
        values[self.held] = held = self.worn
        for arc in np.flatnonzero(values[self.taken]).tolist():
            reading = held + self.wear[arc]
            prices = self.unused_prices if reading < self.terms[arc, LIMIT] else self.grace_prices
            over = reading - self.terms[arc, LIMIT] > self.terms[arc, GRACE]
            if arc in prices:
                price = wear_price(self.terms[:, None], arc, 0, reading)
                values[self.in_full[arc] if over else prices[arc]] = 1 if over else price
            held = self.fresh[arc] if self.resets[arc] else held + self.added[arc]
            values[self.held[self.step[arc] + 1 :]] = held

    def _rows(
        self,
        held: Ints,
        factors: Ints,
        lower: float = -math.inf,
        upper: float = math.inf,
        minus: Ints | None = None,
    ) -> None:
        """For each node: a variable, less another, plus the factor of whichever arc is taken there."""
        if minus is not None or factors.any():
            rows = self.program.rows(self.steps, lower, upper)
            self.program.put(rows, held)
            self.program.put(rows[self.step], self.taken, factors)
            if minus is not None:
                self.program.put(rows, minus, -1)

    def _price_unused(self, held: Ints) -> None:
        """limit × price ≥ cost × (limit − reading), if the arc is taken."""
        which = np.flatnonzero(self.terms[:, UNUSED_COST])
        limit, cost = self.terms[which, LIMIT], self.terms[which, UNUSED_COST].astype(object)  # no overflow
        prices, slack = self.program.variables(len(which), 1, 0, cost), limit - self.wear[which] - self.low
        self.unused_prices = dict(zip(which.tolist(), prices.tolist(), strict=True))
        rows = self.program.rows(len(which), lower=cost * int(self.low))
        for variables, factors in ((prices, limit), (held[which], cost), (self.taken[which], -cost * slack)):
            self.program.put(rows, variables, factors)

    def _price_grace(self, held: Ints) -> None:
        """grace × price ≥ cost × (reading − limit), if the arc is taken and the full cost is not paid."""
        which = np.flatnonzero(self.terms[:, GRACE_COST] * self.terms[:, GRACE])
        limit, grace, cost = (self.terms[which, field].astype(object) for field in (LIMIT, GRACE, GRACE_COST))
        prices, in_full = (
            self.program.variables(len(which), 1, 0, cost),
            self.program.variables(len(which), cost),
        )
        excess = cost * np.maximum(self.high + self.wear[which] - limit, 0)
        self.grace_prices = dict(zip(which.tolist(), prices.tolist(), strict=True))
        self.in_full = dict(zip(which.tolist(), in_full.tolist(), strict=True))
        rows = self.program.rows(len(which), lower=-cost * int(self.high))
        parts = (prices, grace), (held[which], -cost), (self.taken[which], -excess), (in_full, excess)
        for variables, factors in parts:
            self.program.put(rows, variables, factors)
