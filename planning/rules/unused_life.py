"""Unused life: a service before the limit throws life away, at a price."""

from collections.abc import Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.wear import NO_PRICES
from railspec.planning.features import Feature
from railspec.planning.meters import covering, meters
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule


class UnusedLife(OptionalRule):
    feature = Feature.UNUSED_LIFE

    def is_used(self, problem: Problem) -> bool:
        return any(requirement.unused_cost != NO_PRICES for requirement in problem.requirements())

    def wear_cost(self, problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> int:
        """What is left of a limit is paid at the start of each planned booking that resets it."""
        requires = problem.type_of(name).requires
        if all(requirement.unused_cost == NO_PRICES for requirement in requires.values()):
            return 0
        return sum(
            requires[maintenance_type].unused_price(counter.gauge, counter.reading(booking.at))
            for maintenance_type, counter, _ in meters(
                problem, name, duty, [*problem.agreed_for(name), *planned]
            )
            for booking in covering(problem, maintenance_type, planned)
        )


RULE = UnusedLife()
