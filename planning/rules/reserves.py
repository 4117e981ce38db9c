"""Reserves: what a duty still runs after the period must be left to the assembly that ends on it."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.wear import NO_GAUGES
from railspec.planning.features import Feature
from railspec.planning.meters import meters
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class Reserves(OptionalRule):
    feature = Feature.RESERVES

    def is_used(self, problem: Problem) -> bool:
        return any(assembly.reserve for assembly in problem.assemblies)

    def overruns(
        self, problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
    ) -> Iterator[Violation]:
        end = problem.period.end
        for maintenance_type, counter, ceiling in (
            meters(problem, name, duty, bookings) if duty.reserve else ()
        ):
            gauge = counter.gauge
            reserve = duty.reserve.get(maintenance_type, NO_GAUGES)[gauge]
            if reserve is not None and (excess := counter.reading(end) + reserve - ceiling) > 0:
                message = (
                    f"{name} ends the period {gauge.spell(excess)} short of the {gauge.spell(reserve)} "
                    f"that its duty still runs before its next {maintenance_type}."
                )
                yield Violation(
                    Rule.RESERVE_SHORT,
                    message,
                    (name,),
                    end,
                    type=maintenance_type,
                    gauge=gauge,
                    amount=excess,
                )


RULE = Reserves()
