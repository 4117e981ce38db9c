"""Bold cuts, which bring a real railway down to a size at which single things can be taken out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations, pairwise
from typing import TypeVar

from attrs import evolve

from railspec.domain.duty import Duty
from railspec.domain.network import Line, Net
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauges
from railspec.planning.problem import Problem
from railspec.spec.edits import without
from railspec.spec.kit.trials import SMALL, is_large
from railspec.spec.planting.magnitudes import plus

MOST_STATIONS = 12

T = TypeVar("T")

Edit = Callable[[], Problem | None]
"""Makes a simpler problem when called. It may raise AxiomError, or give None, if there is no such thing."""


def fewer_days(problem: Problem) -> Iterator[Edit]:
    """With the end of a long period cut off, or its start. What the duties ran there becomes their wear."""
    grid = problem.grid
    if is_large(problem):
        for points in sorted({len(grid) // share for share in (2, 4, 8, 16)} - {0}, reverse=True):
            yield partial(_until, problem, grid[-points], keeps_wear=False)
            yield partial(_until, problem, grid[-points], keeps_wear=True)
            yield partial(_from, problem, grid[points])


def fewer_assemblies(problem: Problem) -> Iterator[Edit]:
    """Without half of a large fleet, a quarter and so on. Those on one part of the net go together."""
    if len(problem.assemblies) > SMALL.assemblies:
        net = problem.net
        parts = {
            name: min(s for s in net.station if net.route(duty.station_at(problem.period.start), s))
            for name, duty in problem.duties.items()
        }
        for names in pieces(
            sorted(problem.assembly, key=lambda name: (parts[name], problem.assembly[name].type))
        ):
            if 1 < len(names) < len(problem.assemblies):
                yield partial(without, problem, *names)


def bare_net(problem: Problem) -> Iterator[Edit]:
    """With only the stations that duties reach, and a line for each route between them."""
    used = {name for ride in problem.schedule.rides() for name in (ride.origin, ride.destination)}
    used |= {duty.station for duty in problem.duties.values()}
    for kept in (used, used | {workshop.station for workshop in problem.workshops}):
        if len(kept) < min(len(problem.net.stations), MOST_STATIONS):
            yield partial(_on_stations, problem, sorted(kept))


def pieces(items: Sequence[T]) -> Iterator[Sequence[T]]:
    """The whole, its halves, its quarters and so on, down to pairs."""
    size = len(items)
    while size >= 2:
        yield from (items[first : first + size] for first in range(0, len(items), size))
        size = 0 if size == 2 else -(-size // 2)


def with_rides(problem: Problem, rides: Iterable[Ride], at: Instant = -FOREVER) -> Problem:
    """Each ride becomes a train of its own. An assembly that is left with none stays where it is `at`."""
    journeys = tuple(
        Journey(str(101 + n), (ride,)) for n, ride in enumerate(sorted(rides, key=lambda r: r.departs))
    )
    riding = {name for journey in journeys for name in journey.rides[0].assemblies}
    fleet = (
        evolve(a, station=None if a.id in riding else problem.duties[a.id].station_at(at))
        for a in problem.assemblies
    )
    return evolve(problem, schedule=Schedule(journeys), assemblies=tuple(fleet))


def _until(problem: Problem, end: Instant, *, keeps_wear: bool) -> Problem:
    def with_reserve(assembly: Assembly) -> Assembly:
        duty, reserve = problem.duties[assembly.id], assembly.reserve
        return evolve(
            assembly, reserve=_worn(problem, assembly, reserve, duty, Interval(end, problem.period.end))
        )

    fleet = tuple(map(with_reserve, problem.assemblies)) if keeps_wear else problem.assemblies
    return _during(evolve(problem, assemblies=fleet), Interval(problem.period.start, end))


def _from(problem: Problem, start: Instant) -> Problem:
    def with_wear(assembly: Assembly) -> Assembly:
        duty, since = problem.duties[assembly.id], assembly.since
        return evolve(
            assembly, since=_worn(problem, assembly, since, duty, Interval(problem.period.start, start))
        )

    fleet = tuple(map(with_wear, problem.assemblies))
    return _during(evolve(problem, assemblies=fleet), Interval(start, problem.period.end))


def _worn(
    problem: Problem, assembly: Assembly, amounts: Mapping[str, Gauges], duty: Duty, time: Interval
) -> Mapping[str, Gauges]:
    """Amounts on each gauge that has a limit, with what a duty runs in some time."""
    more = dict(amounts)
    for level, limits in problem.type_of(assembly.id).requires.items():
        for gauge, _ in limits.named():
            more[level] = plus(more.get(level, NO_GAUGES), gauge, duty.wear(gauge, time.start, time.end))
    return more


def _during(problem: Problem, period: Interval) -> Problem:
    """With only the rides, agreed bookings, orders and pins of a shorter period."""
    rides = [
        ride for ride in problem.schedule.rides() if period.overlaps(Interval(ride.departs, ride.arrives))
    ]
    rest = evolve(
        problem,
        period=period,
        bookings=tuple(b for b in problem.bookings if period.overlaps(problem.stay_of(b))),
        orders=tuple(order for order in problem.orders if order.by >= period.start),
        pins=tuple(pin for pin in problem.pins if pin.at in period),
    )
    return with_rides(rest, rides, period.start)


def _on_stations(problem: Problem, kept: list[str]) -> Problem | None:
    """A station that no route reaches gets a line that is too slow for any use."""
    net, routes = problem.net, {pair: problem.net.route(*pair) for pair in combinations(kept, 2)}
    lines = [Line(pair, route.metres, route.minutes) for pair, route in routes.items() if route]
    for pair in pairwise([*kept, kept[0]]):
        if not any(pair[0] in line.between for line in lines):
            lines.append(Line(pair, 1000, problem.period.end - problem.period.start + 1))
    return without(
        evolve(problem, net=Net(net.stations, (*net.lines, *lines))), *set(net.station).difference(kept)
    )
