"""How full each workshop is, over time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

from attrs import frozen

from railspec.domain.maintenance import Workshop
from railspec.domain.time import Interval, midnights, spell_minutes
from railspec.planning.problem import Problem
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.page.outcome import Outcome
from railspec.report.page.table import Column, Row, Strip, Table, subject
from railspec.report.terminal import counted

MOST_DAYS_NAMED, MOST_TIMES_NAMED = 7, 8


@frozen
class Load:
    """A workshop in the period: who asks for it and when, whether that is possible or not."""

    workshop: Workshop
    period: Interval
    visits: Sequence[tuple[str, Interval]]

    @cached_property
    def closed(self) -> Sequence[Interval]:
        return [] if self.workshop.open is None else list(self.period.without(self.workshop.open))

    @cached_property
    def levels(self) -> Sequence[tuple[Interval, int]]:
        """The times in which any track is taken, each with how many are."""
        steps = Counter(time.start for _, time in self.visits)
        steps.subtract(time.end for _, time in self.visits)
        edges = sorted(at for at, step in steps.items() if step)
        counts = zip(pairwise(edges), accumulate(steps[at] for at in edges), strict=False)
        return [(Interval(*time), count) for time, count in counts if count]

    @cached_property
    def full(self) -> Sequence[Interval]:
        """When it can take no further assembly: every track is taken, or the shift has all that it takes."""
        tracks = self.workshop.tracks
        times = [time for time, count in self.levels if tracks is not None and count >= tracks]
        for shift in self.workshop.limited_shifts(self.period):
            served = {name for name, time in self.visits if time.overlaps(shift)}
            if len(served) >= (shift.assemblies or 1):
                times.append(shift)
        return list(self.period.without(self.period.without(times)))

    @property
    def most_at_once(self) -> int:
        return max((count for _, count in self.levels), default=0)

    @property
    def minutes_booked(self) -> int:
        return sum(time.end - time.start for _, time in self.visits)


def loads(outcome: Outcome) -> Iterator[Load]:
    period = outcome.problem.period
    for workshop in outcome.problem.workshops:
        visits = [
            (visit.booking.assembly, visit.time.within(period))
            for visit in outcome.visits
            if visit.booking.workshop == workshop.id and visit.time and visit.time.overlaps(period)
        ]
        yield Load(workshop, period, visits)


def load_table(comparison: Comparison) -> Table:
    problem, rows = comparison.problem, []
    days = _days(problem)
    for load in loads(comparison.after):
        shop, most = load.workshop, load.most_at_once
        cells = (
            problem.names.site(shop.id),
            "no limit" if shop.tracks is None else shop.tracks,
            most,
            len(load.visits),
            spell_minutes(load.minutes_booked, in_days=False),
            Strip(list(_columns(problem, load)), days),
            _full_words(problem, load.full),
        )
        is_over = shop.tracks is not None and most > shop.tracks
        rows.append(Row(cells, subject(comparison, workshop=shop.id), "faulty" if is_over else ""))
    headings = ("Workshop", "Tracks>", "Most at once>", "Bookings>", "Booked>", "Tracks taken", "Full")
    hint = "Over the whole period. A workshop is full when every track, or every place in a shift, is taken."
    return Table("load", "Workshop load", hint, headings, rows, "workshop")


def _days(problem: Problem) -> list[tuple[float, str]]:
    """Some days that have room for their name, which a scrap at either end of the period has not."""
    start, end = problem.period.start, problem.period.end
    edges = [start, *midnights(problem.period, problem.timezone)]
    edges = [*edges[:: -(-len(edges) // (MOST_DAYS_NAMED + 1))], end]
    days = []
    for at, until in pairwise(edges):
        has_room = (until - at) * (MOST_DAYS_NAMED + 2) > end - start
        if at < until:
            name = " ".join(wording.day(problem, at).split()[:2])
            days.append(((at - start) / (end - start), name if has_room else ""))
    return days


def _columns(problem: Problem, load: Load) -> Iterator[Column]:
    period, tracks = load.period, load.workshop.tracks
    minutes, top = period.end - period.start, max(tracks or 1, load.most_at_once)

    def column(time: Interval, height: float, style: str, words: str) -> Column:
        left, width = (time.start - period.start) / minutes, (time.end - time.start) / minutes
        return Column(left, width, height, style, f"{wording.span(problem, time)}: {words}")

    yield from (column(time, 1, "shut", "closed") for time in load.closed)
    for time, count in load.levels:
        style = "too-many" if tracks is not None and count > tracks else "busy"
        yield column(time, count / top, style, counted(count, "booking"))
    yield from (column(time, 1, "no-room", "full") for time in load.full)


def _full_words(problem: Problem, full: Sequence[Interval]) -> str:
    if not full:
        return "never"
    total = spell_minutes(sum(time.end - time.start for time in full), in_days=False)
    named = [wording.span(problem, time) for time in full[:MOST_TIMES_NAMED]]
    if len(full) > len(named):
        named.append(f"and {counted(len(full) - len(named), 'more time')}")
    return f"{total}: {'; '.join(named)}"
