"""How the fleet stands when the period ends. A warning changes no verdict."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum

from attrs import frozen

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.network import Route
from railspec.domain.urgency import maintenance_stations
from railspec.domain.wear import Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import covering, meters
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem


class Concern(StrEnum):
    """The stable names of the warnings."""

    ENDS_OVERDUE = "ends-overdue"
    OUT_OF_REACH = "workshop-out-of-reach"


@frozen
class EndWarning:
    """An assembly that cannot go on as it is. `station` is where it stands at the period's end.

    `amount` is by how much it is over its limit, or would be on reaching the nearest workshop. It is None if
    no route leads to one.
    """

    kind: Concern
    message: str
    assembly: str
    type: str
    gauge: Gauge
    amount: int | None
    station: str


def warnings_of(problem: Problem, plan: Plan) -> list[EndWarning]:
    """For a possible plan, each assembly that ends overdue, or cannot reach a workshop in time from there.

    There is one for each gauge of each maintenance type. Work that is under way at the end counts as done.
    Work that no workshop offers, such as an overhaul that is done elsewhere, is out of reach only once
    another period like this one would pass its limit.
    """
    duties = carry_out(problem, plan.changes).duties
    return [
        warning
        for name in sorted(duties)
        for warning in _of(problem, name, duties[name], [*problem.agreed_for(name), *plan.bookings_of(name)])
    ]


def worst_first(problem: Problem, warnings: Iterable[EndWarning]) -> list[EndWarning]:
    """The overdue come first, and each kind is ranked by its amount as a share of the limit."""

    def rank(warning: EndWarning) -> tuple[bool, float]:
        limit = problem.type_of(warning.assembly).requires[warning.type].ceiling(warning.gauge)
        return warning.kind is not Concern.ENDS_OVERDUE, -(warning.amount or 0) / (limit or 1)

    return sorted(warnings, key=rank)


def worst_of_each(problem: Problem, warnings: Iterable[EndWarning]) -> list[EndWarning]:
    """One warning for each assembly that has any, the worst first."""
    worst: dict[str, EndWarning] = {}
    for warning in worst_first(problem, warnings):
        worst.setdefault(warning.assembly, warning)
    return list(worst.values())


def is_in_hand(problem: Problem, work: str, bookings: Sequence[Booking]) -> bool:
    """Whether one of an assembly's bookings that covers a type is under way when the period ends."""
    return any(problem.period.end in problem.time_of(b) for b in covering(problem, work, bookings))


def _of(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> Iterator[EndWarning]:
    end = problem.period.end
    station = duty.station_at(end)
    arrives = max((task.arrives for task in duty.tasks if task.departs < end), default=end)
    for work, meter, limit in meters(problem, name, duty, bookings):
        if is_in_hand(problem, work, bookings):
            continue
        gauge, left = meter.gauge, limit - meter.reading(end)
        its_limit = f"its {work} limit of {gauge.spell(limit)}"
        wait = max(arrives - end, 0) if gauge is Gauge.ELAPSED else 0
        routes = [problem.net.route(station, there) for there in _stations_for(problem, name, work)]
        needed = min((wait + _wear_of(route, gauge) for route in routes if route is not None), default=None)
        if not routes and left >= duty.wear(gauge, problem.period.start, end):
            continue
        if left < 0:
            message = f"{name} ends the period {gauge.spell(-left)} over {its_limit}."
            yield EndWarning(Concern.ENDS_OVERDUE, message, name, work, gauge, -left, station)
        elif needed is None or needed > left:
            where = problem.names.station(station)
            ends = f"{name} ends the period at {where} with {gauge.spell(left)} left of {its_limit}"
            far = "no route leads to a workshop for it"
            if needed is not None:
                far = f"the nearest workshop for it is {gauge.spell(needed)} away"
            short = None if needed is None else needed - left
            yield EndWarning(Concern.OUT_OF_REACH, f"{ends}, and {far}.", name, work, gauge, short, station)


def _stations_for(problem: Problem, name: str, work: str) -> Iterator[str]:
    for service in (service for service, covered in problem.covers.items() if work in covered):
        yield from maintenance_stations(problem.workshops, problem.assembly[name].type, service)


def _wear_of(route: Route, gauge: Gauge) -> int:
    return route.metres if gauge is Gauge.DISTANCE else route.minutes
