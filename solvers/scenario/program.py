"""The binary program (1) to (8).

It is handed over without what the rest of it implies, which leaves its solutions as they are:

- A change's arcs use its own variable as their z, which is (7).
- A unit has no x for an arc that lies on none of its paths, which gives (6).
- A move puts one unit back on each duty that it takes one from, so the node capacity in (2) needs no row.
"""

import math
from collections.abc import Iterable

import numpy as np
from attrs import frozen

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.back_ends.task import NAMES
from railspec.solvers.clock import OUT_OF_TIME, Clock
from railspec.solvers.mip import Backend, Floats, Ints, Outcome, Program
from railspec.solvers.scenario.graph import Graph
from railspec.solvers.scenario.model import Objective, Solution
from railspec.solvers.scenario.paths import Ways, ways_of

FASTEST_BACKEND: Backend = "highs"
"""As measured by the benchmark's section on back ends."""

ONLY_WANTED_MOVES = Shortcut("scenario.only-wanted-moves")
"""A move that no urgent unit can use has no variable.

Take such a move out of a solution. The other moves name duties, so they stay possible, every urgent unit
keeps its path, and no cost is negative. This assumes that the model demands no move: it has no pins.
"""

ONLY_MOVES_ARE_BINARY = Shortcut("scenario.only-moves-are-binary")
"""HiGHS is not told that z and x are binary, which makes it faster.

Whole values of y leave one arc out of each node that is reached, so z and x have no choice but whole ones.
The others are told: CP-SAT needs it, and without it SCIP has called a worse solution optimal.
"""


@frozen
class ProgramResult:
    """The best solution found, and a lower bound. The bound is None if there is no solution at all.

    If neither that nor the solution is proved, `reason` says why.
    """

    solution: Solution | None
    bound: int | None
    reason: str | None = None

    @property
    def is_optimal(self) -> bool:
        return self.solution is not None and self.solution.cost == self.bound


def solve_binary_program(
    graph: Graph,
    objective: Objective = Objective.PER_UNIT,
    *,
    backend: Backend = FASTEST_BACKEND,
    seed: int = 0,
    clock: Clock | None = None,
) -> ProgramResult:
    """Solve the model exactly on a graph, or as far as the clock allows."""
    clock = clock or Clock(math.inf)
    return BinaryProgram(graph, ways_of(graph, clock), objective, backend, clock).solve(seed)


class BinaryProgram:
    """`z` holds the variable of each arc, or -1 if it has none, and `x` those of each unit's own arcs."""

    def __init__(
        self, graph: Graph, ways: list[Ways], objective: Objective, backend: Backend, clock: Clock
    ) -> None:
        self.graph, self.ways, self.objective, self.clock = graph, ways, objective, clock
        self.program, self.backend = Program(), backend
        self._all_binary = backend != "highs" or not ONLY_MOVES_ARE_BINARY
        self.arcs = [np.concatenate((way.arcs, way.goals)) for way in ways]
        wanted = np.zeros(graph.arc_count, dtype=bool)
        for arcs in self.arcs:
            wanted[arcs] = True
        self.y = self._moves(np.flatnonzero(wanted | (not ONLY_WANTED_MOVES)))
        self.z = np.concatenate(
            (
                self.program.variables(graph.node_count, integer=self._all_binary),
                self.y[graph.move[graph.node_count :]],
            )
        )
        self._all_units_flow()
        self._workshops_have_room()
        self.x = [self._unit_flows(way, arcs) for way, arcs in zip(ways, self.arcs, strict=True)]
        self._urgent_flows_follow_z(np.flatnonzero(wanted))

    def solve(
        self, seed: int, seconds: float = math.inf, start: Iterable[int] | None = None
    ) -> ProgramResult:
        """`start` holds the moves of a solution from which the back end begins."""
        if not all(len(way.goals) for way in self.ways):
            return ProgramResult(None, None)
        if not self.ways:
            return ProgramResult(self.graph.solution({}, self.objective), 0)
        self.clock.tick()
        moves, chosen = np.flatnonzero(self.y >= 0).tolist(), set(start or ())
        hint = () if start is None else ((int(self.y[move]), move in chosen) for move in moves)
        result = self.program.solve(
            self.backend, self.clock, seconds=seconds, seed=seed, whole=True, hint=hint
        )
        if result.outcome is Outcome.INFEASIBLE:
            return ProgramResult(None, None)
        bound = int(max(0, result.bound))
        solution = None if result.values is None else self.solution(result.values)
        if solution is not None and solution.cost == bound:
            return ProgramResult(solution, bound)
        if solution is not None and solution.cost < bound:  # it pays only for the changes that it uses
            return ProgramResult(solution, 0, f"{NAMES[self.backend]} failed: a solution beats its bound")
        return ProgramResult(solution, bound, result.why or self.clock.why_stopped or OUT_OF_TIME)

    def solution(self, values: Floats) -> Solution:
        paths = {
            way.unit.duty: arcs[values[x] > 0.5]
            for way, arcs, x in zip(self.ways, self.arcs, self.x, strict=True)
        }
        return self.graph.solution(paths, self.objective)

    def _moves(self, wanted: Ints) -> Ints:
        """(1) and (7): y."""
        graph = self.graph
        wanted = wanted[wanted >= graph.node_count]
        moves, an_arc = np.unique(graph.move[wanted], return_index=True)
        cost = graph.cost[wanted[an_arc]] if self.objective is Objective.PER_CHANGE else 0
        y = np.full(graph.move_count, -1)
        y[moves] = self.program.variables(len(moves), cost)
        return y

    def _all_units_flow(self) -> None:
        """(2) and (5): one unit leaves each first node, and goes on to a last one."""
        graph, program = self.graph, self.program
        arcs = np.flatnonzero(self.z >= 0)
        supply = np.zeros(graph.node_count)
        supply[list(graph.first.values())] = 1
        balance = program.rows(graph.node_count, supply, supply)
        program.put(balance[graph.tail[arcs]], self.z[arcs])
        onward = arcs[graph.tail[arcs] != graph.head[arcs]]
        program.put(balance[graph.head[onward]], self.z[onward], -1)

    def _workshops_have_room(self) -> None:
        crowds = self.graph.crowds.tocoo()
        rows, y = (
            self.program.rows(len(self.graph.room), upper=self.graph.room),
            self.y[self.graph.change_count :],
        )
        exists = y[crowds.col] >= 0
        self.program.put(rows[crowds.row[exists]], y[crowds.col[exists]])

    def _unit_flows(self, way: Ways, arcs: Ints) -> Ints:
        """(3), (5) and (8): a path from the unit's first node to a goal, within the unit's limits."""
        self.clock.tick()
        graph, program = self.graph, self.program
        cost = graph.cost[arcs] if self.objective is Objective.PER_UNIT else 0
        x = program.variables(len(arcs), cost, integer=self._all_binary)
        nodes = np.unique(np.concatenate(([way.source], graph.tail[arcs], graph.head[way.arcs])))
        balance = program.rows(len(nodes), nodes == way.source, nodes == way.source)
        program.put(balance[np.searchsorted(nodes, graph.tail[arcs])], x)
        program.put(balance[np.searchsorted(nodes, graph.head[way.arcs])], x[: len(way.arcs)], -1)
        for gauge in way.gauges_at_risk():
            wear = np.concatenate((graph.wear[gauge, way.arcs], way.goal_wear[gauge]))
            program.put(program.rows(1, upper=way.left[gauge]), x[wear > 0], wear[wear > 0])
        return x

    def _urgent_flows_follow_z(self, wanted: Ints) -> None:
        """(4)."""
        rows = np.full(self.graph.arc_count, -1)
        rows[wanted] = self.program.rows(len(wanted), upper=0)
        self.program.put(rows[wanted], self.z[wanted], -1)
        for arcs, x in zip(self.arcs, self.x, strict=True):
            self.clock.tick()
            self.program.put(rows[arcs], x)
