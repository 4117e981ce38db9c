"""The duties in the chart's data: one list of rides, and for each assembly a lane before and after."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from railspec.domain.duty import Task
from railspec.domain.time import Interval
from railspec.planning.rules.breakdowns import rides_while_broken
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.page.outcome import Outcome
from railspec.report.page.wear import Wear, spell_reading
from railspec.report.terminal import plain


class Rides:
    """Numbers each ride once, however many lanes show it."""

    def __init__(self, comparison: Comparison) -> None:
        problems = (comparison.before.problem, comparison.problem)
        journeys = [
            (problem.names, journey)
            for problem in {id(p): p for p in problems}.values()
            for journey in problem.schedule.journeys
        ]
        for step in comparison.after.steps:
            added = step.exchange.empty_rides() if step.exchange else ()
            journeys += ((comparison.problem.names, journey) for journey in added)

        self.rows: list[Sequence[object]] = []
        self._index: dict[object, int] = {}
        period = comparison.problem.period
        origin, first, last = period.start, period.start, period.end
        for names, journey in journeys:
            known_as = names.train(journey.train, journey.rides[0].departs)
            train, name = plain(journey.train), "" if known_as == journey.train else plain(known_as)
            for ride in journey.rides:
                key = (journey.train, ride.origin, ride.departs, ride.destination, ride.arrives, ride.metres)
                if self._index.setdefault(key, len(self.rows)) == len(self.rows):
                    ends = comparison.station[ride.origin], comparison.station[ride.destination]
                    times = ride.departs - origin, ride.arrives - origin
                    self.rows.append((train, name, *ends, *times, ride.metres, int(ride.empty)))
                    first, last = min(first, ride.departs), max(last, ride.arrives)
        self.span = Interval(first, last)

    def index(self, task: Task) -> int:
        return self._index[task.train, task.origin, task.departs, task.destination, task.arrives, task.metres]


def lanes_of(comparison: Comparison, rides: Rides) -> Iterator[dict[str, Any]]:
    """The lanes of each row. `after` is left out if it equals `before`, and None without a duty."""
    for name in comparison.row:
        before = _lane(comparison, rides, comparison.before, name, comparison.wear_before.get(name, ()))
        after = _lane(comparison, rides, comparison.after, name, comparison.wear_after.get(name, ()))
        yield {"before": before} if after == before else {"before": before, "after": after}


def _lane(
    comparison: Comparison, rides: Rides, outcome: Outcome, name: str, gauges: Sequence[Wear]
) -> dict[str, Any] | None:
    """`rides` and `places` run in step; `over`, `broken`, `fixed` and `owners` refer to positions in them.

    So does each of `diagrams`, which has a diagram's name and its first and last ride.
    """
    if name not in outcome.duties:
        return None
    duty, origin = outcome.duties[name], comparison.problem.period.start
    over = {task.departs for wear in gauges for task in wear.over}
    moved = duty.tasks if outcome is not comparison.before and name in comparison.rerouted else ()
    owners = (comparison.taken_from(name, task) for task in moved)
    broken = {task.departs for task in rides_while_broken(outcome.problem, name, duty, outcome.kept(name))}
    lost = outcome.unknown_from.get(name)
    return {
        "station": comparison.station[duty.station],
        "rides": [rides.index(task) for task in duty.tasks],
        "places": [task.place for task in duty.tasks],
        "over": [index for index, task in enumerate(duty.tasks) if task.departs in over],
        "broken": [index for index, task in enumerate(duty.tasks) if task.departs in broken],
        "fixed": [index for index, task in enumerate(duty.tasks) if task.fixed_to == name],
        "owners": {index: comparison.row[owner] for index, owner in enumerate(owners) if owner is not None},
        "diagrams": list(_diagrams(duty.tasks)),
        "occupied": [(time.start - origin, time.end - origin) for time in duty.occupied],
        "unknownFrom": None if lost is None else lost - origin,
        "gauges": [
            _gauge(wear, wording.due_words(outcome.problem, gauges, wear.type), origin) for wear in gauges
        ],
    }


def _diagrams(tasks: Sequence[Task]) -> Iterator[tuple[str, int, int]]:
    for diagram, indices in groupby(range(len(tasks)), key=lambda index: tasks[index].diagram):
        if diagram:
            run = list(indices)
            yield plain(diagram), run[0], run[-1]


def _gauge(wear: Wear, due: str, origin: int) -> dict[str, Any]:
    meter = wear.meter
    return {
        "name": plain(wear.name),
        "type": plain(wear.type),
        "unit": meter.gauge.value,
        "limit": wear.limit,
        "ceiling": wear.ceiling,
        "notBefore": wear.not_before,
        "since": meter.since,
        "start": meter.start - origin,
        "until": wear.until - origin,
        "resets": sorted(reset - origin for reset in meter.resets if reset <= wear.until),
        "peak": wear.share(wear.peak),
        "final": "" if wear.final is None else spell_reading(meter.gauge, wear.final),
        "share": wear.share(wear.final),
        "excess": wear.excess,
        "due": due,
        "urgency": wear.urgency[0] - origin,
        "endsOverdue": wear.ends_overdue,
        "nearness": round(wear.nearness, 6),
        "over": bool(wear.over),
    }
