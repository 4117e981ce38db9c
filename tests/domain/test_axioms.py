"""Every axiom is made to fire, with its name, its place and its words."""

import pickle

import pytest

from railspec.domain import (
    Assembly,
    AssemblyType,
    AxiomError,
    Ban,
    Booking,
    Change,
    ChangeKind,
    ChangeTerms,
    DailyWindow,
    EmptyRideTerms,
    ExchangeDifficulty,
    Fault,
    GaugePrices,
    Gauges,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Occupation,
    Order,
    Pin,
    Requirement,
    Ride,
    Schedule,
    Service,
    Shift,
    ShuntingWindow,
    Workshop,
)
from railspec.domain.axioms import FrozenMap, likely
from railspec.planning import Rules
from tests.domain.catalogue import CORE, axioms
from tests.domain.refusals import BACK, OUT, REFUSALS, A, B, with_rides
from tests.tiny import booking, ride, shop, spare_at_works, tiny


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
    assert Requirement(2, grace=Gauges(1), not_before=Gauges(3, 9)).not_before.metres == 3
    assert len(Workshop("w", "A", (), shifts=[Shift(5, 9), Shift(0, 5)]).shifts) == 2
    assert Ban(0, 1, None, ("x", "y")).duties == Pin(ChangeKind.EMPTY_RIDE, ("x", "y"), 0).duties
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
        (lambda n: Shift(0, 1, n), 0, 10**9),
        (lambda n: GaugePrices(n), 0, 10**9),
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
            assemblies=[Assembly("x", "q", "q", {"q": Gauges()}, {"q": Gauges()}, "q")],
            schedule=Schedule([Journey("1", [Ride("q", 0, "r", 1, 1, ["q"])])]),
            orders=[Order("q", "q", 0)],
            bookings=[Booking("q", "q", "q", 0)],
            occupied=[Occupation(0, 1, "q")],
            pins=[Pin(ChangeKind.DAY, ("q", "r"), 0, "q")],
            bans=[Ban(0, 1, "q", ("q",))],
        )
    )
    assert {str(fault).partition(":")[0] for fault in error.faults if fault.rule == "unknown-id"} == {
        "maintenance_types[0].includes",
        "assembly_types[0].requires",
        *(f"workshops[0].{key}" for key in ("station", "services[0].assembly_type", "services[0].type")),
        *(f"assemblies[0].{key}" for key in ("type", "station", "since", "reserve", "needs_repair")),
        *(f"{wishes}[0].{key}" for wishes in ("pins", "bans") for key in ("duties", "station")),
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
