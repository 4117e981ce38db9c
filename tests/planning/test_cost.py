from attrs import evolve

from railspec.domain import ChangeKind, EmptyRideTerms, ExchangeDifficulty, Line, Schedule, ShuntingWindow
from railspec.planning import Cost, Status, check, cost_of
from tests import tiny as t
from tests.tiny import CHECK, PLAN, SWAP, booking, empty_ride, plan, ride, span, swap, tiny

difficult = t.unit(exchange_difficulty=ExchangeDifficulty(100, 1000, 10_000, 100_000))


def test_a_plan_costs_its_changes_and_its_own_bookings():
    assert cost_of(tiny(), PLAN) == check(tiny(), PLAN).cost == Cost(40, 100)
    assert cost_of(tiny(t.night), plan(swap(kind=ChangeKind.NIGHT))) == Cost(5, 0)
    assert cost_of(tiny(bookings=[booking("y")]), plan(booking("y", 140, "clean"))) == Cost(0, 7)


def test_only_a_possible_plan_has_a_cost():
    assert check(tiny(), plan(CHECK)).cost is None
    assert check(tiny(), plan(SWAP)).cost == Cost(40, 0)


def test_an_empty_ride_rounds_up_once_for_both_rides():
    problem = tiny(t.rules(empty_rides=EmptyRideTerms(1000, cost_per_km=1)))
    net = evolve(problem.net, lines=[Line(("Hub", "Works"), 10_100, 20), problem.net.lines[1]])
    assert cost_of(evolve(problem, net=net), plan(empty_ride("xy", 150))) == Cost(1021, 0)


def test_difficulty_is_that_of_the_next_ride_even_after_the_period():
    spares = [t.joined_by(name, "Hub") for name in "abcs"]
    schedule = Schedule((*t.X_RIDES, *t.Y_RIDES, ride("abc", "Hub", 900, "End", 930)))
    problem = tiny(difficult, *spares, schedule=schedule, period=span(0, 240))
    costs = [cost_of(problem, plan(swap(pair))).changes for pair in ("as", "sb", "cs", "ab")]
    assert costs == [10_140, 100_140, 1140, 110_040]
    # After the first change, s has the middle place and b has none.
    assert cost_of(problem, plan(swap("sb"), swap("bx", 40))).changes == 100_140 + 240
    assert cost_of(problem, plan(swap("sb"), swap("sx", 40))).changes == 100_140 + 100_140


def test_each_window_that_a_change_touches_is_paid_once():
    windows = [ShuntingWindow(*hours) for hours in ((0, 391, 100), (399, 600, 1000), (400, 390, 10_000))]
    assert cost_of(tiny(t.station("Hub", shunting_windows=windows)), PLAN).changes == 1140
    both_ends = [t.station(end, shunting_windows=windows[1:2]) for end in ("Hub", "Works")]
    assert cost_of(tiny(t.empty_rides, *both_ends), plan(empty_ride("xy", 150))).changes == 1040 + 2000


def test_a_long_change_meets_a_window_that_the_clock_change_skips_once():
    days = t.rules(empty_rides=EmptyRideTerms(1, buffer_minutes=5000))
    window = t.station("Hub", shunting_windows=[ShuntingWindow(150, 151, 100)])
    start = 26 * 1440 - 260  # 02:40 on the day before the clocks go forward
    problem = tiny(days, window, t.spare_at_works, timezone="Europe/Amsterdam", period=span(0, 50_000))
    assert cost_of(problem, plan(empty_ride("xw", start))).changes == 101


def test_change_cost_ranks_before_maintenance_cost():
    assert Cost() == Cost(0, 0) < Cost(1, 900) < Cost(2, 0) < Cost(2, 1)
    assert Cost(1, 2) + Cost(10, 20) == Cost(11, 22)


def test_two_statuses_come_with_a_plan():
    assert [status for status in Status if status.has_plan] == ["optimal", "feasible"]
