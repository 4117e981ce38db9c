"""A visit of an unrolled rotation is booked with its time to shunt."""

from types import SimpleNamespace

import pytest

from railspec.planning.rotation.visits import book_visits
from tests import tiny as t
from tests.tiny import at, booking, tiny


@pytest.mark.parametrize(("end", "bookings"), [(120, (booking("w", 50),)), (119, ())])
def test_the_work_and_its_shunting_lie_within_the_visit(end, bookings):
    problem = tiny(t.spare_at_works, t.shop(minutes_before=20, minutes_after=10))
    offer = SimpleNamespace(workshop="shop", fleet="unit", type="check")
    booked, left_out = book_visits(problem, {"w": [SimpleNamespace(offer=offer, start=at(30), end=at(end))]})
    assert (booked.bookings, left_out) == (bookings, 1 - len(bookings))
