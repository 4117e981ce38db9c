"""Reasons in words: why each change is there, or why there is no plan and what would help."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from railspec.planning.advice import Advice, BestEffort, Clause, Conflict, Diagnosis, Remedy
from railspec.planning.problem import Problem
from railspec.planning.reasons import Reason
from railspec.planning.verdict import Rule, Violation
from railspec.report.terminal import plain

DEMANDS_SHOWN, UNSETTLED_SHOWN = 12, 5
"""A conflict that was not narrowed down in time can hold every demand of the problem."""


def reason_lines(problem: Problem, reasons: Sequence[Reason]) -> Iterator[str]:
    yield "Why each change is needed:"
    width = len(str(len(reasons)))
    for number, reason in enumerate(reasons, start=1):
        yield f"  {number:>{width}}  {plain(_why(problem, reason))}"


def _why(problem: Problem, reason: Reason) -> str:
    if reason.pinned:
        return "It is pinned."
    fates = " and ".join(
        _fate(problem, fault) + (f" on diagram {diagram}" if diagram else "")
        for fault, diagram in zip_longest(reason.breaks, reason.diagrams)
    )
    if reason.crowded:
        room = f"Without it, there is no room in a workshop for {' and '.join(reason.needed_by)}"
        return f"{room}: {fates}." if fates else f"{room}."
    return f"Without it, {fates or ' and '.join(reason.needed_by) + ' cannot be maintained in time'}."


def _fate(problem: Problem, fault: Violation) -> str:
    maintenance_type, when = fault.type, problem.when(fault.at)
    fates = {
        Rule.LIMIT_EXCEEDED: f"passes its {maintenance_type} limit at {when}",
        Rule.RESERVE_SHORT: f"ends the period with too little left before its next {maintenance_type}",
        Rule.HANDOVER_SHORT: f"ends the period too near its {maintenance_type} limit for the handover",
        Rule.ORDER_MISSED: f"misses its order for {maintenance_type} by {when}",
        Rule.DUE_NOT_MAINTAINED: f"does not get the {maintenance_type} that it is due for",
        Rule.NOT_REPAIRED: f"has to carry passengers at {when}, before its {maintenance_type}",
        Rule.FIXED_RIDE_LOST: f"misses the ride at {when} to which it is fixed",
        Rule.TOO_EARLY: f"comes too early for its {maintenance_type} at {when}",
    }
    return f"{fault.assemblies[0]} {fates.get(fault.rule, f'misses its agreed {maintenance_type} at {when}')}"


def diagnosis_lines(diagnosis: Diagnosis) -> Iterator[str]:
    yield from _conflict_lines(diagnosis.conflict)
    yield ""
    remedies, unsettled = diagnosis.remedies, diagnosis.unsettled
    singles = [remedy for remedy in remedies if len(remedy.easings) == 1]
    if singles:
        yield "Any one of these gives a valid plan, confirmed by solving again:"
        for remedy in singles:
            yield f"  {plain(remedy.easings[0].message)}{'' if remedy.smallest else f' ({_less(remedy)})'}"
    if unsettled:
        also = "also " if singles else ""
        yield f"One of these alone may {also}do, but that was not settled{because(diagnosis.cut_short)}."
        yield from _some(unsettled, UNSETTLED_SHOWN)
    elif diagnosis.no_single_remedy:
        yield "It is proved that no single remedy will do."
    if not remedies:
        yield f"No remedy was confirmed, but one exists{because(diagnosis.cut_short)}."
    for remedy in (remedy for remedy in remedies if remedy not in singles):
        also = "" if remedy is remedies[0] and not singles else "also "
        yield f"These together {also}give a valid plan, confirmed by solving again:"
        yield from (f"  {plain(easing.message)}" for easing in remedy.easings)
        if not remedy.smallest:
            yield f"  ({_less(remedy)})"
    if any(remedy.smallest and any(easing.amount for easing in remedy.easings) for remedy in remedies):
        rest = "" if all(remedy.smallest for remedy in remedies) else "other "
        yield f"It is proved that no {rest}amount here can be smaller."


def because(why: str | None) -> str:
    """The end of a sentence that says what is not proved."""
    return f": {plain(why)}" if why else ""


def _less(remedy: Remedy) -> str:
    return f"Less may do{because(remedy.cut_short)}."


def _conflict_lines(conflict: Conflict) -> Iterator[str]:
    if not conflict.minimal:
        yield f"These cannot all be met. It is not proved that each is to blame{because(conflict.cut_short)}."
    elif len(conflict.demands) == 1:
        yield "This cannot be met, even with every other demand waived:"
    else:
        yield "These cannot all be met, and it is proved that each is part of the conflict:"
    yield from _some(conflict.demands, len(conflict.demands) if conflict.minimal else DEMANDS_SHOWN)


def _some(clauses: Sequence[Clause], most: int) -> Iterator[str]:
    yield from (f"  {plain(clause.message)}" for clause in clauses[:most])
    if len(clauses) > most:
        yield f"  ... and {len(clauses) - most:,} more, which --json lists."


def nearness_line(is_proved: bool) -> str:
    if is_proved:
        return "It is proved nearest to the previous plan. A cheaper one may lie further away (feasible)."
    return "It is not proved nearest to the previous plan, nor cheapest (feasible)."


def no_more_line(advice: Advice) -> str | None:
    """Why there are fewer alternatives than were asked for, if there are."""
    none = f"No {'further ' if advice.alternatives else ''}plan"
    if advice.alternatives_cut_short:
        return (
            f"{none} with other changes was found, but one may exist{because(advice.alternatives_cut_short)}."
        )
    if advice.no_more_alternatives:
        which = "of this one or of an alternative" if advice.alternatives else "of this one"
        return f"{none} can be offered: it is proved that every valid plan makes all the changes {which}."
    return None


def harm_lines(effort: BestEffort) -> Iterator[str]:
    if effort.least:
        yield "To run it, someone has to agree to this:"
        yield from (f"  {plain(easing.message)}" for easing in effort.easings)
    yield harm_line(effort)


def harm_line(effort: BestEffort) -> str:
    """What is proved of a best effort."""
    if not effort.least:
        return f"A less harmful plan may exist{because(effort.cut_short)}."
    proved = "It is proved that no easing can shrink unless another grows"
    if effort.cut_short:
        return f"{proved}. A cheaper plan within them may exist{because(effort.cut_short)}."
    return f"{proved}, and that no plan within them is cheaper."
