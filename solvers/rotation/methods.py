"""The two methods of Grimm et al. Each works on a search until it is over."""

import numpy as np

from railspec.solvers.mip import Backend, Ints, Solution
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
    """Solve the resource-flow program (1) to (7), from the best rotation so far.

    The flow is in fractions of a limit, so a search that must be exact ends with cuts.
    """
    if search.settings.exchanges:
        _start_flow(search)
    while not search.is_over and not search.is_exact:
        model = _flow_model(search)
        start = np.isin(model.columns, search.found[0].chosen).tolist() if search.found else []
        solution = search.solve(model.program, search.settings.gap, hint=list(enumerate(start)))
        _take(search, model, solution)
        search.go_on(solution, model.columns, cut_off=_cut_off(search, model, solution))
    cut(search)


def _start_flow(search: Search) -> None:
    """Anneal the program's first rotation or, if its root node yields none, a solution of the relaxation."""
    model, gap = _flow_model(search), search.settings.gap
    solution = search.solve(model.program, gap, PAUSE_SHARE, parameters=PAUSE)
    _take(search, model, solution)
    if not search.found and not search.is_over:
        relaxation = Hyperflow(search.graph, search.columns)
        _take(search, relaxation, search.solve(relaxation.program, gap / 2))
    search.go_on(solution, model.columns, cut_off=_cut_off(search, model, solution))


def _flow_model(search: Search) -> Hyperflow:
    """It has cuts only where the back end's tolerance let a stretch run some metres over."""
    model = _with_cuts(search)
    add_resource_flow(model.program, model.loads)
    return model


def _take(search: Search, model: Hyperflow, solution: Solution) -> None:
    """Keep what a back end handed over, even if the clock has run out, and anneal it if not."""
    if solution.values is not None:
        search.keep(model.chosen(solution.values))
    search.learn(solution, model.columns)
    if solution.values is not None:
        search.exchange(model.chosen(solution.values), solution.objective)


def cut(search: Search) -> None:
    """Algorithm 1.1: solve the relaxation, cut off its infeasible paths, repair it, and go round again."""
    while not search.is_over:
        model = _with_cuts(search)
        model.bound_regions(search.pricing.regions)
        backend: Backend = "sat" if search.is_exact else "scip"
        solution = search.solve(model.program, search.settings.gap / 2, ROUND_SHARE, backend=backend)
        cut_off = _cut_off(search, model, solution)
        if solution.values is not None and not cut_off:
            search.keep(model.chosen(solution.values))
        search.learn(solution, model.columns)
        if solution.values is not None and cut_off:
            _repair(search, chosen := model.chosen(solution.values))
            if (annealed := search.exchange(chosen, solution.objective)) is not None:
                _repair(search, annealed)
        search.go_on(solution, model.columns, cut_off=cut_off)


def _with_cuts(search: Search) -> Hyperflow:
    model = Hyperflow(search.graph, search.columns, whole=search.is_exact)
    for counted, most in rows_of(search.graph, model.arcs, search.cuts):
        model.program.put(model.program.rows(1, upper=most), model.arcs.owner[counted])
    return model


def _cut_off(search: Search, model: Hyperflow, solution: Solution) -> bool:
    """Add the cuts that a solution breaks, and say whether there are any."""
    broken = [] if solution.values is None else separate(search.graph, model.chosen(solution.values))
    search.cuts.update(dict.fromkeys(broken))
    return bool(broken)


def _repair(search: Search, chosen: Ints) -> None:
    if not search.is_over:
        program, columns = assignment_model(search.graph, chosen)
        solution = search.solve(program, search.settings.gap / 2, REPAIR_SHARE)
        if solution.values is not None:
            search.keep(columns[solution.values[: len(columns)] > 0.5])
