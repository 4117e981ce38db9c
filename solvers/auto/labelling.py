"""The cheapest paths of one assembly, knowing every limit: an A* search over labels.

Because a label carries its own time, few starts have to be tried, and the grid costs nothing.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count, islice
from operator import eq, ge, le

import numpy as np

from railspec.domain.time import Instant
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.auto.distances import Potential
from railspec.solvers.auto.labels import Label, Stop, Terms
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement, Trip

DOMINANCE = Shortcut("auto.dominance")
"""A label is dropped for one that is in its stand no later, at no greater price, with no less left.

The two owe the same, are both at home or on the same trip, and have no toll between them. So the better one
can wait for nothing, and then take every step of the other at the same price. This assumes that more left is
never worse. The relaxation's terms see to that, by leaving out lower ends and the prices of wear; on other
terms, nothing is claimed.
"""

USEFUL_BOOKINGS = Shortcut("auto.useful-bookings")
"""A label is not booked unless that pays a debt, or resets a limit that can still run out.

Standing idle for that time leaves as much, and costs no more. That holds for the price of the cheapest path,
but not for the steps of other paths, so `fixing` asks less.
"""

LABELS_TO_SPARE = 300

TIE = 100
"""Among paths of one price, a unit of maintenance cost counts as much as this many bookings."""


Choices = list[tuple[float, float, int]]
"""The arcs that leave a node, cheapest first: price plus potential, price, and arc."""


class Labelling:
    """Finds only paths whose price is less than `below`."""

    def __init__(
        self,
        graph: Graph,
        resources: Resources,
        to_the_end: bool,
        terms: Terms,
        potential: Potential,
        clock: Clock,
        below: float = math.inf,
    ) -> None:
        self.stands, self.options, self.resources, self.terms = graph.stands, graph.options, resources, terms
        self.to_the_end, self.potential, self.clock, self.below = to_the_end, potential, clock, below
        self.trips, self.labels, self.patience = graph.trips.leaving, 0, math.inf
        self._heap: list[tuple[float, int, int, int, Label, Choices | None, int]] = []
        self._order = count()
        self._choices: dict[tuple[int, bool], Choices] = {}
        self._settled: dict[object, list[Label]] = {}
        self._no_later, self._no_less = (le, ge) if DOMINANCE else (eq, eq)
        self._books_anything = not USEFUL_BOOKINGS

    def cheapest(self, most: int) -> list[Label]:
        """The end of a cheapest path, and of those that follow it for little further work."""
        found: list[Label] = []
        for end in islice(self.ends(), most):
            self.patience = self.patience if found else 2 * self.labels + LABELS_TO_SPARE
            found.append(end)
        return found

    def ends(self) -> Iterator[Label]:
        """The last label of each path, cheapest first. It gives up after `patience` labels."""
        resources, heap = self.resources, self._heap
        source, debts = resources.source, tuple(range(len(resources.debts)))
        self._push(Label(0, 0, source, self.stands.start[source], resources.left, debts, 0, 0))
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
        resources, node = self.resources, label.node
        if label.debts or label.away or label.run < len(resources.fixed_legs):
            return False
        if node in self.stands.sinks:
            keeps = all(resources.keeps(agreed, node) for agreed in resources.agreed[label.kept :])
            return keeps and resources.lasts(label.left, node)
        is_after_work = isinstance(label.step, tuple) and not isinstance(label.step[0], int)
        return is_after_work and not self.to_the_end and self.terms.may_end(resources, label.left, node)

    def _settle(self, label: Label) -> bool:
        """Keep a label unless an earlier one makes it needless."""
        key = (
            label.away or label.node,
            label.debts,
            label.kept,
            label.run,
            self.terms.next_stop(label.node, label.at),
            self.terms.mark(self.resources, label.left),
        )
        rivals = self._settled.setdefault(key, [])
        at, left, no_later, no_less = label.at, label.left, self._no_later, self._no_less
        for rival in rivals:
            if no_later(rival.at, at) and all(map(no_less, rival.left, left)) and rival.price <= label.price:
                return False
        rivals.append(label)
        return True

    def _extend(self, label: Label) -> None:
        node, away, stop = label.node, label.away, self.terms.next_stop(label.node, label.at)
        if label.kept < len(self.resources.agreed):
            self._keep_agreed(label, stop)
        if stop and stop.arc is None:
            self._push(label._replace(price=label.price + stop.toll, at=stop.at + 1, parent=label, step=None))
        elif not away:
            self._go_on(label, stop)
        for slot in away.slots if away else self.stands.slots.get(node, ()):
            if self._books_anything or self._gains_from(label, slot):
                self._book(label, slot)
        if away:
            for movement in away.back:
                self._move(label, movement, None)
        elif label.at < self.stands.end[node]:
            self._push_choice(label, self._choices_at(node, self.potential.debt in label.debts), 0)
            for trip in self.trips.get(node, ()):
                for movement in trip.out:
                    self._move(label, movement, trip)

    def _go_on(self, label: Label, stop: Stop | None) -> None:
        """Leave a stand along its duty, or in the change that is chosen for it."""
        if stop and stop.arc is not None:
            self._arrive(label, stop.arc, stop.at, 0)
        else:
            self._take_leg(label)

    def _latest_start(self, label: Label, minutes: int, then_back: Trip | None = None) -> Instant:
        """An action must be over before an agreed booking or a chosen change, and begin by the next toll."""
        latest, agreed = self.stands.end[label.node] - minutes, self.resources.agreed
        if (stop := self.terms.next_stop(label.node, label.at)) and stop.arc is None:
            latest = min(latest, stop.at)
        elif stop:
            over = self.stands.floor(stop.at - then_back.back[0].minutes) if then_back else stop.at
            latest = min(latest, over - minutes)
        return min(latest, agreed[label.kept].time.start - minutes) if label.kept < len(agreed) else latest

    def _take_leg(self, label: Label) -> None:
        price, tie_break, node, _, left, debts, kept, run, _, _, _ = label
        resources, leg, start = self.resources, self.stands.leg[node], self.stands.start[node + 1]
        if (after := resources.ride(left, leg) if leg and left else left) is not None:
            price += self.terms.leg_prices.item(node)
            if resources.watched and node + 1 in self.stands.sinks:
                tie_break += TIE * resources.wear_price(after, start)
            run += node in resources.fixed_legs[run : run + 1]
            self._push(Label(price, tie_break, node + 1, start, after, debts, kept, run, label, node))

    def _keep_agreed(self, label: Label, stop: Stop | None) -> None:
        """Stay in the stand until an agreed booking is over, paying the tolls until then."""
        resources, period = self.resources, self.stands.problem.period
        agreed, price = resources.agreed[label.kept], label.price
        end = agreed.time.end
        while stop and stop.at < end and stop.arc is None:
            price, stop = price + stop.toll, self.terms.next_stop(label.node, stop.at + 1)
        if resources.keeps(agreed, label.node, label.away) and not (stop and stop.at < end):
            left = label.left
            if agreed.resets is not None:
                left = resources.reset(left, agreed.type, agreed.resets)
            at, kept = min(end, period.end), label.kept + 1
            self._push(label._replace(price=price, at=at, left=left, kept=kept, parent=label, step=None))

    def _gains_from(self, label: Label, slot: Slot) -> bool:
        resources = self.resources
        covered = resources.covers[slot.service.type]
        return any(resources.debts[debt].type in covered for debt in label.debts) or any(
            limit.type in covered and left < math.inf
            for limit, left in zip(resources.limits, label.left, strict=True)
        )

    def _book(self, label: Label, slot: Slot) -> None:
        resources, service = self.resources, slot.service
        covered = resources.covers[service.type]
        debts = tuple(debt for debt in label.debts if resources.debts[debt].type not in covered)
        deadlines = (resources.debts[debt].by for debt in label.debts)
        before, minutes = slot.workshop.minutes_before, service.minutes + slot.workshop.minutes_after
        earliest = max(self.stands.ceil(label.at + before), slot.first)
        latest = self._latest_start(label, before + minutes, label.away) + before
        latest = self.stands.floor(min(slot.last, latest, *deadlines))
        if earliest > latest:
            return
        for start in self.terms.booking_starts(resources, label.left, slot, earliest, latest):
            price, tie_break = (
                label.price + start.price,
                label.tie_break + TIE * (service.cost + start.tie_break) + 1,
            )
            left, end = resources.reset(label.left, service.type, start.resets), start.at + minutes
            self._push(
                Label(
                    price,
                    tie_break,
                    slot.node,
                    end,
                    left,
                    debts,
                    label.kept,
                    label.run,
                    label,
                    (slot, start.at),
                    label.away,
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
        ride = self.stands.ride(arc.metres, at, arc.ride_minutes) if arc.ride_minutes else None
        left = self.resources.ride(label.left, ride) if ride else label.left
        if left is not None:
            paid, tie_break, _, _, _, debts, kept, run, _, _, _ = label
            end, step = at + arc.minutes, (number, at)
            self._push(Label(paid + price, tie_break, arc.head, end, left, debts, kept, run, label, step))

    def _move(self, label: Label, movement: Movement, away: Trip | None) -> None:
        """Ride out on a round trip, or back."""
        earliest = max(self.stands.ceil(label.at), movement.first)
        if earliest <= (latest := min(movement.last, self._latest_start(label, movement.minutes))):
            price, route = label.price + self.terms.price_of(movement.cost), movement.route
            for at, toll in self.terms.movement_starts(movement, earliest, latest):
                left = self.resources.ride(label.left, self.stands.ride(route.metres, at, route.minutes))
                if left is not None:
                    moved = label._replace(price=price + toll, at=at + movement.minutes, left=left, away=away)
                    self._push(moved._replace(parent=label, step=(movement, at)))

    def _push(self, label: Label) -> None:
        """Queue a label, unless it is too dear, or too late for an order, a booking or a fixed ride."""
        resources, potential, at = self.resources, self.potential, label.at
        ahead = (potential.before if potential.debt in label.debts else potential.after).item(label.node)
        if label.away:
            ahead = max(ahead - self.terms.price_of(label.away.least_out), potential.after.item(label.node))
        if (least := label.price + ahead) >= self.below or any(
            resources.debts[debt].by < at for debt in label.debts
        ):
            return
        if label.kept < len(resources.agreed):
            period = self.stands.problem.period
            if min(at, period.end) > max(resources.agreed[label.kept].time.start, period.start):
                return
        if label.run < len(resources.fixed_legs) and at > self.stands.end[resources.fixed_legs[label.run]]:
            return
        self._queue(least, label)

    def _queue(self, least: float, label: Label, choices: Choices | None = None, index: int = 0) -> None:
        entry = (least, self._least_tie_break(label), -label.at, next(self._order), label, choices, index)
        heapq.heappush(self._heap, entry)

    def _least_tie_break(self, label: Label) -> int:
        """Counting the booking still to come lets the search run straight through labels that tie."""
        return label.tie_break + (
            TIE * self.potential.service + 1 if self.potential.debt in label.debts else 0
        )

    def _push_choice(self, label: Label, choices: Choices, index: int) -> None:
        """Arcs enter the heap one at a time, so that the many dear ones are never looked at."""
        if index < len(choices) and (least := label.price + choices[index][0]) < self.below:
            self._queue(least, label, choices, index)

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
