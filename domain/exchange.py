"""CHANGES_S, the functions: what a change does to two duties."""

from collections.abc import Mapping

from attrs import frozen

from railspec.domain.changes import Change, Pin
from railspec.domain.duty import Duty, Task, tasks_of
from railspec.domain.network import Route
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import Instant, Interval

Duties = Mapping[str, Duty]
"""The duty of each assembly."""


def new_plan(own: Duty, other: Duty, time: Interval, empty_ride: Journey | None = None) -> Duty:
    """NPlan: an assembly's own duty until the change, its empty ride if any, then the other's duty."""
    between: tuple[Task, ...] = ()
    if empty_ride:
        between = tuple(task for _, task in tasks_of(empty_ride.train, empty_ride.rides[0]))
    return own.splice(other, time, between)


def empty_journey(assembly: str, origin: str, destination: str, at: Instant, route: Route) -> Journey:
    """One of the two rides of an empty ride, as it enters the schedule."""
    ride = Ride(origin, at, destination, at + route.minutes, route.metres, (assembly,), empty=True)
    return Journey(f"empty-{origin}-{destination}", (ride,))


@frozen
class Exchange:
    """A change, with all that follows from the duties that it meets.

    `stations` are where its two assemblies stand, and `runs` names the original duties that they are on.
    `base_cost` is its cost before any optional rule, and `route` that of its empty rides.
    """

    change: Change
    stations: tuple[str, str]
    time: Interval
    base_cost: int
    runs: tuple[str, str]
    route: Route | None = None

    def makes(self, pin: Pin) -> bool:
        """Whether it is the pinned change, by whoever now runs the two duties."""
        return set(self.runs) == set(pin.duties) and self.change == pin.made_by(*self.change.assemblies)

    def empty_rides(self) -> dict[str, Journey]:
        """The journey that each assembly makes to the other's station, if they stand apart."""
        if self.route is None:
            return {}
        (x, y), (here, there), at = self.change.assemblies, self.stations, self.change.at
        return {
            x: empty_journey(x, here, there, at, self.route),
            y: empty_journey(y, there, here, at, self.route),
        }

    def effect(self, duties: Duties) -> dict[str, Duty]:
        """Each takes the rest of the other's duty: its rides, its places in those trains, its reserve."""
        (x, y), rides = self.change.assemblies, self.empty_rides()
        return {
            x: new_plan(duties[x], duties[y], self.time, rides.get(x)),
            y: new_plan(duties[y], duties[x], self.time, rides.get(y)),
        }


@frozen
class Roster:
    """What possible changes lead to: every assembly's duty, and the exchanges in time order."""

    duties: Duties
    exchanges: tuple[Exchange, ...]
