"""The words for changes and bookings, shared by the tables and the chart's details."""

from typing import assert_never

from railspec.domain.changes import Ban, ChangeKind
from railspec.domain.network import in_km
from railspec.planning.diagram_names import duty_names, spell_taken
from railspec.planning.problem import Problem
from railspec.report.page.outcome import Step, Visit


def station_name(problem: Problem, station: str) -> str:
    known = problem.net.station.get(station)
    return f"{known.name} ({station})" if known and known.name and known.name != station else station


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
    where = f" at {station_name(problem, ban.station)}" if ban.station else ""
    return f"No change{whose if ban.duties else ''}{where}"


def change_place(problem: Problem, step: Step) -> str:
    if step.exchange and step.exchange.route:
        here, there = (station_name(problem, station) for station in step.exchange.stations)
        way = f"{here} → {there} → {here}, 2 ×" if step.change.is_round_trip else f"{here} ⇄ {there},"
        return f"{way} {in_km(step.exchange.route.metres)}"
    return "" if step.change.station is None else station_name(problem, step.change.station)


def diagram_words(problem: Problem, step: Step) -> str:
    return spell_taken(problem, step.change, step.exchange.runs) if step.exchange else ""


def booking_place(problem: Problem, visit: Visit) -> str:
    workshop = problem.workshop.get(visit.booking.workshop)
    if workshop is None:
        return visit.booking.workshop
    return f"{workshop.id} at {station_name(problem, workshop.station)}"


def booking_cost(problem: Problem, visit: Visit) -> int | None:
    """The price of the service. Agreed bookings cost nothing."""
    return problem.service_of(visit.booking).cost if visit.planned and visit.time else None
