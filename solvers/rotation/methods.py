"""The two methods of Grimm et al. Each works on a search until it is over."""

import numpy as np

from railspec.solvers.mip import Backend, Ints, Solution
from railspec.solvers.rotation.assignment import assignment_model
from railspec.solvers.rotation.cuts import rows_of, separate
from railspec.solvers.rotation.program import Hyperflow
from railspec.solvers.rotation.resource import RESOURCE_FLOW, add_resource_flow
from railspec.solvers.rotation.search import Search

START_GAP = 0.005
"""The relaxation that the start is annealed from is solved no closer than this."""
ROUND_SHARE, REPAIR_SHARE = 0.5, 0.05
"""The most of the time left for one program of `cut`, and for a repair if there is annealing too."""


def start(search: Search) -> None:
    """Our start for either method: anneal a rough solution of the relaxation, and choose its services anew.

    A long time limit or a small gap must not put off a good rotation, or Ctrl-C would find none.
    """
    if search.is_over:
        return
    model = Hyperflow(search.graph, search.columns)
    solution = search.solve(model.program, max(search.settings.gap / 2, START_GAP), ROUND_SHARE)
    _take(search, model, solution)
    _cut_off(search, model, solution)
    _repair(search, search.best)
    search.tighten()


def flow(search: Search) -> None:
    """Solve the resource-flow program (1) to (7), from the best rotation so far.

    The flow is in fractions of a limit, so a search that must be exact ends with cuts.
    """
    search.cuts.clear()
    while not search.is_over and not search.is_exact:
        model = _flow_model(search)
        best = np.isin(model.columns, search.best).tolist() if search.stock.found else []
        solution = search.solve(model.program, search.settings.gap, hint=list(enumerate(best)))
        _take(search, model, solution)
        search.go_on(solution, model.columns, cut_off=_cut_off(search, model, solution))
    cut(search)


def _flow_model(search: Search) -> Hyperflow:
    """It has cuts only where the back end's tolerance let a stretch run some metres over."""
    model = _with_cuts(search)
    if RESOURCE_FLOW:
        add_resource_flow(model.program, model.loads)
    return model


def _take(search: Search, model: Hyperflow, solution: Solution) -> None:
    """Keep what a back end handed over, even if the clock has run out, and anneal it if not."""
    if solution.values is not None:
        search.keep(model.chosen(solution.values))
    search.learn(solution, model.columns)
    if solution.values is not None:
        _anneal(search, model.chosen(solution.values), solution)


def _anneal(search: Search, chosen: Ints, solution: Solution) -> Ints | None:
    return search.exchange(search.graph.connections[chosen], solution.objective * search.graph.unit)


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
            if (annealed := _anneal(search, chosen, solution)) is not None:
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
    if len(chosen) and not search.is_over:
        program, columns = assignment_model(search.graph, chosen)
        share = REPAIR_SHARE if search.settings.exchanges else ROUND_SHARE
        solution = search.solve(program, search.settings.gap / 2, share)
        if solution.values is not None:
            search.keep(columns[solution.values[: len(columns)] > 0.5])
