"""Asking a solver, inside the worker: whatever it does there, a plain `Reply` comes back.

Every runner imports this, so it imports no more of the kit than it must.
"""

import time
import traceback
from numbers import Real
from typing import TYPE_CHECKING, Any, get_origin

import attrs
from attrs import frozen

from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Progress, Solver
from railspec.solvers.registry import as_solver
from railspec.spec.edits import walk
from railspec.spec.kit.mishaps import ProgramError, ProgramHungError, UnreadableError

if TYPE_CHECKING:
    from railspec.spec.kit.report import Flaw


@frozen
class Reply:
    """An answer, with the highest bound and lowest cost that were reported on the way.

    It took `seconds`, and had a plan after `first_plan_seconds`, both by the clock of whoever asked.
    """

    answer: Answer
    share_of_time: float = 0
    reported_bound: Cost | None = None
    reported_cost: Cost | None = None
    seconds: float = 0
    first_plan_seconds: float | None = None


@frozen
class Failure:
    """Why there is no answer. The flaw may be given by its name."""

    _flaw: str
    message: str
    detail: str = ""

    @property
    def flaw(self) -> "Flaw":
        from railspec.spec.kit.report import Flaw

        return Flaw(self._flaw)


class Asking:
    """The function for a `Worker`. A solver that is given by name is loaded by that name in each process."""

    def __init__(self, source: object, time_limit: float, seed: int) -> None:
        self._source, self._time_limit, self._seed = source, time_limit, seed
        self._solver = as_solver(source)

    def __reduce__(self) -> tuple[Any, ...]:
        return Asking, (self._source, self._time_limit, self._seed)

    def __call__(self, problem: Problem) -> Reply | Failure:
        return ask(self._solver, problem, self._time_limit, self._seed)


def ask(solver: Solver, problem: Problem, time_limit: float, seed: int) -> Reply | Failure:
    reports: list[tuple[float, Progress]] = []
    started = time.perf_counter()

    def note(report: Progress) -> None:
        reports.append((time.perf_counter() - started, report))

    try:
        said = solver.solve(problem, time_limit=time_limit, seed=seed, progress=note)
        return _reply(said, reports, time.perf_counter() - started, time_limit)
    except UnreadableError as error:
        return Failure("unreadable", f"The answer cannot be read: {error}")
    except ProgramHungError as error:
        return Failure("hang", f"The solver hangs: {error}.")
    except ProgramError as error:
        return Failure("crash", f"The program crashed: {error}.")
    except BaseException as error:  # sys.exit() too
        what = traceback.format_exception_only(error)[-1].strip()
        return Failure("crash", f"The solver crashed: {what:.300}", traceback.format_exc(limit=-8))


def _reply(said: object, reports: list[tuple[float, Progress]], seconds: float, time_limit: float) -> Reply:
    bounds = [cost for _, report in reports if (cost := _cost(report.bound, "reported bound"))]
    costs = [cost for _, report in reports if (cost := _cost(report.cost, "reported cost"))]
    answer = _answer(said)
    first = min(
        (at for at, report in reports if report.cost is not None),
        default=None if answer.plan is None else seconds,
    )
    return Reply(
        answer, seconds / time_limit, max(bounds, default=None), min(costs, default=None), seconds, first
    )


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
