"""The vehicles of TODS, and their assignments to blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from railspec.domain.axioms import likely
from railspec.formats.gtfs.cells import parse_date
from railspec.formats.gtfs.feed import Feed, Row


class Vehicles:
    """vehicles.txt, and vehicle_assignments.txt on some days."""

    def __init__(self, feed: Feed, days: Collection[date]) -> None:
        self._feed, wanted = feed, set(days)
        self.ids = dict.fromkeys(filter(None, (row["vehicle_id"] for row in feed.rows("vehicles"))))
        self._rows: defaultdict[tuple[date, str], list[Row]] = defaultdict(list)
        for row in feed.rows("vehicle_assignments"):
            if (day := feed.cell(row, "date", parse_date)) and day in wanted:
                self._rows[day, row["block_id"]].append(row)

    def of(self, day: date, block: str, service: str) -> str | None:
        """The vehicle of a trip. A block runs across services, so another service's row may tell it."""
        rows = self._rows.get((day, block), []) if block else []
        own = [row for row in rows if row["service_id"] in (service, "")]
        if not own and len({row["vehicle_id"] for row in rows}) != 1:
            return None
        first, *others = own or rows[:1]
        name = first["vehicle_id"]
        if not name:
            self._feed.fault(f"{first.place}, vehicle_id", "is blank")
        elif self._feed.has("vehicles") and name not in self.ids:
            hint = likely(name, self.ids)
            self._feed.fault(f"{first.place}, vehicle_id", f"{name!r} is not in vehicles.txt{hint}")
        for row in (row for row in others if row["vehicle_id"] != name):
            self._feed.fault(
                row.place, f"block {block} already has vehicle {name} on {day}, by {first.place}"
            )
        return name

    def assigned(self) -> Iterator[tuple[str, Row]]:
        """Each assignment, with its block."""
        return ((block, row) for (_, block), rows in self._rows.items() for row in rows)
