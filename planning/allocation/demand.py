"""A demand: a problem whose rides have no assemblies yet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from attrs import evolve, frozen

from railspec.domain.allocation import Prices, Routing, Trip
from railspec.domain.axioms import AxiomError, Faults, Lawful, axiom, unknown
from railspec.domain.maintenance import AssemblyType, Booking, MaintenanceType, Order, Workshop
from railspec.domain.network import Line, Net, Station
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import FOREVER, Instant, Interval, Minutes
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauge
from railspec.planning.problem import USUAL_RULES, Problem, Rules

NO_PRICES = Prices()

SHARED = "note", "timezone", "period", "rules", "maintenance_types", "assembly_types", "workshops"
"""The fields that pass unchanged between a demand and a problem."""


@frozen(kw_only=True)
class Demand(Lawful):
    """What an allocation is judged against. The fields that a problem has too mean the same here.

    Every assembly gives its station, and keeps its own reserve. After a routing it does nothing for
    `turn_minutes`.
    """

    note: str | None = None
    timezone: str = "UTC"
    period: Interval
    rules: Rules = USUAL_RULES
    stations: tuple[Station, ...]
    lines: tuple[Line, ...]
    maintenance_types: tuple[MaintenanceType, ...] = ()
    assembly_types: tuple[AssemblyType, ...]
    workshops: tuple[Workshop, ...] = ()
    assemblies: tuple[Assembly, ...]
    routings: tuple[Routing, ...]
    orders: tuple[Order, ...] = ()
    bookings: tuple[Booking, ...] = ()
    prices: Prices = NO_PRICES
    turn_minutes: Minutes = 0

    def problem(
        self, journeys: Iterable[Journey], bookings: Iterable[Booking], others: Iterable[Assembly] = ()
    ) -> Problem:
        """The problem in which these journeys run and these bookings are agreed."""
        return Problem(
            **{field: getattr(self, field) for field in SHARED},
            net=Net(self.stations, self.lines),
            assemblies=(*self.assemblies, *others),
            schedule=Schedule(tuple(journeys)),
            orders=self.orders,
            bookings=tuple(bookings),
        )

    @cached_property
    def setting(self) -> Problem:
        """A problem in which the fleet is idle, while stand-ins run the routings and keep the bookings."""
        stand_ins: list[Assembly] = []
        prefix = max((assembly.id for assembly in self.assemblies), key=len, default="") + "+"

        def stand_in(assembly_type: str, station: str | None = None) -> str:
            stand_ins.append(Assembly(f"{prefix}{len(stand_ins)}", assembly_type, station))
            return stand_ins[-1].id

        journeys = [
            routing.journey([stand_in(assembly_type) for assembly_type in routing.needs])
            for routing in self.routings
        ]
        return self.problem(journeys, self._kept_by(stand_in), stand_ins)

    def _kept_by(self, stand_in: Callable[[str, str], str]) -> list[Booking]:
        """An assembly's bookings at a workshop share a stand-in where they can, as a shift counts it once."""
        types, shops = {a.id: a.type for a in self.assemblies}, {w.id: w for w in self.workshops}
        bookings, latest = list(self.bookings), dict[tuple[str, str], tuple[str, Instant]]()
        for index, booking in sorted(enumerate(bookings), key=lambda entry: entry[1].at):
            assembly_type, shop = types[booking.assembly], shops[booking.workshop]
            name, free = latest.get((booking.assembly, shop.id), ("", FOREVER))
            if booking.at - shop.minutes_before < free:
                name = stand_in(assembly_type, shop.station)
            service = shop.service(assembly_type, booking.type)
            free = booking.at + service.minutes + shop.minutes_after if service else FOREVER
            latest[booking.assembly, shop.id], bookings[index] = (name, free), evolve(booking, assembly=name)
        return bookings

    @axiom("unknown-id")
    def _names_only_what_exists(self) -> Faults:
        assembly_types, fleet = (
            {assembly_type.id for assembly_type in self.assembly_types},
            {a.id for a in self.assemblies},
        )
        for i, routing in enumerate(self.routings):
            for assembly_type in routing.needs:
                yield from unknown("assembly type", assembly_type, assembly_types, "routings", i, "needs")
            for name in routing.assemblies:
                yield from unknown("assembly", name, fleet, "routings", i, "assemblies")
        for i, booking in enumerate(self.bookings):
            yield from unknown("assembly", booking.assembly, fleet, "bookings", i, "assembly")
            yield from unknown("workshop", booking.workshop, {w.id for w in self.workshops}, "bookings", i)

    @axiom("routing")
    def _has_routings_that_can_run(self) -> Faults:
        if not self.routings:
            yield ("routings",), "a demand needs at least one routing"
        assembly_types = {assembly.id: assembly.type for assembly in self.assemblies}
        for i, routing in enumerate(self.routings):
            for name, assembly_type in zip(routing.assemblies, routing.needs, strict=False):
                if assembly_types.get(name, assembly_type) != assembly_type:
                    yield (
                        ("routings", i, "assemblies"),
                        f"{name} is of type {assembly_types[name]}, not {assembly_type}",
                    )
            try:
                routing.journey(["any"])
            except AxiomError as error:
                yield from ((("routings", i, "rides"), fault.message) for fault in error.faults)

    @axiom("demand", last=True)
    def _keeps_the_rules_of_a_problem(self) -> Faults:
        try:
            _ = self.setting
        except AxiomError as error:
            for fault in error.faults:
                in_schedule = fault.place[:2] == ("schedule", "journeys")
                yield ("routings", *fault.place[2:]) if in_schedule else fault.place, fault.message


def demand_of(problem: Problem, prices: Prices = NO_PRICES) -> Demand:
    """A problem without its roster. Rides that are fixed, or depart before the period, keep their assemblies.

    What belongs to the old duties goes with them: pins, bans and the times of applied changes.
    """
    return Demand(
        **{field: getattr(problem, field) for field in SHARED},
        stations=problem.net.stations,
        lines=problem.net.lines,
        assemblies=tuple(evolve(a, station=problem.duties[a.id].station) for a in problem.assemblies),
        routings=tuple(
            _routing(problem, journey, rides)
            for journey in problem.schedule.journeys
            for rides in _runs(problem, journey)
        ),
        orders=problem.orders,
        bookings=problem.bookings,
        prices=prices,
    )


def _is_kept(problem: Problem, ride: Ride) -> bool:
    return ride.fixed or ride.departs < problem.period.start


def _runs(problem: Problem, journey: Journey) -> Iterator[list[Ride]]:
    """A journey, cut wherever its assemblies change or one of them has something else to do."""
    run = [journey.rides[0]]
    for ride in journey.rides[1:]:
        last, names = run[-1], ride.assemblies
        goes_on = (
            names == last.assemblies
            and _is_kept(problem, ride) == _is_kept(problem, last)
            and not any(problem.duties[x].wear(Gauge.RUNNING, last.arrives, ride.departs) for x in names)
            and not any(last.arrives <= b.at < ride.departs for x in names for b in problem.agreed_for(x))
        )
        if not goes_on:
            yield run
            run = []
        run.append(ride)
    yield run


def _routing(problem: Problem, journey: Journey, rides: Sequence[Ride]) -> Routing:
    names = rides[0].assemblies
    return Routing(
        journey.train,
        tuple(problem.assembly[name].type for name in names),
        tuple(Trip(r.origin, r.departs, r.destination, r.arrives, r.metres, r.empty) for r in rides),
        journey.name,
        names if _is_kept(problem, rides[0]) else (),
    )
