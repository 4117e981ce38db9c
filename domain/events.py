"""What was recorded while a plan ran: the ways in which a day differs from its plan."""

from collections.abc import Mapping

from attrs import frozen

from railspec.domain.axioms import Faults, FrozenMap, Lawful, axiom
from railspec.domain.changes import OneOrTwo
from railspec.domain.network import Metres
from railspec.domain.schedule import Ride
from railspec.domain.time import Instant, Interval, Minutes, PositiveMinutes
from railspec.domain.wear import Gauges

__all__ = [
    "Breakdown",
    "Cancellation",
    "Closure",
    "Defect",
    "Delay",
    "Events",
    "ExtraTrain",
    "LineFailure",
    "MissedBooking",
    "MissedChange",
    "Overrun",
    "Reading",
    "SentSpare",
    "ShortTurn",
    "UnbookedWork",
    "UnplannedExchange",
]


@frozen
class Reading(Lawful):
    """What the `odometer` or some gauges, per maintenance type, showed. A ride under way counts in full."""

    assembly: str
    at: Instant
    since: Mapping[str, Gauges] = FrozenMap()
    odometer: Metres | None = None

    @axiom("event")
    def _reads_something(self) -> Faults:
        if self.odometer is None and not any(any(gauges.named()) for gauges in self.since.values()):
            yield ("since",), f"the reading of {self.assembly} names no gauge and no odometer"


@frozen
class Cancellation(Lawful):
    """The ride of a train that `departs` then does not run. Nor do its later ones before `until`."""

    train: str
    departs: Instant
    until: Instant | None = None

    def strikes(self, ride: Ride) -> bool:
        """Whether a ride of this train is cancelled."""
        return self.departs <= ride.departs < (self.departs + 1 if self.until is None else self.until)

    @axiom("event")
    def _ends_after_it_starts(self) -> Faults:
        if self.until is not None and self.until <= self.departs:
            yield ("until",), "a cancellation must end after its first ride departs"


@frozen
class UnplannedExchange(Lawful):
    """From `at` on, two assemblies that stood at one station ran the rest of each other's duty."""

    assemblies: tuple[str, str]
    at: Instant

    @axiom("event")
    def _is_of_a_pair(self) -> Faults:
        if len(self.assemblies) != 2 or len(set(self.assemblies)) != 2:
            yield ("assemblies",), f"an exchange names two different assemblies, not {list(self.assemblies)}"


@frozen
class Breakdown(Lawful):
    """From `at` on, an assembly may start no passenger ride until it has had the type `needs_repair`."""

    assembly: str
    at: Instant
    needs_repair: str


@frozen
class Delay(Lawful):
    """The ride of a train that `departs` then arrives so many `minutes` late. It may also leave late."""

    train: str
    departs: Instant
    minutes: Minutes
    departure_minutes: Minutes = 0


@frozen
class ShortTurn(Lawful):
    """A train ends at `station`, on the ride that `departs` then or a later one. It works back from there."""

    train: str
    departs: Instant
    station: str
    arrives: Instant | None = None


@frozen
class ExtraTrain(Lawful):
    """A ride that is not in the timetable. Without `metres` it has the length of its route."""

    train: str
    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    assemblies: tuple[str, ...]
    metres: Metres | None = None
    empty: bool = False

    def ride(self, metres: int) -> Ride:
        run = self.origin, self.departs, self.destination, self.arrives
        return Ride(*run, metres, self.assemblies, self.empty)

    @axiom("event")
    def _is_a_ride(self) -> Faults:
        if self.arrives <= self.departs:
            yield ("arrives",), f"train {self.train} must arrive after it departs"
        if self.destination == self.origin:
            yield ("destination",), f"train {self.train} must end at another station"
        if not self.assemblies or len(set(self.assemblies)) < len(self.assemblies):
            yield ("assemblies",), f"train {self.train} must name its assemblies, each once"


@frozen
class MissedChange(Lawful):
    """The planned or agreed change that these assemblies were to start `at` that time was not made."""

    assemblies: OneOrTwo
    at: Instant

    @axiom("event")
    def _is_of_one_or_two(self) -> Faults:
        if len(self.assemblies) not in (1, 2) or len(set(self.assemblies)) < len(self.assemblies):
            yield (
                ("assemblies",),
                f"a change has one or two different assemblies, not {list(self.assemblies)}",
            )


@frozen
class SentSpare(Lawful):
    """An assembly left `at` that time, empty, for `station`. There it may take over the duty of another."""

    assembly: str
    at: Instant
    station: str
    relieves: str | None = None
    arrives: Instant | None = None

    @axiom("event")
    def _goes_to_another(self) -> Faults:
        if self.relieves == self.assembly:
            yield ("relieves",), f"{self.assembly} cannot relieve itself"
        if self.arrives is not None and self.arrives <= self.at:
            yield ("arrives",), f"{self.assembly} must arrive after it leaves"


@frozen
class LineFailure(Lawful):
    """An assembly broke down on a ride. Its train ends at `station`, or else at that ride's destination.

    `minutes` is the length of a repair that is no maintenance type yet.
    """

    assembly: str
    at: Instant
    needs_repair: str
    arrives: Instant
    station: str | None = None
    minutes: PositiveMinutes | None = None

    @axiom("event")
    def _arrives_afterwards(self) -> Faults:
        if self.arrives < self.at:
            yield ("arrives",), f"{self.assembly} must be brought in after it fails"


@frozen
class Defect(Lawful):
    """A fault whose repair takes so many `minutes`, at one `workshop` or at any that serves the assembly.

    With `by`, the assembly stays in service and the repair must start by then. Without, it has broken down.
    """

    assembly: str
    at: Instant
    needs_repair: str
    minutes: PositiveMinutes | None = None
    by: Instant | None = None
    workshop: str | None = None

    @axiom("event")
    def _is_due_afterwards(self) -> Faults:
        if self.by is not None and self.by < self.at:
            yield ("by",), "a repair cannot be due before its defect is found"


@frozen
class MissedBooking(Lawful):
    """The booking of an assembly that was to start `at` that time is not carried out."""

    assembly: str
    at: Instant


@frozen
class Overrun(Lawful):
    """The booking of an assembly that was to start `at` that time `ends` later than planned."""

    assembly: str
    at: Instant
    ends: Instant


@frozen
class UnbookedWork(Lawful):
    """Maintenance that was finished `at` that time without a booking, wherever the assembly stood."""

    assembly: str
    type: str
    at: Instant


@frozen
class Closure(Interval):
    """A time in which a workshop does no work."""

    workshop: str


@frozen
class Events(Lawful):
    """The record of some time. Whatever it does not mention went as planned. `note` is for people."""

    note: str | None = None
    readings: tuple[Reading, ...] = ()
    cancellations: tuple[Cancellation, ...] = ()
    exchanges: tuple[UnplannedExchange, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    delays: tuple[Delay, ...] = ()
    short_turns: tuple[ShortTurn, ...] = ()
    extra_trains: tuple[ExtraTrain, ...] = ()
    missed_changes: tuple[MissedChange, ...] = ()
    spares: tuple[SentSpare, ...] = ()
    failures: tuple[LineFailure, ...] = ()
    defects: tuple[Defect, ...] = ()
    missed_bookings: tuple[MissedBooking, ...] = ()
    overruns: tuple[Overrun, ...] = ()
    unbooked_work: tuple[UnbookedWork, ...] = ()
    closures: tuple[Closure, ...] = ()

    def faults(self) -> list[Breakdown | LineFailure | Defect]:
        """The events after which an assembly needs a repair."""
        return [*self.breakdowns, *self.failures, *self.defects]

    def stops(self) -> list[Breakdown]:
        """Those after which it may carry no passengers, each as a breakdown."""
        urgent = (fault for fault in self.faults() if not isinstance(fault, Defect) or fault.by is None)
        return [Breakdown(fault.assembly, fault.at, fault.needs_repair) for fault in urgent]

    @axiom("event")
    def _does_not_contradict_itself(self) -> Faults:
        shown: dict[object, int] = {}
        for index, reading in enumerate(self.readings):
            name, at = reading.assembly, reading.at
            for maintenance_type, gauges in reading.since.items():
                for gauge, amount in gauges.named():
                    if shown.setdefault((name, at, maintenance_type, gauge), amount) != amount:
                        message = f"{name} has another {maintenance_type} reading at the same time"
                        yield ("readings", index), message
            if (metres := reading.odometer) is not None and shown.setdefault((name, at), metres) != metres:
                yield ("readings", index), f"{name} has another odometer reading at the same time"

    @axiom("event")
    def _tells_each_thing_once(self) -> Faults:
        told: Mapping[str, list[tuple[str, int]]] = {
            "delays": [(f"this delay of train {e.train}", e.departs) for e in self.delays],
            "short_turns": [(f"this short turn of train {e.train}", e.departs) for e in self.short_turns],
            "extra_trains": [(f"the extra train {e.train}", e.departs) for e in self.extra_trains],
            "failures": [(f"this failure of {e.assembly}", e.at) for e in self.failures],
            "missed_bookings": [(f"this booking of {e.assembly}", e.at) for e in self.missed_bookings],
            "overruns": [(f"this booking of {e.assembly}", e.at) for e in self.overruns],
        }
        seen = set()
        for key, things in told.items():
            for index, thing in enumerate(things):
                if thing in seen:
                    yield (key, index), f"{thing[0]} is in the record twice"
                seen.add(thing)

    @axiom("event")
    def _has_one_exchange_at_a_time(self) -> Faults:
        seen = set()
        for index, exchange in enumerate(self.exchanges):
            for name in dict.fromkeys(exchange.assemblies):
                if (name, exchange.at) in seen:
                    yield ("exchanges", index), f"{name} is in another exchange at the same time"
                seen.add((name, exchange.at))


NO_EVENTS = Events()
