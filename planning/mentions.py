"""Where a problem uses an id, so that each can be checked against what exists."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from railspec.domain.axioms import Place
from railspec.domain.changes import Ban, Pin

if TYPE_CHECKING:
    from railspec.planning.problem import Problem


def mentions(problem: "Problem") -> Iterator[tuple[str, str, Place]]:
    """Every use of an id: the kind of thing that it should name, the id, and where it stands."""
    yield from _mentions_in_maintenance(problem)
    yield from _mentions_in_wishes(problem)
    for i, assembly in enumerate(problem.assemblies):
        yield "assembly type", assembly.type, ("assemblies", i, "type")
        if assembly.needs_repair is not None:
            yield "maintenance type", assembly.needs_repair, ("assemblies", i, "needs_repair")
        if assembly.station is not None:
            yield "station", assembly.station, ("assemblies", i, "station")
        yield from (("maintenance type", name, ("assemblies", i, "since")) for name in assembly.since)
        yield from (("maintenance type", name, ("assemblies", i, "reserve")) for name in assembly.reserve)
    for j, journey in enumerate(problem.schedule.journeys):
        for r, ride in enumerate(journey.rides):
            place = ("schedule", "journeys", j, "rides", r)
            yield "station", ride.origin, (*place, "origin")
            yield "station", ride.destination, (*place, "destination")
            yield from (("assembly", name, (*place, "assemblies")) for name in ride.assemblies)
    for i, time in enumerate(problem.occupied):
        yield "assembly", time.assembly, ("occupied", i, "assembly")


def _mentions_in_maintenance(problem: "Problem") -> Iterator[tuple[str, str, Place]]:
    for i, level in enumerate(problem.maintenance_types):
        yield from (("maintenance type", x, ("maintenance_types", i, "includes")) for x in level.includes)
    for i, kind in enumerate(problem.assembly_types):
        yield from (("maintenance type", name, ("assembly_types", i, "requires")) for name in kind.requires)
    for i, workshop in enumerate(problem.workshops):
        yield "station", workshop.station, ("workshops", i, "station")
        for s, service in enumerate(workshop.services):
            yield "assembly type", service.assembly_type, ("workshops", i, "services", s, "assembly_type")
            yield "maintenance type", service.type, ("workshops", i, "services", s, "type")
    for i, order in enumerate(problem.orders):
        yield "assembly", order.assembly, ("orders", i, "assembly")
        yield "maintenance type", order.type, ("orders", i, "type")
    for i, booking in enumerate(problem.bookings):
        yield "assembly", booking.assembly, ("bookings", i, "assembly")
        yield "maintenance type", booking.type, ("bookings", i, "type")
        yield "workshop", booking.workshop, ("bookings", i, "workshop")


def _mentions_in_wishes(problem: "Problem") -> Iterator[tuple[str, str, Place]]:
    lists: dict[str, Sequence[Pin | Ban]] = {"pins": problem.pins, "bans": problem.bans}
    for key, wishes in lists.items():
        for i, wish in enumerate(wishes):
            yield from (("assembly", name, (key, i, "duties")) for name in wish.duties)
            if wish.station is not None:
                yield "station", wish.station, (key, i, "station")
