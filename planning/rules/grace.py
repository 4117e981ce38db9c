"""Grace: a limit may be passed by some amount, at a price."""

from collections.abc import Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking, Requirement
from railspec.domain.wear import NO_GAUGES, NO_PRICES, Gauge
from railspec.planning.features import Feature
from railspec.planning.meters import covering, meters
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule


class Grace(OptionalRule):
    feature = Feature.GRACE

    def is_used(self, problem: Problem) -> bool:
        return any(requirement.grace != NO_GAUGES for requirement in problem.requirements())

    def allowance(self, requirement: Requirement, gauge: Gauge) -> int:
        return requirement.grace[gauge] or 0

    def wear_cost(self, problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> int:
        """The grace in use is paid at the start of each planned booking that resets it, and at the end."""
        requires = problem.type_of(name).requires
        if all(requirement.grace_cost == NO_PRICES for requirement in requires.values()):
            return 0
        return sum(
            requires[maintenance_type].grace_price(counter.gauge, counter.reading(at))
            for maintenance_type, counter, _ in meters(
                problem, name, duty, [*problem.agreed_for(name), *planned]
            )
            for at in (*(b.at for b in covering(problem, maintenance_type, planned)), problem.period.end)
        )


RULE = Grace()
