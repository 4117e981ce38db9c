"""The values of allocation, where rides ask for types of assembly and there is no roster yet."""

from collections.abc import Sequence

from attrs import frozen

from railspec.domain.axioms import Faults, Lawful, Price, axiom, repeated
from railspec.domain.maintenance import Booking
from railspec.domain.network import Metres
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import Instant

__all__ = ["Allocation", "AllocationCost", "Prices", "Routing", "Trip"]


@frozen
class Trip(Lawful):
    """A ride that has no assemblies yet."""

    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    metres: Metres
    empty: bool = False

    def ride(self, assemblies: Sequence[str]) -> Ride:
        run = self.origin, self.departs, self.destination, self.arrives, self.metres
        return Ride(*run, tuple(assemblies), self.empty)


@frozen
class Routing(Lawful):
    """Rides that the same assemblies run, with no booking in between: one trip, or a whole day's work.

    `needs` has the type of each assembly, in train order. `assemblies`, if given, fixes who they are.
    """

    train: str
    needs: tuple[str, ...]
    rides: tuple[Trip, ...]
    name: str | None = None
    assemblies: tuple[str, ...] = ()

    @axiom("α5")
    def _needs_an_assembly(self) -> Faults:
        if not self.needs:
            yield ("needs",), f"train {self.train} needs at least one assembly"

    @axiom("α9")
    def _has_a_ride(self) -> Faults:
        if not self.rides:
            yield ("rides",), f"train {self.train} needs at least one ride"

    @axiom("routing")
    def _fixes_all_its_assemblies_or_none(self) -> Faults:
        if self.assemblies and len(self.assemblies) != len(self.needs):
            named = f"names {len(self.assemblies)} assemblies"
            yield ("assemblies",), f"train {self.train} {named}, but needs {len(self.needs)}"
        yield from repeated("assembly", self.assemblies, "assemblies")

    @property
    def departs(self) -> Instant:
        return self.rides[0].departs

    @property
    def arrives(self) -> Instant:
        return self.rides[-1].arrives

    def journey(self, assemblies: Sequence[str]) -> Journey:
        return Journey(self.train, tuple(trip.ride(assemblies) for trip in self.rides), self.name)


@frozen
class Prices(Lawful):
    """What an assembly costs for each km that it runs, and for each minute that it stands in service."""

    per_km: Price = 0
    per_standing_minute: Price = 0


@frozen
class Allocation(Lawful):
    """The assemblies of each routing of a demand, in its order, and the bookings that they need."""

    assemblies: tuple[tuple[str, ...], ...]
    bookings: tuple[Booking, ...] = ()


@frozen
class AllocationCost:
    """What an allocation costs: its km, the time that its assemblies stand, and its bookings."""

    operating: int = 0
    storage: int = 0
    maintenance: int = 0

    @property
    def total(self) -> int:
        return self.operating + self.storage + self.maintenance
