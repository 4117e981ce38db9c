"""Shifts: work keeps to the time of one crew, and a crew takes only so many assemblies."""

from collections.abc import Iterator, Sequence

from railspec.domain.maintenance import Booking
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule


class Shifts(OptionalRule):
    feature = Feature.SHIFTS

    def is_used(self, problem: Problem) -> bool:
        return any(workshop.shifts for workshop in problem.workshops)

    def start_breaches(self, problem: Problem, booking: Booking) -> Iterator[Breach]:
        if not problem.workshop[booking.workshop].keeps_shifts(time := problem.time_of(booking)):
            yield Rule.SHIFT_CROSSED, f"no shift holds the work from {problem.spell(time)}", None

    def room_breaches(
        self, problem: Problem, booking: Booking, others: Sequence[Booking]
    ) -> Iterator[Breach]:
        workshop = problem.workshop[booking.workshop]
        for shift in workshop.limited_shifts(problem.time_of(booking)):
            if not shift.takes({booking.assembly, *problem.served_in(workshop.id, shift, others)}):
                cause = f"the shift from {problem.spell(shift)} is full (it takes {shift.assemblies})"
                yield Rule.SHIFT_FULL, cause, 1


RULE = Shifts()
