"""The two solvers: each runs its method on a problem's model until the solution needs no correction."""

from collections.abc import Callable, Sequence

from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock, OutOfTimeError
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

VARIABLES_A_SECOND = 150_000
"""Handing a program over cannot be interrupted, so it is begun only if it would end in time at this rate."""

Round = Callable[[Search, int], bool]
"""One run of a method on the present model, with a seed. False if the model was corrected."""


def by_shortest_paths(problem: Problem, clock: Clock, seed: int) -> Answer:
    return _in_rounds(_heuristic_round, problem, clock, seed, MOST_CHANGES)


def by_binary_program(problem: Problem, clock: Clock, seed: int) -> Answer:
    return _in_rounds(_exact_round, problem, clock, seed, MOST_PROGRAM_CHANGES)


def _in_rounds(run: Round, problem: Problem, clock: Clock, seed: int, most_changes: int) -> Answer:
    best, limit = Best(), clock.limit
    try:
        search = Search(problem, clock, best, most_changes)
        for _ in range(MOST_ROUNDS):
            if run(search, seed) or best.is_final:
                break
        if best.plan is None and not best.is_final:
            clock.tick()
    except TooLargeError as error:
        return best.answer(f"the problem is too large for the Scenario Model: {error}")
    except OutOfTimeError:
        return best.answer(f"no plan was found within {limit:g} s")
    except KeyboardInterrupt:
        return best.answer("the search was interrupted")
    return best.answer("no plan was found in the Scenario Model, which does not hold every plan")


def _heuristic_round(search: Search, seed: int) -> bool:
    graph, clock, best = search.graph(), search.clock, search.best
    ways = ways_of(graph, clock)
    solutions = solutions_by_order(graph, ways, Objective.PER_CHANGE, USUAL_ORDERS, seed, clock)
    if (first := next(solutions, None)) and best.is_beaten_by(first.cost) and not search.offer(first):
        return False
    if search.can_prove:
        search.prove(_lower_bound(graph, ways, clock))
    while not best.is_final and (solution := next(solutions, None)):
        if best.is_beaten_by(solution.cost) and not search.offer(solution):
            return False
    return True


def _lower_bound(graph: Graph, ways: Sequence[Ways], clock: Clock) -> int | None:
    """The dearest unit on its own, or FlowBound with shared costs if that is higher."""
    bound = 0
    for way in ways:
        clock.tick()
        if (distance := way.distance()) is None:
            return None
        bound = max(bound, distance)
    flows = bound_by_flows(graph, ways, Objective.PER_CHANGE, clock)
    return None if flows is None else max(bound, flows)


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
    if variables > VARIABLES_A_SECOND * (clock.left + 0.5):
        raise OutOfTimeError
    result = program.solve(seed, seconds=0.9 * clock.left)
    search.prove(result.bound)
    if result.solution is None and result.bound is not None:
        raise OutOfTimeError
    return result.solution is None or search.offer(result.solution)
