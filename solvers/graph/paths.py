"""Paths through the graph, and the plan that a set of them stands for."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec.domain.changes import Change, EmptyRide, RoundTrip, renamed
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import change_cost
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import wear_cost
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.search.necessity import manages
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import Options
from railspec.solvers.graph.resources import Resources, extremes
from railspec.solvers.graph.stands import Slot, Stands
from railspec.solvers.graph.trips import Movement, Trip, Trips


class Path(NamedTuple):
    """What one assembly does, in time order. If it ends early, the assembly then goes where it is sent."""

    legs: tuple[int, ...]
    """The nodes that it leaves along their own duty."""
    arcs: tuple[tuple[int, Instant], ...]
    bookings: tuple[tuple[Slot, Instant], ...]
    movements: tuple[tuple[Movement, Instant], ...] = ()
    """The rides of its round trips: out and back in turn."""

    @property
    def trip_cost(self) -> int:
        return sum(movement.cost for movement, _ in self.movements)

    def last_work(self) -> tuple[Instant, int] | None:
        """When its last booking or round trip is over, and in which stand."""
        ends = [(slot.stay(at)[1], slot.node) for slot, at in self.bookings[-1:]]
        ends += [(at + movement.minutes, movement.node) for movement, at in self.movements[-1:]]
        return max(ends, default=None)


Paths = Mapping[str, Path]


class Objective(NamedTuple):
    """The weights that turn a cost into one number."""

    changes: int
    maintenance: int

    def value(self, cost: Cost) -> int:
        return self.changes * cost.changes + self.maintenance * cost.maintenance


class Graph:
    """The stands, options, trips and resources of one problem, whose pinned changes must be possible."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem = problem
        roster = carry_out(problem, pinned_changes(problem))
        self.pinned = [exchange.change for exchange in roster.exchanges]
        self.pinned_cost = Cost(sum(change_cost(problem, made) for made in roster.exchanges))
        self.stands = Stands(problem, roster, clock)
        most = extremes(self.stands)
        self.resources_of = {name: Resources(self.stands, name, most) for name in problem.assembly}
        self.options, self.trips = Options(self.stands, clock), Trips(self.stands, clock)
        self._measure_costs()

    def favour(
        self,
        starts: Sequence[tuple[int, Instant]],
        trips: Sequence[tuple[Trip, Instant, Instant]],
        penalty: int,
    ) -> None:
        """Raise the cost of every change, but for these starts of options and these times of round trips."""
        self.options.favour(starts, penalty)
        self.trips.favour(trips, penalty)
        self._measure_costs()

    def _measure_costs(self) -> None:
        costs = self.options.cost
        trips = (sum(max(m.cost for m in way) for way in (t.out, t.back)) for t in self.trips.at.values())
        self.dearest = max(int(costs.max(initial=1)), max(trips, default=1))
        """No change costs more."""
        self.divisor = math.gcd(int(np.gcd.reduce(costs)), *{m.cost for m in self.trips.movements()}) or 1
        """A number that divides the cost of every change."""

    def exchanges(self, paths: Iterable[Path]) -> list[tuple[Instant, int]]:
        """The start and option of each change, in time order. One that two paths share counts once."""
        return sorted({(at, arc >> 1) for path in paths for arc, at in path.arcs})

    def stays(self, path: Path) -> Iterator[tuple[int, Instant, Instant]]:
        """Each time that a path spends in a stand, or away from it on a round trip.

        During an exchange it counts as in the stand that it enters.
        """
        stands = self.stands
        moves = [(stands.end[node], stands.start[node + 1], 0, node) for node in path.legs]
        moves += [(at, at, 1, self.options[arc].tail) for arc, at in path.arcs]
        since = stands.problem.period.start
        for leaves, arrives, _, node in sorted(moves):
            if since < leaves:
                yield node, since, leaves
            since = arrives
        if (last := path.last_work()) and since < last[0]:
            yield last[1], since, last[0]

    def cost(self, paths: Paths) -> Cost:
        """The cost of paths that let nobody down, without that of the pinned changes."""
        changes = sum(self.options[2 * option].cost for _, option in self.exchanges(paths.values()))
        changes += sum(path.trip_cost for path in paths.values())
        maintenance = sum(slot.service.cost for path in paths.values() for slot, _ in path.bookings)
        if priced := [name for name in paths if self.resources_of[name].watched]:
            plan = self.plan(paths)
            duties = carry_out(self.problem, plan.changes).duties
            maintenance += sum(
                wear_cost(self.problem, name, duties[name], plan.bookings_of(name)) for name in priced
            )
        return Cost(changes, maintenance)

    def is_whole(self, path: Path) -> bool:
        """Whether a path goes on to the period's end."""
        return bool(path.legs) and path.legs[-1] + 1 in self.stands.sinks

    def plan(self, paths: Paths) -> Plan:
        """Name the assemblies that each change meets."""
        stands, on_duty, changes = self.stands, dict[str, str](), []
        chosen: list[tuple[Instant, int | Change]] = [
            *self.exchanges(paths.values()),
            *((c.at, c) for c in self.pinned),
        ]
        for at, option in sorted(chosen, key=lambda timed: timed[0]):
            if isinstance(option, Change):
                names = renamed(option.assemblies, lambda name: on_duty.get(name, name))
                changes.append(evolve(option, assemblies=names))
                continue
            arc = self.options[2 * option]
            one, other = stands.duty[arc.tail], stands.duty[arc.head]
            pair = on_duty[other], on_duty[one] = on_duty.get(one, one), on_duty.get(other, other)
            if arc.ride_minutes:
                changes.append(EmptyRide(pair, at))
            else:
                changes.append(Change(self.problem.kind_at(at), pair, at, stands.station[arc.tail]))
        for name, path in paths.items():
            for (out, at), (_, back) in zip(path.movements[::2], path.movements[1::2], strict=True):
                changes.append(RoundTrip((name,), at, self.trips.at[out.head].station, back))
        changes.sort(key=lambda change: change.at)
        bookings = [
            Booking(name, slot.service.type, slot.workshop.id, at)
            for name, path in paths.items()
            for slot, at in path.bookings
        ]
        return Plan(tuple(changes), tuple(sorted(bookings, key=lambda booking: (booking.at, booking))))

    def let_down(self, paths: Paths) -> list[str]:
        """The assemblies that some paths leave short, off their commitments, or with unpaid grace."""
        problem, plan = self.problem, self.plan(paths)
        named = {name for change in plan.changes for name in change.assemblies}.union(paths)
        at_risk = [t for name in sorted(named) if (t := self.resources_of[name]).limits or t.is_bound]
        duties = carry_out(problem, plan.changes).duties if at_risk else {}
        found = []
        for resources in at_risk:
            name = resources.name
            duty, planned = duties[name], plan.bookings_of(name)
            is_followed = name in paths and self.is_whole(paths[name])
            if not manages(problem, name, duty, planned) or (
                not is_followed and resources.pays_grace(duty, planned)
            ):
                found.append(name)
        return found
