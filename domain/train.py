"""TRAIN_S: assemblies and their positions in a train."""

from collections.abc import Mapping, Sequence
from enum import Enum

from attrs import frozen

from railspec.domain.axioms import FrozenMap, Lawful
from railspec.domain.network import Metres
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges


class Position(Enum):
    """POS: where an assembly runs in its train."""

    SOLO = "solo"
    LAST = "last"
    FIRST = "first"
    MIDDLE = "middle"


def position(train: Sequence[str], assembly: str) -> Position | None:
    """Position: where an assembly runs in a train. None is the paper's ``non``."""
    if assembly not in train:
        return None
    if len(train) == 1:
        return Position.SOLO
    if assembly == train[0]:
        return Position.FIRST
    return Position.LAST if assembly == train[-1] else Position.MIDDLE


@frozen
class Assembly(Lawful):
    """A: the smallest part of a train.

    `station` is where it stands before its first ride. `since` is its wear at the period's start, and
    `reserve` what its duty still runs after the period; both are per maintenance type. One that
    `needs_repair` of some type has broken down, and may run only empty rides until it has had that.
    `odometer` goes with `since`, so that a later one is enough to update the wear. It decides no verdict.
    """

    id: str
    type: str
    station: str | None = None
    since: Mapping[str, Gauges] = FrozenMap()
    reserve: Mapping[str, Gauges] = FrozenMap()
    needs_repair: str | None = None
    odometer: Metres | None = None

    def worn(self, maintenance_type: str, gauge: Gauge) -> int:
        """obs_LastMnt, as the wear gathered from then to the period's start."""
        return self.since.get(maintenance_type, NO_GAUGES)[gauge] or 0
