"""Test vectors for people who write their own checker: a problem, a plan, its verdict and the optimum."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from railspec.domain.zones import TZDATA_VERSION
from railspec.formats import plan_to_json, problem_to_json, verdict_to_json
from railspec.planning.features import ALL_FEATURES, Feature
from railspec.planning.judge import check, is_possible
from railspec.planning.plan import Plan, Status
from railspec.planning.rules import RULES
from railspec.planning.verdict import Rule, Verdict
from railspec.spec.kit.trials import Trial
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.plans import possible_plan, spoilt, with_a_reversal

VECTOR_FORMAT = "railspec-vector/1"
DRAFTS = 30


def vectors(problems: int, seed: int = 0, *, core: bool = False) -> Iterator[dict[str, Any]]:
    """For each of some problems, one plan for every different verdict that a few tries reach.

    With `core`, no problem uses an optional rule or round trips.
    """
    features = ALL_FEATURES - ({Feature.ROUND_TRIPS, *(rule.feature for rule in RULES)} if core else set())
    for number, dice, trial in islice(_searched_trials(seed, features), problems):
        problem = trial.problem
        document, optimum = problem_to_json(problem), plan_to_json(trial.truth, problem)
        for index, (plan, verdict) in enumerate(_judged_plans(dice, trial), start=1):
            yield {
                "format": VECTOR_FORMAT,
                "id": f"{seed}/{number}/{index}",
                "problem": document,
                "plan": plan_to_json(plan, problem),
                "verdict": verdict_to_json(verdict, problem),
                "optimum": optimum,
                "tzdata": TZDATA_VERSION,
            }


def _searched_trials(seed: int, features: frozenset[Feature]) -> Iterator[tuple[int, Dice, Trial]]:
    for number in count(1):
        dice = Dice.seeded("vectors", seed, number)
        case = plant(dice, features)
        trial = Trial(case.problem, case.plan)
        if trial.truth.status in (Status.OPTIMAL, Status.INFEASIBLE):
            yield number, dice, trial


def _judged_plans(dice: Dice, trial: Trial) -> Iterator[tuple[Plan, Verdict]]:
    """The best plan, the planted one and the empty one; then those with more in them, or a detail wrong."""
    problem = trial.problem
    plans = [plan for plan in (trial.truth.plan, trial.planted, Plan()) if plan is not None]
    sound = next((plan for plan in plans if is_possible(problem, plan)), Plan())
    plans += [possible_plan(dice, problem, sound) for _ in range(DRAFTS // 6)]
    plans += [spoilt(dice, problem, sound) for _ in range(DRAFTS)]
    seen: set[frozenset[Rule]] = set()
    for plan in plans:
        verdict = check(problem, plan)
        rules = frozenset(violation.rule for violation in verdict.violations)
        is_new = rules not in seen if len(rules) <= 2 else not rules <= frozenset().union(*seen)
        if is_new and verdict.necessary != "undecided":
            seen.add(rules)
            yield plan, verdict
    reversals = (with_a_reversal(dice, problem, sound) for _ in range(DRAFTS // 2))
    judged = ((plan, check(problem, plan)) for plan in reversals if plan not in plans)
    yield from islice((pair for pair in judged if _only_abandoning_refutes(*pair)), 1)


def _only_abandoning_refutes(plan: Plan, verdict: Verdict) -> bool:
    """Undoing is tried first, and its witness has just one change less."""
    return verdict.necessary is False and all(
        violation.witness and len(violation.witness.changes) < len(plan.changes) - 1
        for violation in verdict.violations
    )
