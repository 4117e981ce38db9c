"""Opening hours: a booking lies within one interval in which its workshop is open."""

from collections.abc import Iterator

from railspec.domain.maintenance import Booking
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule


class OpeningHours(OptionalRule):
    feature = Feature.OPENING_HOURS
    is_local = True

    def is_used(self, problem: Problem) -> bool:
        return any(workshop.open is not None for workshop in problem.workshops)

    def start_breaches(self, problem: Problem, booking: Booking) -> Iterator[Breach]:
        if not problem.workshop[booking.workshop].is_open(time := problem.time_of(booking)):
            yield Rule.WORKSHOP_CLOSED, f"the workshop is not open throughout {problem.spell(time)}", None


RULE = OpeningHours()
