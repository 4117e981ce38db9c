from itertools import pairwise

import pytest

from railspec.formats import InputError
from tests.gtfs.feeds import HOP, TABLES, load, rides, tables, told

STRAIGHT = 2 * HOP
ESTIMATE = 1.15 * STRAIGHT


def metres(tmp_path, way, shape=(), unit=None, **replaced):
    points = "".join(f"s,{lat},{lon},{n}\n" for n, (lat, lon) in enumerate(shape))
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + points
    columns = {"shape_id": {"t": "s"} if shape else {}}
    imported = load(
        tmp_path, tables({"t": way}, shapes=shapes, columns=columns, **replaced), distance_unit=unit
    )
    return sum(ride.metres for ride in rides(imported)["t"]), imported


@pytest.mark.parametrize(
    ("unit", "size"), [("metres", 1), ("km", 1000), ("feet", 0.3048), ("miles", 1609.344)]
)
def test_the_unit_of_stated_distances_is_inferred(tmp_path, unit, size):
    found, imported = metres(tmp_path, f"A 06:00={1000 / size} B 06:10 C 06:20={25_000 / size}")
    assert found == 24_000
    assert unit in told(imported, "km are measured")[0]


@pytest.mark.parametrize("readings", [(0, 1, 2), (0, 30, 24), (0, 150, 300), (0, 1e6, 2e6)])
def test_stated_distances_that_the_map_contradicts_are_not_used(tmp_path, readings):
    found, imported = metres(tmp_path, "A 06:00={} B 06:10={} C 06:20={}".format(*readings))
    assert found == pytest.approx(ESTIMATE, abs=2)
    assert told(imported, "shape_dist_traveled does not fit") == ["route r (S1)"]


def test_a_shape_overrules_stated_distances_that_differ_much(tmp_path):
    found, _ = metres(tmp_path, "A 06:00=0 C 06:20=40", [(52, 5), (52.05, 5), (52.2, 5)])
    assert found == pytest.approx(STRAIGHT, abs=2)


@pytest.mark.parametrize(
    "latitudes",
    [
        (52, 52.05, 52.2),
        (51, 52.05, 53),
        (52.2, 52.05, 52),
        (52, 52.3, 52),
        (52.3, 52, 52.3),
        (52, 52.03, 52.06, 52.03, 52.2),
    ],
    ids=["exact", "far too long", "backwards", "out and back", "back and out", "with a loop"],
)
def test_only_the_part_of_a_shape_that_the_trip_runs_counts(tmp_path, latitudes):
    found, _ = metres(tmp_path, "A 06:00 B 06:10 C 06:20", [(latitude, 5) for latitude in latitudes])
    assert found == pytest.approx(STRAIGHT, abs=2)


def test_the_bends_of_a_shape_count(tmp_path):
    found, _ = metres(tmp_path, "A 06:00 C 06:20", [(52, 5), (52, 5.1), (52.2, 5.1), (52.2, 5)])
    assert found == pytest.approx(STRAIGHT + 6846 + 6815, abs=5)


def test_a_shape_of_another_line_is_not_used(tmp_path):
    found, imported = metres(tmp_path, "A 06:00 C 06:20", [(52, 5), (52.2, 5.2)])
    assert found == pytest.approx(ESTIMATE, abs=2)
    assert told(imported, "does not follow the stops") == ["s"]


@pytest.mark.parametrize("latitude", ["52.0", "52.1", "52.2"])
def test_a_stop_at_zero_zero_is_placed_by_the_times(tmp_path, latitude):
    stops = TABLES["stops"].replace(f"{latitude},5.0", "0,0")
    found, imported = metres(tmp_path, "A 06:00 B 06:10 C 06:20", stops=stops)
    assert found == pytest.approx(ESTIMATE, abs=2)
    assert len(told(imported, "no usable coordinates")) == 1


def test_without_any_coordinates_a_speed_is_assumed(tmp_path):
    found, imported = metres(tmp_path, "A 06:00 C 07:00", stops="stop_id\nA\nC\n")
    assert found == 50_000
    assert "assumed 50 km/h" in told(imported, "km are estimated")[0]


def test_an_impossible_speed_is_pointed_out(tmp_path):
    _, imported = metres(tmp_path, "A 06:00 C 06:20", stops=TABLES["stops"].replace("52.2,5.0", "5.0,52.2"))
    assert told(imported, "faster than any train") == ["trip t (S1)"]


LONGER = "D,Dee,52.3,5.0,\nE,Ee,52.4,5.0,\nF,Eff,52.5,5.0,\nG,Gee,52.6,5.0,\nH,Aitch,52.7,5.0,\n"
FINE = [(52 + n / 40, 5) for n in range(29)]
"""A shape from Aa to Aitch, with points between the stops."""


def moved(old, new):
    return (TABLES["stops"] + LONGER).replace(old, new)


def along(stops, figure=None):
    """Ten minutes a hop, and with `figure` a stated distance for each."""
    times = (f"{6 + n // 6:02}:{n % 6}0" + (f"={n * figure}" if figure else "") for n in range(len(stops)))
    return " ".join(f"{stop} {time}" for stop, time in zip(stops, times, strict=True))


def test_a_unit_that_the_user_names_settles_it(tmp_path):
    way = "A 06:00=0 C 06:20=24"
    assert told(metres(tmp_path, way)[1], "read in km, but miles fit too")
    for unit, expected in ("km", 24_000), ("miles", 38_624):
        found, imported = metres(tmp_path, way, unit=unit)
        assert (found, told(imported, "--distance-unit")) == (expected, [])
    found, imported = metres(tmp_path, way, unit="feet")
    assert (found, told(imported, "does not fit")) == (round(ESTIMATE), ["route r (S1)"])
    with pytest.raises(InputError, match="--distance-unit: must be one of metres, km, feet, miles"):
        metres(tmp_path, way, unit="furlongs")


def test_a_shape_settles_the_unit(tmp_path):
    found, imported = metres(tmp_path, "A 06:00=0 C 06:20=22.3", [(52, 5), (52, 5.1), (52.2, 5.1), (52.2, 5)])
    assert (found, told(imported, "--distance-unit")) == (35_888, [])


def test_without_coordinates_the_speed_tells_the_unit(tmp_path):
    found, imported = metres(tmp_path, "A 06:00=0 C 07:00=58", stops="stop_id\nA\nC\n")
    assert found == 58_000
    assert told(imported, "miles fit too")


def test_each_pattern_of_a_route_is_judged_by_itself(tmp_path):
    trips = {f"km{n}": f"A 0{n}:00=0 C 0{n}:20=24" for n in range(1, 6)}
    trips |= {"m": "C 07:00=0 B 07:10=12000", "nonsense": "B 08:00=0 A 08:10=1"}
    found = {train: own[0].metres for train, own in rides(load(tmp_path, tables(trips))).items()}
    assert (found["km1"], found["m"], found["nonsense"]) == (24_000, 12_000, round(1.15 * HOP))


def test_one_short_pattern_does_not_turn_the_others_into_miles(tmp_path):
    trips = {f"km{n}": f"A 0{n}:00=0 C 0{n}:20=24" for n in range(1, 6)} | {"odd": "C 07:00=0 B 07:10=8"}
    assert rides(load(tmp_path, tables(trips)))["km1"][0].metres == 24_000


@pytest.mark.parametrize(
    ("old", "new", "wrong"),
    [
        ("52.2,5.0", "5.0,52.2", "C"),
        ("52.2,5.0", "52.2,-5.0", "C"),
        ("52.0,5.0", "-52.0,5.0", "A"),
        ("52.7,5.0", "57.2,25.0", "H"),
        ("52.3,5.0", "52.3,5.8", "D"),
        ("52.3,5.0,\nE,Ee,52.4,5.0", "40.0,5.0,\nE,Ee,40.1,5.0", "DE"),
    ],
    ids=["swapped", "sign", "first", "last", "55 km off", "two in a row"],
)
def test_the_times_alone_show_a_misplaced_stop(tmp_path, old, new, wrong):
    found, imported = metres(tmp_path, along("ABCDEFGH"), stops=moved(old, new))
    assert found == pytest.approx(1.15 * 7 * HOP, abs=5)
    assert [subject.split("(")[1][0] for subject in told(imported, "position is wrong")] == list(wrong)


@pytest.mark.parametrize(("figure", "size"), [(12_000, 1), (12, 1000)])
@pytest.mark.parametrize(
    ("old", "new", "wrong"), [("52.3,5.0", "52.3,5.2", "Dee"), ("52.7,5.0", "52.8,5.0", "Aitch")]
)
def test_stated_distances_show_a_stop_that_is_only_some_km_off(tmp_path, figure, size, old, new, wrong):
    found, imported = metres(tmp_path, along("ABCDEFGH", figure), stops=moved(old, new))
    assert found == 7 * figure * size
    assert [subject.split()[0] for subject in told(imported, "position is wrong")] == [wrong]


def test_a_wrong_time_does_not_condemn_a_stop(tmp_path):
    way = "A 06:00 B 06:00 C 06:20 D 06:30"
    found, imported = metres(tmp_path, way, stops=moved("52.0,5.0", "51.8,5.0"))
    assert found == pytest.approx(1.15 * 5 * HOP, abs=5)
    assert (told(imported, "position is wrong"), told(imported, "faster")) == ([], ["trip t (S1)"])


@pytest.mark.parametrize("stops", ["ABCDCB", "ABCBA", "CBABCD"])
def test_a_train_that_turns_back_is_measured_there_and_back(tmp_path, stops):
    hops, every = len(stops) - 1, TABLES["stops"] + LONGER
    falling = " ".join(f"{s} 06:{n}0={12_000 * 'ABCD'.index(s)}" for n, s in enumerate(stops))
    for way, shape, hop in (along(stops), (), 1.15 * HOP), (along(stops), FINE, HOP), (falling, (), 12_000):
        found, imported = metres(tmp_path, way, shape, stops=every)
        assert found == pytest.approx(hops * hop, abs=5)
        assert not [finding for finding in imported.findings if "wrong" in finding.what]


def test_a_reversal_between_stops_counts_if_the_feed_states_it(tmp_path):
    shape = [(52, 5), (52.05, 5), (52.05, 5.3), (52.05, 5), (52.1, 5)]
    found, imported = metres(tmp_path, "A 06:00=0 B 07:00=52000", shape)
    assert found == 52_000
    assert "52.0 km against 11.1 km" in told(imported, "far longer")[0]


def test_a_long_way_round_counts_if_the_time_allows_it(tmp_path):
    trips = {
        "usual": "A 06:00=0 C 06:20=24000",
        "round": "C 07:00=0 B 07:50=50000",
        "no": "B 09:00=0 A 09:10=50000",
    }
    trips |= {f"more{n}": f"A 1{n}:00=0 C 1{n}:20=24000" for n in range(3)}
    found = rides(load(tmp_path, tables(trips)))
    assert (found["round"][0].metres, found["no"][0].metres) == (50_000, round(1.15 * HOP))


def test_a_shape_measures_the_part_of_the_way_that_it_has(tmp_path):
    found, imported = metres(tmp_path, along("ABCDE"), FINE[:13], stops=TABLES["stops"] + LONGER)
    assert found == pytest.approx(4.15 * HOP, abs=5)
    assert told(imported, "lies off") == ["Ee (E) and shape s"]


def test_a_shape_of_only_stops_is_straight_lines_also_through_those_that_are_passed(tmp_path):
    stops = TABLES["stops"].replace("52.1,5.0", "52.1,5.1")
    sketched, imported = metres(tmp_path, "A 06:00 C 06:20", [(52, 5), (52.1, 5.1), (52.2, 5)], stops=stops)
    assert told(imported, "only joins the stops") == ["s"]
    assert sketched == pytest.approx(metres(tmp_path, along("ABC"), stops=stops)[0], rel=0.001)


def test_stated_distances_that_are_straight_lines_are_doubted(tmp_path):
    assert told(metres(tmp_path, along("ABC", HOP))[1], "may be too short")


def test_an_impossible_figure_on_the_way_makes_no_short_cut(tmp_path):
    trips = {"t": "A 06:00=0 B 06:10=100 C 06:20=24000", "u": "B 08:00=0 C 08:10=12000"}
    assert load(tmp_path, tables(trips)).problem.net.route("A", "B").metres == 12_000


def bent(*corners):
    """A shape from corner to corner, with a point between each two that is no stop."""
    points = [p for one, other in pairwise(corners) for p in (one, (one + other) / 2)] + [corners[-1]]
    rows = "".join(f"s,{latitude:.3f},5.0,{n}\n" for n, latitude in enumerate(points))
    return "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + rows


@pytest.mark.parametrize(
    ("way", "corners", "hops", "words"),
    [
        ("A 10:00 B 10:45", (52, 52.1, 52.2, 52.1), 3, "turns back"),
        ("A 10:00 B 10:12", (52, 52.1, 52.2, 52.1), 1, "not counted"),
        ("A 10:00=0 B 10:45=33360", (52, 52.1, 52.2, 52.1), 3, "far longer"),
        ("A 10:00 B 10:10 C 10:40", (52, 52.1, 52.2, 52.3, 52.2), 4, "turns back"),
        ("C 10:00 B 10:30 A 10:40", (52.2, 52.15, 52.25, 52.15, 52.1, 52), 4, "turns back"),
    ],
)
def test_the_times_tell_whether_a_train_reverses_where_it_does_not_call(tmp_path, way, corners, hops, words):
    imported = load(tmp_path, tables({"a": way}, columns={"shape_id": {"a": "s"}}, shapes=bent(*corners)))
    assert rides(imported)["a"][0].metres == pytest.approx(hops * HOP, rel=0.002)
    assert len(told(imported, words)) == 1
