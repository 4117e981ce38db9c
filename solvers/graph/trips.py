"""The round trips: from a stand to each workshop's station that is near enough, and back.

An assembly on a trip holds its own stand all the while, so no change can take that stand. The trip is a
*place* beside the nodes, with slots of its own, which one movement enters and another leaves.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from attrs import evolve, frozen

from railspec.domain.changes import EmptyRideTerms, distance_cost
from railspec.domain.network import Route
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError, held
from railspec.solvers.graph.stands import Slot, Stands
from railspec.solvers.graph.tariffs import Tariffs

MOST_TRIPS = 500_000

USEFUL_TRIPS = Shortcut("graph.useful-trips")
"""An assembly makes no round trip without a booking, unless its type has a lower end on km or running time.

Leave such a trip out of a plan: every other change and booking stays possible at the same cost, since the
trip ends where it began, and no reading is higher. The change cost is less, and that ranks first. This
assumes that only a lower end can make less wear forbid something.
"""

Window = tuple[Instant, Instant]


@frozen(eq=False)
class Movement:
    """A window of starts for one ride of a trip, from the place `tail` to the place `head`.

    The way out bears the trip's own cost, and the `minutes` of the way back include the buffer.
    """

    node: int
    tail: int
    head: int
    first: Instant
    last: Instant
    minutes: int
    cost: int
    route: Route

    @property
    def is_back(self) -> bool:
        return self.head == self.node


@frozen(eq=False, slots=False)
class Trip:
    """The round trips from the stand `node` to `station`. None `arrives` sooner, or `leaves` later."""

    node: int
    place: int
    station: str
    arrives: Instant
    leaves: Instant
    out: tuple[Movement, ...]
    back: tuple[Movement, ...]
    slots: tuple[Slot, ...]
    may_be_idle: bool
    """Whether it can be of use without a booking."""

    @cached_property
    def least_out(self) -> int:
        return min(movement.cost for movement in self.out)

    @cached_property
    def least_back(self) -> int:
        return min(movement.cost for movement in self.back)


class Trips:
    """`at` has each trip by its place, and `leaving` those of each node."""

    def __init__(self, stands: Stands, clock: Clock) -> None:
        self._stands, self._problem = stands, stands.problem
        self.at: dict[int, Trip] = {}
        self.leaving: dict[int, list[Trip]] = defaultdict(list)
        if terms := self._problem.rules.round_trips:
            self._tariffs = Tariffs(stands.problem, clock)
            self._find(terms, clock)

    def movements(self) -> Iterator[Movement]:
        return (movement for trip in self.at.values() for movement in (*trip.out, *trip.back))

    def favour(self, spared: Sequence[tuple[Trip, Instant, Instant]], penalty: int) -> None:
        """Raise the cost of every trip by three penalties, but for those that go out and back at these times.

        They are for the change, and for each of its two rides.
        """
        trips, more = list(self.at.values()), held(3 * penalty)
        self.at, self.leaving = {}, defaultdict(list)
        for trip in trips:
            self._keep(evolve(trip, out=tuple(evolve(ride, cost=ride.cost + more) for ride in trip.out)))
        for trip, leaves, returns in spared:
            place = self._next_place
            out = [evolve(m, head=place, first=leaves, last=leaves) for m in trip.out if _may(m, leaves)]
            back = [evolve(m, tail=place, first=returns, last=returns) for m in trip.back if _may(m, returns)]
            self._add(trip.station, out, back, trip.may_be_idle)

    @property
    def _next_place(self) -> int:
        return len(self._stands) + len(self.at)

    def _find(self, terms: EmptyRideTerms, clock: Clock) -> None:
        stands, problem = self._stands, self._problem
        stations = sorted({workshop.station for workshop in problem.workshops})
        gains_by_wear = {
            each.id: not USEFUL_TRIPS
            or any(r.not_before[g] for r in each.requires.values() for g in (Gauge.DISTANCE, Gauge.RUNNING))
            for each in problem.assembly_types
        }
        for node, home in enumerate(stands.station):
            if home is None or node in stands.away:
                continue
            clock.tick()
            may_be_idle = gains_by_wear[stands.type_at(node)]
            for station in stations:
                if station == home or (route := problem.net.route(home, station)) is None:
                    continue
                first = stands.ceil(stands.start[node])
                last = stands.floor(stands.end[node] - route.minutes - terms.buffer_minutes)
                if first + route.minutes <= last and (
                    may_be_idle or self._has_work(node, station, first + route.minutes, last)
                ):
                    self._add(station, *self._rides(node, station, route, (first, last), terms), may_be_idle)

    def _has_work(self, node: int, station: str, start: Instant, end: Instant) -> bool:
        """Whether a planned or an agreed booking might fit into a time at a station."""
        stands, agreed = self._stands, self._agreed.get((station, self._stands.type_at(node)), ())
        return any(stands.slots_in(node, node, station, start, end)) or any(
            start <= stay.start and stay.end <= end for stay in agreed
        )

    @cached_property
    def _agreed(self) -> dict[tuple[str, str], list[Interval]]:
        """The stays of the agreed bookings, by station and assembly type."""
        problem, found = self._problem, defaultdict(list)
        for booking in problem.bookings:
            where = problem.workshop[booking.workshop].station, problem.assembly[booking.assembly].type
            found[where].append(problem.stay_of(booking))
        return found

    def _rides(
        self, node: int, station: str, route: Route, starts: Window, terms: EmptyRideTerms
    ) -> tuple[list[Movement], list[Movement]]:
        """The ways out and back. `starts` are the first for the one, and the last for the other."""
        stands, place, (first, last) = self._stands, self._next_place, starts
        cost = held(terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres)) + stands.difficulty[node]
        going, coming = (
            (first, stands.floor(last - route.minutes)),
            (stands.ceil(first + route.minutes), last),
        )
        minutes = route.minutes + terms.buffer_minutes
        return [
            Movement(node, node, place, *window, route.minutes, cost + extra, route)
            for window, extra in self._allowed(node, station, going, route.minutes)
        ], [
            Movement(node, place, node, *window, minutes, extra, route)
            for window, extra in self._allowed(node, station, coming, minutes)
        ]

    def _allowed(self, node: int, station: str, starts: Window, minutes: int) -> Iterator[tuple[Window, int]]:
        """The windows in which no rule forbids one ride, each with what the shunting windows add."""
        stands, (first, last), duty = self._stands, starts, self._stands.original[node]
        ends = stands.station[node] or "", station
        tariff = self._tariffs.surcharges(minutes, *(self._problem.net.station[name] for name in ends))
        bans = [ban for ban in self._problem.bans if ban.forbids(ban, ends, (duty, duty))]
        for run in range(bisect_left(tariff.last, first), bisect_right(tariff.first, last)):
            window = max(first, tariff.first.item(run)), min(last, tariff.last.item(run))
            yield from ((piece, tariff.cost.item(run)) for piece in self._outside(bans, window, minutes))

    def _outside(self, bans: Iterable[Interval], window: Window, minutes: int) -> list[Window]:
        stands, pieces = self._stands, [window]
        for ban in bans:
            before, after = stands.floor(ban.start - minutes), stands.ceil(ban.end)
            halves = (((first, min(last, before)), (max(first, after), last)) for first, last in pieces)
            pieces = [(first, last) for pair in halves for first, last in pair if first <= last]
        return sorted(pieces)

    def _add(
        self, station: str, out: Sequence[Movement], back: Sequence[Movement], may_be_idle: bool
    ) -> None:
        """The movements are in time order."""
        if out and back and (arrives := out[0].first + out[0].minutes) <= back[-1].last:
            node, place, leaves = out[0].node, out[0].head, back[-1].last
            slots = tuple(self._stands.slots_in(node, place, station, arrives, leaves))
            self._keep(
                Trip(node, place, station, arrives, leaves, tuple(out), tuple(back), slots, may_be_idle)
            )

    def _keep(self, trip: Trip) -> None:
        if len(self.at) == MOST_TRIPS:
            raise TooLargeError(f"there are more than {MOST_TRIPS:,} round trips to choose from")
        self.at[trip.place] = trip
        self.leaving[trip.node].append(trip)


def _may(movement: Movement, at: Instant) -> bool:
    return movement.first <= at <= movement.last
