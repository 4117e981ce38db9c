"""Carrying out changes: how long each takes, what it costs, and the duties that it leaves."""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping

from attrs import evolve, frozen

from railspec.domain.changes import Change, ChangeKind, Pin, distance_cost, empty_journey, new_plan
from railspec.domain.duty import Duty
from railspec.domain.network import Route, ShuntingWindow
from railspec.domain.schedule import Journey
from railspec.domain.time import DAY, Interval, clock_time
from railspec.domain.train import Position
from railspec.planning.plan import in_time_order
from railspec.planning.problem import Problem

EVERY_CLOCK_TIME = 3 * DAY
"""In this many minutes the clock shows every time of day, even across a clock change."""

Duties = Mapping[str, Duty]
"""The duty of each assembly."""


@frozen
class Exchange:
    """A change worked out on the duties that it meets.

    `stations` are where its two assemblies stand, and `runs` whose original duties they are on.
    """

    change: Change
    stations: tuple[str, str]
    time: Interval
    base_cost: int
    runs: tuple[str, str]
    route: Route | None = None

    def makes(self, pin: Pin) -> bool:
        """Whether it is the pinned change, by whoever now runs the two duties."""
        return set(self.runs) == set(pin.duties) and self.change == pin.made_by(*self.change.assemblies)

    def empty_rides(self) -> dict[str, Journey]:
        """The journey that each assembly makes to the other's station, if they stand apart."""
        if self.route is None:
            return {}
        (x, y), (here, there), at = self.change.assemblies, self.stations, self.change.at
        return {
            x: empty_journey(x, here, there, at, self.route),
            y: empty_journey(y, there, here, at, self.route),
        }

    def effect(self, duties: Duties) -> dict[str, Duty]:
        """Each takes the rest of the other's duty: its rides, its places in those trains, its reserve."""
        (x, y), rides = self.change.assemblies, self.empty_rides()
        return {
            x: new_plan(duties[x], duties[y], self.time, rides.get(x)),
            y: new_plan(duties[y], duties[x], self.time, rides.get(y)),
        }


def work_out(problem: Problem, duties: Duties, change: Change) -> Exchange | None:
    """The terms of a change. None if the station allows no such change, or no empty ride can be made."""
    here, there = (duties[name].station_at(change.at) for name in change.assemblies)
    runs = duties[change.urgent].name, duties[change.substitute].name
    if change.station is not None:
        station = problem.net.station[change.station]
        terms = station.night_change if change.kind == ChangeKind.NIGHT else station.day_change
        if terms is None:
            return None
        time = Interval(change.at, change.at + terms.minutes)
        return Exchange(change, (here, there), time, terms.cost, runs)
    rules, route = problem.rules.empty_rides, problem.net.route(here, there)
    if rules is None or route is None or here == there:
        return None
    time = Interval(change.at, change.at + route.minutes + rules.buffer_minutes)
    cost = rules.cost + distance_cost(rules.cost_per_km, 2 * route.metres)
    return Exchange(change, (here, there), time, cost, runs, route)


def windows_met(problem: Problem, exchange: Exchange) -> Iterator[tuple[str, ShuntingWindow]]:
    """The shunting windows of its stations into which any minute of a change falls."""
    minutes = range(exchange.time.start, exchange.time.end)[:EVERY_CLOCK_TIME]
    for station in sorted(set(exchange.stations)):
        for window in problem.net.station[station].shunting_windows:
            if any(clock_time(minute, problem.timezone) in window for minute in minutes):
                yield station, window


def change_cost(problem: Problem, duties: Duties, exchange: Exchange) -> int:
    """Its own cost, that of the windows it meets, and each assembly's difficulty in its next ride."""
    cost = exchange.base_cost + sum(window.extra_cost for _, window in windows_met(problem, exchange))
    for name in exchange.change.assemblies:
        task = duties[name].next_task(exchange.change.at)
        cost += problem.type_of(name).exchange_difficulty[task.position if task else Position.SOLO]
    return cost


@frozen
class Roster:
    """What possible changes lead to: every assembly's duty, and each exchange with its cost."""

    duties: Duties
    exchanges: tuple[tuple[Exchange, int], ...]


def carry_out(problem: Problem, changes: Iterable[Change]) -> Roster:
    """Take changes that are possible in time order, each on the duties that the earlier ones left."""
    changed: dict[str, Duty] = {}
    duties = ChainMap(changed, problem.duties)  # type: ignore[arg-type]
    exchanges = []
    for change in in_time_order(changes):
        exchange = work_out(problem, duties, change)
        if exchange is None:
            raise ValueError(f"{change} is not possible")
        exchanges.append((exchange, change_cost(problem, duties, exchange)))
        changed |= exchange.effect(duties)
    return Roster(duties, tuple(exchanges))


def pinned_changes(problem: Problem) -> list[Change]:
    """The plan that makes the pinned changes and no other, in time order."""
    on_duty: dict[str, str] = {}
    changes = []
    distinct = dict.fromkeys(evolve(pin, duties=(min(pin.duties), max(pin.duties))) for pin in problem.pins)
    for pin in sorted(distinct, key=lambda pin: (pin.at, pin.duties)):
        one, other = pin.duties
        on_duty[other], on_duty[one] = pair = on_duty.get(one, one), on_duty.get(other, other)
        changes.append(pin.made_by(*pair))
    return changes
