"""From a problem to a Scenario Model.

Every pair of assemblies that can change becomes a scenario, one for each run of starts with equal terms.
A scenario belongs to duties, and so does its cost: the difficulty is that of the duty's next ride.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, islice

from attrs import evolve

from railspec.domain.changes import distance_cost
from railspec.domain.network import Route
from railspec.domain.time import Instant
from railspec.domain.train import Position
from railspec.planning.problem import Problem
from railspec.planning.search.openings import on_grid
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.graph.tariffs import Tariff, Tariffs
from railspec.solvers.scenario.graph import PAPER_STEP, thinned
from railspec.solvers.scenario.model import Capacity, Maintenance, Scenario, ScenarioModel, Stay, UrgentUnit
from railspec.solvers.scenario.scenarios import meetings, stays_of
from railspec.solvers.scenario.urgency import Offers, first_units, settled

STEPS = (1, PAPER_STEP, 30, 60, 180, 720)
MOST_SCENARIOS = 250_000
MOST_MAINTENANCE = 20_000
MOST_STAYS_FOR_ALL_EMPTY_RIDES = 200
DIRECT_EMPTY_RIDES, LEAST_RIDES_TO_A_HOST = 10_000, 10

Terms = list[tuple[int, int, int, int]]
"""Runs of starts in time order: the last and the first start, the minutes and the cost."""

FEWER_EMPTY_RIDES = Shortcut("scenario.fewer-empty-rides")
"""A large fleet is offered only some empty rides, and no bound then passes the base cost of one.

A plan with an empty ride that was left out pays at least that, since no part of a cost is negative. Every
other plan is still in the model.
"""

FEWER_STARTS = Shortcut("scenario.fewer-starts")
"""Where there are too many starts, only those on a coarser grid are kept. Nothing is proved after that."""


class TooLargeError(CannotGoOnError, ValueError):
    """A problem has too many scenarios, or gives too large a program."""

    def __init__(self, why: str) -> None:
        super().__init__(f"the problem is too large for the Scenario Model: {why}")


def model_of(problem: Problem) -> ScenarioModel:
    """The model from which the solvers start. It routes the assemblies that need maintenance as they run.

    It ignores the rules that those solvers do not support, such as grace and pins.
    """
    translation = Translation(problem, Clock(math.inf))
    return translation.model(first_units(problem, translation.offers, translation.clock))


class Translation:
    """The scenarios and maintenance tasks of a problem, and how far they fall short of all that it allows.

    A plan with something that they leave out has changes that cost at least `exact_below`. `left_out` says
    in words what sets that amount.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.exact_below: float = math.inf
        self.left_out: str | None = None
        self._tariffs = Tariffs(problem, clock)
        self._terms = cache(self._find_terms)
        self._difficulty: dict[Stay, int] = {}
        fleets: defaultdict[str, list[Stay]] = defaultdict(list)
        for name, duty in problem.duties.items():
            clock.tick()
            for stay in stays_of({name: duty}, problem.period):
                task = duty.next_task(stay.arrives)
                position = task.position if task else Position.SOLO
                self._difficulty[stay] = problem.type_of(name).exchange_difficulty[position]
                fleets[problem.assembly[name].type].append(stay)
        self.offers, hosts = self._offers(self._difficulty)
        self.scenarios: list[Scenario] = []
        for stays in fleets.values():
            for one, other in meetings(stays, 1):
                self._add(self._scenarios(one, other))
            self._add_empty_rides(stays, hosts)

    def model(self, units: Sequence[UrgentUnit]) -> ScenarioModel:
        problem = self.problem
        capacity = {
            shop.id: Capacity(shop.tracks, tuple(problem.times_at(shop.id, problem.bookings)))
            for shop in problem.workshops
            if shop.tracks is not None
        }
        scenarios, maintenance = tuple(self.scenarios), tuple(self.offers)
        return ScenarioModel(problem.period, problem.duties, scenarios, maintenance, settled(units), capacity)

    def leave_out(self, what: str, costing_at_least: int = 0) -> None:
        if costing_at_least < self.exact_below:
            self.exact_below, self.left_out = costing_at_least, what

    def finest_step(self, starts: Sequence[range], most: int) -> int:
        """The first step that leaves no more than `most` starts. Leaving any out voids every bound."""
        if not FEWER_STARTS:
            return 1
        for step in STEPS:
            self.clock.tick()
            if sum(len(thinned(run, self.problem.period.start, step)) for run in starts) <= most:
                if step > 1:
                    self.leave_out("some starts, as there are too many")
                return step
        raise TooLargeError(
            f"it has more than {most:,} possible starts even on a grid of {STEPS[-1]} minutes"
        )

    def _add(self, scenarios: Iterable[Scenario]) -> None:
        self.clock.tick()
        self.scenarios += scenarios
        if len(self.scenarios) > MOST_SCENARIOS:
            raise TooLargeError(f"it has more than {MOST_SCENARIOS:,} elementary scenarios")

    def _add_empty_rides(self, stays: Sequence[Stay], hosts: Mapping[Stay, Instant]) -> None:
        """All of them if there are few. Otherwise some that lead straight to maintenance, at one start."""
        if (rules := self.problem.rules.empty_rides) is None:
            return
        if len(stays) <= MOST_STAYS_FOR_ALL_EMPTY_RIDES or not FEWER_EMPTY_RIDES:
            for one, other in combinations(stays, 2):
                if one.station != other.station:
                    self._add(self._scenarios(one, other))
            return
        self.leave_out("some empty rides, as there are too many", rules.cost)
        stations = defaultdict(list)
        for stay in stays:
            stations[stay.station].append(stay)
        for host in filter(hosts.__contains__, stays):
            rides = self._rides_to(host, hosts[host], stations)
            self._add(islice(rides, max(LEAST_RIDES_TO_A_HOST, DIRECT_EMPTY_RIDES // len(hosts))))

    def _rides_to(self, host: Stay, by: Instant, stations: Mapping[str, list[Stay]]) -> Iterator[Scenario]:
        """The cheapest empty ride from each stay that reaches `host` in time, nearest stations first."""
        routes = ((self.problem.net.route(host.station, station), station) for station in stations)
        for route, station in sorted((r, station) for r, station in routes if r and station != host.station):
            self.clock.tick()
            for stay in stations[station]:
                if max(stay.arrives, host.arrives) + route.minutes <= min(stay.departs, by):
                    rides = (r for r in self._scenarios(stay, host) if r.starts[0] + r.minutes <= by)
                    if ride := min(rides, key=lambda ride: ride.cost, default=None):
                        yield evolve(ride, starts=ride.starts[:1])

    def _scenarios(self, one: Stay, other: Stay) -> Iterator[Scenario]:
        alpha, omega = max(one.arrives, other.arrives), min(one.departs, other.departs)
        terms, ride = self._terms(one.station, other.station)
        for index in range(bisect_left(terms, (alpha,)), len(terms)):
            last, first, minutes, cost = terms[index]
            if first >= omega:
                return
            if starts := on_grid(self.problem, max(first, alpha), min(last, omega - minutes) + 1):
                cost += self._difficulty[one] + self._difficulty[other]
                yield Scenario(Scenario.cycle((one, other)), cost, minutes, starts, ride)

    def _find_terms(self, here: str, there: str) -> tuple[Terms, Route | None]:
        station, rules = self.problem.net.station, self.problem.rules.empty_rides
        if here == there:
            return _runs(self._tariffs.at_station(station[here]), 0), None
        if rules is None or (route := self.problem.net.route(here, there)) is None:
            return [], None
        tariff = self._tariffs.surcharges(route.minutes + rules.buffer_minutes, station[here], station[there])
        return _runs(tariff, rules.cost + distance_cost(rules.cost_per_km, 2 * route.metres)), route

    def _offers(self, stays: Iterable[Stay]) -> tuple[Offers, dict[Stay, Instant]]:
        """An optional maintenance task wherever a booking could start, and each stay's last such start."""
        problem, slots = self.problem, []
        shops = defaultdict(list)
        for shop in problem.workshops:
            if shop.tracks != 0:
                shops[shop.station].append(shop)
        for stay in stays:
            self.clock.tick()
            for shop in shops[stay.station]:
                for hours in (problem.period,) if shop.open is None else shop.open:
                    start, end = max(stay.arrives, hours.start), min(stay.departs, hours.end)
                    for service in shop.services:
                        starts = on_grid(problem, start, end - service.minutes + 1)
                        if starts and service.assembly_type == problem.assembly[stay.duty].type:
                            slots.append((stay, shop.id, service, starts))
        step = self.finest_step([starts for *_, starts in slots], max(MOST_MAINTENANCE, 2 * len(slots)))
        offers: defaultdict[Maintenance, set[str]] = defaultdict(set)
        hosts: dict[Stay, Instant] = {}
        for stay, workshop, service, starts in slots:
            self.clock.tick()
            hosts[stay] = max(starts[-1], hosts.get(stay, starts[-1]))
            for at in (starts[0], *thinned(starts, problem.period.start, step)):
                offers[Maintenance(stay.duty, at, at + service.minutes, workshop)].add(service.type)
        return dict(offers), hosts


def _runs(tariff: Tariff, base_cost: int) -> Terms:
    runs = zip(*(column.tolist() for column in tariff), strict=True)
    return [(last, first, minutes, cost + base_cost) for first, last, minutes, cost in runs]
