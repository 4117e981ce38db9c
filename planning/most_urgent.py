"""The one order of urgency, in which every list for people stands. It decides no verdict."""

from collections.abc import Iterable

from railspec.domain.urgency import urgency
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import shortfalls
from railspec.planning.verdict import Rule, Violation


def most_urgent_first(problem: Problem, violations: Iterable[Violation]) -> list[Violation]:
    """What goes wrong first comes first. At one moment, the paper's urgency decides."""

    def rank(found: Violation) -> tuple[int, float]:
        known = (name for name in found.assemblies if name in problem.assembly and found.type)
        urgencies = (urgency(problem.assembly[x], problem.type_of(x), str(found.type)) for x in known)
        return found.at, -max(urgencies, default=0)

    return sorted(violations, key=rank)


def needs_of(problem: Problem) -> list[Violation]:
    """If nothing is done: each order that is missed, and each assembly's first overrun of each type."""
    first: dict[object, Violation] = {}
    for found in most_urgent_first(problem, shortfalls(problem, Plan())):
        if found.rule is not Rule.DUE_NOT_MAINTAINED:
            first.setdefault(
                found if found.rule is Rule.ORDER_MISSED else (found.assemblies, found.type), found
            )
    return list(first.values())
