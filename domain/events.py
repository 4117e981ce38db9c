"""What was recorded while a plan ran: the ways in which a day differs from its plan."""

from collections.abc import Mapping

from attrs import frozen

from railspec.domain.axioms import Faults, Lawful, axiom
from railspec.domain.schedule import Ride
from railspec.domain.time import Instant
from railspec.domain.wear import Gauges

__all__ = ["Breakdown", "Cancellation", "Events", "Reading", "UnplannedExchange"]


@frozen
class Reading(Lawful):
    """What some gauges showed at `at`, per maintenance type. A ride under way counts in full."""

    assembly: str
    at: Instant
    since: Mapping[str, Gauges]

    @axiom("event")
    def _reads_something(self) -> Faults:
        if not any(any(gauges.named()) for gauges in self.since.values()):
            yield ("since",), f"the reading of {self.assembly} names no gauge"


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
class Events(Lawful):
    """The record of some time. Whatever it does not mention went as planned. `note` is for people."""

    note: str | None = None
    readings: tuple[Reading, ...] = ()
    cancellations: tuple[Cancellation, ...] = ()
    exchanges: tuple[UnplannedExchange, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()

    @axiom("event")
    def _does_not_contradict_itself(self) -> Faults:
        shown: dict[object, int] = {}
        for index, reading in enumerate(self.readings):
            for maintenance_type, gauges in reading.since.items():
                for gauge, amount in gauges.named():
                    if (
                        shown.setdefault((reading.assembly, reading.at, maintenance_type, gauge), amount)
                        != amount
                    ):
                        message = (
                            f"{reading.assembly} has another {maintenance_type} reading at the same time"
                        )
                        yield ("readings", index), message

    @axiom("event")
    def _has_one_exchange_at_a_time(self) -> Faults:
        seen = set()
        for index, exchange in enumerate(self.exchanges):
            for name in dict.fromkeys(exchange.assemblies):
                if (name, exchange.at) in seen:
                    yield ("exchanges", index), f"{name} is in another exchange at the same time"
                seen.add((name, exchange.at))


NO_EVENTS = Events()
