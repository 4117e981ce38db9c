"""Two plans side by side, in words."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from railspec.domain.maintenance import Booking
from railspec.planning.advice import Advice
from railspec.planning.diagram_names import spell_taken
from railspec.planning.difference import Difference, Matching, Numbered, difference
from railspec.planning.outlook import warnings_of
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.verdict import Verdict
from railspec.report.reasons import no_more_line
from railspec.report.terminal import plain, table
from railspec.report.text import plan_lines, spell_cost
from railspec.report.warnings import tally

T = TypeVar("T")
Row = tuple[object, ...]


def standing(name: str, verdict: Verdict) -> str:
    cost = "not possible" if verdict.cost is None else spell_cost(verdict.cost)
    return f"{plain(name)}: {'valid' if verdict.valid else 'not valid'}; {cost}."


def difference_lines(problem: Problem, found: Difference) -> Iterator[str]:
    """What only the first plan has is marked -, and what only the second has +."""

    def change(step: Numbered) -> Row:
        made = step.change
        what, where = made.kind_in_words, problem.names.station(made.station or "")
        where += "" if made.back is None else f", back at {problem.when(made.back)}"
        diagrams = spell_taken(problem, made, step.runs)
        return step.number, problem.when(made.at), what, " <> ".join(made.assemblies), where, diagrams

    def booking(made: Booking) -> Row:
        shop = problem.names.workshop(made.workshop)
        return "", problem.when(made.at), f"booking: {made.type}", made.assembly, shop, ""

    if not found.differs:
        yield "The changes and bookings are the same."
        return
    yield f"Changes: {_tally(found.changes)}. Bookings: {_tally(found.bookings)}."
    rows = [*_rows(found.changes, change), *_rows(found.bookings, booking)]
    last = "Diagrams" if any(row[-1] for row in rows) else ""
    yield from table(("", "#", "Start", "What", "Assemblies", "Where", last), rows, ("#",))


def _tally(matching: Matching[T]) -> str:
    groups = ("same", "altered", "removed", "added")
    return ", ".join(f"{n:,} {word}" for word in groups if (n := len(getattr(matching, word)))) or "none"


def _rows(matching: Matching[T], row: Callable[[T], Row]) -> Iterator[Row]:
    yield from (("- removed", *row(old)) for old in matching.removed)
    yield from (("+ added", *row(new)) for new in matching.added)
    for old, new in matching.altered:
        yield from (("- was", *row(old)), ("+ now", *row(new)))


def alternative_lines(problem: Problem, plan: Plan, advice: Advice) -> Iterator[str]:
    for number, other in enumerate(advice.alternatives, start=1):
        if other.plan is not None and other.cost is not None:
            changes = difference(problem, plan, other.plan).changes
            yield from ("", *plan_lines(problem, other.plan, f"Alternative {number}"))
            yield f"Cost: {spell_cost(other.cost)}. It is valid. Changes against the plan: {_tally(changes)}."
            if warnings := warnings_of(problem, other.plan):
                yield f"Warning: {tally(problem, warnings)}."
    if line := no_more_line(advice):
        yield from ("", line)
