"""Maintenance in the words of the network: counters, rules, arcs for bookings and rows for workshops."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
from attrs import frozen

from railspec.domain.maintenance import Booking, Requirement, Service, Shift, Workshop
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.planning.meters import covering
from railspec.planning.problem import Problem
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.graph.stands import Leg
from railspec.solvers.routing.builder import Builder, Link
from railspec.solvers.routing.network import CLOCK, FAR, FLAG, METRES, MINUTES, Term

GAUGES = {Gauge.DISTANCE: METRES, Gauge.RUNNING: MINUTES, Gauge.ELAPSED: CLOCK}

USEFUL_SERVICES = Shortcut("routing.useful-services")
"""A service is never booked if it covers no type that has a limit, an order, a debt or a repair.

Such a booking resets nothing that is read. A plan stays valid without it, and no cost is negative.
"""

BUSIEST_MOMENTS = Shortcut("routing.busiest-moments")
"""Tracks are counted only at the last start before each end, of agreed bookings and possible ones alike.

The bookings under way at any moment all go on until the next end, so they are under way at that start too.
"""


@frozen
class Meter:
    """A counter of wear."""

    type: str
    gauge: Gauge


@frozen
class Debt:
    """A flag that a booking which covers `type` clears, if it starts by `by`. It must end up clear."""

    type: str
    by: Instant


@frozen
class Repair:
    """A flag that a booking which covers `type` clears. Until then, the assembly runs only empty."""

    type: str


@frozen
class Visit:
    """A clock that any planned booking at a workshop resets, so that two in one shift count once."""

    workshop: str


Key = Meter | Debt | Repair | Visit


class MaintenanceResources:
    """The vehicles are `names`, in order. Times in the network count from the period's start.

    `due` has further types that each assembly must be maintained for. Costs are multiplied by `weight`.
    """

    def __init__(
        self,
        problem: Problem,
        names: Sequence[str],
        agreed: Sequence[Booking],
        due: Mapping[str, Collection[str]],
        weight: int = 1,
    ) -> None:
        self.problem, self.agreed, self.weight, self.zero = problem, agreed, weight, problem.period.start
        self.vehicle = {name: vehicle for vehicle, name in enumerate(names)}
        self.worn = [self._worn(name, due.get(name, ())) for name in names]
        keys = dict.fromkeys(key for worn in self.worn for key in worn)
        self.counter = {key: counter for counter, key in enumerate(keys)}
        self.builder = Builder([_gauge_of(key) for key in keys])
        self._planned: dict[str, list[tuple[int, Instant, Instant]]] = defaultdict(list)
        self._in_shift: dict[tuple[str, Shift], list[int]] = defaultdict(list)
        self._attends = cache(self._agreed_in)
        self._ride_rule, self._booking_rule = cache(self._rule_of_ride), cache(self._rule_of_booking)

    def start(self, name: str, lane: Hashable, at: int, hire: int = 0) -> None:
        worn = self.worn[self.vehicle[name]]
        self.builder.vehicle((lane, at), [worn.get(key, 0) for key in self.counter], hire)

    def end(
        self, lane: Hashable, assembly_type: str, reserve: Mapping[str, Gauges], only: Collection[int] | None
    ) -> None:
        terms = {counter: Term(most=0) for key, counter in self.counter.items() if isinstance(key, Debt)}
        for counter, maintenance_type, gauge, requirement in self._limits(assembly_type):
            wanted = reserve.get(maintenance_type, NO_GAUGES)[gauge], requirement.handover[gauge]
            most = min(
                (_ceiling(requirement, gauge) - left for left in wanted if left is not None), default=FAR
            )
            terms[counter] = self._priced(requirement, gauge)._replace(most=most, unused_cost=0)
        self.builder.end(lane, self.builder.rule(terms), self.problem.period.end - self.zero, only)

    def riding(self, link: Link, assembly_type: str, leg: Leg) -> Link:
        """A link that runs a leg. It reads all the wear, so the part that is excused is allowed on top."""
        if leg.is_judged:
            rule = self._ride_rule(
                assembly_type, not leg.passenger_rides, leg.excused_metres, leg.excused_minutes
            )
            link = link._replace(rule=rule, read_at=leg.judged_at - self.zero)
        return link._replace(metres=leg.metres, minutes=leg.minutes)

    def is_useful(self, service: Service) -> bool:
        covered, requires = (
            self.problem.covers[service.type],
            self.problem.assembly_type[service.assembly_type].requires,
        )
        flags = {key.type for key in self.counter if isinstance(key, Debt | Repair)}
        return not (USEFUL_SERVICES and covered.isdisjoint({*requires, *flags}))

    def keep(self, booking: Booking, job: int, lane: Hashable, during: tuple[int, int]) -> None:
        """Let its assembly keep an agreed booking in a lane, between two times of the network."""
        end, covered = self.problem.time_of(booking).end, self.problem.covers[booking.type]
        counts = self.zero < end <= self.problem.period.end
        resets = [
            counter
            for key, counter in self.counter.items()
            if not isinstance(key, Debt | Visit) and key.type in covered and counts
        ]
        at = end - self.zero
        rule, only = (
            self.builder.rule(dict.fromkeys(resets, Term(resets=1))),
            [self.vehicle[booking.assembly]],
        )
        self.builder.add(
            Link((lane, during[0]), (lane, during[1]), rule, job=job, read_at=at, reset_at=at, only=only)
        )

    def book(self, lane: Hashable, shop: Workshop, service: Service, at: Instant, meaning: object) -> None:
        """Let whoever is in a lane have a service."""
        time, start = Interval(at, at + service.minutes), at - self.zero
        taken, free = (
            (lane, start - shop.minutes_before),
            (lane, start + service.minutes + shop.minutes_after),
        )
        debts = frozenset(key for key in self.counter if isinstance(key, Debt) and at <= key.by)
        for shifts, only, recent in self._ways_in(shop, time):
            rule, end = self._booking_rule(shop.id, service, debts, recent), start + service.minutes
            link = Link(taken, free, rule, self.weight * service.cost, read_at=start, reset_at=end)
            index = self.builder.add(link._replace(only=only, meaning=meaning))
            self._planned[shop.id].append((index, time.start, time.end))
            for shift in shifts:
                self._in_shift[shop.id, shift].append(index)

    def share_workshops(self, clock: Clock) -> None:
        """Add the rows for tracks and shifts, once all bookings are there."""
        problem = self.problem
        for name, planned in self._planned.items():
            if (tracks := problem.workshop[name].tracks) is not None:
                taken = [(time.start, time.end) for time in problem.times_at(name, self.agreed)]
                links, starts, ends = np.array(planned).T
                for moment in _busiest_moments([*taken, *((start, end) for _, start, end in planned)]):
                    clock.tick()
                    room = tracks - sum(start <= moment < end for start, end in taken)
                    self.builder.at_most(links[(starts <= moment) & (moment < ends)].tolist(), room)
        for (name, shift), members in self._in_shift.items():
            room = (shift.assemblies or 0) - len(self._attends(name, shift))
            self.builder.at_most(members, max(room, 0))

    def _worn(self, name: str, due: Collection[str]) -> dict[Key, int]:
        problem, assembly = self.problem, self.problem.assembly[name]
        worn: dict[Key, int] = {
            Meter(maintenance_type, gauge): assembly.worn(maintenance_type, gauge)
            for maintenance_type, requirement in problem.type_of(name).requires.items()
            for gauge in Gauge
            if requirement[gauge] is not None or requirement.not_before[gauge]
        }
        own = [booking for booking in self.agreed if booking.assembly == name]
        debts = [Debt(order.type, order.by) for order in problem.orders_of(name)]
        for debt in (*debts, *(Debt(maintenance_type, FOREVER) for maintenance_type in due)):
            if not any(booking.at <= debt.by for booking in covering(problem, debt.type, own)):
                worn[debt] = 1
        if assembly.needs_repair is not None:
            worn[Repair(assembly.needs_repair)] = 1
        for shop in problem.workshops:
            if starts := [shift.start for shift in shop.shifts if shift.assemblies is not None]:
                worn[Visit(shop.id)] = max(self.zero - min(starts), 0)
        return worn

    def _limits(self, assembly_type: str) -> Iterator[tuple[int, str, Gauge, Requirement]]:
        for maintenance_type, requirement in self.problem.assembly_type[assembly_type].requires.items():
            for gauge, _ in requirement.named():
                if Meter(maintenance_type, gauge) in self.counter:
                    yield self.counter[Meter(maintenance_type, gauge)], maintenance_type, gauge, requirement

    def _priced(self, requirement: Requirement, gauge: Gauge) -> Term:
        return Term(
            limit=requirement[gauge] or 0,
            unused_cost=self.weight * requirement.unused_cost[gauge],
            grace=requirement.grace[gauge] or 0,
            grace_cost=self.weight * requirement.grace_cost[gauge],
        )

    def _rule_of_ride(self, assembly_type: str, is_empty: bool, metres: int, minutes: int) -> int:
        excused = {Gauge.DISTANCE: metres, Gauge.RUNNING: minutes, Gauge.ELAPSED: 0}
        terms = {
            c: Term(most=_ceiling(requirement, gauge) + excused[gauge])
            for c, _, gauge, requirement in self._limits(assembly_type)
        }
        broken = {c: Term(most=0) for key, c in self.counter.items() if isinstance(key, Repair)}
        return self.builder.rule(terms if is_empty else terms | broken)

    def _rule_of_booking(self, shop: str, service: Service, debts: Collection[Debt], recent: int) -> int:
        covered, terms = self.problem.covers[service.type], {}
        for key, counter in self.counter.items():
            if isinstance(key, Visit):
                terms[counter] = Term(most=recent, resets=1) if key.workshop == shop else Term()
            elif key.type in covered and (not isinstance(key, Debt) or key in debts):
                terms[counter] = Term(resets=1)
        for counter, maintenance_type, gauge, requirement in self._limits(service.assembly_type):
            if maintenance_type in covered:
                terms[counter] = self._priced(requirement, gauge)._replace(resets=1)
        if own := self.problem.assembly_type[service.assembly_type].requires.get(service.type):
            for gauge, least in own.not_before.named():
                if least and (counter := self.counter.get(Meter(service.type, gauge), -1)) >= 0:
                    terms[counter] = terms[counter]._replace(least=least)
        return self.builder.rule(terms)

    def _agreed_in(self, shop: str, shift: Shift) -> set[int]:
        there = (b for b in self.agreed if b.workshop == shop and self.problem.time_of(b).overlaps(shift))
        return {self.vehicle[booking.assembly] for booking in there}

    def _ways_in(self, shop: Workshop, time: Interval) -> Iterator[tuple[list[Shift], list[int] | None, int]]:
        """The shifts in which a booking takes a place, for whom, and the most time since their last visit."""
        shifts = [shift for shift in shop.shifts if shift.assemblies is not None and shift.overlaps(time)]
        groups: dict[tuple[Shift, ...], list[int]] = defaultdict(list)
        for vehicle in sorted({vehicle for shift in shifts for vehicle in self._attends(shop.id, shift)}):
            groups[tuple(s for s in shifts if vehicle not in self._attends(shop.id, s))].append(vehicle)
        for counted, only in ((tuple(shifts), None), *groups.items()):
            yield list(counted), only, FAR
            for begun in sorted({shift.start for shift in counted if shift.start < time.start}):
                yield [shift for shift in counted if shift.start > begun], only, time.start - begun - 1


def _ceiling(requirement: Requirement, gauge: Gauge) -> int:
    return FAR if (ceiling := requirement.ceiling(gauge)) is None else ceiling


def _gauge_of(key: Key) -> int:
    return GAUGES[key.gauge] if isinstance(key, Meter) else CLOCK if isinstance(key, Visit) else FLAG


def _busiest_moments(times: Sequence[tuple[Instant, Instant]]) -> list[Instant]:
    starts, ends = map(np.unique, np.array(times).T)
    if BUSIEST_MOMENTS:
        starts = np.unique(starts[np.searchsorted(starts, ends) - 1])
    moments: list[Instant] = starts.tolist()
    return moments
