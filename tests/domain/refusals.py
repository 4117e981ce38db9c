"""For each axiom, values that break it, and words of the refusal."""

import math

from attrs import evolve

from railspec.domain import (
    Ban,
    Change,
    ChangeKind,
    ExchangeDifficulty,
    GaugePrices,
    Gauges,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Occupation,
    Pin,
    Requirement,
    Ride,
    Schedule,
    Service,
    Shift,
    Station,
    Workshop,
)
from railspec.domain.allocation import Routing, Trip
from railspec.domain.certificate import Assumption, Branch, Certificate, Fare
from railspec.planning.allocation import demand_of
from tests.tiny import X_RIDES, Y_RIDES, assembly, at, booking, joined_by, ride, shop, spare_at_works, tiny

A, B, C = map(Station, "ABC")
AB = Line(("A", "B"), 1, 1)
OUT, BACK = Ride("A", 0, "B", 10, 1, ("x",)), Ride("B", 10, "A", 20, 1, ("x",))
WASH = Service("unit", "clean", 1)

HALF = Branch(assumptions=[Assumption("x", "y", 0, holds=True)])

TRIP = Trip("Hub", at(0), "End", at(30), 1)
ROUTING = Routing("7", ("unit",), (TRIP,))


def demand(*routings, **fields):
    return evolve(demand_of(tiny()), routings=routings, **fields)


def twice(field):
    return lambda: tiny(**{field: getattr(tiny(), field) + getattr(tiny(), field)[:1]})


def with_rides(*journeys):
    return tiny(schedule=Schedule((*X_RIDES, *Y_RIDES, *journeys)))


# fmt: off
REFUSALS = {
    "Interval._ends_after_it_starts": [
        (lambda: Interval(5, 5), "end: an interval must end after it starts (interval)"),
        (lambda: Occupation(5, 4, "x"), "end: an interval must end after it starts (interval)"),
    ],
    "Net._has_two_stations_and_a_line": [
        (lambda: Net((A,), (AB,)), "stations: a net needs at least two stations, and this has 1 (α1)"),
        (lambda: Net((A, B), ()), "lines: a net needs at least one line (α1)"),
    ],
    "Line._joins_two_different_stations": [
        (lambda: Line(("A", "A"), 1, 1), "between: a line must join two different stations"),
        (lambda: Line(("A", "B", "C"), 1, 1), "not ['A', 'B', 'C'] (α2)"),
    ],
    "Net._has_every_station_on_a_line": [
        (lambda: Net((A, B, C), (AB,)), "stations[2]: station 'C' is on no line (α3)"),
    ],
    "Line._has_length": [
        (lambda: Line(("A", "B"), 0, 1), "metres: the line between A and B must have a positive length (α4)"),
    ],
    "Net._has_unique_ids": [(lambda: Net((A, B, A), (AB,)), "stations[2]: station 'A' appears twice (α6)")],
    "Net._has_lines_between_its_own_stations": [
        (lambda: Net((A, B), (AB, Line(("A", "Q"), 1, 1))), "lines[1].between: unknown station 'Q'"),
    ],
    "Net._has_no_route_too_long_for_a_ride": [
        (lambda: Net((A, B), (AB, evolve(AB, metres=10**12))), "must be at most 1,000,000,000 km long"),
        (lambda: Net((A, B), (AB, evolve(AB, minutes=10**9))), "must take at most 1,000,000,000 minutes"),
    ],
    "Ride._has_an_assembly": [
        (lambda: evolve(OUT, assemblies=()), "the ride from A to B needs at least one assembly (α5)"),
    ],
    "Ride._has_each_assembly_once": [
        (lambda: evolve(OUT, assemblies=("x", "x")), "assemblies[1]: assembly 'x' appears twice (α6)"),
    ],
    "Schedule._has_a_journey": [(lambda: Schedule(()), "a schedule needs at least one journey (α7)")],
    "Ride._ends_later_and_elsewhere": [
        (lambda: evolve(OUT, arrives=0), "arrives: the ride from A to B must arrive after it departs (α8)"),
        (lambda: evolve(OUT, destination="A"), "must end at another station (α8)"),
    ],
    "Journey._chains_in_place_and_time": [
        (lambda: Journey("7", ()), "rides: train 7 needs at least one ride (α9)"),
        (lambda: Journey("7", (OUT, evolve(BACK, origin="C"))), "rides[1]: train 7 is at B, not C (α9)"),
        (lambda: Journey("7", (OUT, evolve(BACK, departs=9))), "before its previous ride arrives (α9)"),
    ],
    "Requirement._is_below_the_greatest_importance": [
        (lambda: Requirement(importance=math.inf), "importance: an importance must be finite, not inf (α10)"),
        (lambda: Requirement(importance=math.nan), "not nan (α10)"),
    ],
    "Problem._serves_every_type_that_requires_maintenance": [
        (lambda: tiny(workshops=()), "'unit' requires maintenance, but no workshop serves it (α11)"),
    ],
    "Requirement._has_some_importance": [(lambda: Requirement(importance=0), "importance, not 0 (α12)")],
    "ExchangeDifficulty._rises_towards_the_middle": [
        (lambda: ExchangeDifficulty(1, 0, 1, 1), "here it is 1, 0, 1, 1 (α14)"),
        (lambda: ExchangeDifficulty(0, 1, 0, 1), "here it is 0, 1, 0, 1 (α14)"),
        (lambda: ExchangeDifficulty(0, 0, 1, 0), "here it is 0, 0, 1, 0 (α14)"),
    ],
    "Workshop._offers_each_service_once": [
        (lambda: Workshop("w", "A", (WASH, WASH)), "services[1]: service 'clean for unit' appears twice"),
    ],
    "Change._is_well_formed": [
        (lambda: Change("dusk", ("x", "y"), 0, "A"), "kind: a change is day, night, empty_ride or"),
        (lambda: Change(ChangeKind.DAY, ("x",), 0, "A"), "assemblies: a change names two assemblies, not 1"),
        (lambda: Change(ChangeKind.EMPTY_RIDE, ("x", "y"), 0, "A"), "station: an empty ride names no"),
        (lambda: Change(ChangeKind.NIGHT, ("x", "y"), 0), "a night change must name its station (change)"),
        (lambda: Change(ChangeKind.ROUND_TRIP, ("x",), 0, None, 5), "a round trip must name its station"),
        (lambda: Change(ChangeKind.ROUND_TRIP, ("x",), 0, "A"), "a round trip must say when it starts back"),
        (lambda: Change(ChangeKind.ROUND_TRIP, ("x", "y"), 0, "A", 5), "names one assembly, not 2"),
        (lambda: Change(ChangeKind.DAY, ("x", "y"), 0, "A", 5), "back: only a round trip comes back"),
    ],
    "Ride._has_a_diagram_for_each_place": [
        (lambda: evolve(OUT, diagrams=("1", "2")), "one diagram for each of its assemblies, or none"),
    ],
    "Requirement._hands_over_no_more_than_it_has": [
        (lambda: Requirement(handover=Gauges(0)), "handover.metres: there is no limit on this gauge"),
        (lambda: Requirement(1000, handover=Gauges(1001)), "must not be above the limit of 1 km (handover)"),
    ],
    "Problem._has_a_real_time_zone": [
        (lambda: tiny(timezone="Europe/Amsterdm"), "did you mean 'Europe/Amsterdam'? (timezone)"),
    ],
    "Problem._has_unique_ids": [
        (twice("assemblies"), "assemblies[2]: assembly 'x' appears twice (α6)"),
        (twice("assembly_types"), "assembly_types[1]: assembly type 'unit' appears twice (α6)"),
        (twice("workshops"), "workshops[1]: workshop 'shop' appears twice (α6)"),
        (twice("maintenance_types"), "maintenance_types[2]: maintenance type 'check' appears twice (α6)"),
    ],
    "Problem._names_only_what_exists": [
        (lambda: tiny(assembly("x", type="Unit")), "assemblies[0].type: unknown assembly type 'Unit'; did"),
    ],
    "Problem._has_no_type_that_includes_itself": [
        (lambda: tiny(maintenance_types=(MaintenanceType("check", ("clean",)),
                                         MaintenanceType("clean", ("check",)))),
         "maintenance_types[1].includes: 'clean' ends up including itself (includes-cycle)"),
        (lambda: tiny(maintenance_types=(MaintenanceType("check", ("clean", "check")),
                                         MaintenanceType("clean"))),
         "maintenance_types[0].includes: 'check' ends up including itself"),
    ],
    "Problem._has_duties_that_start_somewhere": [
        (lambda: tiny(joined_by("s", None)), "assemblies[2]: s has no ride, so it must give its station"),
        (lambda: tiny(assembly("x", station="Hub")), "x stands at Hub, but first departs from End (duty)"),
    ],
    "Problem._has_duties_that_chain": [
        (lambda: with_rides(ride("x", "Hub", 149, "End", 179)),
         "schedule.journeys[6].rides[0]: x is still on train x120 when train x149 departs (duty)"),
        (lambda: with_rides(ride("x", "End", 61, "Hub", 62)), "still on train x60 when train x61 departs"),
        (lambda: with_rides(ride("x", "End", 150, "Hub", 180)),
         "train x120 leaves x at Hub, but its next train x150 departs from End (duty)"),
    ],
    "Problem._agrees_only_to_services_on_offer": [
        (lambda: tiny(shop(services=(WASH,)), bookings=[booking("y")]), "shop offers no check for type unit"),
        (lambda: tiny(shop(services=(WASH,), shifts=[Shift(0, 1)]), bookings=[booking("y")]), "offers no"),
    ],
    "Problem._can_keep_its_agreed_bookings": [
        (lambda: tiny(bookings=[booking("y", 141)]),
         "bookings[0]: y is not idle at Works from 2026-03-02 08:21 to 2026-03-02 09:21 (agreed-booking)"),
        (lambda: tiny(bookings=[booking("x", 150)]), "x is not idle at Works"),
        (lambda: tiny(bookings=[booking("y")], occupied=[Occupation(at(139), at(150), "y")]), "not idle"),
        (lambda: tiny(spare_at_works, shop(tracks=1), bookings=[booking("y"), booking("w", 139)]),
         "bookings[1]: shop has no free track"),
        (lambda: tiny(bookings=[booking("y"), booking("y", 139)]), "bookings[1]: y has another booking"),
    ],
    "Requirement._opens_before_it_closes": [
        (lambda: Requirement(2000, grace=Gauges(1000), not_before=Gauges(3001)),
         "not_before.metres: must not be above the limit of 3 km (window)"),
    ],
    "Requirement._prices_only_what_it_has": [
        (lambda: Requirement(grace=Gauges(0)), "grace.metres: there is no limit on this gauge to go beyond"),
        (lambda: Requirement(unused_cost=GaugePrices(1)), "unused_cost.metres: there is no limit on this"),
        (lambda: Requirement(1, grace_cost=GaugePrices(1)), "grace_cost.metres: there is no grace on this"),
    ],
    "Service._names_only_weekdays": [
        (lambda: evolve(WASH, weekdays=["Monday"]), "weekdays: unknown weekday 'Monday'; did you mean"),
    ],
    "Workshop._has_one_shift_at_a_time": [
        (lambda: Workshop("w", "A", (), shifts=[Shift(4, 9), Shift(20, 30), Shift(0, 5)]),
         "shifts[0]: two shifts of w overlap (shifts)"),
    ],
    "Problem._agrees_to_no_more_than_a_shift_takes": [
        (lambda: tiny(spare_at_works, shop(shifts=[Shift(at(59), at(81), 1)]),
                      bookings=[booking("y"), booking("w", 0)]),
         "workshops[0].shifts[0]: agreed bookings bring 2 assemblies to this shift (agreed-booking)"),
    ],
    "Pin._could_be_a_change": [
        (lambda: Pin("dusk", ("x", "y"), 0, "A"), "kind: a pin is day, night, empty_ride or round_trip"),
        (lambda: Pin(ChangeKind.DAY, ("x", "x"), 0, "A"), "duties: a pin names two different duties"),
        (lambda: Pin(ChangeKind.DAY, ("x", "y", "x"), 0, "A"), "not ['x', 'y', 'x'] (pin)"),
        (lambda: Pin(ChangeKind.DAY, ("x", "y"), 0), "a day change must name its station (pin)"),
        (lambda: Pin(ChangeKind.EMPTY_RIDE, ("x", "y"), 0, "A"), "station: an empty ride names no station"),
        (lambda: Pin(ChangeKind.ROUND_TRIP, ("x", "y"), 0, "A", 5), "a pinned round trip names one duty"),
    ],
    "Ban._could_match_a_change": [
        (lambda: Ban(0, 1, None, ("x", "y", "z")), "duties: a ban names at most two duties, not 3 (ban)"),
    ],
    "Branch._has_one_fare_for_an_assembly": [
        (lambda: Branch(fares=[Fare("x", 1), Fare("x", 2)]), "fares[1]: assembly 'x' appears twice"),
    ],
    "Certificate._leaves_out_no_plan": [
        (lambda: Certificate([HALF]), "changes: a branch is missing"),
        (lambda: Certificate([], [HALF, HALF]), "maintenance: a branch is missing"),
    ],
    "Routing._needs_an_assembly": [
        (lambda: evolve(ROUTING, needs=()), "needs: train 7 needs at least one assembly (α5)"),
    ],
    "Routing._has_a_ride": [(lambda: evolve(ROUTING, rides=()), "train 7 needs at least one ride (α9)")],
    "Routing._fixes_all_its_assemblies_or_none": [
        (lambda: evolve(ROUTING, assemblies=("x", "y")), "train 7 names 2 assemblies, but needs 1 (routing)"),
        (lambda: Routing("7", ("unit",) * 2, (TRIP,), None, ("x", "x")), "assembly 'x' appears twice"),
    ],
    "Demand._names_only_what_exists": [
        (lambda: demand(evolve(ROUTING, needs=("q",))), "routings[0].needs: unknown assembly type 'q'"),
        (lambda: demand(evolve(ROUTING, assemblies=("q",))), "routings[0].assemblies: unknown assembly 'q'"),
        (lambda: demand(ROUTING, bookings=[booking("q")]), "bookings[0].assembly: unknown assembly 'q'"),
        (lambda: demand(ROUTING, bookings=[booking(workshop="q")]), "unknown workshop 'q'"),
    ],
    "Demand._has_routings_that_can_run": [
        (demand, "routings: a demand needs at least one routing (routing)"),
        (lambda: demand(Routing("7", ("other",), (TRIP,), None, ("x",))), "x is of type unit, not other"),
        (lambda: demand(evolve(ROUTING, rides=(TRIP, TRIP))), "routings[0].rides: train 7 is at End, not"),
    ],
    "Demand._keeps_the_rules_of_a_problem": [
        (lambda: demand(evolve(ROUTING, rides=[evolve(TRIP, origin="q")])),
         "routings[0].rides[0].origin: unknown station 'q'"),
        (lambda: demand(ROUTING, timezone="q"), "timezone: unknown time zone 'q'"),
    ],
}
# fmt: on
