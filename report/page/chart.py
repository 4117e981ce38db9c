"""The data that the page's script draws. Every judgement in it is the checker's; the script only draws.

Times count minutes from the period's start. Rides, stations and assemblies are referred to by index.
"""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from typing import Any

from railspec.domain.time import DAY, Instant, Interval, local_time
from railspec.planning.verdict import Violation
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.page.lanes import Rides, lanes_of
from railspec.report.page.load import Load, loads
from railspec.report.page.outcome import Outcome, Step, Visit
from railspec.report.terminal import plain

Json = dict[str, Any]

MOST_CLOCK_SAMPLES = 4000


def chart_data(comparison: Comparison) -> Json:
    problem, before, after = comparison.problem, comparison.before, comparison.after
    period, rides = problem.period, Rides(comparison)
    assemblies = [
        _assembly(comparison, name) | lanes
        for name, lanes in zip(comparison.row, lanes_of(comparison, rides), strict=True)
    ]
    return {
        "origin": period.start,
        "minutes": period.end - period.start,
        "offsets": [(at - period.start, ahead) for at, ahead in _offsets(rides.span, problem.timezone)],
        "night": (problem.rules.night.opens, problem.rules.night.closes),
        "hasPlan": comparison.verdict is not None,
        "assemblies": assemblies,
        "changes": [_change(comparison, step) for step in after.steps],
        "bookings": {"before": _bookings(comparison, before), "after": _bookings(comparison, after)},
        "faults": {
            "before": [_fault(comparison, need) for need in comparison.needs],
            "after": [_fault(comparison, violation) for violation in comparison.violations],
        },
        "warnings": [(comparison.row[w.assembly], plain(w.message)) for w in comparison.warnings],
        "workshops": [_workshop(comparison, load) for load in loads(after)],
        "bans": [
            _span(comparison, ban) | {"words": plain(wording.ban_words(problem, ban))} for ban in problem.bans
        ],
        "stations": [_station(comparison, station) for station in comparison.station],
        "rides": rides.rows,
    }


def _station(comparison: Comparison, station: str) -> tuple[str, str]:
    problem = comparison.problem if station in comparison.problem.net.station else comparison.before.problem
    return plain(station), plain(problem.names.station(station))


def _assembly(comparison: Comparison, name: str) -> Json:
    assembly = comparison.problem.assembly.get(name) or comparison.before.problem.assembly.get(name)
    return {
        "name": plain(name),
        "type": plain(assembly.type) if assembly else None,
        "repair": plain(assembly.needs_repair) if assembly and assembly.needs_repair else None,
        "affected": name in comparison.affected,
        "orders": [
            (order.by - comparison.problem.period.start, plain(order.type))
            for order in comparison.problem.orders_of(name)
        ],
    }


def _change(comparison: Comparison, step: Step) -> Json:
    problem, change = comparison.problem, step.change
    end = step.exchange.time.end if step.exchange else change.at
    return {
        "number": step.number,
        "kind": change.kind,
        "title": wording.kind_words(change.kind),
        "pinned": wording.is_pinned(problem, step),
        "assemblies": [comparison.row[name] for name in change.assemblies],
        "start": change.at - problem.period.start,
        "end": end - problem.period.start,
        "back": None if change.back is None else change.back - problem.period.start,
        "place": plain(wording.change_place(problem, step)),
        "diagrams": plain(wording.diagram_words(problem, step)),
        "reason": comparison.reasons.get(step.number),
        "cost": step.cost,
        "fate": step.fate,
    }


def _bookings(comparison: Comparison, outcome: Outcome) -> list[Json]:
    origin, workshops = comparison.problem.period.start, comparison.workshop

    def entry(visit: Visit) -> Json:
        booking = visit.booking
        return {
            "assembly": comparison.row[booking.assembly],
            "workshop": workshops.get(booking.workshop),
            "type": plain(booking.type),
            "start": booking.at - origin,
            "end": (visit.time.end if visit.time else booking.at) - origin,
            "stay": visit.stay and _span(comparison, visit.stay),
            "place": plain(outcome.problem.names.site(booking.workshop)),
            "cost": wording.booking_cost(outcome.problem, visit),
            "isNew": comparison.is_new(visit),
            "fate": visit.fate,
        }

    return [entry(visit) for visit in outcome.visits]


def _fault(comparison: Comparison, violation: Violation) -> Json:
    return {
        "assemblies": [comparison.row[name] for name in violation.assemblies],
        "at": violation.at - comparison.problem.period.start,
        "rule": violation.rule,
        "message": plain(violation.message),
    }


def _workshop(comparison: Comparison, load: Load) -> Json:
    workshop, names = load.workshop, comparison.problem.names
    return {
        "id": plain(workshop.id),
        "name": plain(names.workshop(workshop.id)),
        "site": plain(names.site(workshop.id)),
        "station": comparison.station[workshop.station],
        "serves": sorted({plain(service.assembly_type) for service in workshop.services}),
        "tracks": workshop.tracks,
        "closed": [_span(comparison, time) for time in load.closed],
        "full": [_span(comparison, time) for time in load.full],
        "shifts": [_span(comparison, shift) | {"places": shift.assemblies} for shift in workshop.shifts],
    }


def _span(comparison: Comparison, time: Interval) -> Json:
    origin = comparison.problem.period.start
    return {"start": time.start - origin, "end": time.end - origin}


def _offsets(span: Interval, timezone: str) -> Iterator[tuple[Instant, int]]:
    """From when the clock is how many minutes ahead of UTC, so that the browser's own zone never matters."""

    def offset(at: Instant) -> int:
        return (local_time(at, timezone).utcoffset() or timedelta()) // timedelta(minutes=1)

    yield span.start, offset(span.start)
    step = max(DAY, (span.end - span.start) // MOST_CLOCK_SAMPLES)
    for earlier, later in pairwise((*range(span.start, span.end, step), span.end)):
        if (old := offset(earlier)) != offset(later):
            at = earlier + bisect_left(range(earlier, later), True, key=lambda minute: offset(minute) != old)
            yield at, offset(at)
