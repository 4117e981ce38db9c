"""Lagrangian bounds, and an ascent that raises them without solving the master.

The master's own prices jump about for hundreds of rounds, since it is highly degenerate. Prices from here
give a bound at once, and a centre to which those of the master are pulled.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from railspec.solvers.clock import Clock
from railspec.solvers.exact import PriceGrid
from railspec.solvers.mip import Floats
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.network import FAR, METRES, MINUTES, MOST, NONE, RESETS, Network
from railspec.solvers.routing.pricing import Offer, Pricer

FIRST_EFFORT, MOST_EFFORT, SHARPENINGS = 4, 2**14, 3
FIRST_STEPS, STEPS_PER_JOB, LINE_STEPS, POINTS_KEPT = 100, 2, 6, 60
STEPS_AT_FULL_PACE = 400
"""A climb this long starts with Polyak's step. A shorter one could not recover from that."""
DEFLECTION = 0.3
"""The weight of the newest subgradient."""


class Point(NamedTuple):
    """Prices, the offers at them, the bound that those prove, and what it would be if they were exact."""

    prices: Floats
    offers: Sequence[Offer]
    bound: float
    estimate: float


def probe(network: Network, pricer: Pricer, prices: Floats, effort: int) -> Point:
    """At any prices of the right sign, the rows' worth plus each vehicle's cheapest path is a lower bound.

    On a grid of prices every term is exact. Their sum is rounded only once, so never past a whole number.
    """
    prices = np.where(network.lower > -math.inf, prices, np.minimum(prices, 0))
    most = 4 * network.reach(prices) + np.abs(prices * network.upper).max(initial=0)
    prices = PriceGrid.up_to(most, "the pricing of branch-and-price").round_all(prices)
    offers, worth = pricer.offers(prices, effort), (prices * network.upper)[prices != 0].tolist()
    bound = math.fsum([*worth, *(offer.bound for offer in offers)])
    return Point(prices, offers, bound, math.fsum([*worth, *(offer.value for offer in offers)]))


class Ascent:
    """A deflected subgradient method, in ever longer climbs whose steps shrink to nothing.

    It never waits for a step to pay: at prices that make thousands of paths tie, no single step does.
    """

    def __init__(self, incumbent: PathIncumbent, pricer: Pricer, clock: Clock) -> None:
        self.incumbent, self.network, self.pricer, self.clock = incumbent, incumbent.network, pricer, clock
        self.recent: deque[Point] = deque(maxlen=POINTS_KEPT)
        self.centre = self._probe(self.network.first_prices, FIRST_EFFORT)

    def climb(self) -> Iterator[None]:
        """Pauses after each step, and ends when a long climb closes little of the gap."""
        yield from self._find_paths()
        if self.centre.estimate == math.inf:
            return
        yield from self._price_wear()
        yield from self._sharpen()
        steps = FIRST_STEPS
        for climbs in count(1):
            if steps > STEPS_PER_JOB * self.network.jobs:
                return
            before = self.incumbent.bound
            yield from self._climb(steps, min(steps / STEPS_AT_FULL_PACE, 1.5) * self._gap)
            yield from self._sharpen()
            if climbs > 2 and self.incumbent.bound - before < self._gap / 20:
                return
            steps *= 2

    @property
    def _gap(self) -> float:
        """How far the estimate may still rise. Until there is a solution, that is a guess."""
        if self.incumbent.paths:
            return max(self.incumbent.cost - self.centre.estimate, 1)
        maintenance_resources = (
            sum(offer.cost for offer in self.centre.offers if offer.path) - self.network.hire.sum()
        )
        return float(max(maintenance_resources / 10, self.network.cost.max(initial=1)))

    def _find_paths(self) -> Iterator[None]:
        """Go on until every vehicle has a path, or one is proved to have none."""
        effort = FIRST_EFFORT
        while self.centre.bound < self.centre.estimate == math.inf and effort < MOST_EFFORT:
            yield
            self.pricer.remember(self.incumbent.paths or ())
            self.centre = self._probe(
                self.centre.prices, effort := effort * (1 if self.incumbent.paths else 2)
            )

    def _price_wear(self) -> Iterator[None]:
        """Most of a bound is in one price for all metres and one for all minutes, so these come first."""
        for direction in _wear_prices(self.network):
            stride = 0.5
            for _ in range(LINE_STEPS):
                point = self._probe(self.centre.prices + stride * direction, FIRST_EFFORT)
                if point.estimate > self.centre.estimate:
                    self.centre = point
                else:
                    stride /= -2
                yield

    def _climb(self, steps: int, reach: float) -> Iterator[None]:
        network, point = self.network, self.centre
        is_misleading = self._probe(point.prices, 0).estimate > point.estimate + self._gap / 8
        effort = FIRST_EFFORT if is_misleading else 0
        direction, size = np.zeros(len(network.upper)), 0.0
        for step in range(steps):
            slack = network.upper - network.load([offer.path or () for offer in point.offers])
            slack *= (network.lower > -math.inf) | (point.prices < 0) | (slack < 0)
            direction += (slack - direction) * DEFLECTION
            size += (float(slack @ slack) - size) * max(DEFLECTION, 1 / (step + 1))
            prices = point.prices + reach / max(size, 1) * (1 - step / steps) ** 2 * direction
            self.centre = point = self._probe(prices, effort)
            yield

    def _sharpen(self) -> Iterator[None]:
        """Price the centre with more and more effort, for as long as that can raise the bound by much."""
        effort = FIRST_EFFORT
        for _ in range(SHARPENINGS):
            if self.centre.estimate - self.incumbent.bound < max(self._gap / 8, 1):
                break
            started = self.clock.elapsed
            self.centre = self._probe(self.centre.prices, effort := effort * 4)
            is_slow = 10 * (self.clock.elapsed - started) > max(started, 4)
            yield
            if is_slow:  # the next would take about as long as all the search so far
                break

    def _probe(self, prices: Floats, effort: int) -> Point:
        point = probe(self.network, self.pricer, prices, effort)
        self.recent.append(point)
        self.incumbent.prove(point.bound)
        if point.estimate < math.inf:
            self.incumbent.offer([offer.path or () for offer in point.offers])
        return point


def _wear_prices(network: Network) -> Iterator[Floats]:
    """For metres and for minutes: each job at the cost of the maintenance that its wear uses up."""
    arcs, doing = network.arcs, network.arcs.job != NONE
    for gauge in (MINUTES, METRES):
        rates = [0.0]
        for terms in arcs.terms.transpose(1, 0, 2)[arcs.gauge == gauge]:
            if len(costs := network.cost[(terms[arcs.rule, RESETS] > 0) & (network.cost > 0)]):
                rates.append(costs.min() / terms[:, MOST].max(where=terms[:, MOST] < FAR, initial=1))
        prices = np.zeros(len(network.upper))
        prices[arcs.job[doing]] = max(rates) * arcs.wear[doing, gauge]
        if prices.any():
            yield prices
