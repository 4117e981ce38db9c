"""Supplements, vehicles and assignments, read beside a feed."""

import shutil

import pytest

from railspec.formats import InputError
from railspec.formats.gtfs import FindingKind
from tests.gtfs.feeds import regime_file, rides, told
from tests.tods.example import FEED, TODS, complaints, read, varied

ALL_DAY, PEAK = ["t4102", "t4103", "t4106", "t4105"], ["out", "t4101", "t4104", "in"]
BACK = "empty-COV-DEP"


def trains(imported):
    return {name: [task.train for task in duty.tasks] for name, duty in imported.problem.duties.items()}


def test_the_example_is_valid_and_gives_the_operators_duties():
    imported = read()
    assert complaints(TODS) == []
    assert trains(imported) == {"301": 2 * ALL_DAY, "302": 2 * PEAK}
    (out,) = rides(imported)["out"]
    assert (out.origin, out.empty, out.metres) == ("DEP", True, 2500)
    assert list(imported.trips.values()) == [6, 6]
    assert {finding.kind for finding in imported.findings} == {FindingKind.NOTE, FindingKind.MEASURED}


def test_the_files_may_lie_in_the_feed_or_in_a_zip(tmp_path):
    together = shutil.copytree(TODS, shutil.copytree(FEED, tmp_path / "gtfs"), dirs_exist_ok=True)
    packed = shutil.make_archive(tmp_path / "tods", "zip", TODS)
    assert read(None, together).problem == read(packed).problem == read().problem
    with pytest.raises(InputError, match="is not TODS 2"):
        read(FEED)


def test_the_assumed_workshop_is_at_the_depot():
    assert [shop.station for shop in read(regime=None).problem.workshops] == ["DEP"]


@pytest.mark.parametrize("change", [("trains,2", "trains,3"), None], ids=["filed as a bus", "no route"])
def test_empty_trips_go_with_their_block_whatever_their_route(tmp_path, change):
    assert trains(read(varied(tmp_path, routes_supplement=change), routes=["RE"]))["302"] == 2 * PEAK


def test_a_supplement_changes_only_the_cells_that_it_fills(tmp_path):
    times = "trip_id,stop_sequence,arrival_time,stop_id\nt4105,03,17:55:00,\n"
    names = "stop_id,stop_name,stop_lat\nCOV,Coveport Quay,\n"
    tods = varied(tmp_path, stop_times_supplement=times, stops_supplement=names, trips_supplement=None)
    imported = read(tods, regime=None)
    (ride,) = rides(imported)["t4105"]
    assert (ride.arrives - ride.departs, ride.destination, ride.metres) == (55, "COV", 41_000)
    assert imported.problem.net.station["COV"].name == "Coveport Quay"


@pytest.mark.parametrize(
    ("changes", "trips"),
    [
        (
            {"trips_supplement": ("TODS_trip_type", "TODS_trip_type,TODS_delete\n,,t4105,,,1\n,,t4106,,,1")},
            [4, 4],
        ),
        ({"stops_supplement": ("TODS_location_type", "TODS_location_type,TODS_delete\nBAY,,,,,1")}, [6, 6]),
        ({"calendar_dates_supplement": "service_id,date,exception_type\nweekday,20260303,2\n"}, [6, 0]),
        ({"calendar_supplement": "service_id,monday\nweekday,0\n"}, [0, 6]),
    ],
)
def test_what_is_deleted_is_gone_and_so_is_all_that_refers_to_it(tmp_path, changes, trips):
    imported = read(varied(tmp_path, **changes))
    assert list(imported.trips.values()) == trips
    assert {finding.kind for finding in imported.findings} == {FindingKind.NOTE, FindingKind.MEASURED}


def test_the_trips_of_a_deleted_route_are_gone_unless_they_get_another(tmp_path):
    routes = "route_id,route_type,TODS_delete\nre,,1\nnew,2,\n"
    tods = varied(tmp_path, routes_supplement=routes, trips_supplement="trip_id,route_id\nt4102,new\n")
    imported = read(tods, days=1, regime=None)
    assert list(rides(imported)) == ["t4102"]
    assert not told(imported, "not in routes.txt")


def test_vehicles_go_on_where_the_assignments_end():
    imported = read(days=5)
    assert trains(imported) == {"301": 5 * ALL_DAY, "302": 5 * PEAK}
    assert told(imported, "vehicle assignments") == ["24 of 40 journeys"]


def test_a_vehicle_that_jumps_overnight_gets_an_empty_ride(tmp_path):
    swapped = "date,block_id,vehicle_id\n20260302,all-day,301\n20260302,peak,302\n"
    imported = read(
        varied(tmp_path, vehicle_assignments=swapped + "20260303,all-day,302\n20260303,peak,301\n")
    )
    assert trains(imported)["301"] == [*ALL_DAY, BACK, *PEAK]
    assert rides(imported)[BACK][0].metres == 43_500
    assert len(told(imported, "a vehicle jumps")) == 2


def test_a_vehicle_in_two_places_is_reported_and_no_trip_is_lost(tmp_path):
    imported = read(varied(tmp_path, vehicle_assignments=("peak,302", "peak,301")), regime=None)
    assert sum(imported.trips.values()) == 12
    assert told(imported, "cannot be there in time")[0] == "vehicle 301 on 2026-03-02 (trip t4102)"


def test_an_empty_trip_without_figures_takes_the_shortest_way_if_it_has_the_time(tmp_path):
    trips = ("pull-back\n", "pull-back\nre,weekday,slow,,deadhead\nre,weekday,quick,,deadhead\n")
    calls = "slow,1:00:00,,COV,1,\nslow,1:50:00,,DEP,2,\nquick,3:00:00,,BAY,1,\nquick,3:09:00,,DEP,2,\n"
    tods = varied(
        tmp_path, trips_supplement=trips, stop_times_supplement=("traveled\n", f"traveled\n{calls}")
    )
    found = rides(read(tods))
    assert (found["slow"][0].metres, round(found["quick"][0].metres, -2)) == (43_500, 22_100)


def test_a_vehicle_without_work_is_mentioned_and_a_regime_can_make_it_a_spare(tmp_path):
    tods = varied(tmp_path, vehicles=("302,Unit 302", "302,Unit 302\n303,Unit 303"))
    assert told(read(tods), "runs none") == ["303"]
    imported = read(tods, regime=regime_file(tmp_path, assemblies=[{"id": "303", "station": "DEP"}]))
    assert (imported.problem.duties["303"].station, told(imported, "runs none")) == ("DEP", [])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vehicle_assignments": ("02,weekday,peak", "02,weekday,peek")}, "a block that no trip has"),
        ({"vehicle_assignments": ("202603", "202503")}, "no vehicle is assigned"),
        ({"routes_supplement": "route_id,TODS_delete\nold,1\n"}, "does not have"),
    ],
)
def test_what_refers_to_nothing_is_reported(tmp_path, changes, words):
    assert len(told(read(varied(tmp_path, **changes), regime=None), words)) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vehicle_assignments": (",302", ",320")}, "line 3, vehicle_id: '320' is not in vehicles.txt"),
        ({"vehicle_assignments": (",302", ",")}, "line 3, vehicle_id: is blank"),
        ({"vehicle_assignments": ("20260303", "3/3/26")}, "line 4, date: '3/3/26' is not a date"),
        ({"vehicle_assignments": (",peak,", ",all-day,")}, "line 3: block all-day already has vehicle 301"),
        ({"vehicle_assignments": ("block_id", "block")}, "the column 'block_id' is missing"),
        ({"trips_supplement": "trip_id,TODS_delete\nt4101,1\nt4101,\n"}, "line 3: contradicts .*line 2"),
        ({"trips_supplement": "trip_id,block_id\nt4101,a\nt4101,b\n"}, "line 3: contradicts"),
        ({"trips_supplement": "trip_id,TODS_delete\nt4101,yes\n"}, "TODS_delete: must be blank or 1"),
        ({"trips_supplement": "trip_id,block_id\n,a\n"}, "line 2, trip_id: is blank"),
        ({"trips_supplement": ("TODS_trip_type", "TODS_trip_typ")}, "is it misspelt as 'tods_trip_typ'"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"{next(iter(changes))}.txt.*{message}"):
        read(varied(tmp_path, **changes))


def test_a_spreadsheets_way_of_saving_changes_nothing(tmp_path):
    texts = {path.stem: path.read_text().replace(",", ";").replace("\n", "\r\n") for path in TODS.iterdir()}
    saved = varied(
        tmp_path,
        **{table: "\ufeff" + text.replace("20260302", "2026-03-02") for table, text in texts.items()},
    )
    assert read(saved).problem == read().problem
