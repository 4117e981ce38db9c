"""The places of a shift, when work in it was over before the period began."""

import pytest

from railspec.domain.time import DAY
from railspec.planning import Plan
from railspec.planning.rolling import roll
from tests import tiny as t
from tests.rolling.test_events import rolled, topics
from tests.rolling.test_timetable import tomorrow
from tests.tiny import at, booking, order, ride, shift, tiny


@pytest.mark.parametrize("starts", [-70, -60, -59])
def test_a_place_that_was_used_before_the_period_is_not_free_again(starts):
    problem = tiny(t.spare_at_works, t.shop(shifts=[shift(-99, 200, 1)]), bookings=[booking("w", starts)])
    after = rolled(10, problem, Plan()).problem
    assert (after.bookings, after.workshops[0].shifts) == ((), (shift(-99, 200, 0),))


@pytest.mark.parametrize("places", [0, 1])
def test_work_that_is_over_keeps_its_place_in_an_appended_shift_and_later_work_yields(places):
    fleet = t.spare_at_works, t.joined_by("v", "Works")
    ours = tiny(*fleet, t.shop(shifts=[shift(-200, -100)]), bookings=[booking("v", DAY), booking("w", -60)])
    long_shift = t.shop(shifts=[shift(-99, 2 * DAY, places)])
    source = tomorrow(ride("a", "Hub", DAY, "End", DAY + 30), variants=[long_shift])
    result = roll(ours, Plan(), to=at(10), timetable=source)
    assert topics(result) == ["order-added", "booking-released"]
    assert result.problem.orders == (order("v", DAY + 240),)
    assert result.problem.workshops[0].shifts == (shift(-99, 2 * DAY, 0),)
