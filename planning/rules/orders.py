"""Orders: maintenance that must start by some instant, whatever the gauges show."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.planning.features import Feature
from railspec.planning.meters import covering
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class Orders(OptionalRule):
    feature = Feature.ORDERS

    def is_used(self, problem: Problem) -> bool:
        return bool(problem.orders)

    def shortfalls(
        self, problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
    ) -> Iterator[Violation]:
        for order in problem.orders_of(name):
            starts = [booking.at for booking in covering(problem, order.type, bookings)]
            if not any(start <= order.by for start in starts):
                message = f"{name} has no {order.type} that starts by {problem.when(order.by)}, as ordered."
                late = min(starts) - order.by if starts else None
                yield Violation(Rule.ORDER_MISSED, message, (name,), order.by, type=order.type, amount=late)


RULE = Orders()
