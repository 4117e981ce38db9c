"""What every plan pays."""

import pytest
from attrs import evolve

from railspec.domain import Service, Workshop
from railspec.planning import Cost
from railspec.planning.unavoidable import unavoidable_cost
from tests import tiny as t
from tests.tiny import booking, order, tiny

CASES = {
    "nothing due": (tiny(t.nothing_due), Cost()),
    "a limit": (tiny(), Cost(0, 100)),
    "the cheapest service that covers an order": (tiny(orders=[order("y", 99, "clean")]), Cost(0, 107)),
    "the dearest of one assembly": (tiny(orders=[order("x", 99, "clean")]), Cost(0, 100)),
    "agreed work": (tiny(orders=[order("y", 99)], bookings=[booking("y")]), Cost(0, 100)),
    "work that nobody offers": (tiny(t.other_type, orders=[order("o", 99)]), Cost(0, 100)),
    "a pin": (tiny(t.nothing_due, pins=[t.pin()]), Cost(40)),
    "a pin that has no price": (tiny(t.nothing_due, pins=[t.pin(minutes=100, station="End")]), Cost()),
}


@pytest.mark.parametrize(("problem", "cost"), CASES.values(), ids=CASES)
def test_it_is_the_pins_and_one_service_for_each_assembly_that_needs_one(problem, cost):
    assert unavoidable_cost(problem) == cost


def test_a_cheaper_service_for_another_type_does_not_count():
    problem, cheap = tiny(t.other_type), Workshop("cheap", "Hub", [Service("other", "check", 60, 1)])
    assert unavoidable_cost(evolve(problem, workshops=[*problem.workshops, cheap])) == Cost(0, 100)
