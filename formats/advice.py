"""As JSON: an answer with its advice, which is still a plan file; and the difference of two plans."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from attrs import asdict, evolve

from railspec.formats.advice_keys import AdviceKeys, BreachEntry, ReasonEntry, WarningEntry
from railspec.formats.encode import encode
from railspec.formats.plan_file import plan_to_json
from railspec.planning.advice import Advice
from railspec.planning.difference import Difference, Matching, Numbered
from railspec.planning.outlook import warnings_of, worst_first
from railspec.planning.plan import Answer, Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.verdict import Verdict, Violation

T = TypeVar("T")


def advised_to_json(answer: Answer, advice: Advice, problem: Problem) -> dict[str, Any]:
    """A best effort keeps the status of the answer that has no plan, and says ``"valid": false``."""
    diagnosis, effort = advice.diagnosis, advice.best_effort
    plan = effort.plan if effort else answer.plan
    keys = AdviceKeys(
        reasons=tuple(
            ReasonEntry(number, reason.needed_by, _entries(reason.breaks), reason.pinned, reason.crowded)
            for number, reason in enumerate(advice.reasons, start=1)
        ),
        no_more_alternatives=advice.no_more_alternatives,
        alternatives_cut_short=advice.alternatives_cut_short,
        nearest=advice.nearest,
        conflict=diagnosis.conflict if diagnosis else None,
        remedies=diagnosis.remedies if diagnosis else None,
        no_single_remedy=bool(diagnosis and diagnosis.no_single_remedy),
        remedies_cut_short=diagnosis.cut_short if diagnosis else None,
        unsettled_remedies=diagnosis.unsettled if diagnosis else (),
        valid=False if effort else None,
        breaches=_entries(effort.breaches if effort else ()),
        easings=effort.easings if effort and effort.least else (),
        least_harmful=effort.least if effort else None,
        best_effort_cut_short=effort.cut_short if effort else None,
        warnings=() if plan is None else _warnings(problem, plan),
    )
    document = _listed(evolve(answer, plan=plan), problem)
    document |= encode(keys, problem.timezone)
    if others := [_listed(other, problem) for other in advice.alternatives]:
        document["alternatives"] = [{key: o[key] for key in ("changes", "bookings", "cost")} for o in others]
    return document


def _listed(answer: Answer, problem: Problem) -> dict[str, Any]:
    """The plan file, with the changes in the order of their numbers."""
    plan = answer.plan and evolve(answer.plan, changes=tuple(in_time_order(answer.plan.changes)))
    return plan_to_json(evolve(answer, plan=plan), problem)


def _entries(violations: Iterable[Violation]) -> tuple[BreachEntry, ...]:
    return tuple(BreachEntry(v.rule, v.message, v.assemblies, v.at) for v in violations)


def warnings_to_json(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """The warnings of a possible plan, as the plan file lists them."""
    return [encode(entry, problem.timezone) for entry in _warnings(problem, plan)]


def _warnings(problem: Problem, plan: Plan) -> tuple[WarningEntry, ...]:
    found = worst_first(problem, warnings_of(problem, plan))
    return tuple(WarningEntry(w.kind, w.message, w.assembly, w.type) for w in found)


def difference_to_json(found: Difference, a: Verdict, b: Verdict, problem: Problem) -> dict[str, Any]:
    """What ``railspec diff --json`` prints."""

    def change(step: Numbered) -> dict[str, Any]:
        return {"number": step.number, **encode(step.change, problem.timezone)}

    return {
        "same": not found.differs,
        "a": {"valid": a.valid, "cost": a.cost and asdict(a.cost)},
        "b": {"valid": b.valid, "cost": b.cost and asdict(b.cost)},
        "changes": _pairs(found.changes, change),
        "bookings": _pairs(found.bookings, lambda booking: encode(booking, problem.timezone)),
    }


def _pairs(matching: Matching[T], spell: Callable[[T], dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        *({"is": "same", "a": spell(a), "b": spell(b)} for a, b in matching.same),
        *({"is": "altered", "a": spell(a), "b": spell(b)} for a, b in matching.altered),
        *({"is": "removed", "a": spell(a), "b": None} for a in matching.removed),
        *({"is": "added", "a": None, "b": spell(b)} for b in matching.added),
    ]
