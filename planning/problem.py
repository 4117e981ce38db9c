"""The problem: a net, a schedule, a fleet and a period, with the rules that tie them together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from itertools import chain, combinations, pairwise

from attrs import frozen

from railspec.domain import mentions
from railspec.domain.axioms import Faults, Lawful, Place, axiom, likely, repeated, unknown
from railspec.domain.changes import Ban, ChangeKind, EmptyRideTerms, Occupation, Pin
from railspec.domain.duty import Duty, Task, tasks_of
from railspec.domain.maintenance import (
    AssemblyType,
    Booking,
    MaintenanceType,
    Order,
    Requirement,
    Service,
    Shift,
    Workshop,
    coverage,
)
from railspec.domain.names import Names
from railspec.domain.network import Net
from railspec.domain.schedule import Schedule
from railspec.domain.time import DailyWindow, Instant, Interval, PositiveMinutes, clock_time, local_time
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.domain.zones import time_zone, zone_names

USUAL_NIGHT = DailyWindow(22 * 60, 5 * 60)


@frozen
class Rules(Lawful):
    """How changes may be made. Without `empty_rides` or `round_trips` there are none of that kind.

    With `overdue_runs_empty`, only a passenger ride can breach a limit.
    """

    step_minutes: PositiveMinutes = 1
    night: DailyWindow = USUAL_NIGHT
    maintain_due: bool = True
    empty_rides: EmptyRideTerms | None = None
    round_trips: EmptyRideTerms | None = None
    overdue_runs_empty: bool = False


USUAL_RULES = Rules()


def timezone_faults(name: str) -> Faults:
    try:
        time_zone(name)
    except (KeyError, ValueError, OSError):
        yield ("timezone",), f"unknown time zone {name!r}{likely(name, sorted(zone_names()))}"


@frozen(kw_only=True)
class Problem(Lawful):
    """Everything that a plan is judged against. `bookings` are agreed, and cannot be moved.

    `note` is for people, such as where the data came from and what in it is assumed.
    """

    note: str | None = None
    timezone: str = "UTC"
    period: Interval
    rules: Rules = USUAL_RULES
    net: Net
    maintenance_types: tuple[MaintenanceType, ...] = ()
    assembly_types: tuple[AssemblyType, ...]
    workshops: tuple[Workshop, ...] = ()
    assemblies: tuple[Assembly, ...]
    schedule: Schedule
    orders: tuple[Order, ...] = ()
    bookings: tuple[Booking, ...] = ()
    occupied: tuple[Occupation, ...] = ()
    pins: tuple[Pin, ...] = ()
    bans: tuple[Ban, ...] = ()

    @cached_property
    def assembly(self) -> Mapping[str, Assembly]:
        return {assembly.id: assembly for assembly in self.assemblies}

    @cached_property
    def assembly_type(self) -> Mapping[str, AssemblyType]:
        return {each.id: each for each in self.assembly_types}

    @cached_property
    def workshop(self) -> Mapping[str, Workshop]:
        return {workshop.id: workshop for workshop in self.workshops}

    @cached_property
    def covers(self) -> Mapping[str, frozenset[str]]:
        """For each maintenance type, the types that a booking of it resets."""
        return coverage(self.maintenance_types)

    @cached_property
    def duties(self) -> Mapping[str, Duty]:
        """The original duty of each assembly."""
        occupied = defaultdict(list)
        for time in sorted(self.occupied, key=lambda time: (time.start, time.end)):
            occupied[time.assembly].append(Interval(time.start, time.end))
        duties = {}
        for name, assembly in self.assembly.items():
            tasks = tuple(task for task, _ in self._tasks[name])
            station = tasks[0].origin if assembly.station is None else assembly.station
            duties[name] = Duty(station, tasks, tuple(occupied[name]), assembly.reserve, name)
        return duties

    @cached_property
    def fixed_tasks(self) -> Mapping[str, list[Task]]:
        """The places in fixed rides that each assembly must keep."""
        return {name: [task for task in duty.tasks if task.fixed_to] for name, duty in self.duties.items()}

    @cached_property
    def names(self) -> Names:
        """What sentences call its stations, workshops and trains."""
        sites = {workshop.id: workshop.station for workshop in self.workshops}
        return Names(self.net, sites, self.schedule.journeys, self.timezone)

    @property
    def grid(self) -> range:
        """The instants at which a planned change or booking may start."""
        return range(self.period.start, self.period.end, self.rules.step_minutes)

    def type_of(self, assembly: str) -> AssemblyType:
        return self.assembly_type[self.assembly[assembly].type]

    def requirements(self) -> Iterator[Requirement]:
        """Those of every assembly type."""
        return (requirement for each in self.assembly_types for requirement in each.requires.values())

    def orders_of(self, assembly: str) -> list[Order]:
        return [order for order in self.orders if order.assembly == assembly]

    def agreed_for(self, assembly: str) -> list[Booking]:
        return [booking for booking in self.bookings if booking.assembly == assembly]

    def kind_at(self, at: Instant) -> ChangeKind:
        """The kind of a change at a station that starts at `at`."""
        return ChangeKind.NIGHT if clock_time(at, self.timezone) in self.rules.night else ChangeKind.DAY

    def offers(self, booking: Booking) -> bool:
        """Whether the workshop has the service that a booking asks for."""
        assembly_type = self.assembly[booking.assembly].type
        return self.workshop[booking.workshop].service(assembly_type, booking.type) is not None

    def service_of(self, booking: Booking) -> Service:
        service = self.workshop[booking.workshop].service(self.assembly[booking.assembly].type, booking.type)
        if service is None:
            raise LookupError(f"{booking.workshop} offers no {booking.type} for {booking.assembly}")
        return service

    def time_of(self, booking: Booking) -> Interval:
        return Interval(booking.at, booking.at + self.service_of(booking).minutes)

    def stay_of(self, booking: Booking) -> Interval:
        """The time for which a booking takes its assembly: the work, and any shunting before and after it."""
        return self.workshop[booking.workshop].with_shunting(self.time_of(booking))

    def can_keep(self, duty: Duty, booking: Booking) -> bool:
        """Whether a duty stands idle at the workshop throughout a booking's stay."""
        return duty.is_idle_at(self.workshop[booking.workshop].station, self.stay_of(booking))

    def left_at_end(self, assembly: str, duty: Duty, maintenance_type: str, gauge: Gauge) -> int | None:
        """What an assembly that ends on a duty must have left: the larger of the reserve and the handover."""
        requirement = self.type_of(assembly).requires.get(maintenance_type)
        reserve = duty.reserve.get(maintenance_type, NO_GAUGES)[gauge]
        wanted = reserve, requirement.handover[gauge] if requirement else None
        return max((amount for amount in wanted if amount is not None), default=None)

    def times_at(self, workshop: str, bookings: Iterable[Booking]) -> Iterator[Interval]:
        """The times for which `bookings` take a track of a workshop."""
        return (self.time_of(booking) for booking in bookings if booking.workshop == workshop)

    def served_in(self, workshop: str, shift: Shift, bookings: Iterable[Booking]) -> set[str]:
        """The assemblies that `bookings` bring to a workshop for any minute of a shift."""
        return {b.assembly for b in bookings if b.workshop == workshop and self.time_of(b).overlaps(shift)}

    def when(self, at: Instant) -> str:
        """An instant as the station clock shows it."""
        return f"{local_time(at, self.timezone):%Y-%m-%d %H:%M}"

    def spell(self, time: Interval) -> str:
        """An interval as the station clock shows it."""
        return f"{self.when(time.start)} to {self.when(time.end)}"

    @cached_property
    def _tasks(self) -> defaultdict[str, list[tuple[Task, Place]]]:
        """Each assembly's tasks in time order, with the place of their rides in the schedule."""
        found: defaultdict[str, list[tuple[Task, Place]]] = defaultdict(list)
        for j, journey in enumerate(self.schedule.journeys):
            for r, ride in enumerate(journey.rides):
                for assembly, task in tasks_of(journey.train, ride):
                    found[assembly].append((task, ("schedule", "journeys", j, "rides", r)))
        for tasks in found.values():
            tasks.sort(key=lambda entry: entry[0].departs)
        return found

    @axiom("timezone")
    def _has_a_real_time_zone(self) -> Faults:
        yield from timezone_faults(self.timezone)

    @axiom("α6")
    def _has_unique_ids(self) -> Faults:
        yield from repeated("maintenance type", (x.id for x in self.maintenance_types), "maintenance_types")
        yield from repeated("assembly type", (x.id for x in self.assembly_types), "assembly_types")
        yield from repeated("workshop", (x.id for x in self.workshops), "workshops")
        yield from repeated("assembly", (x.id for x in self.assemblies), "assemblies")

    @axiom("unknown-id")
    def _names_only_what_exists(self) -> Faults:
        known = {
            "station": self.net.station.keys(),
            "maintenance type": {each.id for each in self.maintenance_types},
            "assembly type": self.assembly_type.keys(),
            "workshop": self.workshop.keys(),
            "assembly": self.assembly.keys(),
        }
        complaints = cache(lambda what, name: list(unknown(what, name, known[what])))  # hints are slow
        for what, name, place in chain(
            mentions.in_regime(self.maintenance_types, self.assembly_types, self.workshops),
            mentions.in_work(self.orders, self.bookings),
            mentions.in_pins_and_bans(self.pins, self.bans),
            mentions.in_roster(self.assemblies, self.schedule, self.occupied),
        ):
            if name not in known[what]:
                yield from ((place, message) for _, message in complaints(what, name))

    @axiom("includes-cycle")
    def _has_no_type_that_includes_itself(self) -> Faults:
        for index, maintenance_type in enumerate(self.maintenance_types):
            if any(
                maintenance_type.id in self.covers.get(included, ()) for included in maintenance_type.includes
            ):
                yield (
                    ("maintenance_types", index, "includes"),
                    f"{maintenance_type.id!r} ends up including itself",
                )

    @axiom("α11")
    def _serves_every_type_that_requires_maintenance(self) -> Faults:
        served = {service.assembly_type for workshop in self.workshops for service in workshop.services}
        for index, assembly_type in enumerate(self.assembly_types):
            if assembly_type.requires and assembly_type.id not in served:
                yield (
                    ("assembly_types", index),
                    f"{assembly_type.id!r} requires maintenance, but no workshop serves it",
                )

    @axiom("duty")
    def _has_duties_that_start_somewhere(self) -> Faults:
        for index, assembly in enumerate(self.assemblies):
            first = next((task for task, _ in self._tasks[assembly.id]), None)
            if first is None and assembly.station is None:
                yield ("assemblies", index), f"{assembly.id} has no ride, so it must give its station"
            if first is not None and assembly.station not in (None, first.origin):
                stated = f"{assembly.id} stands at {assembly.station}"
                yield ("assemblies", index, "station"), f"{stated}, but first departs from {first.origin}"

    @axiom("duty")
    def _has_duties_that_chain(self) -> Faults:
        for name in self.assembly:
            for (earlier, _), (later, place) in pairwise(self._tasks[name]):
                if later.departs < earlier.arrives:
                    yield place, f"{name} is still on {earlier} when {later} departs"
                elif later.origin != earlier.destination:
                    left = f"{earlier} leaves {name} at {earlier.destination}"
                    yield place, f"{left}, but its next {later} departs from {later.origin}"

    @axiom("agreed-booking", last=True)
    def _agrees_only_to_services_on_offer(self) -> Faults:
        for index, booking in enumerate(self.bookings):
            if not self.offers(booking):
                assembly_type = self.assembly[booking.assembly].type
                yield (
                    ("bookings", index),
                    f"{booking.workshop} offers no {booking.type} for type {assembly_type}",
                )

    @axiom("agreed-booking", last=True)
    def _agrees_to_no_more_than_a_shift_takes(self) -> Faults:
        for w, shop in enumerate(self.workshops):
            for s, shift in enumerate(shop.shifts):
                if not shift.takes(served := self.served_in(shop.id, shift, self.bookings)):
                    place = "workshops", w, "shifts", s
                    yield place, f"agreed bookings bring {len(served)} assemblies to this shift"

    @axiom("agreed-booking", last=True)
    def _can_keep_its_agreed_bookings(self) -> Faults:
        times = [self.time_of(booking) for booking in self.bookings]
        load: defaultdict[str, list[Interval]] = defaultdict(list)
        own: defaultdict[str, list[int]] = defaultdict(list)
        for index, (booking, time) in enumerate(zip(self.bookings, times, strict=True)):
            shop, span = self.workshop[booking.workshop], self.spell(time)
            if not self.can_keep(self.duties[booking.assembly], booking):
                stay = self.spell(self.stay_of(booking))
                stay += "" if stay == span else ", which includes the time to shunt"
                yield (
                    ("bookings", index),
                    f"{booking.assembly} is not idle at {shop.station} from {stay}",
                )
            if not shop.has_room(time, load[shop.id]):
                yield ("bookings", index), f"{shop.id} has no free track from {span}"
            load[shop.id].append(time)
            own[booking.assembly].append(index)
        for name, indices in own.items():
            for earlier, later in combinations(indices, 2):
                if self.stay_of(self.bookings[earlier]).overlaps(self.stay_of(self.bookings[later])):
                    yield ("bookings", later), f"{name} has another booking at the same time"
