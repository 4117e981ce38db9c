"""Every axiom is made to fire, with its name, its place and its words."""

import math
import pickle

import pytest
from attrs import evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    AxiomError,
    Booking,
    Change,
    ChangeKind,
    ChangeTerms,
    DailyWindow,
    EmptyRideTerms,
    ExchangeDifficulty,
    Fault,
    Gauges,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Occupation,
    Order,
    Requirement,
    Ride,
    Schedule,
    Service,
    ShuntingWindow,
    Station,
    Workshop,
)
from railspec.domain.axioms import FrozenMap, likely
from railspec.planning import Rules
from tests.domain.catalogue import CORE, axioms
from tests.tiny import X_RIDES, Y_RIDES, assembly, at, booking, joined_by, ride, shop, spare_at_works, tiny

A, B, C = map(Station, "ABC")
AB = Line(("A", "B"), 1, 1)
OUT, BACK = Ride("A", 0, "B", 10, 1, ("x",)), Ride("B", 10, "A", 20, 1, ("x",))
WASH = Service("unit", "clean", 1)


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
        (lambda: Change("dusk", ("x", "y"), 0, "A"), "kind: a change is day, night or empty_ride"),
        (lambda: Change(ChangeKind.DAY, ("x",), 0, "A"), "assemblies: a change names two assemblies, not 1"),
        (lambda: Change(ChangeKind.EMPTY_RIDE, ("x", "y"), 0, "A"), "station: an empty ride names no"),
        (lambda: Change(ChangeKind.NIGHT, ("x", "y"), 0), "a night change must name its station (change)"),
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
}
# fmt: on


def refusal(build):
    with pytest.raises(AxiomError) as caught:
        build()
    return caught.value


def test_every_axiom_has_a_refusal():
    assert {name for name, refusals in REFUSALS.items() if refusals} == axioms(CORE).keys()


@pytest.mark.parametrize("name", REFUSALS)
def test_axiom_fires(name):
    check = axioms()[name]
    for build, words in REFUSALS[name]:
        error = refusal(build)
        own = [Fault(check.rule, place, message) for place, message in check(error.draft)]
        assert any(words in str(fault) and fault in error.faults for fault in own), str(error)


def test_values_on_the_edge_of_an_axiom_are_lawful():
    assert Journey("7", (OUT, BACK)).rides[1].departs == OUT.arrives
    assert Net((A, B), (Line(("A", "B"), 10**12, 10**9),)).route("A", "B").minutes == 10**9
    assert Requirement(importance=0.5).importance == 0.5
    assert ExchangeDifficulty(3, 3, 3, 3).middle == 3
    assert len(with_rides(ride("x", "Hub", 150, "End", 180)).duties["x"].tasks) == 4
    back_to_back = [booking("y"), booking("y", 140), booking("w", 20)]
    assert len(tiny(spare_at_works, shop(tracks=1), bookings=back_to_back).bookings) == 3
    assert tiny(assembly_types=[AssemblyType("unit")], workshops=()).workshops == ()


@pytest.mark.parametrize(
    ("build", "least", "most"),
    [
        (lambda n: ChangeTerms(n, 1), 1, 10**9),
        (lambda n: ChangeTerms(1, n), 1, 10**9),
        (lambda n: EmptyRideTerms(n), 1, 10**9),
        (lambda n: EmptyRideTerms(1, n), 0, 10**9),
        (lambda n: EmptyRideTerms(1, 0, n), 0, 10**9),
        (lambda n: Service("unit", "check", n), 1, 10**9),
        (lambda n: Service("unit", "check", 1, n), 0, 10**9),
        (lambda n: Workshop("w", "A", (), n), 0, 10**9),
        (lambda n: Rules(n), 1, 10**9),
        (lambda n: Gauges(n), 0, 10**12),
        (lambda n: Requirement(running_minutes=n), 0, 10**9),
        (lambda n: DailyWindow(n, 0), 0, 1440),
        (lambda n: ShuntingWindow(0, 1, n), 0, 10**9),
        (lambda n: Order("x", "check", n), -4 * 10**9, 4 * 10**9),
        (lambda n: Booking("x", "check", "w", n), -(10**9), 10**9),
        (lambda n: Change(ChangeKind.EMPTY_RIDE, ("x", "y"), n), -(10**9), 10**9),
    ],
)
def test_quantities_are_whole_and_bounded(build, least, most):
    assert build(least) != build(most)
    for wrong in (least - 1, most + 1, 1.0, True, "1"):
        assert [fault.rule for fault in refusal(lambda wrong=wrong: build(wrong)).faults] == ["quantity"]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ChangeTerms(0, 1), "minutes: must be at least 1"),
        (lambda: Gauges(-1), "metres: must not be negative"),
        (lambda: Gauges(10**13), "metres: must be at most 1,000,000,000 km"),
        (lambda: DailyWindow(1441, 0), "opens: must be at most 1,440"),
        (lambda: Interval(None, 3), "start: must be a whole number, not None"),
    ],
)
def test_a_wrong_quantity_is_put_in_words(build, words):
    assert str(refusal(build)) == f"{words} (quantity)"


def test_every_use_of_an_unknown_id_is_reported_at_once():
    error = refusal(
        lambda: tiny(
            maintenance_types=[MaintenanceType("check", ("q",))],
            assembly_types=[AssemblyType("unit", {"q": Requirement()})],
            workshops=[Workshop("shop", "q", [Service("q", "q", 1)])],
            assemblies=[Assembly("x", "q", "q", {"q": Gauges()}, {"q": Gauges()})],
            schedule=Schedule([Journey("1", [Ride("q", 0, "r", 1, 1, ["q"])])]),
            orders=[Order("q", "q", 0)],
            bookings=[Booking("q", "q", "q", 0)],
            occupied=[Occupation(0, 1, "q")],
        )
    )
    assert {str(fault).partition(":")[0] for fault in error.faults if fault.rule == "unknown-id"} == {
        "maintenance_types[0].includes",
        "assembly_types[0].requires",
        *(f"workshops[0].{key}" for key in ("station", "services[0].assembly_type", "services[0].type")),
        *(f"assemblies[0].{key}" for key in ("type", "station", "since", "reserve")),
        *(f"schedule.journeys[0].rides[0].{key}" for key in ("origin", "destination", "assemblies")),
        *(f"orders[0].{key}" for key in ("assembly", "type")),
        *(f"bookings[0].{key}" for key in ("assembly", "type", "workshop")),
        "occupied[0].assembly",
    }
    assert "origin: unknown station 'q'" in str(error)
    assert "destination: unknown station 'r'" in str(error)


def test_a_refusal_lists_each_fault_on_a_line_and_survives_pickling():
    error = pickle.loads(pickle.dumps(refusal(lambda: Line(("A", "A"), 0, 0))))
    assert [line.split()[-1] for line in str(error).splitlines()] == ["(quantity)", "(α2)", "(α4)"]
    assert error.args == (error.faults,)
    assert str(Fault("α7", (), "none")) == "none (α7)"


def test_values_do_not_share_the_collections_they_were_given():
    since, includes = {"check": Gauges(1)}, ["clean"]
    values = Assembly("x", "unit", since=since), MaintenanceType("check", includes)
    since.clear()
    includes.clear()
    assert values == (Assembly("x", "unit", None, {"check": Gauges(1)}), MaintenanceType("check", ("clean",)))
    assert len({tiny(), tiny(), pickle.loads(pickle.dumps(tiny()))}) == 1
    assert (repr(FrozenMap({"a": 1})), len(FrozenMap({"a": 1}))) == ("{'a': 1}", 1)


def test_a_hint_is_given_only_for_a_close_word():
    assert likely("hub", ["End", "HUB"]) == "; did you mean 'HUB'?"
    assert likely("Paris", ["End", "HUB"]) == ""
