"""The cheapest way of one assembly, under tolls that are laid to trip a search that discards too much."""

import pytest
from attrs import evolve

from railspec.domain import ChangeTerms, Schedule, Service, Workshop
from railspec.planning.certificates import Branch, Fare, Toll
from railspec.planning.certificates.bound import confirmed
from railspec.planning.certificates.moves import Graph
from tests import tiny as t
from tests.tiny import at, booking, order, shift, tiny

NO_WAY = 10**6


def fare(problem, name, **prices):
    return confirmed(Graph(problem), Branch(**prices), Fare(name, NO_WAY, to_the_end=True))


def toll(place, minutes, price=5):
    return [Toll(place, at(minutes), price)]


def test_half_of_a_change_is_rounded_down():
    assert fare(tiny(t.station("Hub", day_change=ChangeTerms(10, 41))), "x", change_weight=1) == 20


@pytest.mark.parametrize(("minutes", "paid"), [(49, 0), (50, 5)])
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
