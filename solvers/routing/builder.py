"""Building a network from lanes, times and arcs."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.exact import MOST_EXACT, TooDearError
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.network import FAR, NONE, Arcs, Bools, Network, Term

Spot = tuple[Hashable, int]
"""A lane and a time."""

SINK: Spot = (None, FAR + 1)
MOST_CELLS = 200_000_000
"""The most vehicles times arcs."""
HOLDER = "the routing network"

EMPTY_WAITS = Shortcut("routing.empty-waits")
"""In a timetable, nobody waits or is maintained where the jobs leave no vehicle in the lane.

It assumes that only jobs lead to another lane, and that all arcs of a job leave one node for one lane. Each
job is done once, so a lane never holds more than its starts and earliest arrivals, less its departures.
"""


class Link(NamedTuple):
    """An arc to be. It reads clocks at the time `read_at`, and resets them at `reset_at`."""

    tail: Spot
    head: Spot
    rule: int
    cost: int = 0
    job: int = NONE
    metres: int = 0
    minutes: int = 0
    read_at: int = 0
    reset_at: int = 0
    only: Collection[int] | None = None
    meaning: object = None
    spend: int = 0


class Builder:
    """`gauges` says what each counter counts."""

    def __init__(self, gauges: Sequence[int]) -> None:
        self.gauges = gauges
        self.links: list[Link] = []
        self.jobs = 0
        self._twins: list[tuple[int, int]] = []
        self._lanes: dict[Hashable, int] = {}
        self._rules: dict[tuple[Term, ...], int] = {}
        self._vehicles: list[tuple[Spot, Sequence[int], int]] = []
        self._rows: list[tuple[Sequence[int], Sequence[int] | int, float, float]] = []

    def order_lanes(self, lanes: Iterable[Hashable]) -> None:
        """An arc that takes no time must lead to a lane that comes later in this order."""
        self._lanes = {lane: number for number, lane in enumerate(lanes)}

    def vehicle(self, start: Spot, worn: Sequence[int], hire: int = 0) -> None:
        self._vehicles.append((start, worn, hire))

    def rule(self, terms: Mapping[int, Term]) -> int:
        """The number of the rule that has these terms for some counters, and leaves the others alone."""
        for term in terms.values():
            if (product := max(term.unused_cost * term.limit, term.grace_cost * term.grace)) > FAR:
                raise TooDearError(f"{HOLDER}, which multiplies a price of wear by its limit,", product, FAR)
        given = (terms.get(counter, Term()) for counter in range(len(self.gauges)))
        key = tuple(term if term.limit else term._replace(unused_cost=0) for term in given)  # no life to lose
        return self._rules.setdefault(key, len(self._rules))

    def job(self) -> int:
        self.jobs += 1
        return self.jobs - 1

    def add(self, link: Link) -> int:
        self.links.append(link)
        return len(self.links) - 1

    def end(self, lane: Hashable, rule: int, read_at: int = 0, only: Collection[int] | None = None) -> None:
        """Let paths end in a lane. A vehicle may have one such arc in each."""
        self.add(Link((lane, FAR), SINK, rule, read_at=read_at, only=only))

    def at_most(self, links: Sequence[int], room: int) -> None:
        self._rows.append((links, 1, -math.inf, room))

    def together(self, one: int, other: int) -> None:
        """One link is taken exactly if the other is."""
        self._rows.append(((one, other), (1, -1), 0, 0))
        self._twins.append((one, other))

    def build(
        self, *, is_timetable: bool, budget: int = 0, tick: Callable[[], None] = lambda: None
    ) -> Network:
        """A link that is no job, and that nobody may take, is left out."""
        links = self.links
        if len(links) * len(self._vehicles) > MOST_CELLS:
            raise TooLargeError(f"{len(links):,} arcs are too many for {len(self._vehicles):,} assemblies")
        spots = [x.tail for x in links] + [x.head for x in links] + [start for start, *_ in self._vehicles]
        keys = [(time, self._lanes.setdefault(lane, len(self._lanes))) for lane, time in (*spots, SINK)]
        tick()
        times, lanes = np.array(keys).T
        moment = np.unique(times, return_inverse=True)[1]
        nodes, number = np.unique(moment * len(self._lanes) + lanes, return_inverse=True)
        tick()
        tail, head, start = np.split(number[:-1], [len(links), 2 * len(links)])
        rule, cost, job, metres, minutes, read_at, reset_at = np.array([x[2:9] for x in links]).T
        hire = np.array([hire for *_, hire in self._vehicles], dtype=float)
        lane = nodes % len(self._lanes)
        tick()
        stock = _Stock(lane, tail, head, job, start)
        is_open = np.array([x.job != NONE or x.only is None or len(x.only) > 0 for x in links])
        keep = np.flatnonzero(is_open & (stock.close_empty_waits() if is_timetable and EMPTY_WAITS else True))
        order = keep[np.argsort(tail[keep], kind="stable")]
        shape = len(self._rules), len(self.gauges), len(Term._fields)
        arcs = Arcs(
            lane,
            stock.onward,
            np.searchsorted(tail[order], np.arange(len(lane) + 1)),
            tail[order],
            head[order],
            job[order],
            rule[order],
            np.stack((metres, minutes, read_at, np.zeros_like(job)), axis=1)[order],
            -reset_at[order],
            np.array(self.gauges, dtype=np.int64),
            np.array(list(self._rules), dtype=np.int64).reshape(shape),
        )
        prices = np.zeros(self.jobs + len(self._rows))
        if is_timetable:
            prices[: self.jobs] = stock.scarcity(hire, self.jobs)
        tick()
        network = Network(
            arcs,
            cost[order].astype(float),
            start,
            np.array([worn for _, worn, _ in self._vehicles], dtype=np.int64),
            hire,
            np.ascontiguousarray(self._barred()[:, order]),
            self._usage(job)[order],
            np.array([1.0] * self.jobs + [row[2] for row in self._rows]),
            np.array([1.0] * self.jobs + [row[3] for row in self._rows]),
            self.jobs,
            prices,
            is_timetable,
            self._twin(order),
            [links[index].meaning for index in order],
            order,
            np.array([x.spend for x in links])[order],
            budget,
        )
        tick()
        if network.dearest >= MOST_EXACT:
            raise TooDearError(HOLDER, network.dearest)
        return network

    def _twin(self, order: Ints) -> Ints:
        arc, twin = np.full((2, len(self.links)), NONE)
        arc[order] = np.arange(len(order))
        one, other = np.array(self._twins, dtype=np.int64).reshape(-1, 2).T
        twin[one], twin[other] = arc[other], arc[one]
        return np.asarray(twin[order])

    def _barred(self) -> Bools:
        barred = np.zeros((len(self._vehicles), len(self.links)), dtype=bool)
        for index, link in enumerate(self.links):
            if link.only is not None:
                barred[:, index] = True
                barred[list(link.only), index] = False
        return barred

    def _usage(self, job: Ints) -> csr_matrix:
        doing = np.flatnonzero(job != NONE)
        links, rows, amounts = doing.tolist(), job[doing].tolist(), [1] * len(doing)
        for row, (members, amount, *_) in enumerate(self._rows, self.jobs):
            links.extend(members)
            rows += [row] * len(members)
            amounts += [amount] * len(members) if isinstance(amount, int) else amount
        shape = len(self.links), self.jobs + len(self._rows)
        return coo_matrix((np.array(amounts, dtype=float), (links, rows)), shape=shape).tocsr()


class _Stock:
    """In a timetable, the jobs fix how many vehicles are in each lane at each time, whoever does them."""

    def __init__(self, lane: Ints, tail: Ints, head: Ints, job: Ints, start: Ints) -> None:
        self.lane, self.tail, self.head, self.job, self.start = lane, tail, head, job, start
        by_lane = np.argsort(lane, kind="stable")
        self.lanes = np.split(by_lane, np.flatnonzero(np.diff(lane[by_lane])) + 1)
        self.onward = np.full(len(lane), NONE)
        for nodes in self.lanes:
            self.onward[nodes[:-1]] = nodes[1:]
        doing = np.flatnonzero(job != NONE)
        doing = doing[np.argsort(head[doing], kind="stable")]
        self.quickest = doing[np.unique(job[doing], return_index=True)[1]]
        self.gain = self._count(head[self.quickest]) - self._count(tail[self.quickest])

    def close_empty_waits(self) -> Bools:
        """Forbid waiting where no vehicle is left to wait, and tell which arcs need no such wait."""
        change, closed_before = self.gain + self._count(self.start), np.zeros_like(self.lane)
        for nodes in self.lanes:
            empty = np.cumsum(change[nodes]) <= 0
            self.onward[nodes[empty]] = NONE
            closed_before[nodes] = np.cumsum(empty) - empty
        since = self.tail.copy()
        arrival = np.zeros(self.job.max() + 1, dtype=np.int64)
        arrival[self.job[self.quickest]] = self.head[self.quickest]
        since[self.job != NONE] = arrival[self.job[self.job != NONE]]
        leaves = self.lane[since] != self.lane[self.head]
        return np.asarray(leaves | (closed_before[since] == closed_before[self.head]))

    def scarcity(self, hire: Floats, jobs: int) -> Floats:
        """Job prices that prove how many vehicles each lane must put into service before its leanest hour."""
        worth = np.zeros(len(self.lane))
        for nodes in self.lanes:
            lack = -np.cumsum(self.gain[nodes])
            there = np.sort(hire[self.lane[self.start] == self.lane[nodes[0]]])
            if 0 < lack.max() <= len(there):
                still_to_come = np.cumsum((lack == lack.max())[::-1])[::-1]
                worth[nodes] = there[lack.max() - 1] * still_to_come / still_to_come[0]
        prices = np.zeros(jobs)
        prices[self.job[self.quickest]] = worth[self.tail[self.quickest]] - worth[self.head[self.quickest]]
        return prices

    def _count(self, nodes: Ints) -> Ints:
        return np.bincount(nodes, minlength=len(self.lane))
