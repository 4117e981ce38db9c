"""Trips that one vehicle runs in turn, and trips that are listed twice."""

import pytest

from tests.gtfs.feeds import SHUTTLE, TABLES, duties, load, regime_file, rides, tables, told


def read(tmp_path, trips, links="", days=1, more_stops="", **columns):
    rows = "".join(f"{link.replace('>', ',')},{4 + n % 2}\n" for n, link in enumerate(links.split()))
    transfers = "from_trip_id,to_trip_id,transfer_type\n" + rows
    calendar = TABLES["calendar"] + "tuesday,0,1,0,0,0,0,0,20260101,20261231\n"
    texts = tables(trips, transfers=transfers, calendar=calendar, columns=columns, more_stops=more_stops)
    return load(tmp_path, texts, days=days, regime=regime_file(tmp_path))


TWO = {"a": "A 06:00 C 06:20", "b": "A 06:05 C 06:25", "c": "C 07:00 A 07:20", "d": "C 07:05 A 07:25"}


def test_links_overrule_the_chaining(tmp_path):
    assert duties(read(tmp_path, TWO)) == [["a", "d"], ["b", "c"]]
    assert duties(read(tmp_path, TWO, "a>c")) == [["a", "c"], ["b", "d"]]


def test_links_overrule_blocks(tmp_path):
    imported = read(tmp_path, TWO, "a>c b>d", block_id={"a": "x", "d": "x", "b": "y", "c": "y"})
    assert duties(imported) == [["a", "c"], ["b", "d"]]
    assert told(imported, "overrules a block") == ["trips a and d", "trips b and c"]


def test_a_link_may_lead_into_the_next_service_day(tmp_path):
    imported = read(tmp_path, {"late": "A 23:50 C 24:10", "early": "C 00:11 A 00:31"}, "late>early", days=2)
    assert duties(imported) == [["early", "late", "early", "late"]]
    assert not told(imported, "link is not kept")


def test_a_link_shows_that_nearby_stops_are_one_station(tmp_path):
    trips = {"a": "A 06:00 C 06:20", "b": "D 06:20 A 06:40"}
    assert duties(read(tmp_path, trips, "a>b", more_stops="D,Other,52.204,5.0,\n")) == [["a", "b"]]


def test_a_link_that_jumps_gets_an_empty_ride(tmp_path):
    imported = read(tmp_path, {"a": "A 06:00 B 06:10 C 06:20", "b": "B 06:30 A 06:40"}, "a>b")
    assert duties(imported) == [["a", "empty-C-B", "b"]]


@pytest.mark.parametrize(
    ("trips", "links", "words"),
    [
        (TWO, "a>c a>d", "splits or joins"),
        (TWO, "a>c b>c", "splits or joins"),
        (TWO, "a>b", "overlap"),
        (TWO, "a>a", "overlap"),
        (TWO, "a>gone", "two known trips"),
        (TWO | {"e": "A 06:21 C 06:41"}, "a>e", "too far apart"),
    ],
)
def test_a_link_that_cannot_be_kept_is_reported(tmp_path, trips, links, words):
    imported = read(tmp_path, trips, links)
    assert len(told(imported, words)) == 1
    assert trips.keys() <= rides(imported).keys()


def test_other_transfers_link_nothing_and_a_broken_file_stops_nothing(tmp_path):
    timed = load(tmp_path, tables(TWO, transfers="from_trip_id,to_trip_id,transfer_type\na,c,1\n"))
    broken = load(tmp_path, tables(TWO, transfers="from_stop_id,to_stop_id\nA,B\n"))
    assert duties(timed) == duties(broken) == [["a", "d"], ["b", "c"]]
    assert "'transfer_type' is missing" in told(broken, "links between trips may be missed")[0]


TWICE = SHUTTLE | {"copy": SHUTTLE["out"]}


def test_a_copy_counts_on_the_days_that_its_original_does_not_run(tmp_path):
    imported = read(tmp_path, TWICE, days=2, service_id={"copy": "tuesday"})
    assert duties(imported) == [["out", "back", "copy", "back"]]


def test_a_copy_is_found_across_midnight(tmp_path):
    imported = read(tmp_path, {"a": "A 25:00 C 25:20", "b": "A 01:00 C 01:20"}, days=2)
    assert list(imported.trips.values()) == [2, 1]


def test_the_copy_with_a_block_is_kept_and_takes_over_the_links(tmp_path):
    trips = TWICE | {"back": "C 06:20 A 06:40"}
    assert duties(read(tmp_path, trips, "copy>back", block_id={"out": "x"})) == [["out", "back"]]


@pytest.mark.parametrize("column", ["trip_short_name", "block_id"])
def test_portions_with_their_own_number_or_block_stay_and_are_reported(tmp_path, column):
    imported = read(tmp_path, TWICE, **{column: {"out": "11", "copy": "12"}})
    assert len(imported.problem.assemblies) == 2
    assert len(told(imported, "run together")) == 1
