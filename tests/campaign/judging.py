"""One solver's answer to one problem, held against exhaustive search."""

import math
import re
import time
import traceback
from contextlib import ExitStack, contextmanager, nullcontext
from unittest.mock import patch

from attrs import frozen

from railspec.planning import Status, core
from railspec.solvers.auto import help as auto_help
from railspec.solvers.auto.annealing.cooling import Annealer
from railspec.solvers.auto.flow import bound
from railspec.solvers.auto.routing import Router
from railspec.solvers.protocol import features_of
from railspec.solvers.registry import load_solver


@frozen
class Entrant:
    """A solver, the share of the problems that it gets, and its time for each.

    One that `searches_all` may end without a proof only if it names a limit that it has met. Running out of
    time on these small problems is a fault too, if the solver declares itself exact.
    """

    target: str
    one_in: int = 1
    seconds: float = 30
    searches_all: bool = True
    setting: object = nullcontext


def unaided():
    """`auto` without its heuristic, whose good plans would hide a bound or a corridor that cuts too much."""
    return patch.object(Router, "_complete", lambda *arguments, **options: [])


@contextmanager
def in_a_busy_week():
    """`auto` takes every problem for a busy week: flows and annealing start at once, and wear is weighed."""
    with ExitStack() as stack:
        for owner, name, value in (
            (auto_help, "MANY_WAYS", 0),
            (auto_help, "BUSY_SHARE", 0),
            (auto_help, "START_SECONDS", 0),
            (auto_help, "FIRST_PLAN_SECONDS", 0),
            (auto_help, "HEAD_START_SECONDS", 0.02),
            (auto_help.Help, "_work", lambda *arguments: None),
            (Annealer, "compile", lambda annealer: None),
            (bound, "START_SECONDS", 0),
            (bound, "SHARE", math.inf),
        ):
            stack.enter_context(patch.object(owner, name, value))
        with unaided():
            yield


ENTRANTS = {
    "auto": Entrant("auto"),
    "cp-sat": Entrant("cp-sat"),
    "auto-unaided": Entrant("auto", one_in=5, setting=unaided),
    "auto-busy": Entrant("auto", one_in=10, setting=in_a_busy_week),
    "routing-mip": Entrant("routing-mip", one_in=20, seconds=5),
    "branch-and-price": Entrant("branch-and-price", one_in=20, seconds=5),
    "cp-branch-and-price": Entrant("railspec.solvers.routing:cp_branch_and_price", one_in=500, seconds=3),
    "isph": Entrant("isph", one_in=20, seconds=1, searches_all=False),
    "scenario-mip": Entrant("scenario-mip", one_in=20, seconds=3, searches_all=False),
}

PROVED, OUT_OF_TIME, TOO_DEAR, UNPROVED, UNSUPPORTED = SOUND = (
    "proved",
    "out of time",
    "too dear",
    "unproved",
    "unsupported",
)
"""The outcomes that are no fault. Every other outcome is one."""

TIME_RAN_OUT = re.compile(r"time ran out|within .* s")
NAMES_ITS_HOLDER = re.compile(r"cannot (hold|prove|tell)")


@frozen
class Outcome:
    kind: str
    detail: str = ""
    cpu_seconds: float = 0


def try_solver(solver, case, *, seconds, seed, searches_all=True):
    """Run a solver, and judge its answer and all that it reported on the way."""
    if not features_of(case.problem) <= solver.features:
        return Outcome(UNSUPPORTED)
    reports, started = [], time.process_time()
    try:
        answer = solver.solve(case.problem, time_limit=seconds, seed=seed, progress=reports.append)
        fault = next(_false_claims(case, answer, reports), None)
    except Exception:
        fault = "crash", traceback.format_exc(limit=-3)
    kind, detail = fault or _how_it_ended(answer, solver.exact, searches_all)
    return Outcome(kind, detail, time.process_time() - started)


def try_entrant(name, case, seed, seconds=None):
    entrant = ENTRANTS[name]
    solver, seconds = load_solver(entrant.target), seconds or entrant.seconds
    with entrant.setting():
        return try_solver(solver, case, seconds=seconds, seed=seed, searches_all=entrant.searches_all)


def ending_of_the_search(case):
    """Exhaustive search is the solver `reference`. The checker and the core judge its plan."""
    if case.best is None:
        return PROVED, ""
    if not (verdict := case.verdict_on(case.best)).valid:
        return "invalid plan", verdict.violations[0].message
    if not core.suffices(case.problem, case.best):
        return "invalid plan", "the checker accepts it, and the core does not"
    return (PROVED, "") if verdict.cost == case.cost else ("false cost", f"the checker says {verdict.cost}")


def _false_claims(case, answer, reports):
    best = case.cost
    if answer.status.has_plan != (answer.plan is not None):
        yield "invalid plan", f"it says {answer.status}, and its plan is {answer.plan}"
    if answer.plan is not None:
        verdict = case.verdict_on(answer.plan)
        if not verdict.valid:
            yield "invalid plan", verdict.violations[0].message
        if answer.cost != verdict.cost:
            yield "false cost", f"it says {answer.cost} of a plan that costs {verdict.cost}"
        if best is None or verdict.cost < best:
            yield "oracle beaten", f"it has a valid plan of {verdict.cost}, and exhaustive search {best}"
    if answer.status is Status.INFEASIBLE and best is not None:
        yield "false infeasible", f"there is a plan of {best}"
    if answer.status is Status.OPTIMAL and answer.cost != best:
        yield "false optimal", f"it says {answer.cost}, and the best is {best}"
    for told in (answer, *reports):
        if best is not None and told.bound is not None and told.bound > best:
            yield "false bound", f"it reports a bound of {told.bound}, and the best is {best}"
        if told.cost is not None and (best is None or told.cost < best):
            yield "false cost", f"it reports a plan of {told.cost}, and the best is {best}"


def _how_it_ended(answer, is_exact, searches_all):
    reason = answer.reason or ""
    account = f"it says {answer.status}: {reason or 'no reason'}"
    if answer.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return PROVED, ""
    if NAMES_ITS_HOLDER.search(reason):
        return TOO_DEAR, reason
    if TIME_RAN_OUT.search(reason) and not is_exact:
        return OUT_OF_TIME, ""
    return ("no proof", account) if searches_all else (UNPROVED, "")
