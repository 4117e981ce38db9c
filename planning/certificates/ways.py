"""The ways of one assembly through the graph, cheapest first, at the prices of one branch."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import accumulate, count, pairwise
from operator import le
from typing import NamedTuple

from railspec.domain.certificate import Branch, Toll
from railspec.domain.maintenance import Service, Shift, Workshop
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.planning.certificates.moves import Move
from railspec.planning.certificates.needs import Debt, Needs, Wear
from railspec.planning.certificates.stands import Stand
from railspec.planning.shortcuts import Shortcut

EARLY_STARTS = Shortcut("certificates.early-starts")
"""A move is tried at its earliest start, and at the first after each toll ahead and each agreed booking.

Take any other start, and the last tried one before it. That one pays no toll that the other avoids, has had
the same agreed bookings, arrives sooner and meets the same deadlines. A later booking would leave more
elapsed time, so a tried start resets the gauges as late as any start that it stands for.
"""

DOMINANCE = Shortcut("certificates.dominance")
"""A way is dropped if another could wait for it in the same stand, and have paid, owed and worn no more.

The other can then make each of its moves. This assumes that less wear forbids nothing and costs nothing,
which is why the relaxation leaves out lower limits and the price of unused life.
"""


class Tolls:
    """The tolls of one duty or workshop."""

    def __init__(self, tolls: Iterable[Toll] = ()) -> None:
        in_order = sorted((toll.at, toll.price) for toll in tolls)
        self.minutes = [at for at, _ in in_order]
        self._sums = [0, *accumulate(price for _, price in in_order)]

    def between(self, start: Instant, end: Instant) -> int:
        return self._sums[bisect_left(self.minutes, end)] - self._sums[bisect_left(self.minutes, start)]


def by_place(tolls: Iterable[Toll]) -> defaultdict[str, Tolls]:
    found = defaultdict(list)
    for toll in tolls:
        found[toll.place].append(toll)
    return defaultdict(Tolls, {place: Tolls(own) for place, own in found.items()})


class Way(NamedTuple):
    """An assembly is free in a `stand` from `at` on. It came there by a `move`, after the way `before`.

    `shifts` are those whose toll it has paid, or in which it has an agreed booking.
    """

    price: int
    stand: Stand
    at: Instant
    debts: frozenset[Debt]
    wear: Wear
    shifts: frozenset[tuple[str, Shift]]
    move: Move | None = None
    before: "Way | None" = None


class Ways:
    """The ways that pay less than `below`. That much is also the toll where the assembly is barred."""

    def __init__(self, needs: Needs, branch: Branch, below: int) -> None:
        self.needs, self.branch, self.below = needs, branch, below
        bars = (Toll(duty, at, below) for duty, at in needs.barred(branch.assumptions))
        self._duty_tolls = by_place((*branch.duty_tolls, *bars))
        self._track_tolls, self._shift_tolls = by_place(branch.track_tolls), by_place(branch.shift_tolls)
        self._shares = {(*sorted((share.leaves, share.takes)), share.at): share for share in branch.shares}
        self._tries_all, self._keeps_all = not EARLY_STARTS, not DOMINANCE

    def __iter__(self) -> Iterator[Way]:
        """Dijkstra's method. No move has a negative price, so no later way is cheaper."""
        needs, order, kept = self.needs, count(), defaultdict[Stand, list[Way]](list)
        source = needs.graph.stands[needs.name][0]
        queue = [(0, 0, next(order), Way(0, source, source.start, needs.debts, needs.wear, needs.shifts))]
        while queue:
            way = heappop(queue)[-1]
            if self._keeps_all or not any(self._dominates(other, way) for other in kept[way.stand]):
                kept[way.stand].append(way)
                yield way
                for longer in () if self.is_whole(way) else self.longer(way):
                    heappush(queue, (longer.price, longer.at, next(order), longer))

    def is_whole(self, way: Way) -> bool:
        """It owes no booking. If it is followed to the end, it is there with enough left."""
        needs, graph, duty = self.needs, self.needs.graph, way.stand.duty
        if way.debts or not needs.to_the_end:
            return not way.debts
        return way.stand is graph.stands[duty][-1] and needs.may_end_on(graph.pinned.duties[duty], way.wear)

    def _dominates(self, one: Way, other: Way) -> bool:
        """Whether one could wait for the other, and then be no worse off."""
        return (
            one.at <= other.at
            and all(map(le, one.wear, other.wear))
            and one.debts <= other.debts
            and all(shift.end <= other.at for _, shift in other.shifts - one.shifts)
            and one.price + self._duty_tolls[one.stand.duty].between(one.at, other.at) <= other.price
            and self.needs.after_waiting(one.wear, one.stand, one.at, other.at) is not None
        )

    def longer(self, way: Way) -> Iterator[Way]:
        """The way with one more move. None starts after a deadline, since a later booking would miss it."""
        needs, here = self.needs, self._duty_tolls[way.stand.duty]
        deadline = min(way.debts).by if way.debts else FOREVER
        for move in needs.graph.moves(way.stand):
            if move.starts.stop <= way.at or (paid := way.price + self._fee(move)) >= self.below:
                continue
            there = self._duty_tolls[move.head.duty]
            for start, latest in self._starts(move, way.at):
                end, wear = start + move.minutes, needs.after_waiting(way.wear, way.stand, way.at, start)
                if start > deadline or wear is None or needs.is_booked(start, end):
                    continue
                if (wear := needs.after_rides(wear, move.rides, start)) is None:
                    continue
                price = paid + here.between(way.at, start) + there.between(start, end)
                longer = Way(price, move.head, end, way.debts, wear, way.shifts, move, way)
                longer = self._served(longer, *move.work, start, latest) if move.work else longer
                if longer.price < self.below:
                    yield longer

    def _served(self, way: Way, shop: Workshop, service: Service, start: Instant, latest: Instant) -> Way:
        """The way after the booking of its last move."""
        work = Interval(start + shop.minutes_before, start + shop.minutes_before + service.minutes)
        price = way.price + self.branch.maintenance_weight * service.cost
        price += self._track_tolls[shop.id].between(work.start, work.end)
        shifts, covered = way.shifts, self.needs.problem.covers[service.type]
        for shift in shop.limited_shifts(work):
            toll = self._shift_tolls[shop.id].between(shift.start, shift.start + 1)
            if toll and (shop.id, shift) not in shifts:
                price, shifts = price + toll, shifts | {(shop.id, shift)}
        debts = frozenset(debt for debt in way.debts if debt.by < work.start or debt.type not in covered)
        wear = self.needs.after_work(way.wear, service.type, work.end + latest - start)
        return way._replace(price=price, debts=debts, wear=wear, shifts=shifts)

    def _fee(self, move: Move) -> int:
        """What the assembly pays of a change. With its partner, it never pays more than the whole."""
        whole = self.branch.change_weight * move.change_cost
        if move.option is None:
            return whole
        if (share := self._shares.get(move.option)) is None:
            return whole // 2
        return min(share.price, whole) if share.takes == move.head.duty else max(whole - share.price, 0)

    def _starts(self, move: Move, at: Instant) -> Iterable[tuple[Instant, Instant]]:
        """The starts to try from `at` on, each with the latest that it stands for."""
        starts = move.starts[bisect_left(move.starts, at) :] if at > move.starts.start else move.starts
        if len(starts) <= 1 or self._tries_all:
            return zip(starts, starts, strict=True)
        marks = [*self._duty_tolls[move.head.duty].minutes, *(stay.end - 1 for stay, *_ in self.needs.agreed)]
        if move.work:
            shop = move.work[0]
            marks += [minute - shop.minutes_before for minute in self._track_tolls[shop.id].minutes]
        cuts = sorted({bisect_left(starts, mark + 1) for mark in marks if starts[0] <= mark < starts[-1]})
        return [(starts[i], starts[j - 1]) for i, j in pairwise((0, *cuts, len(starts)))]
