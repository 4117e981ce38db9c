"""Weighing all that a solver says. A claim is called false only where a plan or a full search shows it."""

from collections.abc import Iterator

from railspec.planning.judge import check, cost_of
from railspec.planning.plan import Answer, Cost, Status
from railspec.planning.verdict import Verdict
from railspec.solvers.protocol import features_of
from railspec.spec.kit.replies import Failure, Reply
from railspec.spec.kit.report import Finding, Flaw
from railspec.spec.kit.timeline import abridged
from railspec.spec.kit.trials import Trial
from railspec.spec.transformations import Law

EARLY = 0.25
"""An exact solver that stops within this share of its time cannot plead that time ran out."""

MOST_VIOLATIONS = 5

Objections = Iterator[tuple[Flaw, str]]


def judge(trial: Trial, reply: Reply | Failure, *, exact: bool) -> Finding | None:
    """The first thing that is wrong with a reply."""
    if isinstance(reply, Failure):
        return Finding(reply.flaw, reply.message, trial, detail=reply.detail)
    answer, cost = reply.answer, None
    if answer.plan is not None:
        verdict = check(trial.problem, answer.plan)
        if flaw := _flaw_of(verdict):
            message = "\n".join(abridged([v.message for v in verdict.violations], MOST_VIOLATIONS))
            return Finding(flaw, message, trial, answer, tuple(v.rule for v in verdict.violations))
        cost = verdict.cost
    objections = (*_of_the_answer(trial, answer, cost), *_of_the_claims(trial, reply, cost))
    objections += tuple(_of_exactness(trial, reply, cost)) if exact else ()
    return next((Finding(flaw, message, trial, answer) for flaw, message in objections), None)


def judge_law(law: Law, trial: Trial, answer: Answer, twin: Trial, twin_answer: Answer) -> Finding | None:
    """Compare two answers that have each been judged already. `twin` is the transformed trial."""
    before, after = (
        None if said.plan is None else cost_of(case.problem, said.plan)
        for case, said in ((trial, answer), (twin, twin_answer))
    )
    broken = before is not None and _rules_out(twin_answer, after, law.expected(before))
    if after is not None and not law.only_helps:
        bound = answer.bound and law.expected(answer.bound)
        broken |= _rules_out(Answer(answer.status, bound=bound), before and law.expected(before), after)
    known, first = trial.truth.cost, f"the solver answers {_said(answer, before)} before, and"
    if not broken and known and _rules_out(twin_answer, after, law.expected(known)):
        broken, first = True, f"a plan exists before that costs {spell(known)}, and the solver answers"
    if not broken:
        return None
    message = f"The law of {law.name} says that {law.claim}. But {first} {_said(twin_answer, after)} after."
    return Finding(Flaw.BROKEN_LAW, message, trial, answer)


def spell(cost: Cost) -> str:
    return f"{cost.changes:,} for changes and {cost.maintenance:,} for maintenance"


def _flaw_of(verdict: Verdict) -> Flaw | None:
    """A plan whose necessity is undecided is not held against the solver."""
    if not verdict.possible:
        return Flaw.IMPOSSIBLE
    if not verdict.sufficient:
        return Flaw.INSUFFICIENT
    return Flaw.UNNECESSARY if verdict.necessary is False else None


def _of_the_answer(trial: Trial, answer: Answer, cost: Cost | None) -> Objections:
    if cost and answer.cost and answer.cost != cost:
        yield Flaw.WRONG_COST, f"The plan costs {spell(cost)}, but the solver says {spell(answer.cost)}."
    if answer.status is Status.UNSUPPORTED and not trial.large:
        used = ", ".join(sorted(features_of(trial.problem))) or "none"
        reason = f" ({answer.reason})" if answer.reason else ""
        yield (
            Flaw.FALSE_UNSUPPORTED,
            f"The solver says unsupported{reason}, but declares every feature used: {used}.",
        )


def _of_the_claims(trial: Trial, reply: Reply, cost: Cost | None) -> Objections:
    answer, truth = reply.answer, trial.truth
    if truth.status in (Status.OPTIMAL, Status.INFEASIBLE):
        if cost and _rules_out(truth, truth.cost, cost):
            yield (
                Flaw.REFERENCE_BEATEN,
                "This valid plan beats exhaustive search. The fault is in railspec, not in the solver.",
            )
        if reply.reported_cost and _rules_out(truth, truth.cost, reply.reported_cost):
            yield (
                Flaw.WRONG_COST,
                f"The solver reported a plan that costs {spell(reply.reported_cost)}, but there is none.",
            )
    known = min((c for c in (cost, truth.cost) if c is not None), default=None)
    if known is None:
        return
    exists = f"a plan exists that costs {spell(known)}"
    if answer.status is Status.INFEASIBLE:
        yield Flaw.FALSE_INFEASIBLE, f"The solver says infeasible, but {exists}."
    if cost and cost > known and answer.status is Status.OPTIMAL:
        yield Flaw.FALSE_OPTIMAL, f"The solver says optimal at {spell(cost)}, but {exists}."
    for verb, bound in (("gives", answer.bound), ("reported", reply.reported_bound)):
        if bound and bound > known:
            yield Flaw.BOUND_TOO_HIGH, f"The solver {verb} a bound of {spell(bound)}, but {exists}."


def _of_exactness(trial: Trial, reply: Reply, cost: Cost | None) -> Objections:
    """An exact solver must finish a small problem. On a large one, it may only run out of time."""
    truth, is_early = trial.truth, reply.share_of_time < EARLY
    if reply.answer.status not in (Status.FEASIBLE, Status.UNKNOWN):
        return
    is_worse = cost is not None and truth.cost is not None and cost > truth.cost
    said = _said(reply.answer, cost)
    if not trial.is_settled:
        if is_early and is_worse and truth.cost:
            exists = f"it says {said}, but a plan exists that costs {spell(truth.cost)}"
            yield Flaw.NOT_EXACT, f"The solver is declared exact, and stopped early: {exists}."
    elif not trial.large or (is_early and is_worse):
        how = "stopped early" if is_early else "did not finish a small problem"
        right = f"optimal at {spell(truth.cost)}" if truth.cost else "infeasible"
        yield Flaw.NOT_EXACT, f"The solver is declared exact, but {how}: it says {said}, not {right}."


def _rules_out(answer: Answer, own: Cost | None, cost: Cost) -> bool:
    """Whether an answer, whose plan costs `own`, claims that no plan is as cheap as `cost`."""
    floor = own if answer.status is Status.OPTIMAL else answer.bound
    return answer.status is Status.INFEASIBLE or (floor is not None and floor > cost)


def _said(answer: Answer, cost: Cost | None) -> str:
    bound = f", bound {spell(answer.bound)}" if answer.bound and answer.status is not Status.OPTIMAL else ""
    return f"{answer.status}{f' at {spell(cost)}' if cost else ''}{bound}"
