"""Solving the exact model, stage by stage, and tracking more assemblies until nobody is let down."""

import gc
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from attrs import evolve

from railspec.planning.core.changes import exchange_of
from railspec.planning.plan import Answer, Cost, Status, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.search.impossibilities import change_violations
from railspec.planning.verdict import Violation
from railspec.solvers.back_ends.cores import allowed_cores
from railspec.solvers.clock import CannotGoOnError, Clock, OutOfTimeError
from railspec.solvers.cp_sat.model import Corridor, Model, everywhere
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Graph, Objective, Path
from railspec.solvers.graph.tracking import Tracked, first_tracked, follow
from railspec.solvers.mip import Outcome, Program, Solution

SMALL_MODEL = 5_000
"""Up to this many variables, one CP-SAT worker is quicker than a team."""

ALONE = "num_workers:1 linearization_level:2 max_deterministic_time:0.5"
PAIR = "num_full_subsolvers:2 subsolvers:['max_lp','no_lp']"
"""If that worker is stuck, one without a linear program joins it. On the rows of priced readings, that
program costs much and says little."""

YOUNG_OBJECTS = 50_000
"""How many new objects a search makes between two collections."""


def solve(problem: Problem, clock: Clock, seed: int) -> Answer:
    return run(
        problem, clock, lambda incumbent: search_everywhere(incumbent, first_tracked(incumbent.graph), seed)
    )


def search_everywhere(incumbent: Incumbent, tracked: Tracked, seed: int) -> None:
    while not incumbent.is_settled:
        exact_round(incumbent, tracked, everywhere(incumbent.graph, tracked), incumbent.objective, seed)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Labels are many and short-lived. The usual looks for cycles among them take a fifth of the time."""
    usual = gc.get_threshold()
    if is_raised := 0 < usual[0] < YOUNG_OBJECTS:
        gc.set_threshold(YOUNG_OBJECTS, *usual[1:])
    try:
        yield
    finally:
        if is_raised:
            gc.set_threshold(*usual)


@_collecting_seldom()
def run(problem: Problem, clock: Clock, search: Callable[[Incumbent], None]) -> Answer:
    """Build the graph and search it. However the search ends, answer with the best that it found."""
    if refused := _impossible_pin(problem):
        return Answer(Status.INFEASIBLE, reason=f"a pin cannot be kept. {refused.message.rstrip('.')}")
    incumbent = Incumbent(Graph(problem, clock), clock)
    clock.limit -= min(clock.limit / 20, sum(1 for _ in problem.schedule.rides()) / 20_000)  # for the checks
    with clock.until_stopped():
        search(incumbent)
    return clock.finish(incumbent.answer)


def _impossible_pin(problem: Problem) -> Violation | None:
    """Whether a change can be made does not depend on who runs its duties, so no other change mends this."""
    duties = dict(problem.duties)
    for change in in_time_order(pinned_changes(problem)):
        if refused := next(change_violations(problem, duties, change), None):
            return refused
        if exchange := exchange_of(problem, duties, change):
            duties |= exchange.effect(duties)
    return None


def exact_round(
    incumbent: Incumbent,
    tracked: Tracked,
    corridors: Mapping[str, Corridor],
    objective: Objective,
    seed: int,
    *,
    holds_below: float = math.inf,
) -> dict[str, Path] | None:
    """Look for a better plan. The corridors hold every plan whose value is less than `holds_below`.

    Returns the paths found, if they let someone down; those assemblies are tracked from now on.
    """
    graph, clock, best = incumbent.graph, incumbent.clock, incumbent.best and incumbent.best[0]
    if best and objective.maintenance:
        model = Model(graph, tracked, corridors, best.changes, best.maintenance, clock)
    else:
        model = Model(graph, tracked, corridors, None, best.changes if best else None, clock)
    solution = _solved(model.program, clock, seed)
    paths = None if solution.values is None else model.paths(solution.values)
    if paths is not None and not follow(tracked, let_down := graph.let_down(paths)):
        if let_down:
            raise RuntimeError(f"the exact model lets {', '.join(let_down)} down")
        incumbent.offer(paths)
        paths = None
    incumbent.prove(objective, min(_value(objective, best, solution.bound), holds_below))
    if solution.outcome is Outcome.STOPPED:
        raise OutOfTimeError
    if solution.outcome is Outcome.INEXACT:
        raise CannotGoOnError(solution.why)
    return paths


def _solved(program: Program, clock: Clock, seed: int) -> Solution:
    workers = f"num_workers:{max(allowed_cores(), 2)}"
    if program.variable_count > SMALL_MODEL:
        return program.solve("sat", clock, seed=seed, parameters=f"{workers} linearization_level:2")
    first = program.solve("sat", clock, seed=seed, parameters=ALONE)
    if first.outcome is not Outcome.STOPPED:
        return first
    hint = () if first.values is None else enumerate(first.values)
    second = program.solve("sat", clock, seed=seed, hint=hint, parameters=f"{workers} {PAIR}")
    best = first if first.objective < second.objective else second
    return evolve(best, bound=max(first.bound, second.bound))


def _value(objective: Objective, best: Cost | None, bound: float) -> float:
    """A bound on the cost that the model minimises, as a value of the objective."""
    if not math.isfinite(bound):
        return bound
    least = math.ceil(bound)
    return objective.value(Cost(best.changes, least) if best and objective.maintenance else Cost(least))
