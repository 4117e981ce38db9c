"""The options: every pair of stands that can be exchanged, with its window of starts and its cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from railspec.domain.changes import Ban, distance_cost
from railspec.domain.network import Route
from railspec.domain.time import Instant
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.exact import TooDearError
from railspec.solvers.graph.stands import Stands
from railspec.solvers.graph.tariffs import Tariff, Tariffs
from railspec.solvers.mip import Ints

MOST_OPTIONS = 6_000_000
"""Beyond this, the graph would take gigabytes."""

MOST_COST = 2**61


class TooLargeError(CannotGoOnError):
    """A graph or a model would not fit in memory."""


class Arc(NamedTuple):
    """An option, in one direction. `ride_minutes` is 0 unless it is an empty ride."""

    tail: int
    head: int
    first: Instant
    last: Instant
    minutes: int
    cost: int
    metres: int
    ride_minutes: int


class Options:
    """Option o has two arcs, numbered 2o and 2o + 1, so that ``arc ^ 1`` is the opposite of an arc."""

    def __init__(self, stands: Stands, clock: Clock) -> None:
        blocks, count = [np.empty((0, len(Arc._fields)), dtype=np.int64)], 0
        for block in _Finder(stands, clock).blocks():
            clock.tick()
            blocks.append(block)
            if (count := count + len(block)) > MOST_OPTIONS:
                raise TooLargeError(f"there are more than {MOST_OPTIONS:,} pairs of stands to exchange")
        table = np.concatenate(blocks)
        for ban in stands.problem.bans:
            clock.tick()
            table = _outside(ban, table, stands)
        self._nodes = len(stands)
        self._use(table)

    def favour(self, starts: Sequence[tuple[int, Instant]], penalty: int) -> None:
        """Raise the cost of every change by a penalty, but for these starts of these options.

        An empty ride bears it three times: for the change, and for each of its two rides.
        """
        spared, table = self._table[[option for option, _ in starts]], self._table.copy()
        spared[:, 2] = spared[:, 3] = [at for _, at in starts]
        penalties = np.where(self.column("ride_minutes") > 0, held(3 * penalty), penalty)
        table[:, Arc._fields.index("cost")] += penalties
        self._use(np.concatenate((table, spared)))

    def _use(self, table: Ints) -> None:
        self._table = table
        self.cost: Ints = self.column("cost")
        self.tail: Ints = self._table[:, :2].ravel()
        self.head: Ints = self._table[:, 1::-1].ravel()
        self._by_tail = np.argsort(self.tail, kind="stable")
        self._offsets = np.searchsorted(self.tail[self._by_tail], np.arange(self._nodes + 1)).tolist()
        self._arcs: dict[int, Arc] = {}

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, arc: int) -> Arc:
        found = self._arcs.get(arc)
        if found is None:
            one, other, *terms = self._table[arc >> 1].tolist()
            found = self._arcs[arc] = Arc(other, one, *terms) if arc & 1 else Arc(one, other, *terms)
        return found

    def column(self, field: str) -> Ints:
        """A field of `Arc` that is the same in both directions, for every option."""
        return np.ascontiguousarray(self._table[:, Arc._fields.index(field)])

    def leaving(self, node: int) -> Ints:
        return self._by_tail[self._offsets[node] : self._offsets[node + 1]]


class _Finder:
    def __init__(self, stands: Stands, clock: Clock) -> None:
        self.problem = problem = stands.problem
        self.tariffs, self.clock = Tariffs(problem, clock), clock
        self.start, self.end = np.array(stands.start), np.array(stands.end)
        self.start += (problem.period.start - self.start) % problem.rules.step_minutes
        self.difficulty = np.array(stands.difficulty)
        groups: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for node in np.argsort(self.start, kind="stable").tolist():
            if (station := stands.station[node]) is not None and node not in stands.away:
                groups[stands.type_at(node)][station].append(node)
        self.groups = [{name: np.array(nodes) for name, nodes in group.items()} for group in groups.values()]

    def blocks(self) -> Iterator[Ints]:
        net = self.problem.net
        for group in self.groups:
            for name, nodes in group.items():
                tariff = self.tariffs.at_station(net.station[name])
                if len(tariff.minutes):
                    yield self._options(*self._pairs(nodes, int(tariff.minutes.min())), tariff)
            yield from self._empty_rides(group)

    def _empty_rides(self, group: dict[str, Ints]) -> Iterator[Ints]:
        net, terms = self.problem.net, self.problem.rules.empty_rides
        if terms is None:
            return
        side = np.zeros(len(self.start), dtype=bool)
        for here, there in combinations(group, 2):
            self.clock.tick()
            if (route := net.route(here, there)) is None:
                continue
            minutes, nodes = route.minutes + terms.buffer_minutes, np.concatenate((group[here], group[there]))
            one, other = self._pairs(nodes[np.argsort(self.start[nodes], kind="stable")], minutes)
            side[group[here]], side[group[there]] = False, True
            apart = side[one] != side[other]
            if apart.any():
                tariff = self.tariffs.surcharges(minutes, net.station[here], net.station[there])
                cost = held(terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres))
                yield self._options(one[apart], other[apart], tariff._replace(cost=tariff.cost + cost), route)

    def _pairs(self, nodes: Ints, minutes: int) -> tuple[Ints, Ints]:
        """The pairs among `nodes`, which are in order of their start, that share at least `minutes`."""
        nodes = nodes[self.end[nodes] - self.start[nodes] >= minutes]
        stop = np.searchsorted(self.start[nodes], self.end[nodes] - minutes, side="right")
        one, other = _ranges(np.arange(1, len(nodes) + 1), stop)
        return nodes[one], nodes[other]

    def _options(self, one: Ints, other: Ints, tariff: Tariff, route: Route | None = None) -> Ints:
        """One row for each pair and each run of the tariff in which it can start. `other` starts last."""
        start, end = self.start[other], np.minimum(self.end[one], self.end[other])
        pair, run = _ranges(np.searchsorted(tariff.last, start), np.searchsorted(tariff.first, end))
        block = np.zeros((len(Arc._fields), len(pair)), dtype=np.int64)
        one, other, minutes = one[pair], other[pair], tariff.minutes[run]
        last = end[pair] - minutes
        last -= (last - self.problem.period.start) % self.problem.rules.step_minutes
        first, last = np.maximum(start[pair], tariff.first[run]), np.minimum(last, tariff.last[run])
        block[:6] = (
            one,
            other,
            first,
            last,
            minutes,
            tariff.cost[run] + self.difficulty[one] + self.difficulty[other],
        )
        if route:
            block[6], block[7] = route.metres, route.minutes
        return np.asarray(block.T[first <= last])


def held(cost: int) -> int:
    """The table is of 64-bit numbers, and must have room for what is added to a cost."""
    if cost > MOST_COST:
        raise TooDearError("the graph of stands", cost, MOST_COST)
    return cost


def _outside(ban: Ban, table: Ints, stands: Stands) -> Ints:
    """The options, with the starts that a ban forbids cut out of them."""
    one, other, first, last, minutes = table.T[:5]
    hit = (first < ban.end) & (last + minutes > ban.start)
    named: list[tuple[Sequence[str | None], str]] = [(stands.original, name) for name in ban.duties]
    for labels, name in named if ban.station is None else [*named, (stands.station, ban.station)]:
        matches = np.array([label == name for label in labels])
        hit &= matches[one] | matches[other]
    before, after = table[hit], table[hit]
    before[:, 3] = [stands.floor(ban.start - length) for length in minutes[hit].tolist()]
    after[:, 2] = stands.ceil(ban.end)
    pieces = np.concatenate((before, after))
    return np.concatenate((table[~hit], pieces[pieces[:, 2] <= pieces[:, 3]]))


def _ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with starts[i] ≤ j < stops[i]."""
    sizes = np.maximum(stops - starts, 0)
    if sizes.sum() > 4 * MOST_OPTIONS:
        raise TooLargeError(f"there are more than {MOST_OPTIONS:,} pairs of stands to exchange")
    owner = np.repeat(np.arange(len(starts)), sizes)
    return owner, np.arange(len(owner)) - (np.cumsum(sizes) - sizes - starts)[owner]
