"""What sentences call things, and how they say a length of time."""

import pytest

from railspec.domain import Gauge, Journey, Line, Net, Ride, RoundTrip, Station
from railspec.domain.names import EXTRA, Names
from railspec.domain.time import DAY, spell_minutes

STATIONS = {"1": "Köln Hbf", "2": "Neustadt", "3": "Neustadt", "4": None, "5": "4"}
NET = Net([Station(*each) for each in STATIONS.items()], [Line(("1", other), 1000, 5) for other in "2345"])


def journey(train, name, at=0, empty=False):
    return Journey(train, [Ride("1", at, "2", at + 60, 1000, ["x"], empty)], name)


def names(*journeys, zone="UTC", **sites):
    return Names(NET, sites, journeys, zone)


def test_a_station_has_its_id_only_where_its_name_could_mean_another():
    called = [names().station(station) for station in "123459"]
    assert called == ["Köln Hbf", "Neustadt (2)", "Neustadt (3)", "4", "4 (5)", "9"]


def test_a_workshop_that_is_named_after_a_stations_id_is_called_after_its_name():
    sites = {"ice-works-1": "1", "ice-works-2": "2", "ice-works-4": "4", "Shed 1": "1"}
    assert [names(**sites).site(shop) for shop in (*sites, "unknown")] == [
        "Köln Hbf ice-works",
        "Neustadt (2) ice-works",
        "ice-works-4 at 4",
        "Shed 1 at Köln Hbf",
        "unknown",
    ]


def test_two_workshops_are_never_called_alike():
    sites = {"works-1": "1", "Köln Hbf works": "1"}
    assert len({names(**sites).workshop(shop) for shop in sites}) == 2


def test_a_train_has_its_id_only_if_another_of_that_name_starts_that_day():
    known = names(*(journey(train, "ICE 1", at) for train, at in (("a", 0), ("b", DAY), ("c", DAY + 90))))
    assert [known.train(train, 0) for train in "abc"] == ["ICE 1", "ICE 1 (b)", "ICE 1 (c)"]


def test_the_day_is_the_local_one():
    pair = journey("a", "ICE 1", DAY - 30), journey("b", "ICE 1", DAY + 30)
    assert [names(*pair, zone=zone).train("a", 0) for zone in ("UTC", "Asia/Tokyo")] == ["ICE 1", "ICE 1 (a)"]


def test_a_name_is_not_taken_for_the_id_of_a_train_without_one():
    known = names(journey("7", None), journey("8", "7"))
    assert (known.train("7", 0), known.train("8", 0)) == ("7", "7 (8)")


def test_an_id_that_comes_again_has_the_name_of_its_time():
    known = names(journey("a", "ICE 1"), journey("a", "ICE 2", 60))
    assert [known.train("a", at) for at in (0, 59, 60, DAY)] == ["ICE 1", "ICE 1", "ICE 2", "ICE 2"]


def test_only_an_id_that_we_made_up_is_left_out():
    known = names(
        journey("empty-1-2", None, empty=True),
        journey("5A01", None, empty=True),
        journey("extra-7", EXTRA),
    )
    assert [known.ride(train, "1", 0) for train in ("empty-1-2", "empty-1-3", "5A01", "extra-7")] == [
        *["the empty ride from Köln Hbf"] * 2,
        "train 5A01",
        "train extra-7",
    ]


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (0, "0 min"),
        (59, "59 min"),
        (60, "1 h"),
        (-90, "-1 h 30 min"),
        (DAY + 1, "1 day 1 min"),
        (43_200, "30 days"),
        (1000 * DAY + 125, "1,000 days 2 h 5 min"),
    ],
)
def test_a_length_of_time_is_said_exactly(minutes, words):
    assert spell_minutes(minutes) == words


def test_namesakes_with_long_ids_are_told_apart_by_their_start_and_only_then_by_id():
    elsewhere = Journey("key-0004", [Ride("2", 90, "1", 150, 1000, ["x"])], "S 1")
    starts = {"123456": 0, "key-001": 30, "key-0002": 60, "key-0003": 90, "key-0005": 60}
    called = names(*(journey(train, "S 1", at) for train, at in starts.items()), elsewhere)
    assert [called.train(train, at) for train, at in starts.items()] == [
        "S 1 (123456)",
        "S 1 (00:30)",
        "S 1 (key-0002)",
        "S 1 (01:30 from Köln Hbf)",
        "S 1 (key-0005)",
    ]
    assert called.train("unknown", 0) == "unknown"


def test_a_round_trip_names_its_station_as_people_do():
    assert names().change(RoundTrip(("x",), 0, "1", 60)) == "the round trip of x to Köln Hbf"


def test_running_time_stays_in_hours():
    assert Gauge.RUNNING.spell(2 * DAY) == "48 h of running"
