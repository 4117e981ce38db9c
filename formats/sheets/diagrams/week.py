"""The sheet of diagrams: what each diagram runs on a day, and which one follows it."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from attrs import frozen

from railspec.domain.axioms import Fault, unknown
from railspec.domain.time import DAY, spell_clock
from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.sheets.diagrams.times import Calendar, Days, spell_day
from railspec.formats.sheets.reading import Draft, Entry

RIDE = ("train", "from", "departs", "to", "arrives")
OF_A_RIDE = frozenset({"train", "departs", "to", "arrives", "km", "position"})
SMALL_HOURS = 3 * 60
"""Where the order of the rows does not tell, a ride before this time ends its diagram's day."""
MORNING = 5 * 60
"""A ride that its row puts on the next day, after this time, may only be listed out of order."""
LONGEST_OVERNIGHT = 12 * 60
"""A longer ride past midnight must say so, since it is more likely a slip."""


@frozen(eq=False)
class Row:
    """A ride, the place of a spare, or only what comes next."""

    entry: Entry
    days: Days

    @property
    def is_ride(self) -> bool:
        return "departs" in self.entry.item

    def __getitem__(self, key: str) -> str:
        return str(self.entry.item[key])


class Leg(NamedTuple):
    """A ride in the day of one diagram. Its times count from the midnight that starts that day."""

    row: Row
    departs: int
    arrives: int

    def leads_to(self, later: "Leg") -> bool:
        return self.row["to"] == later.row["from"] and self.arrives <= later.departs


class Week:
    """The rows of each diagram. A fault that comes round every day is reported for the first."""

    def __init__(self, draft: Draft, calendar: Calendar) -> None:
        self.calendar = calendar
        self.rows: defaultdict[str, list[Row]] = defaultdict(list)
        self._legs: dict[tuple[Row, ...], list[Leg]] = {}
        self.has_forks = False
        """Whether a diagram was found that two follow."""
        self._said: set[Hashable] = set()
        before, entries = len(draft.faults), draft.take(("diagrams",))
        stations = [item.get("id") for item in draft.document["stations"]]
        known = dict.fromkeys(stations) if all(isinstance(name, str) for name in stations) else None
        sound = [entry for entry in entries if _is_well_formed(entry, known)]
        for entry in sound:
            row = Row(entry, Days.of(entry))
            for diagram in entry.item["diagram"]:
                self.rows[diagram].append(row)
        if not entries:
            draft.faults.append(Fault("sheet", (draft.tracer.sheets["diagrams",],), "holds no diagrams"))
        self.rows.default_factory, self.is_whole = None, 0 < len(sound) == len(entries)
        for entry in (entry for entry in sound if "next" in entry.item and self.is_whole):
            for _, message in unknown("diagram", entry.item["next"], self.rows):
                entry.fault("next", message, "unknown-id")
        self.is_sound = self.is_whole and len(draft.faults) == before

    def complain(self, row: Row, column: str | None, message: str) -> None:
        if self._is_new(row, column):
            row.entry.fault(column, message, "diagram")

    def warn(self, row: Row, column: str, message: str) -> None:
        if self._is_new(row, column, "warning"):
            note(Guess(Doubt.GUESS, message), row.entry.place(column))

    def _is_new(self, *what: Hashable) -> bool:
        is_new = what not in self._said
        self._said.add(what)
        return is_new

    def on(self, diagram: str, day: date) -> list[Row]:
        return [row for row in self.rows[diagram] if self.calendar.holds(row.days, day)]

    def legs(self, diagram: str, day: date) -> list[Leg]:
        """The rides of a diagram on a day, in running order."""
        rows = tuple(row for row in self.on(diagram, day) if row.is_ride)
        if rows not in self._legs:
            self._legs[rows] = legs = _in_running_order(rows)
            unsure = [leg for leg in legs if not leg.row.entry.item["departs"].exact]
            for leg in [leg for leg in unsure if not SMALL_HOURS <= leg.departs < DAY + MORNING][:1]:
                time, which = spell_clock(leg.departs % DAY), "start" if leg.departs < DAY else "end"
                advice = f"write {time}+0 for the diagram's own day, or {time}+1 for the next"
                self.warn(leg.row, "departs", f"taken to {which} the day of diagram {diagram}; {advice}")
        return self._legs[rows]

    def link(self, diagram: str, day: date) -> Row | None:
        """The row that says which diagram comes next. Without one, the diagram follows itself."""
        rows = [row for row in self.on(diagram, day) if "next" in row.entry.item]
        rows.sort(key=lambda row: row.days.breadth)
        for other in rows[1:]:
            if other.days.breadth == rows[0].days.breadth and other["next"] != rows[0]["next"]:
                self.has_forks = True
                both = f"both {other['next']} and {rows[0]['next']} ({rows[0].entry.place('next')})"
                self.complain(other, "next", f"diagram {diagram} of {spell_day(day)} is followed by {both}")
        return rows[0] if rows else None

    def following(self, diagram: str, day: date) -> str:
        return diagram if (link := self.link(diagram, day)) is None else link["next"]


def _is_well_formed(entry: Entry, stations: Collection[str] | None) -> bool:
    item, is_ride = entry.item, bool(entry.item.keys() & OF_A_RIDE)
    if not entry.is_sound("diagram", *(RIDE if is_ride else ())):
        return False
    faults = list(_faults_of_ride(entry) if is_ride else ())
    if not is_ride and not item.keys() & {"from", "next"}:
        faults.append((None, "must give a ride, or a spare's station under from, or the next diagram"))
    if not item["diagram"] or len(set(item["diagram"])) < len(item["diagram"]):
        faults.append(("diagram", "must name one diagram, or several different ones in train order"))
    elif len(item["diagram"]) > 1 and "next" in item:
        faults.append(("next", "cannot follow several diagrams; give each a row of its own for that"))
    for column, message in faults:
        entry.fault(column, message, "diagram")
    ends = (key for key in ("from", "to") if key in item)
    strangers = [fault for key in ends for fault in unknown("station", item[key], stations or (), key)]
    for (end,), message in strangers if stations is not None else ():
        entry.fault(str(end), message, "unknown-id")
    return not faults and not strangers


def _faults_of_ride(entry: Entry) -> Iterator[tuple[str | None, str]]:
    item = entry.item
    departs, arrives = item["departs"].minutes, item["arrives"].not_before(item["departs"].minutes)
    is_overnight = departs % DAY > arrives % DAY and not item["arrives"].exact
    if arrives <= departs or (is_overnight and arrives - departs > LONGEST_OVERNIGHT):
        advice = f"; if it arrives on the next day, write {spell_clock(arrives % DAY)}+1" * (departs < DAY)
        yield "arrives", f"train {item['train']} must arrive after it departs{advice}"
    if (position := item.get("position", 1)) not in range(1, 100):
        yield "position", f"must count from 1 at the front of the train, not {position}"


def _in_running_order(rows: Sequence[Row]) -> list[Leg]:
    """As they are listed, where an earlier time is on the next day. Rows that were sorted go by the clock."""
    listed: list[Leg] = []
    for row in rows:
        listed.append(_leg(row, listed[-1].departs if listed else 0))
    by_clock = [
        sorted((_leg(row, earliest) for row in rows), key=lambda leg: leg.departs)
        for earliest in (SMALL_HOURS, 0)
    ]
    is_one_day = not listed or listed[-1].departs < listed[0].departs + DAY
    orders = [listed, *by_clock] if is_one_day else by_clock
    return min(orders, key=lambda legs: sum(not one.leads_to(other) for one, other in pairwise(legs)))


def _leg(row: Row, earliest: int) -> Leg:
    departs, arrives = row.entry.item["departs"], row.entry.item["arrives"]
    start = departs.not_before(earliest)
    return Leg(row, start, start + arrives.not_before(departs.minutes) - departs.minutes)
