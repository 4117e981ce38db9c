"""The two methods of Grimm et al. Each works on a search until it is over."""

import numpy as np

from railspec.solvers.mip import Ints
from railspec.solvers.rotation.assignment import assignment_model
from railspec.solvers.rotation.cuts import Cut, rows_of, separate
from railspec.solvers.rotation.program import Hyperflow
from railspec.solvers.rotation.resource import add_resource_flow
from railspec.solvers.rotation.search import Search

FIRST_SOLUTION = {"highs": "mip_max_improving_sols=1", "scip": "limits/solutions = 1"}
REPAIR_SHARE = 0.05
"""The most of the time left that one repair may take."""


def flow(search: Search) -> None:
    """Solve the resource-flow program (1) to (7).

    Where exchanges are on, the back end pauses at its first rotation, and goes on from the annealed one.
    """
    settings = search.settings
    while not search.is_over:
        model = Hyperflow(search.graph, search.columns)
        add_resource_flow(model.program, model.loads)
        pauses = settings.exchanges and not search.found
        start = np.isin(model.columns, search.found[0].chosen).tolist() if search.found else []
        parameters = FIRST_SOLUTION[settings.backend] if pauses else ""
        solution = search.solve(
            model.program, settings.gap, hint=list(enumerate(start)), parameters=parameters
        )
        search.learn(solution, model.columns)
        if solution.values is not None:
            search.keep(chosen := model.chosen(solution.values))
            search.exchange(chosen, solution.objective)
        search.go_on(solution)


def cut(search: Search) -> None:
    """Algorithm 1.1: solve the relaxation, cut off its infeasible paths, repair it, and go round again."""
    graph = search.graph
    cuts: dict[Cut, None] = {}
    while not search.is_over:
        model = Hyperflow(graph, search.columns)
        model.bound_regions(search.pricing.regions)
        for counted, most in rows_of(graph, model.arcs, cuts):
            model.program.put(model.program.rows(1, upper=most), model.arcs.owner[counted])
        solution = search.solve(model.program, search.settings.gap / 2)
        search.learn(solution, model.columns)
        if solution.values is not None:
            chosen = model.chosen(solution.values)
            broken = separate(graph, chosen)
            cuts.update(dict.fromkeys(broken))
            if broken:
                _repair(search, chosen)
                if (annealed := search.exchange(chosen, solution.objective)) is not None:
                    _repair(search, annealed)
            else:
                search.keep(chosen)
        search.go_on(solution)


def _repair(search: Search, chosen: Ints) -> None:
    if not search.is_over:
        program, columns = assignment_model(search.graph, chosen)
        solution = search.solve(program, search.settings.gap / 4, REPAIR_SHARE)
        if solution.values is not None:
            search.keep(columns[solution.values[: len(columns)] > 0.5])
