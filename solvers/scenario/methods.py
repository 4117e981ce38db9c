"""The two solvers: each runs its method on a problem's model until the solution needs no correction."""

from collections.abc import Callable, Sequence

from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.exact import TooDearError
from railspec.solvers.scenario.flow_bound import bound_by_flows
from railspec.solvers.scenario.graph import Graph
from railspec.solvers.scenario.heuristic import USUAL_ORDERS, solutions_by_order
from railspec.solvers.scenario.model import Objective
from railspec.solvers.scenario.paths import Ways, ways_of
from railspec.solvers.scenario.program import FASTEST_BACKEND, BinaryProgram
from railspec.solvers.scenario.search import Best, Search
from railspec.solvers.scenario.translation import TooLargeError

MOST_CHANGES = 400_000
MOST_PROGRAM_CHANGES = 60_000
MOST_VARIABLES = 1_500_000
MOST_ROUNDS = 200

LAST_SECONDS = 0.5
"""After the time limit or Ctrl-C, making a plan of the program's solution may still take this long."""

FLOW_BOUND = Shortcut("scenario.flow-bound")
"""`isph` takes FlowBound as a bound, and stops when a plan meets it.

In any solution, units with the same goals have paths that share no node, so each group pays at least for its
cheapest flow. A change moves no more urgent units than it has arcs, nor more than there are, so their shares
add up to no more than its cost. Wear and tracks are ignored, which only lowers the bound. The cost of every
solution is a multiple of the costs' greatest common divisor, so the bound is rounded up to one.
"""

Round = Callable[[Search, int], bool]
"""One run of a method on the present model, with a seed. False if the model was corrected."""


def by_shortest_paths(problem: Problem, clock: Clock, seed: int) -> Answer:
    return _in_rounds(_heuristic_round, problem, clock, seed, MOST_CHANGES)


def by_binary_program(problem: Problem, clock: Clock, seed: int) -> Answer:
    return _in_rounds(_exact_round, problem, clock, seed, MOST_PROGRAM_CHANGES)


def _in_rounds(run: Round, problem: Problem, clock: Clock, seed: int, most_changes: int) -> Answer:
    best, why_unproved = Best(clock), ""
    with clock.until_stopped():
        search = Search(problem, clock, best, most_changes)
        for _ in range(MOST_ROUNDS):
            if run(search, seed) or best.is_settled:
                break
        why_unproved = search.why_unproved()
    return best.answer(clock.why_stopped or why_unproved)


def _heuristic_round(search: Search, seed: int) -> bool:
    graph, clock, best = search.graph(), search.clock, search.best
    ways = ways_of(graph, clock)
    solutions = solutions_by_order(graph, ways, Objective.PER_CHANGE, USUAL_ORDERS, seed, clock)
    if (first := next(solutions, None)) and best.is_beaten_by(first.cost) and not search.offer(first):
        return False
    if search.can_prove:
        _bound(search, graph, ways)
    while not best.is_settled and (solution := next(solutions, None)):
        if best.is_beaten_by(solution.cost) and not search.offer(solution):
            return False
    return True


def _bound(search: Search, graph: Graph, ways: Sequence[Ways]) -> None:
    """The dearest unit on its own, and then FlowBound with shared costs."""
    dearest = 0
    for way in ways:
        search.clock.tick()
        if (distance := way.distance()) is None:
            search.prove(None)
            return
        dearest = max(dearest, distance)
    search.prove(dearest)
    if FLOW_BOUND:
        try:
            search.prove(bound_by_flows(graph, ways, Objective.PER_CHANGE, search.clock))
        except TooDearError as error:
            search.best.doubt = str(error)


def _exact_round(search: Search, seed: int) -> bool:
    graph, clock = search.graph(), search.clock
    ways, variables = [], graph.node_count + graph.move_count
    for unit in graph.model.urgent:
        clock.tick()
        ways.append(Ways(graph, unit))
        variables += len(ways[-1].arcs)
        if variables > MOST_VARIABLES:
            raise TooLargeError(f"its binary program has more than {MOST_VARIABLES:,} variables")
    program = BinaryProgram(graph, ways, Objective.PER_CHANGE, FASTEST_BACKEND, clock)
    result = program.solve(seed, seconds=0.9 * clock.left)
    search.prove(result.bound)
    search.best.doubt = result.reason
    if (solution := result.solution) is None:
        return True
    return clock.finish(lambda: search.offer(solution, Clock(max(clock.left, LAST_SECONDS))))
