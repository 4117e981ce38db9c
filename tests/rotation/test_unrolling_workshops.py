"""The opening hours of an unrolled rotation, and how its services queue within them."""

import pytest

from railspec.planning.rotation.lanes import Visit
from railspec.planning.rotation.unroll import lay_out
from railspec.planning.rotation.visits import book_visits
from tests.rotation.small import DAILY, MIDNIGHT, OFFER, rotation, shuttle, source_of
from tests.rotation.test_unrolling import BOTH, PAIRS, hours, with_shop


@pytest.mark.parametrize(
    ("given", "rounds", "added"),
    [
        pytest.param([(3, 4), (24, 30)], 3, [(51, 52)], id="only those of the first round"),
        pytest.param([(-1, 3), (22, 26)], 1, [], id="not over the first that is given"),
        pytest.param([(3, 4), (27, 28)], 2, [], id="not over the last that is given"),
    ],
)
def test_which_opening_hours_repeat(given, rounds, added):
    source = with_shop(open=[hours(*times) for times in given])
    (shop,) = lay_out(source, shuttle(), rotation(DAILY), rounds).problem.workshops
    assert shop.open == tuple(hours(*times) for times in (*given, *added))


def queued(*stands, **shop):
    """When the services of two hours start on one track, for units that stand there at these minutes."""
    problem = lay_out(with_shop(source_of(PAIRS), tracks=1, **shop), PAIRS, BOTH, 1).problem
    visits = {f"u-r0{n}": [Visit(OFFER, MIDNIGHT + a, MIDNIGHT + b)] for n, (a, b) in enumerate(stands, 1)}
    return [booking.at - MIDNIGHT for booking in book_visits(problem, visits)[0].bookings]


def test_a_unit_that_arrives_during_another_service_follows_it():
    assert queued((700, 830), (710, 999)) == [700, 820]


def test_a_service_that_the_queue_pushes_past_closing_time_waits_for_the_next_opening():
    assert queued((700, 1400), (700, 1400), open=[hours(12, 15), hours(18, 22)]) == [720, 1080]
