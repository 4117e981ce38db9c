"""The words for times, changes and bookings, shared by the tables and the chart's details."""

from collections.abc import Sequence
from typing import assert_never

from railspec.domain.changes import Ban, ChangeKind
from railspec.domain.network import in_km
from railspec.domain.time import DAY, Instant, Interval, clock_time, local_time, spell_clock, weekday
from railspec.planning.diagram_names import duty_names, spell_taken
from railspec.planning.problem import Problem
from railspec.report.page.outcome import Step, Visit
from railspec.report.page.wear import Wear

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def day(problem: Problem, at: Instant, *, with_year: bool = False) -> str:
    """``Mon 2 Mar``, as on the chart's axis. A day in another year than the period's first has its year."""
    date = local_time(at, problem.timezone)
    with_year |= date.year != local_time(problem.period.start, problem.timezone).year
    words = f"{weekday(at, problem.timezone)[:3].title()} {date.day} {MONTHS[date.month - 1]}"
    return f"{words} {date.year}" if with_year else words


def clock(problem: Problem, at: Instant) -> str:
    return spell_clock(clock_time(at, problem.timezone))


def moment(problem: Problem, at: Instant) -> str:
    return f"{day(problem, at)} {clock(problem, at)}"


def timed(problem: Problem, at: Instant, seen_from: Instant | None = None) -> str:
    """``on Mon 2 Mar at 06:30``, or ``at 06:30`` if it is seen from the same day."""
    if seen_from is not None and day(problem, at) == day(problem, seen_from):
        return f"at {clock(problem, at)}"
    return f"on {day(problem, at)} at {clock(problem, at)}"


def hours(problem: Problem, time: Interval) -> str:
    """``23:30 to 02:30``. An end that is a day or more away has its day."""
    is_near = time.end - time.start < DAY - 60
    return f"{clock(problem, time.start)} to {(clock if is_near else moment)(problem, time.end)}"


def span(problem: Problem, time: Interval) -> str:
    return f"{day(problem, time.start)} {hours(problem, time)}"


def due_words(problem: Problem, gauges: Sequence[Wear], maintenance_type: str) -> str:
    """When the first of an assembly's gauges calls for a type of maintenance, if that is known."""
    dates = (wear.due for wear in gauges if wear.type == maintenance_type and wear.due)
    due = min(dates, key=lambda due: (due.at, not due.is_past), default=None)
    if due is None:
        return ""
    if due.is_past:
        return "overdue"
    return f"about {day(problem, due.at)}" if due.is_estimate else moment(problem, due.at)


def kind_words(kind: ChangeKind) -> str:
    match kind:
        case ChangeKind.DAY | ChangeKind.NIGHT:
            return f"{kind.capitalize()} change"
        case ChangeKind.EMPTY_RIDE:
            return "Empty ride"
        case ChangeKind.ROUND_TRIP:
            return "Round trip"
        case _:
            assert_never(kind)


def is_pinned(problem: Problem, step: Step) -> bool:
    return step.exchange is not None and any(map(step.exchange.makes, problem.pins))


def ban_words(problem: Problem, ban: Ban) -> str:
    names = duty_names(problem, ban.duties, ban.start)
    whose = f" of the {'duty' if len(ban.duties) == 1 else 'duties'} of {names}"
    where = f" at {problem.names.station(ban.station)}" if ban.station else ""
    return f"No change{whose if ban.duties else ''}{where}"


def change_place(problem: Problem, step: Step) -> str:
    if step.exchange and step.exchange.route:
        here, there = map(problem.names.station, step.exchange.stations)
        way = f"{here} → {there} → {here}, 2 ×" if step.change.is_round_trip else f"{here} ⇄ {there},"
        return f"{way} {in_km(step.exchange.route.metres)}"
    return "" if step.change.station is None else problem.names.station(step.change.station)


def diagram_words(problem: Problem, step: Step) -> str:
    return spell_taken(problem, step.change, step.exchange.runs) if step.exchange else ""


def booking_cost(problem: Problem, visit: Visit) -> int | None:
    """The price of the service. Agreed bookings cost nothing."""
    return problem.service_of(visit.booking).cost if visit.planned and visit.time else None
