"""A small feed of our own making, and ways to vary it."""

import json
from datetime import date

from railspec.formats.gtfs import import_gtfs

MONDAY = date(2026, 3, 2)
HOP = 11_119.5
"""The metres from Aa to Bé, and from Bé to Cee: a tenth of a degree."""

TABLES = {
    "agency": "agency_id,agency_name,agency_timezone\nop,Operator,Europe/Amsterdam\n",
    "routes": "route_id,route_short_name,route_long_name,route_type\nr,S1,Coast line,2\nbus,9,,3\n",
    "stops": (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
        "A,Aa,52.0,5.0,\nB,Bé Süd,52.1,5.0,\nC,Cee,52.2,5.0,\n"
    ),
    "calendar": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "all,1,1,1,1,1,1,1,20260101,20261231\n"
    ),
}
SHUTTLE = {"out": "A 06:00 B 06:10 C 06:20", "back": "C 06:40 B 06:50 A 07:00"}


def tables(trips=SHUTTLE, *, more_stops="", columns=None, **replaced):
    """A trip is stops and times in turn; ``-`` is no time, and ``06:10=11.1`` gives a distance too.

    `columns` holds other cells of trips.txt: for a column, the value of each trip that has one.
    """
    columns = {"route_id": {}, "service_id": {}, "block_id": {}, "shape_id": {}} | (columns or {})
    usual = {"route_id": "r", "service_id": "all"}
    trip_rows = [",".join(("trip_id", *columns))]
    calls = ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled"]
    for trip, way in trips.items():
        cells = (values.get(trip, usual.get(column, "")) for column, values in columns.items())
        trip_rows.append(",".join((trip, *cells)))
        words = way.split()
        for number, (stop, when) in enumerate(zip(words[::2], words[1::2], strict=True), start=1):
            time, _, travelled = when.partition("=")
            time = "" if time == "-" else time + ":00" * (time.count(":") == 1)
            calls.append(f"{trip},{time},{time},{stop},{number},{travelled}")
    made = {"trips": "\n".join(trip_rows) + "\n", "stop_times": "\n".join(calls) + "\n"}
    return TABLES | made | {"stops": TABLES["stops"] + more_stops} | replaced


def write(folder, texts, encoding="utf-8"):
    folder.mkdir(parents=True, exist_ok=True)
    for table, text in texts.items():
        if text is not None:
            (folder / f"{table}.txt").write_bytes(text.encode(encoding))
    return folder


def regime_file(folder, **keys):
    path = folder / "regime.json"
    path.write_text(json.dumps({"format": "railspec-regime/1", "assembly_types": [{"id": "unit"}], **keys}))
    return path


def load(folder, texts, day=MONDAY, **options):
    return import_gtfs(write(folder / "feed", texts), day, **options)


def told(imported, words):
    """The subjects of the findings that have these words."""
    return [subject for finding in imported.findings if words in finding.what for subject in finding.subjects]


def rides(imported):
    """The rides of each train, on its last day."""
    return {journey.train: journey.rides for journey in imported.problem.schedule.journeys}


def duties(imported):
    """The trains of each assembly that has some."""
    found = ([task.train for task in duty.tasks] for duty in imported.problem.duties.values())
    return sorted(filter(None, found))
