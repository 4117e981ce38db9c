"""Linked trips: transfers of the types 4 and 5, which say that one vehicle runs both trips."""

from collections import defaultdict
from collections.abc import Collection

from railspec.formats.gtfs.cells import parse_count
from railspec.formats.gtfs.feed import Feed


def read_links(feed: Feed, wanted: Collection[str], listed: Collection[str]) -> dict[str, list[str]]:
    """The wanted trips that each goes on as. No other transfer matters, so no fault here stops the import."""
    onward = defaultdict(list)
    with feed.forgiving("some of transfers.txt cannot be read, so links between trips may be missed"):
        for row in feed.rows("transfers", lambda kind: kind not in ("", "0", "1", "2", "3")):
            if feed.cell(row, "transfer_type", parse_count) not in (4, 5):
                continue
            earlier, later = row["from_trip_id"], row["to_trip_id"]
            if earlier in wanted and later in wanted:
                onward[earlier].append(later)
            elif not (earlier or later) or _is_broken(earlier, later, wanted, listed):
                feed.findings.doubtful("a link that does not name two known trips is left out", row.place)
    return onward


def _is_broken(earlier: str, later: str, wanted: Collection[str], listed: Collection[str]) -> bool:
    return (earlier in wanted and later not in listed) or (later in wanted and earlier not in listed)
