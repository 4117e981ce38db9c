"""From the steps of single units to dated rides: coupled units join, and the clock may change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from railspec.domain.time import Instant
from railspec.formats.quantities import spell_time
from railspec.formats.sheets.diagrams.times import spell_wall
from railspec.formats.sheets.diagrams.walk import Step
from railspec.formats.sheets.diagrams.week import Week
from railspec.formats.sheets.rows import Json

PASSED_ON = ("km", "empty", "fixed")


class Train(NamedTuple):
    """One ride on one day. Its `steps` are in train order."""

    steps: Sequence[Step]
    departs: Instant
    arrives: Instant

    def journey(self, timezone: str) -> Json:
        row = self.steps[0].row
        ride = {
            "from": row["from"],
            "departs": spell_time(self.departs, timezone),
            "to": row["to"],
            "arrives": spell_time(self.arrives, timezone),
            "assemblies": [step.unit for step in self.steps],
            "diagrams": [step.diagram for step in self.steps],
        }
        items = (step.row.entry.item for step in self.steps)
        stated = {key: item[key] for item in items for key in PASSED_ON if key in item}
        return {"train": row["train"], "rides": [ride | stated]}


def trains_of(week: Week, steps: Iterable[Step]) -> Iterator[Train]:
    """In time order. Each keeps its length, and waits if a clock change has taken its unit's time to turn."""
    coupled = defaultdict(list)
    placed: dict[object, Step] = {}
    for step in (step for step in steps if step.row.is_ride):
        coupled[step.departs, step.row["train"], step.row["from"]].append(step)
        if (other := placed.setdefault((step.row, step.day), step)).departs != step.departs:
            both = f"diagrams {other.diagram} and {step.diagram}"
            week.complain(step.row, "departs", f"{both} put it on different days; add +0 or +1 to the time")
    ready: dict[str, Instant] = {}
    for (wall, *_), own in sorted(coupled.items()):
        own = _in_train_order(week, own)
        departs = week.calendar.instant(wall)
        departs = max(departs, *(ready.get(step.unit, departs) for step in own))
        yield Train(own, departs, arrives := departs + own[0].arrives - wall)
        ready |= {step.unit: arrives for step in own}


def _in_train_order(week: Week, steps: Sequence[Step]) -> list[Step]:
    first, *others = steps = sorted(steps, key=_position)
    train = f"train {first.row['train']} at {spell_wall(first.departs)}"
    for before, step in zip(steps, others, strict=False):
        there = f"diagram {before.diagram} ({before.row.entry.place()})"
        if column := next(_differences(before, step), None):
            week.complain(step.row, column, f"{train} is also in {there}, which says otherwise here")
        elif step.diagram == before.diagram:
            week.complain(step.row, None, f"{train} is listed twice in {there}")
        elif step.row is not before.row and _position(step) <= _position(before):
            message = f"{train} is also in {there}; give each its own position, from 1 at the front"
            week.complain(step.row, "position", message)
    if not others and _position(first) > 1:
        week.warn(first.row, "position", f"no other diagram has {train}, so its unit runs alone")
    return list(steps)


def _position(step: Step) -> int:
    item = step.row.entry.item
    return int(item.get("position", 1) + item["diagram"].index(step.diagram))


def _differences(one: Step, other: Step) -> Iterator[str]:
    mine, theirs = one.row.entry.item, other.row.entry.item
    same = {
        "to": mine["to"] == theirs["to"],
        "arrives": one.arrives == other.arrives,
        "km": mine.get("km", theirs.get("km")) == theirs.get("km", mine.get("km")),
        **{flag: mine.get(flag, False) == theirs.get(flag, False) for flag in ("empty", "fixed")},
    }
    return (column for column, agrees in same.items() if not agrees)
