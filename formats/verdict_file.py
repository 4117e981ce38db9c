"""A verdict as JSON: what ``railspec check --json`` prints."""

from typing import Any

from attrs import asdict

from railspec.domain.wear import Gauge
from railspec.formats.keys import RENAMED
from railspec.formats.plan_file import plan_to_json
from railspec.formats.quantities import spell_km, spell_time
from railspec.planning.problem import Problem
from railspec.planning.verdict import Verdict, Violation


def verdict_to_json(verdict: Verdict, problem: Problem) -> dict[str, Any]:
    """The document of a verdict, ready for `json.dumps`."""
    return {
        "valid": verdict.valid,
        "possible": verdict.possible,
        "sufficient": verdict.sufficient,
        "necessary": verdict.necessary,
        "cost": verdict.cost and asdict(verdict.cost),
        "violations": [_violation(violation, problem) for violation in verdict.violations],
    }


def _violation(violation: Violation, problem: Problem) -> dict[str, Any]:
    gauge, amount = violation.gauge, violation.amount
    document = {
        "rule": violation.rule.value,
        "message": violation.message,
        "assemblies": list(violation.assemblies),
        "at": spell_time(violation.at, problem.timezone),
        "amount": spell_km(amount) if amount and gauge is Gauge.DISTANCE else amount,
    }
    where_they_apply = {
        "gauge": gauge and RENAMED.get(gauge.value, gauge.value),
        "station": violation.station,
        "workshop": violation.workshop,
        "type": violation.type,
        "witness": violation.witness and plan_to_json(violation.witness, problem),
    }
    return document | {key: value for key, value in where_they_apply.items() if value is not None}
