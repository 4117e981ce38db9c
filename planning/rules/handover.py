"""Handover: every assembly ends the period with enough left to go on, whichever duty it is on."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.wear import NO_GAUGES
from railspec.planning.features import Feature
from railspec.planning.meters import meter
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class Handover(OptionalRule):
    feature = Feature.HANDOVER

    def is_used(self, problem: Problem) -> bool:
        return any(requirement.handover != NO_GAUGES for requirement in problem.requirements())

    def overruns(
        self, problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
    ) -> Iterator[Violation]:
        end = problem.period.end
        for work, requirement in problem.type_of(name).requires.items():
            for gauge, wanted in requirement.handover.named():
                reading = meter(problem, name, duty, bookings, work, gauge).reading(end)
                if (short := reading + wanted - (requirement.ceiling(gauge) or 0)) > 0:
                    message = (
                        f"{name} ends the period {gauge.spell(short)} short of the {gauge.spell(wanted)} "
                        f"that every assembly must have left before its next {work}."
                    )
                    yield Violation(
                        Rule.HANDOVER_SHORT, message, (name,), end, None, None, work, gauge, short
                    )


RULE = Handover()
