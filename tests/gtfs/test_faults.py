"""Small feeds of our own making, each with one fault that real feeds have."""

from pathlib import Path

import pytest

from railspec.formats import InputError
from railspec.formats.gtfs import import_gtfs
from tests.gtfs.feeds import MONDAY, duties, rides, told

FAULTS = Path(__file__).with_name("faults")


def read(name, **options):
    return import_gtfs(FAULTS / f"gtfs-{name}", MONDAY, **options)


def km(imported, train):
    return round(rides(imported)[train][0].metres / 1000, 1)


def test_linked_trips_are_one_assembly():
    assert duties(read("linked-trips")) == [["t1", "t2"]]


def test_copies_of_a_trip_are_read_once():
    imported = read("duplicate-trips")
    assert (duties(imported), imported.trips) == ([["t1", "t2"]], {MONDAY: 2})
    assert told(imported, "copy") == ["trip t1x (R1) repeats trip t1", "trip t2x (R1) repeats trip t2"]


def test_an_empty_ride_goes_over_the_junction():
    imported = read("empty-ride-detour")
    assert km(imported, "empty-E-A") == 23.0
    assert "Elm to Alder (empty)" in [journey.name for journey in imported.problem.schedule.journeys]


def test_an_ambiguous_unit_is_told_and_can_be_named():
    imported = read("miles-read-as-km")
    assert "--distance-unit" in imported.findings[0].what
    assert "20.5 km if km or 33.0 km if miles" in imported.findings[0].subjects[0]
    assert km(read("miles-read-as-km", distance_unit="miles"), "t1") == 33.0


def test_a_misplaced_stop_is_named_and_changes_no_length():
    imported = read("misplaced-stop")
    assert (km(imported, "t1"), km(imported, "t2")) == (22, 22)
    assert told(imported, "position is wrong") == ["Birch (B) at 49.77, -7.56"]


def test_a_shape_from_stop_to_stop_is_no_better_than_none():
    imported = read("stop-to-stop-shape")
    assert (km(imported, "t1"), told(imported, "km are measured")) == (23.0, [])


def test_a_sleeper_runs_past_midnight():
    imported = read("sleeper-past-midnight")
    hours = {train: (own[0].arrives - own[0].departs) / 60 for train, own in rides(imported).items()}
    assert hours == {"t1": 16, "t2": 1, "t3": 29}
    assert told(imported, "next day's") == ["trip t1", "trip t3"]


def test_a_blank_type_stops_only_an_import_that_may_need_the_route():
    imported = read("other-route-blank-type", routes=["R"])
    assert duties(imported) == [["t1", "t2"]]
    assert told(imported, "passed over") == ["routes.txt, line 3, route_type: is blank (route Q (Q1))"]
    with pytest.raises(InputError, match="line 3, route_type: is blank; --route can leave this route out"):
        read("other-route-blank-type")
    with pytest.raises(InputError, match="line 3, route_type: is blank"):
        read("other-route-blank-type", routes=["Q1"])
