"""Cancellations that leave no ordinary way back to a duty, or that strike part of a change."""

import pytest

from railspec.domain import EmptyRideTerms, Schedule
from railspec.planning import Plan
from railspec.planning.rolling import RollError
from tests import tiny as t
from tests.rolling.test_events import cancel, exchange, km, rolled, topics
from tests.tiny import ride, tiny


def test_the_empty_ride_of_a_change_cannot_be_cancelled_even_with_no_buffer_after_it():
    problem = tiny(t.spare, t.spare_at_works, t.rules(empty_rides=EmptyRideTerms(1000)))
    with pytest.raises(RollError, match="is part of a change"):
        rolled(10, problem, t.plan(t.empty_ride("sw", 50)), cancellations=[cancel("empty-Hub-Works", 50)])


def test_where_no_line_leads_an_assembly_rejoins_its_duty_by_the_way_of_the_cancelled_ride():
    ferry = ride("q", "Hub", 0, "Isle", 30, km=7), ride("q", "Isle", 50, "Cape", 60, km=1)
    result = rolled(100, tiny(t.island, t.joined_by("q", "Hub", *ferry)), cancellations=[cancel("q0", 0)])
    assert (topics(result), km(result, "q")) == (["cancelled", "empty-ride"], 8)


def test_the_way_of_a_cancelled_ride_is_no_short_cut_to_another_station():
    journeys = (
        t.X_RIDES[0],
        ride("x", "Hub", 30, "End", 35),
        t.Y_RIDES[0],
        ride("y", "Hub", 30, "Works", 40),
        ride("y", "Works", 45, "Hub", 65),
    )
    problem = tiny(schedule=Schedule(journeys))
    events = {"cancellations": [cancel("x30", 30), cancel("y30", 30)], "exchanges": [exchange("xy", 35)]}
    with pytest.raises(RollError, match="x is left at Hub, and cannot be at Works by 2026-03-02 06:45"):
        rolled(100, problem, Plan(), **events)
