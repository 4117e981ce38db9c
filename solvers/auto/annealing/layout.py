"""From the graph to the tables of annealing, and from its best state back to paths."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
from attrs import evolve

from railspec.domain.maintenance import Requirement
from railspec.domain.time import FOREVER, Instant
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.solvers.auto.annealing.moves import MODULUS, MOST_EDITS
from railspec.solvers.auto.annealing.records import (
    NEVER,
    NONE,
    Assembly,
    Booked,
    Chance,
    Counts,
    Half,
    Layout,
    Limits,
    Need,
    Node,
    Offer,
    Sheet,
    State,
    Step,
    Way,
)
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph, Path
from railspec.solvers.graph.resources import NO_LIMIT, Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement

MOST_OPTIONS = 100_000
"""Only this many of the cheapest options are used."""

CHANGES_PER_DAY, BOOKINGS_PER_DAY = 6, 6
"""The tables have room for this many, for each assembly."""


class Translation:
    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.stands, self.problem = graph, graph.stands, graph.problem
        problem, self._zero = graph.problem, graph.problem.period.start
        self._end, self._step = problem.period.end - self._zero, problem.rules.step_minutes
        self._number = {name: number for number, name in enumerate(problem.assembly)}
        self._bit = {name: 1 << place for place, name in enumerate(problem.covers)}
        self._room: list[int] = []
        self._tracks, self._shifts = self._make_room()
        self._served: dict[tuple[str, str, str], int] = {}
        self._slots: list[Slot | None] = []
        self._meanings: list[int | tuple[Movement, Movement]] = []
        self._offers, self._ways, self._needs = list[Offer](), list[Way](), list[Need]()
        self._limits, self._terms = list[Limits](), dict[tuple[str, str], int]()
        nodes = self._nodes(clock)
        self._add_trip_slots()
        self._assemblies = [self._assembly(resources) for resources in graph.resources_of.values()]
        self._days = self._end // 1440 + 2
        most = BOOKINGS_PER_DAY * self._days + max(each.commitments for each in self._assemblies)
        judges = not problem.rules.overdue_runs_empty
        tables = (  # each ends with a row that is never read, since an empty table has no type
            nodes,
            [*self._offers, Offer(0, 0, 0)],
            [*self._ways, Way(0, 0, 0, 0, 0, graph.dearest, 0, 0)],
            [*self._needs, Need(0, 0, 0, 0, 0, 0, 0)],
            [*self._limits, Limits(0, 0, 0)],
        )
        self.layout = Layout(*tables, self._step, self._end, most, judges)

    def first_state(self, seed: int) -> State:
        """No change is made, and no sheet is filled yet."""
        count, most = len(self._assemblies), self.layout.most_bookings
        pairs, halves = CHANGES_PER_DAY * self._days * count // 2 + MOST_EDITS, []
        for name, number in self._number.items():
            halves.append(Half(NONE, self.stands.source[name], 0, 0, NONE, 2 * number + 1))
            halves.append(Half(NONE, self.stands.sink[name], self._end, self._end, 2 * number))
        return State(
            [Counts(seed * 2_654_435_761 % (MODULUS - 1) + 1)],
            [evolve(assembly) for assembly in self._assemblies],
            halves + [Half() for _ in range(2 * pairs)],
            list(range(2 * count, 2 * (count + pairs), 2)),
            [Sheet(number * most) for number in range(2 * count)],
            [Booked() for _ in range(2 * count * most)],
            [*self._room, 0],
            [Chance() for _ in range(min(len(self._offers), 50 * most) + 3 + most)],
            [Need(0, 0, 0, 0, 0, 0, 0)],
            [0] * (count + 2 * MOST_EDITS),
            [0] * MOST_EDITS,
            [Step() for _ in range(2 * pairs + count * most)],
        )

    def paths(self, steps: list[Step]) -> dict[str, Path]:
        own = defaultdict(list)
        for step in steps:
            own[step.assembly].append(step)
        return {name: self._path(name, own[number]) for name, number in self._number.items()}

    def _path(self, name: str, steps: list[Step]) -> Path:
        stands, zero = self.stands, self._zero
        node, legs, arcs, bookings = stands.source[name], list[int](), [], []
        movements: list[tuple[Movement, Instant]] = []
        for step in steps:
            if step.way == NONE:
                if slot := self._slots[step.offer]:
                    bookings.append((slot, zero + step.at))
            elif isinstance(meaning := self._meanings[step.way], tuple):
                movements += zip(meaning, (zero + step.at, zero + step.back), strict=True)
            else:
                arc = self.graph.options[meaning ^ step.offer]
                legs += range(node, arc.tail)
                arcs.append((meaning ^ step.offer, zero + step.at))
                node = arc.head
        legs += range(node, stands.sink[stands.duty[node]])
        bookings.sort(key=lambda booking: booking[1])
        return Path(tuple(legs), tuple(arcs), tuple(bookings), tuple(movements))

    def _make_room(self) -> tuple[dict[str, int], dict[tuple[str, Instant], int]]:
        """An agreed booking off the grid takes each step of the grid that it touches."""
        problem, room, tracks, shifts = self.problem, self._room, {}, {}
        for shop in problem.workshops:
            if shop.tracks is not None:
                free = np.full(self._end // self._step + 1, shop.tracks)
                for time in problem.times_at(shop.id, problem.bookings):
                    start, end = max(time.start - self._zero, 0), max(time.end - self._zero, 0)
                    free[start // self._step : -(-end // self._step)] -= 1
                tracks[shop.id] = len(room)
                room += free.tolist()
            for shift in sorted(shop.shifts, key=lambda shift: shift.start):
                if shift.assemblies is not None:
                    shifts[shop.id, shift.start] = len(room)
                    room.append(shift.assemblies - len(problem.served_in(shop.id, shift, problem.bookings)))
        return tracks, shifts

    def _nodes(self, clock: Clock) -> list[Node]:
        stands, options, nodes = self.stands, self.graph.options, []
        commitments = defaultdict(list)
        for resources in self.graph.resources_of.values():
            for offer in self._commitments(resources):
                commitments[offer.node].append(offer)
        is_used = np.zeros(len(options), dtype=bool)
        is_used[np.argsort(options.cost, kind="stable")[:MOST_OPTIONS]] = True
        now = Node()
        for node in range(len(stands)):
            clock.tick()
            if node == stands.source[stands.duty[node]]:
                now = Node(duty=self._number[stands.duty[node]])
            nodes.append(now := evolve(now, slots=len(self._offers), ways=len(self._ways)))
            offers: list[tuple[Offer, Slot | None]] = [(offer, None) for offer in commitments.get(node, ())]
            offers += ((self._offer(slot), slot) for slot in stands.slots.get(node, ()))
            for offer, slot in sorted(offers, key=lambda pair: pair[0].last):
                self._offers.append(offer)
                self._slots.append(slot)
            leaving = options.leaving(node)
            self._add_ways(node, leaving[is_used[leaving >> 1]].tolist())
            now = self._after_leg(now, node)
        return [*nodes, Node(slots=len(self._offers), ways=len(self._ways))]

    def _after_leg(self, now: Node, node: int) -> Node:
        if (leg := self.stands.leg[node]) is None:
            return now
        metres, minutes = now.metres + leg.metres, now.minutes + leg.minutes
        now = evolve(now, metres=metres, minutes=minutes, rides=now.rides + leg.passenger_rides)
        if leg.is_judged:
            now.judged_at = leg.judged_at - self._zero
            now.judged_metres, now.judged_minutes = metres - leg.excused_metres, minutes - leg.excused_minutes
        return now

    def _add_ways(self, node: int, arcs: list[int]) -> None:
        zero = self._zero
        for number in arcs:
            tail, head, first, last, *terms = self.graph.options[number]
            self._ways.append(Way(tail, head, first - zero, last - zero, *terms))
            self._meanings.append(number)
        for trip in self.graph.trips.leaving.get(node, ()):
            for out, back in product(trip.out, trip.back):
                if trip.slots and out.first + out.minutes < back.last:
                    going = out.first - zero, out.last - zero, out.minutes, out.cost + back.cost
                    coming = back.first - zero, back.last - zero, back.minutes
                    self._ways.append(Way(node, node, *going, out.route.metres, out.route.minutes, *coming))
                    self._meanings.append((out, back))

    def _add_trip_slots(self) -> None:
        for way, meaning in zip(self._ways, self._meanings, strict=True):
            if isinstance(meaning, tuple):
                slots = sorted(self.graph.trips.at[meaning[0].head].slots, key=lambda slot: slot.last)
                way.first_slot, way.end_slot = len(self._offers), len(self._offers) + len(slots)
                self._offers += map(self._offer, slots)
                self._slots += slots

    def _offer(self, slot: Slot) -> Offer:
        shop, service = slot.workshop, slot.service
        shifts = [self._shifts[shop.id, shift.start] for shift in slot.shifts]
        return Offer(
            slot.node,
            slot.first - self._zero,
            slot.last - self._zero,
            shop.minutes_before,
            service.minutes,
            shop.minutes_after,
            self._covers(service.type),
            self._serves(slot),
            service.cost,
            self._tracks.get(shop.id, NONE),
            min(shifts, default=0),
            max(shifts, default=-1) + 1,
        )

    def _covers(self, maintenance_type: str) -> int:
        return sum(self._bit[covered] for covered in self.problem.covers[maintenance_type])

    def _serves(self, slot: Slot) -> int:
        """Its own type, and those included that the workshop does not offer, if no lower end forbids."""
        problem, shop, service = self.problem, slot.workshop, slot.service
        if (key := (shop.id, service.assembly_type, service.type)) not in self._served:
            requires, covered = problem.assembly_type[service.assembly_type].requires, problem.covers[key[2]]
            is_free = all(requires[name].not_before == NO_GAUGES for name in covered if name in requires)
            self._served[key] = sum(
                self._bit[name]
                for name in covered
                if name == service.type or (is_free and not shop.service(service.assembly_type, name))
            )
        return self._served[key]

    def _commitments(self, resources: Resources) -> Iterator[Offer]:
        """Each fixed ride, and each stand in which an agreed booking can be kept."""
        stands, owner = self.stands, self._number[resources.name]
        for node in resources.fixed_legs:
            yield Offer(node, stands.end[node] - self._zero, stands.end[node] - self._zero, owner=owner)
        for agreed, (name, source) in product(resources.agreed, stands.source.items()):
            start, end = (
                min(max(at - self._zero, 0), self._end) for at in (agreed.time.start, agreed.time.end)
            )
            node = bisect_right(stands.start, self._zero + start, source, stands.sink[name] + 1) - 1
            if resources.keeps(agreed, node):
                work = end if agreed.resets is None else agreed.resets - self._zero
                covers = 0 if agreed.resets is None else self._covers(agreed.type)
                yield Offer(node, start, start, 0, work - start, end - work, covers, owner=owner)

    def _assembly(self, resources: Resources) -> Assembly:
        covers, first = self.problem.covers, len(self._needs)
        types = {limit.type for limit in resources.limits} | {debt.type for debt in resources.debts}
        for name in sorted(types, key=lambda name: (-len(covers[name]), name)):
            left = {
                limit.gauge: int(amount)
                for limit, amount in zip(resources.limits, resources.left, strict=True)
                if limit.type == name
            }
            by = min((debt.by for debt in resources.debts if debt.type == name), default=None)
            self._needs.append(
                Need(
                    left.get(Gauge.DISTANCE, NO_LIMIT),
                    left.get(Gauge.RUNNING, NO_LIMIT),
                    left.get(Gauge.ELAPSED, NO_LIMIT) - self._zero,
                    left.get(None, NEVER),
                    NEVER if by is None else min(by, FOREVER) - self._zero,
                    self._bit[name],
                    self._terms_of(resources.name, name),
                )
            )
        commitments = len(resources.agreed) + len(resources.fixed_legs)
        return Assembly(first, len(self._needs), commitments, 2 * self._number[resources.name])

    def _terms_of(self, assembly: str, maintenance_type: str) -> int:
        problem = self.problem
        if (key := (problem.assembly[assembly].type, maintenance_type)) not in self._terms:
            self._terms[key] = len(self._limits)
            terms = problem.type_of(assembly).requires.get(maintenance_type, Requirement())
            self._limits.append(_limits(map(terms.ceiling, Gauge), NO_LIMIT))
            self._limits.append(_limits((terms.not_before[gauge] or None for gauge in Gauge), -NEVER))
            for name in problem.assembly:
                duty = self.stands.duties[name]
                reserves = (problem.left_at_end(assembly, duty, maintenance_type, gauge) for gauge in Gauge)
                self._limits.append(_limits(reserves, -NEVER))
        return self._terms[key]


def _limits(amounts: Iterator[int | None], otherwise: int) -> Limits:
    return Limits(*(otherwise if amount is None else amount for amount in amounts))
