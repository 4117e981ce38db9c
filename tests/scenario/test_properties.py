"""The paper's claims, on small random models whose optimum is found by trying every set of changes."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from attrs import evolve

from railspec.solvers.clock import Clock
from railspec.solvers.scenario.library import (
    Objective,
    build_graph,
    flow_bound,
    iterated_shortest_paths,
    route_one_unit,
    solve_binary_program,
)
from railspec.solvers.scenario.paths import ways_of
from railspec.solvers.scenario.program import BinaryProgram
from tests.scenario.models import all_independent, cost_of, optimum, random_model


def test_proposition_1_no_unit_is_on_a_duty_while_a_change_takes_it():
    """The program has no row for independence, and here it is rewarded for choosing changes."""
    crowded = 0
    for seed in range(80):
        graph, clock = build_graph(random_model(seed, units=2, extended=seed % 2)), Clock(60)
        model = BinaryProgram(graph, ways_of(graph, clock), Objective.PER_CHANGE, "scip", clock)
        offered = np.flatnonzero(model.y[: graph.change_count] >= 0)
        model.program.row(
            [(model.program.variable(-100, upper=99), -1), *((y, 1) for y in model.y[offered])], 0
        )
        values = model.program.solve("scip", clock).values
        if values is None or not all(len(way.goals) for way in model.ways):
            continue
        chosen = offered[values[model.y[offered]] > 0.5]
        traversed = set(graph.head[(model.z >= 0) & (values[model.z] > 0.5)])
        for arc in np.flatnonzero(np.isin(graph.move, chosen)):
            assert traversed.isdisjoint(range(graph.tail[arc] + 1, graph.rejoins[arc]))
        assert all_independent([graph.change(index) for index in chosen])
        crowded += not all_independent([graph.change(index) for index in offered])
    assert crowded >= 15


def test_theorem_3_a_shortest_path_is_optimal_for_one_unit():
    changed = 0
    for seed in range(150):
        model = random_model(seed, units=1)
        solution, best = route_one_unit(build_graph(model)), optimum(model, Objective.PER_UNIT)
        assert (solution and solution.cost) == best
        if solution:
            assert cost_of(model, solution, Objective.PER_UNIT) == best
            changed += bool(solution.changes)
    assert changed >= 30


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("objective", Objective)
def test_flow_bound_is_at_most_the_optimum_which_is_at_most_isph(objective, extended):
    solved = below = 0
    for seed in range(120):
        model = random_model(seed, units=2 + (seed % 4 == 0), extended=extended)
        graph, best = build_graph(model), optimum(model, objective)
        exact = solve_binary_program(graph, objective, backend=("scip", "highs")[seed % 2])
        heuristic, bound = iterated_shortest_paths(graph, objective), flow_bound(graph, objective)
        assert exact.bound == best
        if best is None:
            assert exact.solution is heuristic is None
            continue
        assert exact.is_optimal
        assert cost_of(model, exact.solution, objective) == best
        assert bound <= best
        below += bound < best
        if heuristic:
            assert best <= heuristic.cost == cost_of(model, heuristic, objective)
            solved += best > 0
    assert solved >= 15
    assert below >= 1


def test_flow_bound_is_the_cheapest_system_of_disjoint_paths():
    """NetworkX solves the same flow, on the whole graph."""
    compared = 0
    for seed in range(60):
        model = random_model(seed)
        model = evolve(model, urgent=[evolve(unit, maintenance=model.maintenance) for unit in model.urgent])
        graph, network = build_graph(model), nx.MultiDiGraph()
        network.add_edges_from(((v, 0), (v, 1), {"capacity": 1}) for v in range(graph.node_count))
        for arc in np.flatnonzero(graph.passable):
            network.add_edge((graph.tail[arc], 1), (graph.head[arc], 0), weight=int(graph.cost[arc]))
        network.add_edges_from(((graph.tail[arc], 1), "sink") for arc in graph.maintenance_arc.values())
        network.add_nodes_from(((graph.first[unit.duty], 0) for unit in model.urgent), demand=-1)
        network.add_node("sink", demand=len(model.urgent))
        try:
            expected = nx.min_cost_flow_cost(network)
        except nx.NetworkXUnfeasible:
            expected = None
        assert flow_bound(graph) == expected
        compared += bool(expected)
    assert compared >= 10


def test_more_orders_never_give_a_worse_solution_and_sometimes_a_better_one():
    improved = 0
    for seed in range(120):
        graph = build_graph(random_model(seed))
        found = [iterated_shortest_paths(graph, orders=orders) for orders in (1, 2)]
        for fewer, more in pairwise(np.inf if solution is None else solution.cost for solution in found):
            assert more <= fewer
            improved += more < fewer
    assert improved
