"""Warnings in words: who cannot go on when the period ends. A large fleet gets a count and its worst."""

from collections.abc import Iterator, Sequence

from railspec.planning.outlook import Concern, EndWarning, worst_of_each
from railspec.planning.problem import Problem
from railspec.report.terminal import counted, plain

ASSEMBLIES_SHOWN = 5


def warning_lines(problem: Problem, warnings: Sequence[EndWarning], *, is_valid: bool) -> Iterator[str]:
    """A paragraph that starts with an empty line, or nothing."""
    if not warnings:
        return
    worst = worst_of_each(problem, warnings)
    yield from ("", f"Warning: {tally(problem, warnings)}.")
    yield from (f"  {plain(warning.message)}" for warning in worst[:ASSEMBLIES_SHOWN])
    if more := len(warnings) - len(worst[:ASSEMBLIES_SHOWN]):
        yield f"  ... and {counted(more, 'more warning')}, which --json and --report list."
    handovers = (problem.type_of(w.assembly).requires[w.type].handover[w.gauge] for w in warnings)
    if is_valid and None in handovers:
        yield "To prevent this, give the limit a handover: what every assembly must have left at the end."


def tally(problem: Problem, warnings: Sequence[EndWarning]) -> str:
    """``4 of 6 assemblies end the period overdue, and 1 more cannot reach a workshop in time``."""
    overdue = {warning.assembly for warning in warnings if warning.kind is Concern.ENDS_OVERDUE}
    far = {warning.assembly for warning in warnings} - overdue
    fleet = f"of {counted(len(problem.assemblies), 'assembly', 'assemblies')}"
    too_far = "cannot reach a workshop in time"
    if not overdue:
        return f"{len(far):,} {fleet} {too_far} after the period"
    ends = f"{len(overdue):,} {fleet} {'ends' if len(overdue) == 1 else 'end'} the period overdue"
    return f"{ends}, and {len(far):,} more {too_far}" if far else ends
