"""Which trips run, when, and what is repaired or dropped."""

from datetime import date

import pytest

from railspec.formats import InputError
from railspec.formats.gtfs import FindingKind
from railspec.formats.quantities import spell_time
from tests.gtfs.feeds import MONDAY, SHUTTLE, TABLES, load, rides, tables, told

EXCEPTIONS = "service_id,date,exception_type\n"


def times(imported, train):
    ride, *_ = rides(imported)[train]
    return [spell_time(at, "Europe/Amsterdam")[5:] for at in (ride.departs, ride.arrives)]


def test_a_trip_is_one_journey_between_its_terminals(tmp_path):
    imported = load(tmp_path, tables(columns={"trip_short_name": {"out": "4711"}}))
    journey = imported.problem.schedule.journeys[0]
    assert (journey.train, journey.name) == ("out", "S1 4711")
    assert [(ride.origin, ride.destination) for ride in journey.rides] == [("A", "C")]
    assert times(imported, "out") == ["03-02T06:00+01:00", "03-02T06:20+01:00"]
    assert {finding.kind for finding in imported.findings} == {FindingKind.GUESSED}


@pytest.mark.parametrize(
    ("kind", "mode"),
    [(0, "tram"), (1, "metro"), (12, "monorail"), (109, "rail"), (401, "metro"), (900, "tram")],
)
def test_basic_and_extended_rail_types_are_kept(tmp_path, kind, mode):
    imported = load(tmp_path, tables(routes=f"route_id,route_type\nr,{kind}\n"))
    assert [each.id for each in imported.problem.assembly_types] == [mode]


@pytest.mark.parametrize("kind", [3, 4, 6, 11, 200, 714, 800, 1000, 1300])
def test_a_feed_without_rail_is_refused(tmp_path, kind):
    with pytest.raises(InputError, match=f"no route runs on rails.*route_type {kind}"):
        load(tmp_path, tables(routes=f"route_id,route_type\nr,{kind}\n"))


@pytest.mark.parametrize("name", ["r", "s1", "Coast line", "S*"])
def test_a_route_is_chosen_by_id_or_name(tmp_path, name):
    texts = tables(routes=TABLES["routes"] + "q,IC,,2\n", columns={"route_id": {"back": "q"}})
    assert list(rides(load(tmp_path, texts, routes=[name]))) == ["out"]


def test_wrong_routes_get_advice(tmp_path):
    with pytest.raises(InputError, match=r"(?s)did you mean 'Coast line'.*r \(S1\).*'9' has route_type 3"):
        load(tmp_path, tables(), routes=["Cost line", "9"])


def test_exceptions_add_and_remove_days(tmp_path):
    exceptions = EXCEPTIONS + "all,20260303,2\nextra,20260304,1\n"
    texts = tables(calendar_dates=exceptions, columns={"service_id": {"back": "extra"}})
    imported = load(tmp_path, texts, days=3)
    assert list(imported.trips.values()) == [1, 0, 2]
    assert told(imported, "no trip") == ["Tuesday 2026-03-03"]


def test_a_day_without_service_gets_advice(tmp_path):
    texts = tables(calendar_dates=EXCEPTIONS + "all,20261231,2\n")
    advice = "on Monday 2027-03-01; they run from 2026-01-01 to 2026-12-30, .* is Wednesday 2026-12-30"
    with pytest.raises(InputError, match=advice):
        load(tmp_path, texts, date(2027, 3, 1))


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        (MONDAY, ["03-02T00:30+01:00", "03-03T02:00+01:00"]),
        (date(2026, 3, 29), ["03-28T23:30+01:00", "03-30T02:00+02:00"]),
        (date(2026, 3, 28), ["03-28T00:30+01:00", "03-29T03:00+02:00"]),
        (date(2026, 10, 25), ["10-25T01:30+02:00", "10-26T02:00+01:00"]),
    ],
)
def test_times_count_from_noon_minus_twelve_hours(tmp_path, day, expected):
    imported = load(tmp_path, tables({"long": "A 00:30 C 26:00"}), day)
    assert times(imported, "long") == expected
    assert rides(imported)["long"][0].departs in imported.problem.period


def test_frequencies_turn_a_trip_into_many(tmp_path):
    rows = "trip_id,start_time,end_time,headway_secs\nout,08:00:00,09:00:00,1800\nout,09:00:00,09:01:00,600\n"
    imported = load(tmp_path, tables(frequencies=rows))
    assert [train for train in rides(imported) if "out" in train] == ["out@08:00", "out@08:30", "out@09:00"]
    assert times(imported, "out@08:30") == ["03-02T08:30+01:00", "03-02T08:50+01:00"]
    with pytest.raises(InputError, match="line 3, headway_secs: must be at least 1"):
        load(tmp_path, tables(frequencies=rows.replace(",600", ",0")))


@pytest.mark.parametrize(
    ("way", "departs", "arrives", "repair"),
    [
        ("A 23:50 B 00:00 C 24:10", "02T23:50", "03T00:10", "after midnight"),
        ("A 23:50 B 00:00 C 00:10", "02T23:50", "03T00:10", "after midnight"),
        ("A 08:00:59 C 08:20:31", "02T08:00", "02T08:20", "seconds"),
        ("A 08:00:10 C 08:00:50", "02T08:00", "02T08:01", "one minute"),
        ("A 08:00 B 09:10 C 08:20", "02T08:00", "02T08:20", "out of order"),
        ("A 08:00 B 08:10 C -", "02T08:00", "02T08:20", "untimed"),
        ("A - B 08:10 C 08:20", "02T08:00", "02T08:20", "untimed"),
        ("A 08:00 B soon C 08:20", "02T08:00", "02T08:20", "unreadable"),
        ("A 08:00 X 08:10 C 08:20", "02T08:00", "02T08:20", "not in stops.txt"),
    ],
)
def test_a_repair_is_made_and_reported(tmp_path, way, departs, arrives, repair):
    imported = load(tmp_path, tables({"odd": way}))
    assert times(imported, "odd") == [f"03-{departs}+01:00", f"03-{arrives}+01:00"]
    assert told(imported, repair)


def test_a_loop_is_one_journey_of_two_rides(tmp_path):
    imported = load(tmp_path, tables({"loop": "A 08:00 B - C - B - A 08:40"}))
    there, back = rides(imported)["loop"]
    assert (there.origin, there.destination, back.destination) == ("A", "C", "A")
    assert (there.arrives - there.departs, back.arrives - there.departs) == (20, 40)
    assert imported.trips == {MONDAY: 1}
    assert told(imported, "two rides") == ["trip loop"]


@pytest.mark.parametrize(
    ("way", "columns", "why"),
    [
        ("A 08:00", {}, "fewer than two stops"),
        ("", {}, "fewer than two stops"),
        ("A 08:00 X 08:10", {}, "not in stops.txt"),
        ("A 08:00 C late", {}, "unreadable"),
        ("A 08:00 C -", {}, "have a time"),
        ("A 08:00 C 07:00", {}, "arrives before"),
        ("A 08:00 A 08:10", {}, "never leaves"),
        ("A 08:00 C 09:00", {"route_id": {"odd": "gone"}}, "not in routes.txt"),
        ("A 08:00 C 09:00", {"service_id": {"odd": "gone"}}, "in no calendar"),
    ],
)
def test_a_trip_beyond_repair_is_dropped_and_reported(tmp_path, way, columns, why):
    imported = load(tmp_path, tables(SHUTTLE | {"odd": way}, columns=columns))
    assert imported.trips == {MONDAY: 2}
    (dropped,) = (finding for finding in imported.findings if finding.kind is FindingKind.DROPPED)
    assert why in dropped.what
    assert [subject.split(" (")[0] for subject in dropped.subjects] == ["trip odd"]


def test_when_every_trip_is_dropped_the_refusal_says_why(tmp_path):
    with pytest.raises(InputError, match=r"(?s)no trip can be used.*trip odd.*fewer than two stops"):
        load(tmp_path, tables({"odd": "A 08:00"}))


@pytest.mark.parametrize(
    ("way", "minutes"),
    [
        ("A 18:00 C 09:00", 15 * 60),
        ("A 20:00 B 10:00 C 06:00", 34 * 60),
        ("A 23:00 B 24:30 C 01:00", 120),
        ("A 08:00 B 18:10 C 08:20", 20),
        ("A 18:00 B 08:10 C 18:20", 20),
        ("A 23:50 B 12:00 C 00:10", 20),
        ("A 08:00 B 20:00 C 32:30", 24 * 60 + 30),
    ],
)
def test_a_restart_at_midnight_is_told_from_a_slip_of_the_pen(tmp_path, way, minutes):
    (ride,) = rides(load(tmp_path, tables({"t": way})))["t"]
    assert ride.arrives - ride.departs == minutes


@pytest.mark.parametrize(
    ("short", "long", "number", "name"),
    [
        ("ICE", "Berlin - Basel", "1627", "ICE 1627"),
        ("ICE", "", "ICE 1627", "ICE 1627"),
        ("ICE", "", "ICE1627", "ICE1627"),
        ("", "ICE 1627", "", "ICE 1627"),
        ("", "ICE 1627", "1627", "ICE 1627"),
        ("1", "", "1627", "1 1627"),
        ("", "", "1627", "1627"),
        ("S1", "", "LOCAL", "S1"),
    ],
)
def test_a_train_has_its_public_name_and_keeps_its_id(tmp_path, short, long, number, name):
    trips = {f"t{n}": f"A 0{n}:00 C 0{n}:20" for n in range(3)}
    routes = f"route_id,route_short_name,route_long_name,route_type\nr,{short},{long},2\n"
    texts = tables(trips, routes=routes, columns={"trip_short_name": dict.fromkeys(trips, number)})
    journey = load(tmp_path, texts).problem.schedule.journeys[0]
    assert (journey.train, journey.name) == ("t0", name)
