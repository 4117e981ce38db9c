"""A feed that contradicts itself, or that is only partly asked for, is never read in silence."""

import pytest

from tests.gtfs.feeds import SHUTTLE, TABLES, load, rides, tables, told

TWO_ROUTES = "route_id,route_short_name,route_type\nr,S1,2\nq,S2,2\n"


@pytest.mark.parametrize(
    ("texts", "words", "subject"),
    [
        (
            tables(calendar=TABLES["calendar"] + "all,0,0,0,0,0,0,0,20260101,20261231\n"),
            "lists a service twice",
            "calendar.txt, line 3",
        ),
        (
            tables(
                columns={"service_id": {"back": "z"}},
                calendar=TABLES["calendar"] + "z,1,1,1,1,1,1,1,20261231,20260101\n",
            ),
            "ends before it starts",
            "calendar.txt, line 3",
        ),
        (
            tables(calendar_dates="service_id,date,exception_type\nall,20260302,1\nall,20260302,2\n"),
            "both added and removed",
            "calendar_dates.txt, line 3",
        ),
        (
            tables(agency="agency_id,agency_timezone\na,Europe/London\nb,Europe/Amsterdam\n"),
            "agency is not in agency.txt",
            "route r (S1) (Europe/London)",
        ),
        (tables({"a": "A 06:00 B 06:10 C 16:20"}), "slower than any train", "trip a (S1)"),
        (tables({"a": "A 06:00=0 B 06:10=12 C 06:20"}), "blank at a trip's first or last", "route r (S1)"),
    ],
)
def test_a_contradiction_is_reported(tmp_path, texts, words, subject):
    assert told(load(tmp_path, texts), words) == [subject]


def test_a_trip_of_two_stops_keeps_its_stated_length_if_one_is_misplaced(tmp_path):
    trips = {"a": "A 10:00=0 Z 10:20=22000", "b": "Z 11:00=0 A 11:20=22000"}
    imported = load(tmp_path, tables(trips, more_stops="Z,Zed,49.77,-7.56,\n"))
    assert [own[0].metres for own in rides(imported).values()] == [22_000, 22_000]
    assert "Aa (A) to Zed (Z), trip a (S1): 22.0 km" in told(imported, "a stop is misplaced")[0]


def test_a_block_that_also_runs_on_a_route_that_is_left_out_is_reported(tmp_path):
    columns = {"route_id": {"back": "q"}, "block_id": dict.fromkeys(SHUTTLE, "x")}
    texts = tables(columns=columns, routes=TWO_ROUTES)
    assert told(load(tmp_path, texts, routes=["S1"]), "not counted") == ["block x on route q (S2)"]
    assert not told(load(tmp_path, texts), "not counted")


def test_so_is_a_vehicle(tmp_path):
    texts = tables(
        columns={"route_id": {"back": "q"}, "block_id": {"out": "x", "back": "y"}},
        routes=TWO_ROUTES,
        vehicle_assignments="date,block_id,vehicle_id\n20260302,x,301\n20260302,y,301\n",
    )
    assert told(load(tmp_path, texts, routes=["S1"]), "not counted") == ["vehicle 301 on route q (S2)"]


def test_names_are_read_as_people_type_them(tmp_path):
    stops = TABLES["stops"].replace("Cee", "Ce\u0301e")
    problem = load(tmp_path, tables(columns={"trip_short_name": {"out": "4101.0"}}, stops=stops)).problem
    assert (problem.schedule.journeys[0].name, problem.net.station["C"].name) == ("S1 4101", "Cée")
