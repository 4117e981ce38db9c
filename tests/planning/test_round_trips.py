"""The round trip, on both sides of each of its edges.

u stands at Hub until minute 150 and then runs to End. Works is 20 minutes and 10 km away, the buffer is 10.
No station allows a change.
"""

import pytest
from attrs import evolve

from railspec.domain import Ban, ChangeKind, EmptyRideTerms, Gauges, Pin, ShuntingWindow
from railspec.planning import Cost, apply_changes, check, cost_of
from railspec.planning.core.necessary import abandon, undo
from railspec.planning.generate import best_plan
from tests import tiny as t
from tests.tiny import KM, at, booking, broken, plan, span, swap, tiny, trip

TRIP, EXAM = trip("u", 0, 80), booking("u", 20)
PRICE = 300 + 2 * 20


def depot(*variants, **fields):
    fleet = t.nothing_due, t.joined_by("u", "Hub", t.ride("u", "Hub", 150, "End", 180)), t.worn("u", 90)
    return tiny(t.round_trips, t.station("Hub", day_change=None), *fleet, *variants, **fields)


def test_an_assembly_goes_to_its_exam_and_keeps_its_duty():
    verdict = check(depot(), plan(TRIP, EXAM))
    assert (verdict.valid, verdict.cost) == (True, Cost(PRICE, 100))
    assert cost_of(depot(), best_plan(depot())) == verdict.cost


def test_without_the_rule_there_is_no_round_trip_and_no_plan():
    problem = depot(t.rules(round_trips=None))
    assert broken(problem, TRIP, EXAM) == ["change-not-allowed"]
    assert best_plan(problem) is None


@pytest.mark.parametrize(
    ("steps", "rules"),
    [
        ([trip("u", 40, 120), booking("u", 60)], []),
        ([trip("u", 50, 130), booking("u", 70)], ["not-idle"]),
        ([trip("u", 5, 90)], ["off-grid"]),
        ([trip("u", 0, 85)], ["off-grid"]),
        ([trip("u", -10, 80)], ["outside-period"]),
        ([trip("u", 0, 0)], ["back-too-early"]),
        ([trip("u", 90, 0)], ["back-too-early"]),
        ([trip("u", 0, 80, "Hub")], ["no-workshop", "no-route"]),
        ([trip("u", 0, 80, "Moon")], ["unknown-name"]),
        ([trip("z", 0, 80)], ["unknown-name"]),
        ([trip("y", 80, 100)], ["no-route"]),
        ([TRIP, booking("u", 10)], ["not-idle"]),
        ([TRIP, booking("u", 30)], ["not-idle"]),
        ([TRIP, EXAM, trip("u", 100, 120)], ["not-idle"]),
        ([TRIP, EXAM, trip("u", 0, 90)], ["not-idle"]),
    ],
)
def test_when_it_is_possible(steps, rules):
    assert broken(depot(), *steps) == rules


def test_it_is_home_with_its_buffer_by_the_end_of_the_period():
    problem = depot(t.spare)
    assert check(problem, plan(trip("s", 190, 210))).possible
    assert broken(problem, trip("s", 200, 220)) == ["outside-period"]


def test_it_needs_a_route():
    assert broken(depot(t.island), trip("i", 0, 80)) == ["no-route"]


def test_while_it_is_away_it_takes_part_in_no_other_change():
    terms = (t.station(name, day_change=t.ChangeTerms(10, 1)) for name in ("Hub", "Works"))
    problem = depot(*terms, t.spare_at_works, t.spare, t.empty_rides)
    for other in swap("uw", 20, "Works"), t.empty_ride("us", 20):
        (violation,) = check(problem, plan(TRIP, other)).violations
        assert violation.message.endswith("u is away on a round trip then.")
    assert broken(problem, TRIP, swap("us", 100)) == ["not-idle"]
    assert check(problem, plan(TRIP, swap("us", 110))).possible


def test_both_rides_wear_it_and_equal_is_allowed():
    assert broken(depot(t.worn("u", 91)), TRIP, EXAM) == ["limit-exceeded"]
    tight = t.limits(metres=100 * KM, running_minutes=200), t.reserve("u", 60, running_minutes=150)
    assert broken(depot(*tight), TRIP, EXAM) == []
    assert broken(depot(*tight, t.reserve("u", 61)), TRIP, EXAM) == ["reserve-short"]
    assert broken(depot(*tight, t.reserve("u", running_minutes=151)), TRIP, EXAM) == ["reserve-short"]


def test_the_km_of_both_rides_are_rounded_up_once_and_the_difficulty_is_paid_once():
    net = evolve(tiny().net, lines=[evolve(tiny().net.lines[0], metres=1200), tiny().net.lines[1]])
    hard = t.unit(
        exchange_difficulty=evolve(
            tiny().assembly_types[0].exchange_difficulty, solo=5, last=9, first=9, middle=9
        )
    )
    problem = depot(hard, t.rules(round_trips=EmptyRideTerms(7, cost_per_km=1)), net=net)
    assert cost_of(problem, plan(TRIP)).changes == 7 + 3 + 5


def test_windows_and_bans_concern_its_two_rides_alone():
    def window(start, end, **fields):
        return t.station("Hub", shunting_windows=[ShuntingWindow(360 + start, 360 + end, **fields)])

    assert broken(depot(window(20, 80, forbidden=True), bans=[Ban(at(20), at(80))]), TRIP, EXAM) == []
    for start, end in (19, 80), (20, 81), (109, 120):
        assert broken(depot(window(start, end, forbidden=True)), TRIP) == ["shunting-forbidden"]
        assert broken(depot(bans=[Ban(at(start), at(end), "Works", ["u"])]), TRIP) == ["change-banned"]
    assert broken(depot(bans=[Ban(at(0), at(240), None, ["u", "x"])]), TRIP, EXAM) == []
    assert cost_of(depot(window(0, 240, extra_cost=4)), plan(TRIP)).changes == PRICE + 8


def test_a_pin_names_its_way_back_too():
    problem = depot(t.worn("u", 0), pins=[Pin(ChangeKind.ROUND_TRIP, ("u",), at(0), "Works", at(80))])
    assert broken(problem, TRIP) == []
    assert broken(problem, trip("u", 0, 90)) == ["pin-missed"]
    assert best_plan(problem) == plan(TRIP)


def test_it_is_unnecessary_if_some_bookings_suffice_without_it():
    home = t.Workshop("home", "Hub", [t.Service("unit", "check", 150, 999)])
    verdict = check(depot(workshops=(*tiny().workshops, home)), plan(TRIP, EXAM))
    assert (verdict.necessary, verdict.witness) == (False, plan(booking("u", 0, workshop="home")))
    slower = evolve(home, services=[t.Service("unit", "check", 151)])
    assert check(depot(workshops=(*tiny().workshops, slower)), plan(TRIP, EXAM)).valid


def test_taking_it_out_leaves_the_later_changes_and_it_goes_with_an_earlier_one():
    earlier, later = swap("us", 0), swap("ux", 200)
    changes = earlier, (middle := trip("u", 10, 90)), later
    assert undo(changes, middle) == abandon(changes, middle) == (earlier, later)
    assert undo(changes, earlier) == (trip("s", 10, 90), swap("sx", 200))
    assert abandon(changes, earlier) == ()


def test_applied_it_is_two_empty_rides_with_a_stand_between_them():
    duty = apply_changes(depot(), plan(TRIP, EXAM)).duties["u"]
    rides = [(task.destination, task.departs, task.metres, task.empty) for task in duty.tasks[:2]]
    assert rides == [("Works", at(0), 10 * KM, True), ("Hub", at(80), 10 * KM, True)]
    assert duty.occupied == (span(0, 20), span(80, 110))


def test_an_assembly_may_go_to_keep_an_agreed_booking():
    """w leaves Works to run u's train, and rides back for its own cleaning first."""
    fleet = t.spare_at_works, t.rules(empty_rides=EmptyRideTerms(1), maintain_due=False), t.shop(open=())
    pinned = Pin(ChangeKind.EMPTY_RIDE, ("u", "w"), at(0))
    problem = depot(*fleet, bookings=[booking("w", 60, "clean")], pins=[pinned])
    assert check(problem, plan(t.empty_ride("uw", 0), trip("w", 20, 80))).valid


def test_a_trip_without_a_booking_can_reach_a_lower_limit():
    wanted = t.limits(metres=100 * KM, not_before=Gauges(20 * KM))
    home = t.Workshop("home", "Hub", [t.Service("unit", "check", 10)])
    shops = t.shop(open=())(tiny()).workshops
    problem = depot(
        wanted,
        t.worn("u", 0),
        workshops=(*shops, home),
        orders=[t.order("u", 60)],
    )
    assert cost_of(problem, best_plan(problem)) == Cost(PRICE, 0)
