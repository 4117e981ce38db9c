"""The two methods of Grimm et al. Each works on a search until it is over."""

import numpy as np

from railspec.solvers.mip import Ints, Solution
from railspec.solvers.rotation.assignment import assignment_model
from railspec.solvers.rotation.cuts import rows_of, separate
from railspec.solvers.rotation.program import Hyperflow
from railspec.solvers.rotation.resource import add_resource_flow
from railspec.solvers.rotation.search import Search

PAUSE = "limits/solutions = 1\nlimits/nodes = 1"
"""Stops SCIP at its first solution, or after its root node."""
PAUSE_SHARE, ROUND_SHARE, REPAIR_SHARE = 0.15, 0.5, 0.05
"""The most of the time left that may pass before that pause, in one relaxation, and in one repair."""


def flow(search: Search) -> None:
    """Solve the resource-flow program (1) to (7), from the best rotation so far."""
    if search.settings.exchanges:
        _start_flow(search)
    while not search.is_over:
        model = _flow_model(search)
        start = np.isin(model.columns, search.found[0].chosen).tolist() if search.found else []
        solution = search.solve(model.program, search.settings.gap, hint=list(enumerate(start)))
        _take(search, model, solution)
        if solution.values is not None:
            _cut_off(search, model.chosen(solution.values))
        search.go_on(solution)


def _start_flow(search: Search) -> None:
    """Anneal the program's first rotation or, if its root node yields none, a solution of the relaxation."""
    model, gap = _flow_model(search), search.settings.gap
    solution = search.solve(model.program, gap, PAUSE_SHARE, parameters=PAUSE)
    _take(search, model, solution)
    if not search.found and not search.is_over:
        relaxation = Hyperflow(search.graph, search.columns)
        _take(search, relaxation, search.solve(relaxation.program, gap / 2))
    search.go_on(solution)


def _flow_model(search: Search) -> Hyperflow:
    """It has cuts only where the back end's tolerance let a stretch run some metres over."""
    model = _with_cuts(search)
    add_resource_flow(model.program, model.loads)
    return model


def _take(search: Search, model: Hyperflow, solution: Solution) -> None:
    search.learn(solution, model.columns)
    if solution.values is not None:
        search.keep(chosen := model.chosen(solution.values))
        search.exchange(chosen, solution.objective)


def cut(search: Search) -> None:
    """Algorithm 1.1: solve the relaxation, cut off its infeasible paths, repair it, and go round again."""
    while not search.is_over:
        model = _with_cuts(search)
        model.bound_regions(search.pricing.regions)
        solution = search.solve(model.program, search.settings.gap / 2, ROUND_SHARE)
        search.learn(solution, model.columns)
        if solution.values is not None:
            chosen = model.chosen(solution.values)
            if _cut_off(search, chosen):
                _repair(search, chosen)
                if (annealed := search.exchange(chosen, solution.objective)) is not None:
                    _repair(search, annealed)
            else:
                search.keep(chosen)
        search.go_on(solution)


def _with_cuts(search: Search) -> Hyperflow:
    model = Hyperflow(search.graph, search.columns)
    for counted, most in rows_of(search.graph, model.arcs, search.cuts):
        model.program.put(model.program.rows(1, upper=most), model.arcs.owner[counted])
    return model


def _cut_off(search: Search, chosen: Ints) -> bool:
    """Add the cuts that chosen connections break, and say whether there are any."""
    broken = separate(search.graph, chosen)
    search.cuts.update(dict.fromkeys(broken))
    return bool(broken)


def _repair(search: Search, chosen: Ints) -> None:
    if not search.is_over:
        program, columns = assignment_model(search.graph, chosen)
        solution = search.solve(program, search.settings.gap / 2, REPAIR_SHARE)
        if solution.values is not None:
            search.keep(columns[solution.values[: len(columns)] > 0.5])
