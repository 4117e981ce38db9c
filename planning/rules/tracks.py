"""Tracks: a workshop holds only so many assemblies at once."""

from collections.abc import Iterator, Sequence

from railspec.domain.maintenance import Booking
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule


class Tracks(OptionalRule):
    feature = Feature.CAPACITY

    def is_used(self, problem: Problem) -> bool:
        return any(workshop.tracks is not None for workshop in problem.workshops)

    def room_breaches(
        self, problem: Problem, booking: Booking, others: Sequence[Booking]
    ) -> Iterator[Breach]:
        workshop = problem.workshop[booking.workshop]
        if not workshop.has_room(problem.time_of(booking), problem.times_at(workshop.id, others)):
            yield Rule.WORKSHOP_FULL, f"every track is taken (the workshop has {workshop.tracks})", 1


RULE = Tracks()
