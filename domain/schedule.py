"""SCHEDULE_S: rides, journeys and the traffic schedule."""

from collections.abc import Iterator
from itertools import pairwise

from attrs import frozen
from icontract import ensure

from railspec.domain.axioms import Faults, Lawful, axiom, repeated
from railspec.domain.network import Metres
from railspec.domain.time import Instant, Interval


@frozen
class Ride(Lawful):
    """R: a train's run from one station to the next.

    Its fields are DepS, DepT, ArrS, ArrT, RideDis and AIDL, the last in train order.
    The assemblies of a `fixed` ride must keep their places in it. `diagrams` name the daily duty that each
    place belongs to, whichever assembly fills it. They are for people, and decide no verdict.
    """

    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    metres: Metres
    assemblies: tuple[str, ...]
    empty: bool = False
    fixed: bool = False
    diagrams: tuple[str, ...] = ()

    @axiom("α5")
    def _has_an_assembly(self) -> Faults:
        if not self.assemblies:
            yield ("assemblies",), f"{self} needs at least one assembly"

    @axiom("α6")
    def _has_each_assembly_once(self) -> Faults:
        yield from repeated("assembly", self.assemblies, "assemblies")

    @axiom("diagrams")
    def _has_a_diagram_for_each_place(self) -> Faults:
        if self.diagrams and len(self.diagrams) != len(self.assemblies):
            yield ("diagrams",), f"{self} must name one diagram for each of its assemblies, or none"

    @axiom("α8")
    def _ends_later_and_elsewhere(self) -> Faults:
        if self.arrives <= self.departs:
            yield ("arrives",), f"{self} must arrive after it departs"
        if self.destination == self.origin:
            yield ("destination",), f"{self} must end at another station"

    def __str__(self) -> str:
        return f"the ride from {self.origin} to {self.destination}"


@frozen
class Journey(Lawful):
    """J: the rides of one train. `train` is TRNo and `name` is TRNa."""

    train: str
    rides: tuple[Ride, ...]
    name: str | None = None

    @axiom("α9")
    def _chains_in_place_and_time(self) -> Faults:
        if not self.rides:
            yield ("rides",), f"train {self.train} needs at least one ride"
        for index, (earlier, later) in enumerate(pairwise(self.rides), start=1):
            if later.origin != earlier.destination:
                yield ("rides", index), f"train {self.train} is at {earlier.destination}, not {later.origin}"
            if later.departs < earlier.arrives:
                yield ("rides", index), f"train {self.train} departs before its previous ride arrives"


@frozen
class Schedule(Lawful):
    """TS: all the journeys of the timetable. `journeys` is JSet."""

    journeys: tuple[Journey, ...]

    @axiom("α7")
    def _has_a_journey(self) -> Faults:
        if not self.journeys:
            yield ("journeys",), "a schedule needs at least one journey"

    def rides(self) -> Iterator[Ride]:
        return (ride for journey in self.journeys for ride in journey.rides)


@ensure(
    lambda assembly, period, result: all(
        assembly in ride.assemblies and ride.departs in period for ride in result
    ),
    "every ride is the assembly's and departs in the period",
)
@ensure(lambda result: all(a.departs <= b.departs for a, b in pairwise(result)), "they are in time order")
@ensure(
    lambda schedule, assembly, period, result: all(
        ride in result for ride in schedule.rides() if assembly in ride.assemblies and ride.departs in period
    ),
    "none is left out",
)
def assembly_plan(schedule: Schedule, assembly: str, period: Interval) -> tuple[Ride, ...]:
    """APlan: the rides of one assembly that depart in a period."""
    own = (ride for ride in schedule.rides() if assembly in ride.assemblies and ride.departs in period)
    return tuple(sorted(own, key=lambda ride: ride.departs))


def active_assemblies(schedule: Schedule, period: Interval) -> frozenset[str]:
    """ActAsms: the assemblies with a ride that departs in a period."""
    return frozenset(name for ride in schedule.rides() if ride.departs in period for name in ride.assemblies)


@ensure(lambda schedule, result: all(ride.arrives < result for ride in schedule.rides()), "all have arrived")
def horizon(schedule: Schedule) -> Instant:
    """TMax: the first minute after the last arrival."""
    return max(ride.arrives for ride in schedule.rides()) + 1
