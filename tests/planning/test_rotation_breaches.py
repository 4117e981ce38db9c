"""Which booking of an unrolled rotation yields to a breach."""

from railspec.domain.maintenance import Booking
from railspec.planning.rotation.visits import _without


def test_a_breach_costs_the_nearest_booking_of_its_own_assembly():
    near, far, other = (Booking(name, "A", "shop", at) for name, at in [("x", 90), ("x", 500), ("y", 100)])
    assert _without([far, other, near], "x", 100) == [far, other]
