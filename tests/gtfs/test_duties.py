"""Stations, blocks and chaining, and the wear that is planted on the result."""

from collections import Counter
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.domain.time import spell_clock
from railspec.planning import check
from railspec.planning.generate import some_change_is_needed
from tests.gtfs.feeds import SHUTTLE, TABLES, duties, load, regime_file, tables, told


def in_blocks(tmp_path, days=1, more_stops="", **blocks):
    trips = {trip: way for block in blocks.values() for trip, way in block.items()}
    columns = {"block_id": {trip: name for name, block in blocks.items() for trip in block}}
    return load(tmp_path, tables(trips, columns=columns, more_stops=more_stops), days=days)


@pytest.mark.parametrize(
    ("other", "merged"),
    [
        ("D,Other name,52.2005,5.0,\n", True),
        ("D,Cee platform 9,52.204,5.0,\n", True),
        ("D,Cee,,,\n", True),
        ("D,Far platform,52.21,5.0,P\nP,Hall,52.21,5.0,C\n", True),
        ("D,Other name,52.204,5.0,\n", False),
        ("D,Cee,52.21,5.0,\n", False),
    ],
)
def test_stops_are_one_station_by_parent_nearness_or_name(tmp_path, other, merged):
    imported = load(tmp_path, tables({"out": "A 06:00 C 06:20", "back": "D 06:40 A 07:00"}, more_stops=other))
    assert len(imported.problem.net.stations) == (2 if merged else 3)
    assert (duties(imported) == [["out", "back"]]) == merged


def test_stops_that_a_trip_rides_between_stay_apart(tmp_path):
    trips = {"out": "A 06:00 C 06:20 D 06:22", "back": "C 06:40 A 07:00"}
    imported = load(tmp_path, tables(trips, more_stops="D,Cee Harbour,52.204,5.0,\n"))
    assert imported.problem.net.station.keys() == {"A", "C", "D"}


def test_a_block_shows_that_nearby_stops_are_one_station(tmp_path):
    block = {"a": "A 06:00 C 06:20", "b": "D 06:20 A 06:40"}
    imported = in_blocks(tmp_path, more_stops="D,Other name,52.204,5.0,\n", x=block)
    assert duties(imported) == [["a", "b"]]
    assert told(imported, "merged") == ["Cee (C) + Other name (D)"]


def test_blocks_are_kept_even_where_fewer_assemblies_would_do(tmp_path):
    early = {"a": "A 05:00 C 05:20:30", "b": "C 05:20:30 A 11:00"}
    late = {"c": "A 12:00 C 12:20", "d": "C 19:00 A 19:20"}
    assert duties(in_blocks(tmp_path, x=early, y=late)) == [["a", "b"], ["c", "d"]]
    assert len(duties(in_blocks(tmp_path, days=4, x=early, y=late))) == 2


def test_a_block_runs_across_service_ids(tmp_path):
    calendar = TABLES["calendar"] + "mondays,1,0,0,0,0,0,0,20260101,20261231\n"
    columns = {"block_id": {"a": "x", "b": "x"}, "service_id": {"b": "mondays"}}
    texts = tables({"a": "A 06:00 C 06:20", "b": "C 06:20 A 06:40"}, calendar=calendar, columns=columns)
    assert duties(load(tmp_path, texts)) == [["a", "b"]]


def test_blocks_that_are_train_numbers_are_chained(tmp_path):
    imported = in_blocks(tmp_path, n1={"out": SHUTTLE["out"]}, n2={"back": SHUTTLE["back"]})
    assert duties(imported) == [["out", "back"]]
    assert told(imported, "too short") == ["block n1", "block n2"]


def test_a_block_is_cut_where_it_overlaps_and_bridged_where_it_jumps(tmp_path):
    block = {"a": "A 06:00 C 06:20", "b": "C 06:19 A 06:39", "c": "C 08:00 A 08:20"}
    imported = in_blocks(tmp_path, x=block)
    assert duties(imported) == [["a"], ["b", "empty-A-C", "c"]]
    assert told(imported, "overlap") == ["block x (trips a and b)"]
    assert told(imported, "closes the gap") == ["block x (trips b and c)"]


def test_a_block_that_is_only_a_label_is_ignored(tmp_path):
    block = {f"t{n}": f"A 06:0{n} C 06:2{n}" for n in range(3)}
    assert told(in_blocks(tmp_path, x=block), "no duty") == ["block x"]


def test_an_empty_ride_takes_back_what_does_not_return(tmp_path):
    imported = load(tmp_path, tables({"out": SHUTTLE["out"]}), days=3)
    assert duties(imported) == [["out", "empty-C-A", "out", "empty-C-A", "out"]]


def test_modes_never_share_assemblies(tmp_path):
    texts = tables(routes=TABLES["routes"] + "m,M,,1\n", columns={"route_id": {"back": "m"}})
    imported = load(tmp_path, texts)
    assert duties(imported) == [["back"], ["out"]]
    assert [kind.id for kind in imported.problem.assembly_types] == ["metro", "rail"]


def test_even_one_shuttle_needs_a_change_with_the_help_of_a_spare(tmp_path):
    imported = load(tmp_path, tables())
    assert some_change_is_needed(imported.problem)
    assert "a spare" in imported.problem.note


def test_where_no_change_can_be_necessary_the_note_says_so(tmp_path):
    imported = load(tmp_path, tables({"only": "A 00:00 C 23:59"}))
    assert not imported.plan.changes
    assert "no room for a necessary change" in imported.problem.note


def test_the_seed_decides_the_wear(tmp_path):
    first, again, other = (load(tmp_path, tables(), seed=seed).problem.assemblies for seed in (1, 1, 2))
    assert first == again != other


def on_any_day(trip):
    stations, departs, minutes = trip
    return *stations, departs % 1440, minutes


TIMETABLES = st.lists(
    st.tuples(st.permutations("ABC"), st.integers(240, 1500), st.integers(5, 400)),
    min_size=1,
    max_size=12,
    unique_by=on_any_day,
)


def trips_of(timetable):
    return {
        f"t{n}": f"{way[0]} {spell_clock(departs)} {way[1]} {spell_clock(departs + minutes)}"
        for n, (way, departs, minutes) in enumerate(timetable)
    }


@settings(max_examples=40)
@given(TIMETABLES, st.sampled_from([1, 2, 3, 40]), st.integers(0, 99))
def test_any_timetable_gets_wear_that_needs_changes_and_has_a_plan(timetable, days, seed):
    with TemporaryDirectory() as folder:
        imported = load(Path(folder), tables(trips_of(timetable)), days=days, seed=seed)
    assert set(imported.trips.values()) == {len(timetable)}
    assert check(imported.problem, imported.plan).valid
    assert some_change_is_needed(imported.problem)


@settings(max_examples=40)
@given(TIMETABLES, st.integers(1, 3))
def test_empty_rides_only_even_out_terminals_and_each_saves_an_assembly(timetable, days):
    with TemporaryDirectory() as folder:
        regime = regime_file(Path(folder), turn_minutes=0)
        problem = load(Path(folder), tables(trips_of(timetable)), days=days, regime=regime).problem
    empty = [ride for ride in problem.schedule.rides() if ride.empty]
    trips = [ride for ride in problem.schedule.rides() if not ride.empty]
    ends, starts = Counter(r.destination for r in trips), Counter(r.origin for r in trips)
    assert Counter(ride.origin for ride in empty) <= ends - starts
    assert Counter(ride.destination for ride in empty) <= starts - ends

    def deficit(station):
        events = [(r.departs, 1) for r in trips if r.origin == station]
        events += [(r.arrives, -1) for r in trips if r.destination == station]
        return max([0, *accumulate(step for _, step in sorted(events))])

    assert len(problem.assemblies) == sum(map(deficit, "ABC")) - len(empty)


def two_modes(tmp_path, **regime):
    routes = "route_id,route_type\nr,1\nm,12\n"
    texts = tables(routes=routes, columns={"route_id": {"back": "m"}})
    return load(tmp_path, texts, regime=regime_file(tmp_path, **regime))


def test_a_type_for_all_routes_is_split_by_mode_and_ids_stay(tmp_path):
    service = {"type": "check", "minutes": 60, "assembly_type": "unit"}
    problem = two_modes(
        tmp_path,
        assembly_types=[{"id": "unit", "requires": {"check": {"km": 900}}}],
        workshops=[{"id": "works", "station": "Aa", "services": [service]}],
        assemblies=[{"id": "spare", "station": "Aa"}],
    ).problem
    types = {assembly.id: assembly.type for assembly in problem.assemblies}
    assert types == {"unit-001": "unit-metro", "unit-002": "unit-monorail", "spare": "unit-metro"}
    assert [s.assembly_type for s in problem.workshop["works"].services] == ["unit-metro", "unit-monorail"]


def test_a_type_that_lists_routes_of_two_modes_stays_whole_and_is_doubted(tmp_path):
    imported = two_modes(tmp_path, assembly_types=[{"id": "unit", "routes": ["r", "m"]}])
    assert {assembly.type for assembly in imported.problem.assemblies} == {"unit"}
    assert told(imported, "several modes") == ["unit (metro, monorail)"]


def test_an_empty_ride_far_round_is_reported(tmp_path):
    trips = {"out": "A 06:00 B 06:10 C 06:20 D 06:40"}
    imported = load(tmp_path, tables(trips, more_stops="D,Dee,52.0,5.02,\n"), days=2)
    assert told(imported, "far round") == ["Dee (D) to Aa (A): 51.2 km against 1.4 km in a straight line"]
