"""How long an assembly would last on other rides. It is a guide for choosing one, and decides no verdict."""

from collections.abc import Mapping, Sequence

from attrs import frozen

from railspec.domain.time import DAY, FOREVER, Instant
from railspec.domain.wear import Gauge
from railspec.planning.rolling.board import Board, Step


@frozen
class Fitness:
    """What an assembly has `left` on each gauge `at` some time."""

    at: Instant
    left: Mapping[Gauge, int]
    is_broken: bool

    @classmethod
    def of(cls, board: Board, name: str, at: Instant) -> "Fitness":
        """Of an assembly that is free `at` some time. Whatever the record has after that counts too."""
        history, at = board.history(name), max(at, board.now)
        return cls(at, history.left(at), history.is_broken(at))

    def fails_at(self, steps: Sequence[Step]) -> Instant:
        """The departure of the first passenger ride, within a day of the first, that it may not run."""
        worn = dict.fromkeys(Gauge, 0)
        for step in steps:
            if step.ride and step.start < steps[0].start + DAY:
                worn[Gauge.DISTANCE] += step.ride.metres
                worn[Gauge.RUNNING] += step.end - step.start
                worn[Gauge.ELAPSED] = step.end - self.at
                is_over = any(worn[gauge] > left for gauge, left in self.left.items())
                if not step.ride.empty and (self.is_broken or is_over):
                    return step.start
        return FOREVER
