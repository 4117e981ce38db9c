"""A demand as a network: a lane for each type and station, and a job for each place in a routing."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from railspec.domain.allocation import Allocation, Routing
from railspec.domain.maintenance import Booking, Service, Workshop
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.planning.allocation.check import operating_cost, riding_minutes
from railspec.planning.allocation.demand import Demand
from railspec.planning.rules import features_of
from railspec.planning.search.openings import on_grid, start_ranges
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.graph.stands import Leg, one_ride
from railspec.solvers.lazy import WHOLE_MODEL
from railspec.solvers.routing.builder import Link
from railspec.solvers.routing.network import FAR, Path
from railspec.solvers.routing.resources import MaintenanceResources
from railspec.solvers.routing.thinning import stride_for, thinned

MOST_STARTS = 20_000

COUNTING = Shortcut("routing.counting")
"""Each departure and agreed booking takes an assembly of its type that started at the station or came there.

So where more have left than have come, that many must have started there, and are in service. If there are
not that many, there is no allocation. It assumes that only routings move an assembly.
"""


class _Place(NamedTuple):
    routing: int
    place: int


class _Booked(NamedTuple):
    type: str
    workshop: str
    at: Instant


class Fleet:
    """An allocation costs `offset` more than its paths. Unless `is_exact`, the network lacks some bookings.

    No new booking starts before `settled`.
    """

    def __init__(self, demand: Demand, clock: Clock, settled: Instant = -FOREVER) -> None:
        self._settled = settled
        self.demand, self.zero = demand, demand.period.start
        self.names = [assembly.id for assembly in demand.assemblies]
        self._resources = MaintenanceResources(demand.setting, self.names, demand.bookings, {})
        self._builder, storage = self._resources.builder, demand.prices.per_standing_minute
        self.offset = operating_cost(demand) - storage * riding_minutes(demand)
        self._arrivals: dict[tuple[str, str | None], set[Instant]] = defaultdict(set)
        for index, routing in enumerate(demand.routings):
            clock.tick()
            self._add_routing(index, routing)
        self._only_shunted = only_shunted(demand)
        self._add_assemblies(storage * (demand.period.end - demand.period.start))
        self.is_exact = self._add_bookings(clock) == 1
        self.network = self._builder.build(is_timetable=True, tick=clock.tick)

    def allocation(self, paths: Sequence[Path]) -> Allocation:
        trains, bookings = [[""] * len(routing.needs) for routing in self.demand.routings], []
        for name, path in zip(self.names, paths, strict=True):
            for step in (self.network.meaning[arc] for arc in path):
                if isinstance(step, _Place):
                    trains[step.routing][step.place] = name
                elif isinstance(step, _Booked):
                    bookings.append(Booking(name, *step))
        return Allocation(tuple(map(tuple, trains)), tuple(sorted(bookings, key=lambda b: (b.at, b))))

    def _add_routing(self, index: int, routing: Routing) -> None:
        maintenance_resources, ready = self._resources, routing.arrives + self.demand.turn_minutes
        wearing = [
            one_ride(self.demand.setting, trip.metres, trip.departs, trip.arrives - trip.departs, trip.empty)
            for trip in routing.rides
            if trip.departs in self.demand.period
        ]
        for place, assembly_type in enumerate(routing.needs):
            lane = assembly_type, routing.rides[-1].destination
            self._arrivals[lane].add(ready)
            link = Link(
                ((assembly_type, routing.rides[0].origin), routing.departs - self.zero),
                (lane, ready - self.zero),
                self._builder.rule({}),
                job=self._builder.job(),
                only=[maintenance_resources.vehicle[routing.assemblies[place]]]
                if routing.assemblies
                else None,
                meaning=_Place(index, place),
            )
            if wearing:
                link = maintenance_resources.riding(link, assembly_type, reduce(Leg.then, wearing))
            self._builder.add(link)

    def _add_assemblies(self, hire: int) -> None:
        alike = defaultdict(list)
        free = {booking.assembly: stay.end for booking, stay in self._only_shunted.items()}
        for vehicle, assembly in enumerate(self.demand.assemblies):
            start = free[assembly.id] - self.zero if assembly.id in free else -FAR
            self._resources.start(assembly.id, (assembly.type, assembly.station), start, hire)
            self._arrivals[assembly.type, assembly.station].add(free.get(assembly.id, self.zero))
            alike[assembly.type, assembly.reserve].append(vehicle)
        for (assembly_type, reserve), vehicles in alike.items():
            for lane in (lane for lane in self._arrivals if lane[0] == assembly_type):
                self._resources.end(lane, assembly_type, reserve, vehicles)

    def _add_bookings(self, clock: Clock) -> int:
        """Returns the stride. However great it is, a booking can start as soon as an assembly is ready."""
        setting, maintenance_resources = self.demand.setting, self._resources
        for booking in self.demand.bookings:
            if (time := setting.stay_of(booking)).end > self.zero and booking not in self._only_shunted:
                lane = setting.assembly[booking.assembly].type, setting.workshop[booking.workshop].station
                maintenance_resources.keep(
                    booking, self._builder.job(), lane, (time.start - self.zero, time.end - self.zero)
                )
        windows = list(self._windows())
        stride = stride_for([window for *_, window in windows], MOST_STARTS)
        for shop, service, window in windows:
            lane = service.assembly_type, shop.station
            ready = (at + shop.minutes_before for at in self._arrivals[lane])
            prompt = (at + (self.zero - at) % window.step for at in ready)
            for at in sorted({*thinned(window, stride), *(at for at in prompt if at in window)}):
                clock.tick()
                maintenance_resources.book(lane, shop, service, at, _Booked(service.type, shop.id, at))
        maintenance_resources.share_workshops(clock)
        return stride

    def _windows(self) -> Iterator[tuple[Workshop, Service, range]]:
        setting = self.demand.setting
        for shop in setting.workshops:
            for service in shop.services:
                if (service.assembly_type, shop.station) in self._arrivals and self._resources.is_useful(
                    service
                ):
                    since = max(self.zero + shop.minutes_before, self._settled)
                    until = setting.period.end - shop.minutes_after - service.minutes
                    for first, last in start_ranges(setting, shop, service, setting.period):
                        if window := on_grid(setting, max(first, since), min(last, until) + 1):
                            yield shop, service, window


def only_shunted(demand: Demand) -> dict[Booking, Interval]:
    """The stays of agreed work that is done by the period's start, of assemblies still being shunted then.

    That puts no assembly into service, so it is no job. Those that are fixed to a routing are left out.
    """
    setting, fixed = demand.setting, {name for routing in demand.routings for name in routing.assemblies}
    return {
        booking: stay
        for booking in demand.bookings
        if setting.time_of(booking).end <= demand.period.start < (stay := setting.stay_of(booking)).end
        and booking.assembly not in fixed
    }


def why_unsupported(demand: Demand) -> str | None:
    """What the network cannot hold. An allocation makes no changes, so round trips do not concern it."""
    if lacking := sorted(features_of(demand.setting) - WHOLE_MODEL):
        return f"allocate does not support {', '.join(lacking)}"
    if demand.turn_minutes and any(workshop.minutes_before for workshop in demand.workshops):
        return "allocate does not support turn_minutes together with a workshop's minutes_before"
    if only_shunted(demand) and any(
        r.departs < demand.period.start and not r.assemblies for r in demand.routings
    ):
        return (
            "while an assembly is shunted at the period's start, earlier routings must name their assemblies"
        )
    return None


def shortage(demand: Demand) -> str | None:
    """The first departure or agreed booking for which no assembly can be at the station, in words."""
    stock = Counter((assembly.type, assembly.station) for assembly in demand.assemblies)
    for at, leaves, assembly_type, station, what in _events(demand):
        stock[assembly_type, station] += -1 if leaves else 1
        if stock[assembly_type, station] < 0:
            when, where = demand.setting.when(at), demand.setting.names.station(station)
            return f"at {when}, no assembly of type {assembly_type} is left at {where} for {what}"
    return None


def unavoidable_cost(demand: Demand) -> int:
    """What every allocation pays: the operating cost, and storage for the fewest assemblies that could do."""
    away, needed = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for _, leaves, assembly_type, station, _ in _events(demand):
        away[assembly_type, station] += 1 if leaves else -1
        needed[assembly_type, station] = max(needed[assembly_type, station], away[assembly_type, station])
    standing = needed.total() * (demand.period.end - demand.period.start) - riding_minutes(demand)
    return operating_cost(demand) + demand.prices.per_standing_minute * max(standing, 0)


def _events(demand: Demand) -> list[tuple[Instant, bool, str, str, str]]:
    """When an assembly of a type is taken at a station, and for what, or is free there again."""
    if not COUNTING:
        return []
    setting, events = demand.setting, []
    for routing in demand.routings:
        origin = routing.rides[0].origin
        train = setting.names.ride(routing.train, origin, routing.departs)
        for assembly_type in routing.needs:
            events.append((routing.departs, True, assembly_type, origin, train))
            events.append(
                (
                    routing.arrives + demand.turn_minutes,
                    False,
                    assembly_type,
                    routing.rides[-1].destination,
                    "",
                )
            )
    for booking in demand.bookings:
        if setting.time_of(booking).end > demand.period.start:
            time = setting.stay_of(booking)
            lane = setting.assembly[booking.assembly].type, setting.workshop[booking.workshop].station
            events.append((time.start, True, *lane, f"the agreed {booking.type} of {booking.assembly}"))
            events.append((time.end, False, *lane, ""))
    return sorted(events)
