"""The plan file, ``railspec-plan/1``: a plan, a solver's claims about it, or both."""

from typing import Any

from attrs import asdict, frozen

from railspec.domain.changes import Change
from railspec.domain.maintenance import Booking
from railspec.formats.advice_keys import AdviceKeys
from railspec.formats.conventions import Conventions, DateOrder, DecimalMark
from railspec.formats.decode import decode, without_format
from railspec.formats.documents import read_document, write_document
from railspec.formats.encode import encode
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath
from railspec.formats.storage import Storage, storage_of
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem

PLAN_FORMAT = "railspec-plan/1"


@frozen
class PlanFile(AdviceKeys):
    """The keys of the file."""

    changes: tuple[Change, ...] | None = None
    bookings: tuple[Booking, ...] | None = None
    status: Status | None = None
    cost: Cost | None = None
    bound: Cost | None = None
    reason: str | None = None


def read_plan(
    path: FilePath,
    problem: Problem,
    *,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Plan:
    """Read a plan, as `read_problem` does. The problem gives the time zone of times that carry no offset."""
    return _plan(read_answer(path, problem, Conventions(encoding, date_order, decimal)), str(path))


def read_answer(path: FilePath, problem: Problem, given: Conventions | None = None) -> Answer:
    """All that a plan file says, which may be only that there is no plan."""
    return _answer(read_document(PlanFile, PLAN_FORMAT, path, given or Conventions(), problem.timezone))


def write_plan(plan: Plan | Answer, problem: Problem, path: FilePath) -> None:
    """Write a plan, all or nothing, as `write_problem` does."""
    write_plan_document(plan_to_json(plan, problem), problem, path)


def write_plan_document(document: dict[str, Any], problem: Problem, path: FilePath) -> None:
    if storage_of(path) is not Storage.JSON:  # an empty sheet says as much as an empty list
        document = {key: value for key, value in document.items() if value != []}
    write_document(PlanFile, document, path, problem.timezone)


def convert_plan(source: FilePath, problem: Problem, target: FilePath) -> None:
    """Write a plan in another form, with all its claims."""
    file = read_document(PlanFile, PLAN_FORMAT, source, Conventions(), problem.timezone)
    write_plan_document({"format": PLAN_FORMAT, **encode(file, problem.timezone)}, problem, target)


def plan_from_json(document: Any, problem: Problem, source: str = "plan") -> Plan:
    """The plan in a parsed JSON document, without its claims."""
    return _plan(answer_from_json(document, problem, source), source)


def answer_from_json(document: Any, problem: Problem, source: str = "plan") -> Answer:
    """All that a plan file says. Without a status, it is taken to claim `feasible`."""
    return _answer(decode(PlanFile, without_format(document, PLAN_FORMAT, source), source, problem.timezone))


def plan_to_json(plan: Plan | Answer, problem: Problem) -> dict[str, Any]:
    """The document of a plan, or of an answer with its claims, ready for `json.dumps`."""
    if isinstance(plan, Plan):
        return {"format": PLAN_FORMAT, **encode(PlanFile(plan.changes, plan.bookings), problem.timezone)}
    answer = plan
    document = {"format": PLAN_FORMAT} if answer.plan is None else plan_to_json(answer.plan, problem)
    claims = {
        "status": Status(answer.status).value,
        "cost": answer.cost and asdict(answer.cost),
        "bound": answer.bound and {"changes": answer.bound.changes} | encode(answer.bound, problem.timezone),
        "reason": answer.reason,
    }
    return document | {key: claim for key, claim in claims.items() if claim is not None}


def _answer(file: PlanFile) -> Answer:
    status = file.status or Status.FEASIBLE
    plan = Plan(file.changes or (), file.bookings or ())
    has_plan = status.has_plan or plan != Plan() or file.valid is False  # a best effort may be to do nothing
    return Answer(status, plan if has_plan else None, file.cost, file.bound, file.reason)


def _plan(answer: Answer, source: str) -> Plan:
    if answer.plan is None:
        raise InputError.because(source, f"holds no plan, only the status {answer.status.value!r}")
    return answer.plan
