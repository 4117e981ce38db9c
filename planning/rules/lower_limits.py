"""Lower limits: a service may not start before the gauges of its own type read `not_before`."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.features import Feature
from railspec.planning.meters import meter
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class LowerLimits(OptionalRule):
    feature = Feature.LOWER_LIMITS

    def is_used(self, problem: Problem) -> bool:
        return any(requirement.not_before != NO_GAUGES for requirement in problem.requirements())

    def duty_violations(
        self, problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]
    ) -> Iterator[Violation]:
        for booking in sorted(planned):
            at, bookings = booking.at, [*problem.agreed_for(name), *planned]
            for gauge, lower in lower_limits(problem, name, booking.type):
                if (
                    short := lower - meter(problem, name, duty, bookings, booking.type, gauge).reading(at)
                ) > 0:
                    message = (
                        f"At {problem.when(at)}, the {booking.type} of {name} comes {gauge.spell(short)} "
                        f"too early: it may not be done before {gauge.spell(lower)}."
                    )
                    yield Violation(
                        Rule.TOO_EARLY,
                        message,
                        (name,),
                        at,
                        None,
                        booking.workshop,
                        booking.type,
                        gauge,
                        short,
                    )


def lower_limits(problem: Problem, name: str, maintenance_type: str) -> list[tuple[Gauge, int]]:
    """What the gauges of a type must read before an assembly may be booked for that type."""
    requires = problem.type_of(name).requires
    return list(requires[maintenance_type].not_before.named()) if maintenance_type in requires else []


RULE = LowerLimits()
