"""The cheapest way of one assembly, under tolls that are laid to trip a search that discards too much."""

import pytest
from attrs import evolve

from railspec.domain import ChangeTerms, MaintenanceType, Schedule, Service, Workshop
from railspec.planning.certificates import Branch, Fare, Share, Toll
from railspec.planning.certificates.bound import confirmed
from railspec.planning.certificates.moves import Graph
from tests import tiny as t
from tests.tiny import at, booking, order, shift, tiny

NO_WAY = 10**6
SEPARATE_WORKS = MaintenanceType("check"), MaintenanceType("clean")


def fare(problem, name, **prices):
    return confirmed(Graph(problem), Branch(**prices), Fare(name, NO_WAY, to_the_end=True))


def toll(place, minutes, price=5):
    return [Toll(place, at(minutes), price)]


def test_half_of_a_change_is_rounded_down():
    assert fare(tiny(t.station("Hub", day_change=ChangeTerms(10, 41))), "x", change_weight=1) == 20


@pytest.mark.parametrize(("minutes", "paid"), [(30, 0), (40, 0), (49, 0), (50, 5)])
def test_a_change_may_wait_for_a_toll_on_the_other_duty_to_pass(minutes, paid):
    """Its last start is at 50."""
    assert fare(tiny(), "x", duty_tolls=toll("y", minutes)) == paid


@pytest.mark.parametrize(("minutes", "paid"), [(139, 0), (140, 5)])
def test_a_booking_may_wait_for_a_toll_on_the_track_to_pass(minutes, paid):
    """The work starts from 100 to 140, and takes 60 minutes."""
    assert fare(tiny(t.shop(minutes_before=20)), "x", track_tolls=toll("shop", minutes)) == paid


@pytest.mark.parametrize(("limit", "paid"), [(20, 100), (19, NO_WAY)])
def test_a_booking_resets_elapsed_time_as_late_as_it_can_end(limit, paid):
    """y can be booked until it leaves at 200, and arrives at 220."""
    late = t.ride("y", "Works", 200, "Hub", 220)
    problem = tiny(t.limits(elapsed_minutes=limit), schedule=Schedule((*t.X_RIDES, late)))
    assert fare(problem, "y", maintenance_weight=1) == paid


def test_a_shift_is_paid_once_and_not_by_an_assembly_that_is_agreed_into_it():
    variants = t.spare_at_works, t.shop(shifts=[shift(0, 240, 1)])
    tolls, twice = toll("shop", 0), [order("w", 0, "clean"), order("w", 99)]
    short_first = tiny(*variants, t.shop(open=[t.span(0, 20), t.span(20, 240)]), orders=twice)
    assert fare(short_first, "w", shift_tolls=tolls) == 5
    agreed = tiny(*variants, orders=[order("w", 99)], bookings=[booking("w", 0, "clean")])
    assert fare(agreed, "w", shift_tolls=tolls) == 0


def test_a_way_that_has_paid_a_shift_is_not_dropped_for_a_cheaper_one_that_has_not():
    """The clean can also be had at the wash, for 3. The check needs the shift."""
    shop = t.shop(shifts=[shift(0, 240, 1)], open=[t.span(0, 20), t.span(20, 240)])
    problem = tiny(t.spare_at_works, shop, orders=[order("w", 0, "clean"), order("w", 99)])
    wash = Workshop("wash", "Works", [Service("unit", "clean", 20)])
    problem = evolve(problem, workshops=[*problem.workshops, wash])
    assert fare(problem, "w", shift_tolls=toll("shop", 0), track_tolls=toll("wash", 0, 3)) == 5


def test_a_booking_may_wait_for_an_agreed_one_to_end():
    problem = tiny(t.spare_at_works, orders=[order("w", 50)], bookings=[booking("w", 30, "clean")])
    assert fare(problem, "w", maintenance_weight=1) == 100


def test_an_agreed_booking_meets_an_order_at_its_deadline():
    problem = tiny(t.spare_at_works, orders=[order("w", 30)], bookings=[booking("w", 30)])
    assert fare(problem, "w", maintenance_weight=1) == 0


def test_a_way_is_not_dropped_for_an_earlier_one_that_would_miss_an_agreed_booking():
    """w is booked at Works until 60, and then due at the wash in Hub. An earlier ride there leads nowhere."""
    problem = tiny(t.spare_at_works, t.round_trips, bookings=[booking("w", 40, "clean")])
    wash = Workshop("wash", "Hub", [Service("unit", "check", 20)], open=[t.span(80, 120)])
    shut = evolve(problem.workshops[0], open=[t.span(40, 60)])
    problem = evolve(problem, workshops=[shut, wash], orders=[order("w", 80)])
    assert fare(problem, "w", change_weight=1) == 340


@pytest.mark.parametrize(
    ("sides", "price", "paid"), [("xy", 30, 30), ("xy", 50, 40), ("yx", 30, 10), ("yx", 50, 0)]
)
def test_the_two_shares_of_a_change_never_exceed_its_cost(sides, price, paid):
    assert fare(tiny(), "x", change_weight=1, shares=[Share(*sides, at(30), price)]) == paid


def test_an_assembly_that_is_not_followed_to_the_end_pays_no_toll_after_its_last_debt():
    branch = Branch(duty_tolls=[*toll("x", 230), *toll("y", 230)])
    fares = (Fare("x", NO_WAY, to_the_end) for to_the_end in (False, True))
    assert [confirmed(Graph(tiny()), branch, each) for each in fares] == [0, 5]


@pytest.mark.parametrize(("deadline", "paid"), [(20, 100), (19, NO_WAY)])
def test_it_is_the_work_that_must_start_by_a_deadline_and_not_the_shunting(deadline, paid):
    problem = tiny(t.spare_at_works, t.shop(minutes_before=20), orders=[order("w", deadline)])
    assert fare(problem, "w", maintenance_weight=1) == paid


def test_no_booking_overlaps_an_agreed_one():
    problem = tiny(t.spare_at_works, orders=[order("w", 20)], bookings=[booking("w", 30, "clean")])
    assert fare(problem, "w") == NO_WAY


def test_nobody_pays_a_toll_that_is_not_at_the_start_of_a_shift():
    problem = tiny(t.spare_at_works, t.shop(shifts=[shift(0, 240, 1)]), orders=[order("w", 99)])
    assert fare(problem, "w", shift_tolls=toll("shop", 1)) == 0


def test_a_move_that_is_over_hides_no_later_one():
    hours, orders = t.shop(open=[t.span(0, 60), t.span(60, 240)]), [order("w", 0), order("w", 99, "clean")]
    problem = tiny(t.spare_at_works, hours, maintenance_types=SEPARATE_WORKS, orders=orders)
    assert fare(problem, "w", maintenance_weight=1) == 107


def test_a_ride_that_would_pass_a_limit_may_wait_for_an_agreed_booking():
    variants = t.spare_at_works, t.worn("w", 95), t.round_trips, t.on_days("monday")
    problem = tiny(*variants, maintenance_types=SEPARATE_WORKS, bookings=[booking("w", 40)])
    wash = Workshop("wash", "Hub", [Service("unit", "clean", 20)])
    problem = evolve(problem, workshops=[*problem.workshops, wash], orders=[order("w", 120, "clean")])
    assert fare(problem, "w", change_weight=1) == 340
