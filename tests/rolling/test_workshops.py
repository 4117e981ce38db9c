"""Bookings, closures and repairs at their boundaries, in the depot of test_real_day.py."""

import pytest
from attrs import evolve

from railspec.domain import Interval, Schedule, Service, Workshop
from railspec.domain import events as e
from railspec.domain.time import DAY
from railspec.planning.rolling import RollError
from railspec.planning.rolling.works import ALWAYS, is_always_open
from tests import tiny as t
from tests.rolling.test_real_day import SHUTTLE, depot, rolled
from tests.rolling.test_trains import notices
from tests.tiny import at, booking, order, ride, span

CLEAN = Service("unit", "clean", 20)


def two_shops(*bookings, variants=()):
    """A second workshop, wash, cleans at Hub."""
    problem = depot(*variants)
    return evolve(
        problem, workshops=[*problem.workshops, Workshop("wash", "Hub", [CLEAN])], bookings=bookings
    )


def closure(start, end, workshop="shop"):
    return e.Closure(at(start), at(end), workshop)


def refusal(minutes, problem, **events):
    with pytest.raises(RollError) as caught:
        rolled(minutes, problem, **events)
    return str(caught.value)


def test_a_closure_releases_only_the_bookings_of_its_own_workshop_and_time():
    lost, later, elsewhere = booking("w", 100), booking("w", 200), booking("s", 100, "clean", "wash")
    result = rolled(50, two_shops(lost, later, elsewhere), closures=[closure(90, 200)])
    assert set(result.problem.bookings) == {later, elsewhere}
    ((_, message, _),) = notices(result, "booking-released")
    assert "is released: the workshop is closed from 2026-03-02 07:30" in message
    assert [minutes for minutes, *_ in notices(result, "closed")] == [90]
    assert result.problem.workshop["wash"].open is None


def test_work_that_is_recorded_as_overrunning_was_not_stopped_by_a_closure():
    events = {"closures": [closure(30, 40)], "overruns": [e.Overrun("w", at(0), at(110))]}
    assert notices(rolled(120, two_shops(booking("w", 0)), **events), "booking-released") == []


@pytest.mark.parametrize(("end", "told"), [(600, [90]), (601, [90, 90])])
def test_a_closure_need_not_be_recorded_again_while_the_hours_are_known(end, told):
    result = rolled(50, depot(t.shop(open=[span(0, 600)])), closures=[closure(90, end)])
    assert [minutes for minutes, *_ in notices(result, "closed")] == told


def test_a_workshop_is_always_open_again_only_once_its_closures_are_over():
    assert is_always_open([Interval(at(0), ALWAYS)], at(0))
    assert not is_always_open([Interval(at(1), ALWAYS)], at(0))


def test_a_booking_that_does_not_exist_is_met_with_the_nearest_of_that_assembly():
    problem = two_shops(
        booking("w", 0), booking("w", 100), booking("w", 200), booking("s", 110, "clean", "wash")
    )
    assert "mean 2026-03-02 07:40?" in refusal(300, problem, missed_bookings=[e.MissedBooking("w", at(111))])
    assert "did you mean" not in refusal(300, problem, missed_bookings=[e.MissedBooking("x", at(111))])


def test_a_booking_cannot_overrun_before_it_has_begun():
    overruns = [e.Overrun("w", at(100), at(170))]
    assert "has not begun by 2026-03-02 07:40" in refusal(
        100, two_shops(booking("w", 100)), overruns=overruns
    )


def test_a_booking_yields_to_earlier_work_of_its_assembly_that_overruns():
    problem = two_shops(booking("w", 0), booking("w", 60, "clean"))
    ((_, message, _),) = notices(
        rolled(50, problem, overruns=[e.Overrun("w", at(0), at(70))]), "booking-released"
    )
    assert message.endswith("it is still in other work.")


@pytest.mark.parametrize("minutes", [70, 80])
def test_unbooked_work_may_end_as_a_ride_arrives_or_leaves(minutes):
    result = rolled(
        90, two_shops(booking("w", 100)), unbooked_work=[e.UnbookedWork("x", "clean", at(minutes))]
    )
    ((when, message, _),) = notices(result, "work-done")
    assert (when, message.partition(",")[0]) == (minutes, "x had its clean without a booking")


@pytest.mark.parametrize(
    ("now", "done", "is_ordered"), [(60, True, False), (59, True, True), (60, False, True)]
)
def test_a_missed_booking_is_made_up_for_only_by_work_once_its_time_is_over(now, done, is_ordered):
    events = {
        "missed_bookings": [e.MissedBooking("w", at(0))],
        "unbooked_work": [e.UnbookedWork("w", "check", at(50))] * done,
    }
    assert rolled(now, two_shops(booking("w", 0)), **events).problem.orders == (order("w", 480),) * is_ordered


def test_only_a_defect_with_a_deadline_is_told_as_one():
    defects = [e.Defect("w", at(5), "clean", by=at(5)), e.Defect("s", at(6), "clean")]
    assert [names for *_, names in notices(rolled(10, defects=defects), "defect")] == [("w",)]


def offers(problem, **fields):
    result = rolled(
        10, problem, defects=[e.Defect("s", at(5), **{"needs_repair": "door", "minutes": 45} | fields)]
    )
    return [shop.id for shop in result.problem.workshops if shop.service("unit", "door")]


def test_a_new_repair_is_offered_where_the_type_is_served_or_where_the_record_says():
    problem = two_shops(variants=[t.other_type])
    foreign = Service("other", "clean", 20)
    mixed, alien = Workshop("mixed", "End", [CLEAN, foreign]), Workshop("alien", "End", [foreign])
    problem = evolve(problem, workshops=[*problem.workshops, mixed, alien])
    assert offers(problem) == ["shop", "wash", "mixed"]
    assert offers(problem, workshop="alien") == ["alien"]


def test_a_repair_for_a_type_that_no_workshop_serves_must_name_one():
    defects = [e.Defect("o", at(5), "door", 45)]
    assert "no workshop serves type other" in refusal(10, depot(t.other_type), defects=defects)


def test_a_planned_exam_may_be_given_its_own_minutes():
    result = rolled(10, defects=[e.Defect("s", at(5), "check", 60)])
    assert result.problem.assembly["s"].needs_repair == "check"


@pytest.mark.parametrize(
    ("variant", "name", "end", "is_ordered"),
    [
        (t.round_trips, "s", DAY + 10, True),
        (t.round_trips, "s", DAY + 9, False),
        (t.rules(round_trips=None), "s", 2 * DAY, False),
        (t.round_trips, "x", 2 * DAY, False),
        (t.island, "i", 2 * DAY, False),
    ],
)
def test_a_repair_is_ordered_only_if_no_train_forces_it_and_a_round_trip_could_fetch_it(
    variant, name, end, is_ordered
):
    problem = depot(variant, period=span(0, end))
    result = rolled(10, problem, breakdowns=[e.Breakdown(name, at(5), "clean")])
    assert result.problem.orders == (order(name, end, "clean"),) * is_ordered


def test_a_repair_that_is_booked_is_not_ordered_too():
    problem = depot(period=span(0, 2 * DAY), bookings=[booking("w", 100, "clean")])
    assert rolled(10, problem, breakdowns=[e.Breakdown("w", at(5), "clean")]).problem.orders == ()


def test_a_pinned_round_trip_is_dropped_once_its_duty_ends_at_that_station_anyway():
    pin = t.Pin(t.ChangeKind.ROUND_TRIP, ("s",), at(200), "Works", at(300))
    rides = *SHUTTLE, ride("s", "Works", 100, "Hub", 120)
    problem = depot(t.assembly("s", station="Works"), schedule=Schedule(rides), pins=[pin])
    result = rolled(
        10, problem, t.plan(t.trip("s", 200, 300)), cancellations=[e.Cancellation("s100", at(100))]
    )
    assert result.problem.pins == ()
    assert notices(result, "pin-dropped")[0][1].endswith("it is at Works by then.")
