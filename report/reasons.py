"""Reasons in words: why each change is there, or why there is no plan and what would help."""

from collections.abc import Iterator, Sequence

from railspec.planning.advice import Conflict, Diagnosis
from railspec.planning.problem import Problem
from railspec.planning.reasons import Reason
from railspec.planning.verdict import Rule, Violation
from railspec.report.terminal import plain

DEMANDS_SHOWN = 12
"""A conflict that was not narrowed down in time can hold every demand of the problem."""


def reason_lines(problem: Problem, reasons: Sequence[Reason]) -> Iterator[str]:
    yield "Why each change is needed:"
    width = len(str(len(reasons)))
    for number, reason in enumerate(reasons, start=1):
        yield f"  {number:>{width}}  {plain(_why(problem, reason))}"


def _why(problem: Problem, reason: Reason) -> str:
    if reason.pinned:
        return "It is pinned."
    fates = " and ".join(_fate(problem, fault) for fault in reason.breaks)
    if reason.crowded:
        room = f"Without it, there is no room in a workshop for {' and '.join(reason.needed_by)}"
        return f"{room}: {fates}." if fates else f"{room}."
    return f"Without it, {fates or ' and '.join(reason.needed_by) + ' cannot be maintained in time'}."


def _fate(problem: Problem, fault: Violation) -> str:
    kind, when = fault.type, problem.when(fault.at)
    fates = {
        Rule.LIMIT_EXCEEDED: f"passes its {kind} limit at {when}",
        Rule.RESERVE_SHORT: f"ends the period with too little left before its next {kind}",
        Rule.ORDER_MISSED: f"misses its order for {kind} by {when}",
        Rule.DUE_NOT_MAINTAINED: f"does not get the {kind} that it is due for",
        Rule.NOT_REPAIRED: f"has to carry passengers at {when}, before its {kind}",
        Rule.FIXED_RIDE_LOST: f"misses the ride at {when} to which it is fixed",
        Rule.TOO_EARLY: f"comes too early for its {kind} at {when}",
    }
    return f"{fault.assemblies[0]} {fates.get(fault.rule, f'misses its agreed {kind} at {when}')}"


def diagnosis_lines(diagnosis: Diagnosis) -> Iterator[str]:
    yield from _conflict_lines(diagnosis.conflict)
    yield ""
    remedies = diagnosis.remedies
    if not remedies:
        yield "No remedy was confirmed in the time. Try a longer --time-limit."
        return
    if len(remedies[0].easings) > 1:
        yield "No single remedy was found. These together give a valid plan, confirmed by solving again:"
        yield from (f"  {plain(easing.message)}" for easing in remedies[0].easings)
        if not remedies[0].smallest:
            yield "  (Less may do: that was not settled in the time.)"
        return
    yield "Any one of these gives a valid plan, confirmed by solving again:"
    for remedy in remedies:
        yield f"  {plain(remedy.easings[0].message)}{'' if remedy.smallest else ' (Less may do.)'}"
    if not diagnosis.complete:
        yield "Not everything was settled in the time, so there may be other or smaller remedies."


def _conflict_lines(conflict: Conflict) -> Iterator[str]:
    if not conflict.minimal:
        yield "These cannot all be met. The time ran out before it was shown that each is to blame:"
    elif len(conflict.demands) == 1:
        yield "This cannot be met, even with every other demand waived:"
    else:
        yield "These cannot all be met, and each is part of the conflict:"
    shown = conflict.demands if conflict.minimal else conflict.demands[:DEMANDS_SHOWN]
    yield from (f"  {plain(demand.message)}" for demand in shown)
    if hidden := len(conflict.demands) - len(shown):
        yield f"  ... and {hidden:,} more, which --json lists."
