import pytest

from tests.gtfs.feeds import HOP, TABLES, load, rides, tables, told

STRAIGHT = 2 * HOP
ESTIMATE = 1.15 * STRAIGHT


def metres(tmp_path, way, shape=(), **replaced):
    points = "".join(f"s,{lat},{lon},{n}\n" for n, (lat, lon) in enumerate(shape))
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + points
    columns = {"shape_id": {"t": "s"} if shape else {}}
    imported = load(tmp_path, tables({"t": way}, shapes=shapes, columns=columns, **replaced))
    return rides(imported)["t"][0].metres, imported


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
    found, _ = metres(tmp_path, "A 06:00=0 C 06:20=40", [(52, 5), (52.2, 5)])
    assert found == pytest.approx(STRAIGHT, abs=2)


@pytest.mark.parametrize(
    "latitudes",
    [
        (52, 52.2),
        (51, 52.05, 53),
        (52.2, 52),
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
    assert "assumed 50 km/h" in told(imported, "km are measured")[0]


def test_an_impossible_speed_is_pointed_out(tmp_path):
    _, imported = metres(tmp_path, "A 06:00 C 06:20", stops=TABLES["stops"].replace("52.2,5.0", "5.0,52.2"))
    assert told(imported, "faster than any train") == ["trip t"]
