"""A comparison as plain data, for ``--json``, the table and the page; and its faults as files."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from attrs import asdict

from railspec.planning.plan import Cost
from railspec.spec.comparison.contests import REFUTED, Contest
from railspec.spec.comparison.gaps import Gap
from railspec.spec.comparison.running import Comparison, Fault
from railspec.spec.comparison.scores import score_of
from railspec.spec.kit.report import Report, Tally
from railspec.spec.kit.saving import Saved, save
from railspec.spec.planting.sizes import Size

COMPARISON_FORMAT = "railspec-comparison/1"


def saved_faults(comparison: Comparison, folder: Path) -> Iterator[Saved | None]:
    """Save each fault as `verify` would, with the plan that refutes it."""
    for fault in comparison.faults():
        yield save(Report(comparison.subjects[fault.solver], Tally(), fault.finding), folder)


def comparison_to_json(comparison: Comparison, saved: Sequence[Saved | None] = ()) -> dict[str, Any]:
    """`saved` follows the order of the faults."""
    solvers, contests = comparison.subjects, comparison.contests
    terms = next(iter(solvers.values()))
    return {
        "format": COMPARISON_FORMAT,
        "time_limit": terms.time_limit,
        "seed": terms.seed,
        "interrupted": comparison.interrupted,
        "solvers": [{"name": solver, **asdict(score_of(comparison, solver))} for solver in solvers],
        "problems": list(map(_problem, contests)),
        "records": [_record(contest, solver) for contest in contests for solver in solvers],
        "faults": [_fault(fault, files) for fault, files in zip_longest(comparison.faults(), saved)],
    }


def _problem(contest: Contest) -> dict[str, Any]:
    return {
        "name": contest.name,
        "tier": str(contest.trial.tier),
        **asdict(Size.of(contest.trial.problem)),
        "known": contest.trial.truth.status.value,
        "infeasible": contest.is_infeasible,
        "best": _pair(contest.best),
        "unavoidable": _pair(contest.unavoidable),
    }


def _record(contest: Contest, solver: str) -> dict[str, Any]:
    result = contest.results[solver]
    reply = result.reply
    return {
        "problem": contest.name,
        "solver": solver,
        "status": result.status and result.status.value,
        "reason": reply and reply.answer.reason,
        "solved": result.cost is not None,
        "proved": result.is_proved,
        "cost": _pair(result.cost),
        "bound": _pair(reply.answer.bound if reply else None),
        "gap": _pair(contest.gap(solver)),
        "seconds": reply and reply.seconds,
        "first_plan_seconds": result.first_plan_seconds,
        "proof_seconds": result.proof_seconds,
        "flaw": result.finding and result.finding.flaw.value,
    }


def _fault(fault: Fault, saved: Saved | None) -> dict[str, Any]:
    return {
        "solver": fault.solver,
        "problem": fault.problem,
        "flaw": fault.finding.flaw.value,
        "refuted": fault.finding.flaw in REFUTED,
        "refuted_by": fault.refuted_by,
        "message": fault.finding.message,
        "detail": fault.finding.detail,
        "replay": saved and saved.command,
        "files": saved and {role: str(path) for role, path in saved.files.items()},
    }


def _pair(pair: Cost | Gap | None) -> dict[str, Any] | None:
    return None if pair is None else asdict(pair)
