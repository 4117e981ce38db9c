"""CHANGES_S, the functions: what a change does to the duties."""

from collections.abc import Iterable, Mapping

from attrs import evolve, frozen

from railspec.domain.changes import Change, Pin
from railspec.domain.duty import Duty, Task, tasks_of
from railspec.domain.network import Route
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import Instant, Interval

Duties = Mapping[str, Duty]
"""The duty of each assembly."""


def new_plan(own: Duty, other: Duty, time: Interval, empty_ride: Journey | None = None) -> Duty:
    """NPlan: an assembly's own duty until the change, its empty ride if any, then the other's duty."""
    return own.splice(other, time, _tasks([empty_ride] if empty_ride else []))


def empty_journey(assembly: str, origin: str, destination: str, at: Instant, route: Route) -> Journey:
    """One of the two rides of an empty ride or a round trip, as it enters the schedule."""
    ride = Ride(origin, at, destination, at + route.minutes, route.metres, (assembly,), empty=True)
    return Journey(f"empty-{origin}-{destination}", (ride,))


@frozen
class Exchange:
    """A change, with all that follows from the duties that it meets.

    `stations` are where its two assemblies stand, and `runs` names the original duties that they are on. A
    round trip has its two ends there, and its one duty twice. `base_cost` is its cost before any optional
    rule, and `route` that of its empty rides.
    """

    change: Change
    stations: tuple[str, str]
    time: Interval
    base_cost: int
    runs: tuple[str, str]
    route: Route | None = None

    def makes(self, pin: Pin) -> bool:
        """Whether it is the pinned change, by whoever now runs its duties."""
        return set(self.runs) == set(pin.duties) and self.change == pin.made_by(*self.change.assemblies)

    def movements(self) -> tuple["Exchange", ...]:
        """The parts in which assemblies move: all of an exchange, but only the two rides of a round trip."""
        if self.change.back is None or self.route is None:
            return (self,)
        out = Interval(self.time.start, self.time.start + self.route.minutes)
        return evolve(self, time=out), evolve(self, time=Interval(self.change.back, self.time.end))

    def empty_rides(self) -> tuple[Journey, ...]:
        """The urgent assembly's journey from here to there, and its substitute's from there to here."""
        if self.route is None:
            return ()
        change, (here, there) = self.change, self.stations
        back = change.at if change.back is None else change.back
        return (
            empty_journey(change.urgent, here, there, change.at, self.route),
            empty_journey(change.substitute, there, here, back, self.route),
        )

    def effect(self, duties: Duties) -> dict[str, Duty]:
        """Each takes the rest of the other's duty: its rides, its places in those trains, its reserve.

        An assembly on a round trip keeps its own.
        """
        x, y, rides = self.change.urgent, self.change.substitute, self.empty_rides()
        if self.change.is_round_trip:
            busy = tuple(movement.time for movement in self.movements())
            return {x: duties[x].with_round_trip(self.time, _tasks(rides), busy)}
        return {
            x: new_plan(duties[x], duties[y], self.time, *rides[:1]),
            y: new_plan(duties[y], duties[x], self.time, *rides[1:]),
        }


def _tasks(journeys: Iterable[Journey]) -> tuple[Task, ...]:
    return tuple(task for journey in journeys for _, task in tasks_of(journey.train, journey.rides[0]))


@frozen
class Roster:
    """What possible changes lead to: every assembly's duty, and the exchanges in time order."""

    duties: Duties
    exchanges: tuple[Exchange, ...]
