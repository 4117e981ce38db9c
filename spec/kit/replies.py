"""Asking a solver, inside the worker: whatever it does there, a plain `Reply` comes back."""

import time
import traceback
from numbers import Real
from typing import Any, get_origin

import attrs
from attrs import frozen

from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Progress, Solver
from railspec.spec.edits import walk
from railspec.spec.kit.program import ProgramError, UnreadableError
from railspec.spec.kit.report import Flaw


@frozen
class Reply:
    """An answer, with the highest bound and lowest cost that were reported on the way."""

    answer: Answer
    share_of_time: float = 0
    reported_bound: Cost | None = None
    reported_cost: Cost | None = None


@frozen
class Failure:
    """Why there is no answer."""

    flaw: Flaw
    message: str
    detail: str = ""


def ask(solver: Solver, problem: Problem, time_limit: float, seed: int) -> Reply | Failure:
    reports: list[Progress] = []
    started = time.monotonic()
    try:
        said = solver.solve(problem, time_limit=time_limit, seed=seed, progress=reports.append)
        share = (time.monotonic() - started) / time_limit
        bounds = [cost for report in reports if (cost := _cost(report.bound, "reported bound"))]
        costs = [cost for report in reports if (cost := _cost(report.cost, "reported cost"))]
        return Reply(_answer(said), share, max(bounds, default=None), min(costs, default=None))
    except UnreadableError as error:
        return Failure(Flaw.UNREADABLE, f"The answer cannot be read: {error}")
    except ProgramError as error:
        return Failure(Flaw.CRASH, f"The program crashed: {error}.")
    except BaseException as error:  # sys.exit() too
        what = traceback.format_exception_only(error)[-1].strip()
        return Failure(Flaw.CRASH, f"The solver crashed: {what:.300}", traceback.format_exc(limit=-8))


def _answer(said: object) -> Answer:
    """A copy that holds nothing but what its types promise."""
    if not isinstance(said, Answer):
        raise UnreadableError(f"{said!r:.80} is not an Answer.")
    if said.status not in tuple(Status):
        raise UnreadableError(f"the status {said.status!r:.80} is none of {', '.join(Status)}.")
    status = Status(said.status)
    if status.has_plan != (said.plan is not None):
        raise UnreadableError(f"it says {status}, with{'out' if said.plan is None else ''} a plan.")
    plan = None if said.plan is None else _plan(said.plan)
    reason = None if said.reason is None else str(said.reason)
    return Answer(status, plan, _cost(said.cost, "cost"), _cost(said.bound, "bound"), reason)


def _plan(plan: object) -> Plan:
    if not isinstance(plan, Plan):
        raise UnreadableError(f"{plan!r:.80} is not a Plan.")
    for place, part in walk(plan):
        is_plain = part.kind is str or (get_origin(part.kind) is None and attrs.has(part.kind))
        if part.value is None or (is_plain and not isinstance(part.value, part.kind)):
            raise UnreadableError(f"{' '.join(map(str, place))} of the plan cannot be {part.value!r:.80}.")
    return Plan(plan.changes, plan.bookings)


def _cost(cost: object, what: str) -> Cost | None:
    if cost is None:
        return None
    if not isinstance(cost, Cost) or not all(map(_is_whole, (cost.changes, cost.maintenance))):
        raise UnreadableError(f"the {what} {cost!r:.80} is not a Cost of two whole numbers.")
    return Cost(int(cost.changes), int(cost.maintenance))


def _is_whole(number: Any) -> bool:
    return isinstance(number, Real) and number % 1 == 0
