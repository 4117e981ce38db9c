"""The cheapest ways of one assembly, knowing every limit: an A* search over labels.

A label is an assembly that is free in a stand from some minute on, with what it has left and still owes.
One label makes another needless if it is there no later, at no greater price, with no less left. Because
a label carries its own time, changes are always tried at their earliest start, and the grid costs nothing.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from itertools import count, islice
from operator import ge
from typing import NamedTuple, Protocol

import numpy as np

from railspec.domain.time import Instant
from railspec.solvers.auto.distances import Potential
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import Arc
from railspec.solvers.graph.stands import Leg, Slot
from railspec.solvers.graph.traveller import Left, Traveller
from railspec.solvers.graph.ways import Graph, Way
from railspec.solvers.mip import Floats

LABELS_TO_SPARE = 300

TIE = 100
"""Among ways of one price, a unit of maintenance cost counts as much as this many bookings."""


class Start(NamedTuple):
    """A start for a booking, the instant from which its elapsed limits count, and its price."""

    at: Instant
    resets: Instant
    price: float
    upkeep: int = 0
    """The price of its wear, where that only breaks ties."""


class Stop(NamedTuple):
    """What happens to whoever is in a stand at some minute: it is sent along an arc, or else pays a toll."""

    at: Instant
    arc: int | None
    toll: float = 0


class Terms(Protocol):
    """What a search may do, and what it pays."""

    leg_prices: Floats
    arc_prices: Floats

    def next_stop(self, node: int, at: Instant) -> Stop | None: ...

    def arc_starts(self, arc: Arc, earliest: Instant, latest: Instant) -> Iterable[tuple[Instant, float]]:
        """The starts worth trying, each with what it pays beyond the arc's price."""

    def booking_starts(
        self, traveller: Traveller, left: Left, slot: Slot, earliest: Instant, latest: Instant
    ) -> Iterable[Start]: ...

    def mark(self, traveller: Traveller, left: Left) -> object:
        """Labels with different marks are not compared, since having less left may then be better."""

    def may_end(self, traveller: Traveller, left: Left, node: int) -> bool:
        """Whether a way that owes nothing, and need not be followed to the end, may stop here."""


class Label(NamedTuple):
    price: float
    upkeep: int
    """The cost and number of its bookings, which only breaks ties."""
    node: int
    at: Instant
    left: Left
    debts: tuple[int, ...]
    kept: int
    """How many agreed bookings lie behind it."""
    run: int
    """How many legs with fixed rides lie behind it."""
    parent: "Label | None" = None
    step: int | tuple[int | Slot, Instant] | None = None
    """The leg, or the arc or slot with its start, that led here."""

    def way(self) -> Way:
        steps, label = [], self
        while label.parent is not None:
            steps.append(label.step)
            label = label.parent
        timed = [step for step in reversed(steps) if isinstance(step, tuple)]
        return Way(
            tuple(step for step in reversed(steps) if isinstance(step, int)),
            tuple((arc, at) for arc, at in timed if isinstance(arc, int)),
            tuple((slot, at) for slot, at in timed if isinstance(slot, Slot)),
        )


Choices = list[tuple[float, float, int]]
"""The arcs that leave a node, cheapest first: price plus potential, price, and arc."""


class Labelling:
    """Finds only ways whose price is less than `below`. `steps` gathers every step that one could take."""

    def __init__(
        self,
        graph: Graph,
        traveller: Traveller,
        to_the_end: bool,
        terms: Terms,
        potential: Potential,
        clock: Clock,
        below: float = math.inf,
    ) -> None:
        self.stands, self.options, self.traveller, self.terms = graph.stands, graph.options, traveller, terms
        self.to_the_end, self.potential, self.clock, self.below = to_the_end, potential, clock, below
        self.steps: dict[object, None] = {}
        self.labels, self.patience = 0, math.inf
        self._heap: list[tuple[float, int, int, int, Label, Choices | None, int]] = []
        self._order = count()
        self._choices: dict[tuple[int, bool], Choices] = {}
        self._settled: dict[object, list[Label]] = {}

    def cheapest(self, most: int) -> list[Label]:
        """The end of a cheapest way, and of those that follow it for little further work."""
        found: list[Label] = []
        for end in islice(self.ends(), most):
            self.patience = self.patience if found else 2 * self.labels + LABELS_TO_SPARE
            found.append(end)
        return found

    def ends(self) -> Iterator[Label]:
        """The last label of each way, cheapest first. It gives up after `patience` labels."""
        traveller, heap = self.traveller, self._heap
        source, debts = traveller.source, tuple(range(len(traveller.debts)))
        self._push(Label(0, 0, source, self.stands.start[source], traveller.left, debts, 0, 0))
        while heap and self.labels < self.patience:
            self.labels += 1
            if not self.labels & 63:
                self.clock.tick()
            *_, label, choices, index = heapq.heappop(heap)
            if choices is not None:
                self._take_arc(label, *choices[index][1:])
                self._push_choice(label, choices, index + 1)
            elif self._is_done(label):
                yield label
            elif label.node not in self.stands.sinks and self._settle(label):
                self._extend(label)

    def _is_done(self, label: Label) -> bool:
        traveller, node = self.traveller, label.node
        if label.debts or label.run < len(traveller.fixed_legs):
            return False
        if node in self.stands.sinks:
            keeps = all(traveller.keeps(agreed, node) for agreed in traveller.agreed[label.kept :])
            return keeps and traveller.lasts(label.left, node)
        has_booked = isinstance(label.step, tuple) and isinstance(label.step[0], Slot)
        return has_booked and not self.to_the_end and self.terms.may_end(traveller, label.left, node)

    def _settle(self, label: Label) -> bool:
        """Keep a label unless an earlier one makes it needless."""
        key = (
            label.node,
            label.debts,
            label.kept,
            label.run,
            self.terms.next_stop(label.node, label.at),
            self.terms.mark(self.traveller, label.left),
        )
        rivals = self._settled.setdefault(key, [])
        at, left = label.at, label.left
        for rival in rivals:
            if rival.at <= at and all(map(ge, rival.left, left)) and rival.price <= label.price + 1e-9:
                return False
        rivals.append(label)
        return True

    def _extend(self, label: Label) -> None:
        node, stop = label.node, self.terms.next_stop(label.node, label.at)
        if label.kept < len(self.traveller.agreed):
            self._keep_agreed(label, stop)
        if stop is None:
            self._take_leg(label)
        elif stop.arc is None:
            self._push(label._replace(price=label.price + stop.toll, at=stop.at + 1, parent=label, step=None))
        else:
            self._arrive(label, stop.arc, stop.at, 0)
        for slot in self.stands.slots.get(node, ()):
            if self._gains_from(label, slot):
                self._book(label, slot)
        if label.at < self.stands.end[node]:
            self._push_choice(label, self._choices_at(node, self.potential.debt in label.debts), 0)

    def _latest_start(self, label: Label, minutes: int) -> Instant:
        """An action must be over before an agreed booking or a chosen change, and begin by the next toll."""
        latest, agreed = self.stands.end[label.node] - minutes, self.traveller.agreed
        if stop := self.terms.next_stop(label.node, label.at):
            latest = min(latest, stop.at if stop.arc is None else stop.at - minutes)
        return min(latest, agreed[label.kept].time.start - minutes) if label.kept < len(agreed) else latest

    def _take_leg(self, label: Label) -> None:
        price, upkeep, node, _, left, debts, kept, run, _, _ = label
        traveller, leg, start = self.traveller, self.stands.leg[node], self.stands.start[node + 1]
        if (after := traveller.ride(left, leg) if leg and left else left) is not None:
            price += self.terms.leg_prices.item(node)
            if traveller.watched and node + 1 in self.stands.sinks:
                upkeep += TIE * traveller.wear_price(after, start)
            run += node in traveller.fixed_legs[run : run + 1]
            self._push(Label(price, upkeep, node + 1, start, after, debts, kept, run, label, node))

    def _keep_agreed(self, label: Label, stop: Stop | None) -> None:
        """Stay in the stand until an agreed booking is over, paying the tolls until then."""
        traveller, period = self.traveller, self.stands.problem.period
        agreed, price = traveller.agreed[label.kept], label.price
        end = agreed.time.end
        while stop and stop.at < end and stop.arc is None:
            price, stop = price + stop.toll, self.terms.next_stop(label.node, stop.at + 1)
        if traveller.keeps(agreed, label.node) and not (stop and stop.at < end):
            left = traveller.reset(label.left, agreed.type, end) if end <= period.end else label.left
            at, kept = min(end, period.end), label.kept + 1
            self._push(label._replace(price=price, at=at, left=left, kept=kept, parent=label, step=None))

    def _gains_from(self, label: Label, slot: Slot) -> bool:
        traveller = self.traveller
        covered = traveller.covers[slot.service.type]
        return any(traveller.debts[debt].level in covered for debt in label.debts) or any(
            limit.level in covered and left < math.inf
            for limit, left in zip(traveller.limits, label.left, strict=True)
        )

    def _book(self, label: Label, slot: Slot) -> None:
        traveller, service = self.traveller, slot.service
        covered = traveller.covers[service.type]
        debts = tuple(debt for debt in label.debts if traveller.debts[debt].level not in covered)
        deadlines = (traveller.debts[debt].by for debt in label.debts)
        earliest = max(self.stands.ceil(label.at), slot.first)
        latest = self.stands.floor(min(slot.last, self._latest_start(label, service.minutes), *deadlines))
        if earliest > latest:
            return
        for start in self.terms.booking_starts(traveller, label.left, slot, earliest, latest):
            price, upkeep = label.price + start.price, label.upkeep + TIE * (service.cost + start.upkeep) + 1
            left, end = traveller.reset(label.left, service.type, start.resets), start.at + service.minutes
            self._push(
                Label(
                    price, upkeep, slot.node, end, left, debts, label.kept, label.run, label, (slot, start.at)
                )
            )

    def _take_arc(self, label: Label, price: float, number: int) -> None:
        arc = self.options[number]
        if label.at <= arc.last:
            earliest = max(self.stands.ceil(label.at), arc.first)
            if earliest <= (latest := min(arc.last, self._latest_start(label, arc.minutes))):
                for at, toll in self.terms.arc_starts(arc, earliest, latest):
                    self._arrive(label, number, at, price + toll)

    def _arrive(self, label: Label, number: int, at: Instant, price: float) -> None:
        arc = self.options[number]
        left: Left | None = label.left
        if arc.ride_minutes:
            left = self.traveller.ride(label.left, Leg(arc.metres, arc.ride_minutes, at + arc.ride_minutes))
        if left is not None:
            price, end = label.price + price, at + arc.minutes
            self._push(
                Label(
                    price,
                    label.upkeep,
                    arc.head,
                    end,
                    left,
                    label.debts,
                    label.kept,
                    label.run,
                    label,
                    (number, at),
                )
            )

    def _push(self, label: Label) -> None:
        traveller, potential, at = self.traveller, self.potential, label.at
        least = label.price + (potential.before if potential.debt in label.debts else potential.after).item(
            label.node
        )
        if least >= self.below or any(traveller.debts[debt].by < at for debt in label.debts):
            return
        if label.kept < len(traveller.agreed):
            period = self.stands.problem.period
            if min(at, period.end) > max(traveller.agreed[label.kept].time.start, period.start):
                return
        if label.run < len(traveller.fixed_legs) and at > self.stands.end[traveller.fixed_legs[label.run]]:
            return
        step = label.step
        self.steps[("leg", step) if isinstance(step, int) else step and step[0]] = None
        heapq.heappush(
            self._heap, (round(least, 7), self._least_upkeep(label), -at, next(self._order), label, None, 0)
        )

    def _least_upkeep(self, label: Label) -> int:
        """Counting the booking still to come lets the search run straight through labels that tie."""
        return label.upkeep + (TIE * self.potential.service + 1 if self.potential.debt in label.debts else 0)

    def _push_choice(self, label: Label, choices: Choices, index: int) -> None:
        """Arcs enter the heap one at a time, so that the many dear ones are never looked at."""
        if index < len(choices) and (least := label.price + choices[index][0]) < self.below:
            heapq.heappush(
                self._heap,
                (
                    round(least, 7),
                    self._least_upkeep(label),
                    -label.at,
                    next(self._order),
                    label,
                    choices,
                    index,
                ),
            )

    def _choices_at(self, node: int, before: bool) -> Choices:
        if (node, before) not in self._choices:
            arcs, choices = self.options.leaving(node), []
            if len(arcs):
                prices = self.terms.arc_prices[arcs]
                least = (
                    prices
                    + (self.potential.before if before else self.potential.after)[self.options.head[arcs]]
                )
                worth = np.flatnonzero(least < self.below)
                choices = sorted(
                    zip(least[worth].tolist(), prices[worth].tolist(), arcs[worth].tolist(), strict=True)
                )
            self._choices[node, before] = choices
        return self._choices[node, before]
