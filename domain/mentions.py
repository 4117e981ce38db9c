"""Where a problem uses an id, so that each can be checked against what exists."""

from collections.abc import Iterator, Sequence

from railspec.domain.axioms import Place
from railspec.domain.changes import Ban, Occupation, Pin
from railspec.domain.maintenance import AssemblyType, Booking, MaintenanceType, Order, Workshop
from railspec.domain.schedule import Schedule
from railspec.domain.train import Assembly

Mentions = Iterator[tuple[str, str, Place]]
"""Uses of an id: the kind of thing that it should name, the id, and where it stands."""


def in_regime(
    types: Sequence[MaintenanceType], assembly_types: Sequence[AssemblyType], workshops: Sequence[Workshop]
) -> Mentions:
    for i, each in enumerate(types):
        yield from (("maintenance type", x, ("maintenance_types", i, "includes")) for x in each.includes)
    for i, assembly_type in enumerate(assembly_types):
        yield from (
            ("maintenance type", x, ("assembly_types", i, "requires")) for x in assembly_type.requires
        )
    for i, workshop in enumerate(workshops):
        yield "station", workshop.station, ("workshops", i, "station")
        for s, service in enumerate(workshop.services):
            yield "assembly type", service.assembly_type, ("workshops", i, "services", s, "assembly_type")
            yield "maintenance type", service.type, ("workshops", i, "services", s, "type")


def in_work(orders: Sequence[Order], bookings: Sequence[Booking]) -> Mentions:
    for i, order in enumerate(orders):
        yield "assembly", order.assembly, ("orders", i, "assembly")
        yield "maintenance type", order.type, ("orders", i, "type")
    for i, booking in enumerate(bookings):
        yield "assembly", booking.assembly, ("bookings", i, "assembly")
        yield "maintenance type", booking.type, ("bookings", i, "type")
        yield "workshop", booking.workshop, ("bookings", i, "workshop")


def in_pins_and_bans(pins: Sequence[Pin], bans: Sequence[Ban]) -> Mentions:
    lists: dict[str, Sequence[Pin | Ban]] = {"pins": pins, "bans": bans}
    for key, entries in lists.items():
        for i, entry in enumerate(entries):
            yield from (("assembly", name, (key, i, "duties")) for name in entry.duties)
            if entry.station is not None:
                yield "station", entry.station, (key, i, "station")


def in_roster(assemblies: Sequence[Assembly], schedule: Schedule, occupied: Sequence[Occupation]) -> Mentions:
    for i, assembly in enumerate(assemblies):
        yield "assembly type", assembly.type, ("assemblies", i, "type")
        if assembly.needs_repair is not None:
            yield "maintenance type", assembly.needs_repair, ("assemblies", i, "needs_repair")
        if assembly.station is not None:
            yield "station", assembly.station, ("assemblies", i, "station")
        yield from (("maintenance type", name, ("assemblies", i, "since")) for name in assembly.since)
        yield from (("maintenance type", name, ("assemblies", i, "reserve")) for name in assembly.reserve)
    for j, journey in enumerate(schedule.journeys):
        for r, ride in enumerate(journey.rides):
            place = ("schedule", "journeys", j, "rides", r)
            yield "station", ride.origin, (*place, "origin")
            yield "station", ride.destination, (*place, "destination")
            yield from (("assembly", name, (*place, "assemblies")) for name in ride.assemblies)
    for i, time in enumerate(occupied):
        yield "assembly", time.assembly, ("occupied", i, "assembly")
