"""CHANGES_S: day changes, night changes and empty rides, and what one does to two duties."""

from enum import StrEnum

from attrs import frozen

from railspec.domain.axioms import Faults, Lawful, PositivePrice, Price, axiom
from railspec.domain.duty import Duty, Task, tasks_of
from railspec.domain.network import Route
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import Instant, Interval, Minutes, Start
from railspec.domain.wear import share_of


class ChangeKind(StrEnum):
    """DC, NC and ER."""

    DAY = "day"
    NIGHT = "night"
    EMPTY_RIDE = "empty_ride"


@frozen
class Change(Lawful):
    """C: from `at` (CT) on, two assemblies run the rest of each other's duty. `station` is CS."""

    kind: ChangeKind
    assemblies: tuple[str, str]
    at: Start
    station: str | None = None

    @axiom("change")
    def _is_well_formed(self) -> Faults:
        if self.kind not in tuple(ChangeKind):
            yield ("kind",), f"a change is day, night or empty_ride, not {self.kind!r}"
        if len(self.assemblies) != 2:
            yield ("assemblies",), f"a change names two assemblies, not {len(self.assemblies)}"
        if self.is_empty_ride and self.station is not None:
            yield ("station",), "an empty ride names no station: it starts wherever the two stand"
        if not self.is_empty_ride and self.station is None:
            yield (), f"a {self.kind} change must name its station"

    @property
    def is_empty_ride(self) -> bool:
        return self.kind == ChangeKind.EMPTY_RIDE

    @property
    def urgent(self) -> str:
        """UAID. Solvers name the urgent assembly first, but no verdict depends on that."""
        return self.assemblies[0]

    @property
    def substitute(self) -> str:
        """SAID."""
        return self.assemblies[1]

    def __str__(self) -> str:
        what = "empty ride" if self.is_empty_ride else f"{self.kind} change"
        return f"the {what} of {self.urgent} and {self.substitute}"


@frozen
class Pin(Lawful):
    """A change that every plan must make. It names two duties, and holds for whoever runs them by then."""

    kind: ChangeKind
    duties: tuple[str, str]
    at: Start
    station: str | None = None

    def made_by(self, one: str, other: str) -> Change:
        return Change(self.kind, (one, other), self.at, self.station)

    @axiom("pin")
    def _could_be_a_change(self) -> Faults:
        if self.kind not in tuple(ChangeKind):
            yield ("kind",), f"a pin is day, night or empty_ride, not {self.kind!r}"
        if len(self.duties) != 2 or len(set(self.duties)) != 2:
            yield ("duties",), f"a pin names two different duties, not {list(self.duties)}"
        if (self.station is None) != (self.kind == ChangeKind.EMPTY_RIDE):
            yield ("station",), "a day or night change names its station, and an empty ride names none"


@frozen
class Ban(Interval):
    """A time in which no change may be made: at a station, of some duties, both, or at all."""

    station: str | None = None
    duties: tuple[str, ...] = ()

    def forbids(self, time: Interval, stations: tuple[str, str], duties: tuple[str, str]) -> bool:
        return self.overlaps(time) and self.station in (None, *stations) and set(self.duties) <= set(duties)

    @axiom("ban")
    def _could_match_a_change(self) -> Faults:
        if len(self.duties) > 2:
            yield ("duties",), f"a ban names at most two duties, not {len(self.duties)}"


@frozen
class EmptyRideTerms(Lawful):
    """What an empty ride costs, and how long both assemblies stand busy after it."""

    cost: PositivePrice
    cost_per_km: Price = 0
    buffer_minutes: Minutes = 0


@frozen
class Occupation(Interval):
    """A time that an applied change takes. Like a ride it belongs to the duty, and is traded with it."""

    assembly: str


def distance_cost(cost_per_km: int, metres: int) -> int:
    """The price of a distance, as a whole number."""
    return share_of(cost_per_km, metres, 1000)


def empty_journey(assembly: str, origin: str, destination: str, at: Instant, route: Route) -> Journey:
    """One of the two rides of an empty ride, as it enters the schedule."""
    ride = Ride(origin, at, destination, at + route.minutes, route.metres, (assembly,), empty=True)
    return Journey(f"empty-{origin}-{destination}", (ride,))


def new_plan(own: Duty, other: Duty, time: Interval, empty_ride: Journey | None = None) -> Duty:
    """NPlan: an assembly's own duty until the change, its empty ride if any, then the other's duty."""
    between: tuple[Task, ...] = ()
    if empty_ride:
        between = tuple(task for _, task in tasks_of(empty_ride.train, empty_ride.rides[0]))
    return own.splice(other, time, between)
