"""The primal heuristic: simulated annealing over whole sets of paths."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from attrs import define

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Ints
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.initial_solution import first_state, setting_of
from railspec.solvers.routing.metropolis import ANNEAL, COST, FAULT, Mood
from railspec.solvers.routing.moves import Setting, State
from railspec.solvers.routing.network import Network, Path

STAGES, STRICTER_STAGES, FIRST_MOVES_PER_JOB, GROWTH, THRIFT = 40, 10, 300.0, 3, 1e3
LAST_SHARE = 0.7
"""A cooling takes at most this share of the time that is left, since one that is cut short gains nothing."""


class _Recipe(NamedTuple):
    """From the first stage of a cooling to the last. Heat is in units of the lightest missed window."""

    heat: tuple[float, float]
    strictness: tuple[float, float]


def _recipes(network: Network, unit: float) -> tuple[_Recipe, _Recipe]:
    """A cool one that saves most, and a hot and strict one that finds a way where few bookings fit.

    In a timetable, the first starts so mild that no booking is worth its price. The work is then spread
    until as few as possible have to come back. Crossings need strictness throughout, or the dear ones stick.
    """
    if network.is_timetable:
        mildest = 0.6 / (network.jobs / len(network.start) + 1)
        return _Recipe((0.1, 0.003), (mildest, 4)), _Recipe((0.5, 0.06), (1, 10))
    coldest = min(max(network.cost[network.crosses].min(), 0.5) / unit, 0.02)
    return _Recipe((0.08, coldest), (0.5, 1)), _Recipe((0.3, coldest), (2, 4))


def anneal(incumbent: PathIncumbent, clock: Clock, seed: int) -> None:
    """Ever longer coolings by each recipe in turn, until the time is up. The better recipe gets most."""
    network, count = incumbent.network, len(incumbent.network.start)
    setting = setting_of(network, clock)
    if (state := first_state(network, seed)) is None:
        return
    cooler = _Cooler(incumbent, clock, setting, state)
    least, fewest = dict.fromkeys(_recipes(network, cooler.unit), math.inf), cooler.in_service
    moves = FIRST_MOVES_PER_JOB * (network.jobs + count)
    for cooling, recipe in enumerate(cycle(least), start=1):
        is_best = least[recipe] == min(least.values())
        met = cooler.cool(recipe, min(moves if is_best else moves / GROWTH**2, cooler.affordable))
        least[recipe] = min(least[recipe], cooler.cost)
        if is_best:
            moves = min(moves * (GROWTH if incumbent.paths else 2), cooler.affordable)
            incumbent.promising = met
        if network.hire.any() and cooler.in_service > fewest:
            cooler.state = first_state(network, seed + cooling) or cooler.state


@define
class _Cooler:
    incumbent: PathIncumbent
    clock: Clock
    setting: Setting
    state: State
    pace: float = math.inf
    """Moves a second."""
    offered: float = math.inf

    @property
    def unit(self) -> float:
        return float(self.setting.weight.min())

    @property
    def in_service(self) -> int:
        return int(np.count_nonzero(self.state.length[:-2]))

    @property
    def cost(self) -> float:
        cost, fault = self.state.score[:-2].sum(axis=0)
        return math.inf if fault else float(cost)

    @property
    def affordable(self) -> float:
        return self.pace * LAST_SHARE * max(self.clock.left, 0.1)

    def cool(self, recipe: _Recipe, moves: float) -> dict[tuple[int, Path], float]:
        """Returns the sound paths that it met once the worst heat was over, with their costs."""
        network, state, met = self.incumbent.network, self.state, {}
        nuisance = self.setting.cost - network.cost
        for stage, mood in enumerate(_moods(recipe, self.unit)):
            if stage >= STAGES and self.cost < math.inf:
                break
            self._stay(mood, math.ceil(moves / STAGES))
            if state.best_cost[0] < self.offered:
                self.offered = state.best_cost[0]
                self.incumbent.offer(_paths(network, state.best, state.best_length))
            for vehicle, path in enumerate(_paths(network, state.paths, state.length)):
                if stage >= STAGES // 3 and not state.score[vehicle, FAULT]:
                    met[vehicle, path] = round(state.score[vehicle, COST] - nuisance.take(path).sum())
        return met

    def _stay(self, mood: Mood, moves: int) -> None:
        network = self.incumbent.network
        work = 10 + (network.jobs // len(network.start) + 1) * (len(network.arcs.gauge) + 1)
        while moves > 0:
            moves -= (batch := min(moves, 2 * ANNEAL.steps // work + 1))
            started = self.clock.elapsed
            ANNEAL(self.clock, network.arcs, self.setting, self.state, batch, mood)
            self.pace = batch / max(self.clock.elapsed - started, 1e-9)


def _moods(recipe: _Recipe, unit: float) -> Iterator[Mood]:
    """After the stages of the recipe come ever stricter ones, for a cooling that ends with a fault."""
    heats, strictnesses = np.geomspace(*recipe.heat, STAGES) * unit, np.geomspace(*recipe.strictness, STAGES)
    for stage, (heat, strictness) in enumerate(zip(heats.tolist(), strictnesses.tolist(), strict=True)):
        yield Mood(heat, strictness, THRIFT if stage < STAGES * 3 // 4 else 0.0)
    for stage in range(1, STRICTER_STAGES + 1):
        yield Mood(heat, strictness * 3**stage, 0.0)


def _paths(network: Network, table: Ints, lengths: Ints) -> list[Path]:
    """Each vehicle's row of a table, with its last arc."""
    paths = []
    for vehicle in network.vehicles:
        path = table[vehicle, : lengths[vehicle]].tolist()
        node = network.arcs.head[path[-1]] if path else network.start[vehicle]
        paths.append((*path, int(network.endings[vehicle, network.arcs.lane[node]])))
    return paths
