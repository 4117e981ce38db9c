"""Time to shunt: a booking takes its assembly for some minutes before and after the work."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.time import spell_minutes
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule


class ShuntingTime(OptionalRule):
    feature = Feature.SHUNTING_TIME

    def is_used(self, problem: Problem) -> bool:
        return any(workshop.minutes_before or workshop.minutes_after for workshop in problem.workshops)

    def start_breaches(self, problem: Problem, booking: Booking) -> Iterator[Breach]:
        stay, period = problem.stay_of(booking), problem.period
        if period.encloses(problem.time_of(booking)) and not period.encloses(stay):
            outside = max(period.start - stay.start, 0) + max(stay.end - period.end, 0)
            cause = f"{spell_minutes(outside)} of its shunting lie outside the period"
            yield Rule.NO_TIME_TO_SHUNT, cause, outside

    def stand_breaches(self, problem: Problem, duty: Duty, booking: Booking) -> Iterator[Breach]:
        stay, time = problem.stay_of(booking), problem.time_of(booking)
        if stay != time and duty.is_idle(time) and not duty.is_idle(stay):
            busy = stay.end - stay.start - sum(s.time.end - s.time.start for s in duty.stands(stay))
            needed = f"with its shunting it takes {problem.spell(stay)}"
            yield (
                Rule.NO_TIME_TO_SHUNT,
                f"{needed}, and {booking.assembly} is busy for {spell_minutes(busy)} of that",
                busy,
            )

    def room_breaches(
        self, problem: Problem, booking: Booking, others: Sequence[Booking]
    ) -> Iterator[Breach]:
        for other in (other for other in others if other.assembly == booking.assembly):
            apart = not problem.time_of(other).overlaps(problem.time_of(booking))
            if apart and problem.stay_of(other).overlaps(problem.stay_of(booking)):
                its = f"its {other.type} at {problem.when(other.at)}"
                yield Rule.NO_TIME_TO_SHUNT, f"there is no time to shunt between this and {its}", None


RULE = ShuntingTime()
