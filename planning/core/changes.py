"""Carrying out changes: how long each takes, what it costs, and the duties that it leaves."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from railspec.domain.changes import Change, DayChange, EmptyRide, NightChange, RoundTrip, distance_cost
from railspec.domain.duty import Duty
from railspec.domain.exchange import Duties, Exchange, Roster
from railspec.domain.network import ChangeTerms
from railspec.domain.time import Instant, Interval
from railspec.domain.train import Position
from railspec.planning.plan import in_time_order
from railspec.planning.problem import Problem


def exchange_of(problem: Problem, duties: Duties, change: Change) -> Exchange | None:
    """How a change would go on these duties. None if there are no terms for it, or no way to ride it."""
    x, y = change.urgent, change.substitute
    here, there = duties[x].station_at(change.at), duties[y].station_at(change.at)
    terms: ChangeTerms | None
    match variant := change.variant:
        case DayChange():
            terms = problem.net.station[variant.station].day_change
        case NightChange():
            terms = problem.net.station[variant.station].night_change
        case EmptyRide():
            return _by_empty_ride(problem, duties, variant, here, there)
        case RoundTrip():
            return _by_round_trip(problem, duties[x], variant, here)
        case _:
            assert_never(variant)
    if terms is None:
        return None
    time = Interval(change.at, change.at + terms.minutes)
    cost = terms.cost + sum(difficulty(problem, name, duties[name], change.at) for name in (x, y))
    return Exchange(change, (here, there), time, cost, (duties[x].name, duties[y].name))


def _by_empty_ride(
    problem: Problem, duties: Duties, change: EmptyRide, here: str, there: str
) -> Exchange | None:
    (x, y), terms, route = change.assemblies, problem.rules.empty_rides, problem.net.route(here, there)
    if terms is None or route is None or here == there:
        return None
    time = Interval(change.at, change.at + route.minutes + terms.buffer_minutes)
    cost = terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres)
    cost += sum(difficulty(problem, name, duties[name], change.at) for name in (x, y))
    return Exchange(change, (here, there), time, cost, (duties[x].name, duties[y].name), route)


def _by_round_trip(problem: Problem, duty: Duty, trip: RoundTrip, home: str) -> Exchange | None:
    terms, route = problem.rules.round_trips, problem.net.route(home, trip.station)
    if terms is None or route is None or home == trip.station or trip.back < trip.at + route.minutes:
        return None
    time = Interval(trip.at, trip.back + route.minutes + terms.buffer_minutes)
    cost = terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres)
    cost += difficulty(problem, trip.urgent, duty, trip.at)
    return Exchange(trip, (home, trip.station), time, cost, (duty.name, duty.name), route)


def difficulty(problem: Problem, name: str, duty: Duty, at: Instant) -> int:
    """exc_dif: the price of taking an assembly from its position in the ride that it was about to run."""
    task = duty.next_task(at)
    return problem.type_of(name).exchange_difficulty[task.position if task else Position.SOLO]


def carry_out(problem: Problem, changes: Iterable[Change]) -> Roster:
    """Make possible changes in time order, each on the duties that the earlier ones left."""
    duties, exchanges = dict(problem.duties), []
    for change in in_time_order(changes):
        exchange = exchange_of(problem, duties, change)
        if exchange is None:
            raise ValueError(f"{change} is not possible")
        exchanges.append(exchange)
        duties |= exchange.effect(duties)
    return Roster(duties, tuple(exchanges))


def change_between(problem: Problem, duties: Duties, pair: tuple[str, str], at: Instant) -> Change:
    """The only change of two assemblies that could be possible at an instant."""
    here, there = (duties[name].station_at(at) for name in pair)
    return Change(problem.kind_at(at), pair, at, here) if here == there else EmptyRide(pair, at)


def round_trips(problem: Problem, name: str, at: Instant) -> Iterator[RoundTrip]:
    """Every round trip of an assembly that could be possible at an instant."""
    stations = sorted({workshop.station for workshop in problem.workshops})
    for station in stations if problem.rules.round_trips else ():
        yield from (RoundTrip((name,), at, station, back) for back in problem.grid if back > at)
