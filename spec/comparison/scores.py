"""A solver's figures. Each is over the same problems for every solver, so giving up never improves one."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median

from attrs import frozen

from railspec.planning.plan import Status
from railspec.spec.comparison.gaps import Gap
from railspec.spec.comparison.running import Comparison
from railspec.spec.kit.bench import LATE


@frozen
class Score:
    """Proofs are counted over all problems, and plans over those that may have one.

    `gap` is a mean, and the seconds are medians. `unconfirmed` are the proofs that could only be taken on
    trust, for want of a known optimum.
    """

    solved: int
    share_solved: float | None
    proved: int
    share_proved: float | None
    best: int
    gap: Gap | None
    first_plan_seconds: float | None
    proof_seconds: float | None
    unconfirmed: int
    declined: int
    late: int
    faults: dict[str, int]


def score_of(comparison: Comparison, solver: str) -> Score:
    contests, limit = comparison.contests, comparison.subjects[solver].time_limit
    results = [contest.results[solver] for contest in contests]
    attempts = [contest.results[solver] for contest in contests if not contest.is_infeasible]
    gaps = [gap for contest in contests if (gap := contest.gap(solver))]
    solved, proved = sum(r.cost is not None for r in attempts), sum(r.is_proved for r in results)
    return Score(
        solved=solved,
        share_solved=solved / len(attempts) if attempts else None,
        proved=proved,
        share_proved=proved / len(results) if results else None,
        best=gaps.count(Gap(0, 0)),
        gap=Gap(fmean(g.changes for g in gaps), fmean(g.maintenance for g in gaps)) if gaps else None,
        first_plan_seconds=median_seconds([result.first_plan_seconds for result in attempts]),
        proof_seconds=median_seconds([result.proof_seconds for result in results]),
        unconfirmed=sum(c.results[solver].is_proved and not c.trial.is_settled for c in contests),
        declined=sum(result.status is Status.UNSUPPORTED for result in results),
        late=sum(result.reply.seconds > limit + LATE for result in results if result.reply),
        faults=dict(Counter(f.finding.flaw.value for f in comparison.faults() if f.solver == solver)),
    )


def median_seconds(times: Sequence[float | None]) -> float | None:
    """What never happened took for ever. So there is no median unless over half did happen."""
    middle = median(math.inf if seconds is None else seconds for seconds in times) if times else math.inf
    return middle if middle < math.inf else None
