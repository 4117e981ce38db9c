"""The edges of what is possible."""

from itertools import permutations

import pytest
from attrs import evolve

from railspec.domain import (
    Assembly,
    Booking,
    Change,
    ChangeKind,
    ChangeTerms,
    DailyWindow,
    EmptyRideTerms,
    Line,
    Net,
    Occupation,
    Service,
    ShuntingWindow,
    Station,
    Workshop,
)
from railspec.planning import Rules, check, is_possible
from railspec.planning.core.changes import carry_out
from railspec.planning.plan import in_time_order
from railspec.planning.search.impossibilities import impossibilities
from tests import tiny as t
from tests.tiny import CHECK, PLAN, SWAP, at, booking, broken, empty_ride, plan, span, swap, tiny


def minutes_at_which(problem, steps, among):
    return [minute for minute in among if is_possible(problem, plan(*steps(minute)))]


def test_the_tiny_plan_is_valid():
    verdict = check(tiny(), PLAN)
    assert (verdict.possible, verdict.sufficient, verdict.necessary) == (True, True, True)
    assert (bool(verdict), verdict.violations, verdict.witness) == (True, (), None)


def test_a_change_fits_exactly_between_arrival_and_departure():
    assert minutes_at_which(tiny(t.every_minute), lambda m: [swap("xy", m)], (29, 30, 50, 51)) == [30, 50]


def test_a_booking_fits_exactly_between_arrival_and_departure():
    found = minutes_at_which(tiny(t.every_minute), lambda m: [booking("y", m)], (79, 80, 140, 141))
    assert found == [80, 140]


def test_actions_lie_within_the_period():
    problem = tiny(t.every_minute, t.spare_at_works, t.spare, t.joined_by("r", "Hub"))
    assert minutes_at_which(problem, lambda m: [booking("w", m)], (-1, 0, 180, 181)) == [0, 180]
    assert minutes_at_which(problem, lambda m: [swap("rs", m)], (-1, 0, 230, 231)) == [0, 230]
    assert [v.amount for v in impossibilities(problem, plan(booking("w", -7)))] == [7]


def test_the_grid_starts_with_the_period():
    problem = tiny(period=span(3, 240))
    assert minutes_at_which(problem, lambda m: [swap("xy", m)], (30, 33, 34, 43)) == [33, 43]


def test_the_usual_rules():
    assert Rules() == Rules(1, DailyWindow(1320, 300), maintain_due=True, empty_rides=None)


def test_the_kind_follows_the_local_clock_at_the_start():
    problem = tiny(t.every_minute, t.rules(night=DailyWindow(452, 458)), timezone="Europe/Amsterdam")
    by_night = minutes_at_which(problem, lambda m: [swap("xy", m, kind=ChangeKind.NIGHT)], range(30, 41))
    assert by_night == list(range(32, 38))
    assert minutes_at_which(problem, lambda m: [swap("xy", m)], range(30, 41)) == [30, 31, 38, 39, 40]


def test_a_night_change_takes_the_night_minutes():
    found = minutes_at_which(tiny(t.night), lambda m: [swap("xy", m, kind=ChangeKind.NIGHT)], (40, 50))
    assert found == [40]


def test_an_assembly_does_one_thing_at_a_time():
    problem = tiny(t.every_minute, t.spare, t.spare_at_works)
    assert minutes_at_which(problem, lambda m: [SWAP, swap("ys", m)], (30, 39, 40)) == [40]
    assert minutes_at_which(problem, lambda m: [booking("w", 0), booking("w", m)], (0, 59, 60)) == [60]
    assert not is_possible(problem, plan(SWAP, SWAP))


def test_a_booking_cannot_overlap_a_change():
    problem = tiny(t.spare_at_works, t.station("Works", day_change=ChangeTerms(10, 1)))
    found = minutes_at_which(
        problem, lambda m: [swap("yw", m, "Works"), booking("w", 90)], range(80, 160, 10)
    )
    assert found == [80, 150]


def test_an_empty_ride_keeps_both_busy_for_its_buffer():
    problem = tiny(t.every_minute, t.empty_rides, t.spare, t.spare_at_works)
    assert minutes_at_which(problem, lambda m: [empty_ride("xy", m)], (149, 150, 170, 171)) == [150, 170]
    assert minutes_at_which(problem, lambda m: [empty_ride("sw", 0), booking("s", m)], (29, 30)) == [30]
    assert minutes_at_which(problem, lambda m: [empty_ride("sw", m)], (210, 211)) == [210]


def test_an_empty_ride_needs_the_rules_and_two_stations():
    assert broken(tiny(), empty_ride("xy", 150)) == ["change-not-allowed"]
    (violation,) = check(tiny(t.empty_rides), plan(empty_ride("xy", 30))).violations
    assert violation.message.endswith("both are at or bound for Hub.")
    with pytest.raises(ValueError, match="the empty ride of x and y is not possible"):
        carry_out(tiny(), [empty_ride("xy", 150)])


def test_a_booking_lies_inside_one_opening_interval():
    problem = tiny(t.every_minute, t.spare_at_works, t.shop(open=[span(10, 71), span(71, 131)]))
    assert minutes_at_which(problem, lambda m: [booking("w", m)], (9, 10, 11, 12, 71)) == [10, 11, 71]


def test_tracks_count_the_bookings_of_each_minute():
    spares = [t.joined_by(name, "Works") for name in "uvw"]
    two = tiny(t.every_minute, *spares, t.shop(tracks=2))
    assert minutes_at_which(
        two, lambda m: [booking("u", 0), booking("v", 30), booking("w", m)], (59, 60)
    ) == [60]
    assert broken(tiny(t.shop(tracks=0)), SWAP, CHECK) == ["workshop-full"]


def test_workshops_do_not_share_tracks():
    shed = Workshop("shed", "Works", [Service("unit", "check", 60)], tracks=1)
    problem = tiny(t.spare_at_works, workshops=[*tiny(t.one_track).workshops, shed])
    assert is_possible(problem, plan(booking("y"), booking("w", 80, workshop="shed")))


def test_an_agreed_booking_takes_a_track_and_is_free_of_grid_hours_and_period():
    variants = t.one_track, t.spare_at_works, t.shop(open=[span(80, 200)])
    agreed = [booking("w", -100), booking("w", 21), booking("w", 500)]
    assert minutes_at_which(tiny(*variants, bookings=agreed), lambda m: [booking("y", m)], (80, 90)) == [90]


def test_a_change_must_leave_agreed_bookings_keepable():
    (violation,) = check(tiny(bookings=[booking("y")]), plan(SWAP)).violations
    assert "the agreed check of y at shop is not possible" in violation.message


def test_occupied_time_is_traded_with_the_duty():
    problem = tiny(occupied=[Occupation(at(80), at(90), "y")])
    assert minutes_at_which(problem, lambda m: [SWAP, booking("x", m)], (80, 90)) == [90]


@pytest.mark.parametrize(
    "step", [swap("xq"), swap(station="Q"), booking("q"), booking(kind="q"), booking(workshop="q")]
)
def test_an_unknown_name_is_impossible(step):
    assert broken(tiny(), step) == ["unknown-name"]


def test_nothing_is_said_of_an_assembly_whose_duty_is_unknown():
    problem = tiny(t.spare, t.spare_at_works)
    steps = swap(minutes=31), swap("ys", 90), booking("x", 0), booking("s", 0), booking("w", 5)
    found = check(problem, plan(*steps)).violations
    assert [(v.rule, v.assemblies) for v in found] == [("off-grid", ("x", "y")), ("off-grid", ("w",))]


def test_an_impossible_booking_takes_no_track():
    assert broken(tiny(t.one_track, t.spare_at_works), booking("w", 75), booking("y")) == ["off-grid"]


def test_the_order_of_the_lists_changes_no_verdict():
    problem = tiny(t.spare, t.one_track, t.spare_at_works)
    for steps in [SWAP, swap("ys", 40), CHECK, booking("w", 90)], [SWAP, swap("ys"), swap("ys", 30, "End")]:
        assert len({check(problem, plan(*order)) for order in permutations(steps)}) == 1


def test_a_forbidden_window_stops_a_change_that_touches_it():
    window = ShuntingWindow(6 * 60 + 41, 6 * 60 + 45, forbidden=True)
    problem = tiny(t.every_minute, t.station("Hub", shunting_windows=[window]))
    assert minutes_at_which(problem, lambda m: [swap("xy", m)], (31, 32, 44, 45)) == [31, 45]


@pytest.mark.parametrize("end", ["Hub", "Works"])
def test_a_window_at_either_end_stops_an_empty_ride(end):
    window = ShuntingWindow(8 * 60 + 59, 9 * 60, forbidden=True)
    problem = tiny(t.empty_rides, t.station(end, shunting_windows=[window]))
    assert broken(problem, empty_ride("xy", 150)) == ["shunting-forbidden"]


def test_a_station_whose_id_is_empty_is_still_a_place():
    net = tiny().net
    net = Net(
        (*net.stations, Station("", day_change=ChangeTerms(1, 1))), (*net.lines, Line(("", "Hub"), 1, 1))
    )
    problem = tiny(net=net, assemblies=(*tiny().assemblies, Assembly("s", "unit", "")))
    assert broken(problem, swap(station="")) == ["wrong-station", "wrong-station"]
    assert problem.duties["s"].station == ""


@pytest.mark.parametrize("far", [-(10**9), 10**9])
def test_extreme_quantities_get_a_verdict(far):
    never = t.station("Hub", shunting_windows=[ShuntingWindow(0, 0)])
    problem = tiny(never, t.spare, t.spare_at_works, t.rules(empty_rides=EmptyRideTerms(1, 1, 10**9)))
    slow = evolve(problem.net, lines=[evolve(line, minutes=5 * 10**8) for line in problem.net.lines])
    steps = Change(ChangeKind.EMPTY_RIDE, ("s", "w"), far), Booking("y", "check", "shop", far)
    assert "outside-period" in broken(evolve(problem, net=slow), *steps)


def test_a_service_that_is_not_offered_has_no_time():
    with pytest.raises(LookupError, match="shop offers no check for o"):
        tiny(t.other_type).time_of(booking("o"))


def test_how_things_are_listed_changes_neither_duties_nor_the_order_of_changes():
    times = [Occupation(at(start), at(end), "y") for start, end in ((80, 90), (80, 99), (85, 99))]
    assert len({tiny(occupied=listed).duties["y"] for listed in permutations(times)}) == 1
    assert in_time_order([SWAP, swap(station="End")]) == in_time_order([swap(station="End"), SWAP])
