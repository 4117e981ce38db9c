import pytest

from railspec.domain import ChangeTerms, Gauges
from railspec.formats import InputError
from railspec.planning.rules import features_of
from tests.formats.depots import DEPOT_RULES
from tests.gtfs.feeds import TABLES, load, regime_file, tables, told
from tests.shared import ROOT

UNIT = {"id": "unit", "requires": {"check": {"km": 1000}}}
WORKS = {"id": "works", "station": "cee", "tracks": 3, "services": [{"type": "check", "minutes": 60}]}
TWO_ROUTES = tables(
    routes=TABLES["routes"] + "q,IC 7,,2\n", columns={"route_id": {"back": "q"}, "block_id": {"back": "b7"}}
)


def under(tmp_path, texts=None, seed=None, **keys):
    regime = regime_file(tmp_path, **{"assembly_types": [UNIT], "workshops": [WORKS], **keys})
    return load(tmp_path, texts or tables(), regime=regime, seed=seed)


def test_the_example_gives_limits_a_workshop_terms_and_wear(tmp_path):
    imported = load(tmp_path, tables(), regime=ROOT / "examples" / "regime.json")
    problem = imported.problem
    assert problem.assembly_type["unit"].requires["daily"].metres == 1_152_000
    assert [(shop.station, shop.tracks) for shop in problem.workshops] == [("A", 4)]
    assert {station.day_change for station in problem.net.stations} == {ChangeTerms(10, 40)}
    since = problem.assemblies[0].since
    assert 0 < since["daily"].metres <= min(0.4 * 1_152_000, since["weekly"].metres)
    assert imported.plan is None
    assert "regime.json" in problem.note
    assert "ASSUMED" not in problem.note


def test_what_is_left_out_means_what_it_does_in_a_problem(tmp_path):
    imported = under(tmp_path)
    assert [(a.id, dict(a.since)) for a in imported.problem.assemblies] == [("unit-001", {})]
    assert imported.problem.workshop["works"].station == "C"
    assert told(imported, "no change is allowed")


def test_a_listed_station_has_only_its_own_terms(tmp_path):
    terms = {"minutes": 5, "cost": 7}
    problem = under(tmp_path, day_change=terms, stations=[{"id": "Aa", "night_change": terms}]).problem
    assert [(s.name, bool(s.day_change), bool(s.night_change)) for s in problem.net.stations] == [
        ("Aa", False, True),
        ("Cee", True, False),
    ]


@pytest.mark.parametrize("key", [{"id": "unit-001"}, {"trip": "back"}, {"block": "b7"}])
def test_wear_is_given_to_an_assembly_by_id_trip_or_block(tmp_path, key):
    entry = {**key, "since": {"check": {"km": 12.5}}}
    problem = under(tmp_path, TWO_ROUTES, wear={"seed": 3}, assemblies=[entry]).problem
    assert problem.assembly["unit-001"].since == {"check": Gauges(metres=12_500)}


def test_the_seed_option_overrules_the_file(tmp_path):
    def wear(in_file, seed=None):
        return under(tmp_path, seed=seed, wear={"seed": in_file}).problem.assemblies

    assert wear(1, seed=2) == wear(2) != wear(1)


def test_a_depot_with_a_spare_can_be_added(tmp_path):
    problem = under(
        tmp_path,
        stations=[{"id": "depot"}],
        lines=[{"between": ["depot", "Aa"], "km": 2, "minutes": 5}],
        workshops=[WORKS | {"station": "depot"}],
        assemblies=[{"id": "spare", "station": "depot"}],
    ).problem
    assert problem.net.route("A", "depot").metres == 2000
    assert problem.duties["spare"].station == "depot"


def test_types_take_their_routes(tmp_path):
    problem = under(
        tmp_path, TWO_ROUTES, assembly_types=[{"id": "express", "routes": ["IC *"]}, UNIT]
    ).problem
    assert [ride.assemblies for ride in problem.schedule.rides()] == [("unit-001",), ("express-001",)]


def test_a_long_turn_takes_another_assembly(tmp_path):
    assert [len(under(tmp_path, turn_minutes=turn).problem.assemblies) for turn in (20, 21)] == [1, 2]


@pytest.mark.parametrize(
    ("keys", "messages"),
    [
        ({"format": "railspec-regime/2"}, ["newer than this railspec"]),
        (
            {"day_chnage": {"minutes": 0, "cost": 1}, "wear": {"up_to_percent": 101}},
            ["did you mean 'day_change'", "day_change.minutes: must be at least 1", "must be at most 100"],
        ),
        (
            {"workshops": [WORKS | {"services": [{"type": "chek", "minutes": 1}]}]},
            ["workshops[0].services[0].type: unknown maintenance type 'chek'; did you mean 'check'"],
        ),
        (
            {"workshops": [WORKS | {"station": "Ceee"}], "assemblies": [{"trip": "bak"}]},
            ["did you mean 'Cee'? The terminals are Aa (A), Cee (C)", "assemblies[0].trip: no trip 'bak'"],
        ),
        ({"assemblies": [{"trip": "out"}, {"trip": "back"}]}, ["'unit-001' appears twice"]),
        ({"assemblies": [{"since": {}}]}, ["exactly one of"]),
        ({"assembly_types": [UNIT | {"routes": ["S2"]}]}, ["unknown route 'S2'", "no type runs"]),
        ({"workshops": []}, ["assembly_types[0]: 'unit' requires maintenance, but no workshop"]),
        ({"lines": [{"between": ["A", "Aa"], "km": 1, "minutes": 1}]}, ["two different stations"]),
        (
            {"orders": [{"assembly": "unit-1", "type": "check", "by": "2026-03-02T12:00"}]},
            ["orders[0].assembly: unknown assembly 'unit-1'; did you mean 'unit-001'"],
        ),
    ],
)
def test_a_bad_regime_is_refused_with_all_its_faults(tmp_path, keys, messages):
    with pytest.raises(InputError) as refusal:
        under(tmp_path, **keys)
    assert refusal.value.source.endswith("regime.json")
    for fault, message in zip(refusal.value.faults, messages, strict=True):
        assert message in str(fault)


def test_shifts_weekdays_and_breakdowns_reach_the_problem(tmp_path):
    shift = {"start": "2026-03-02T06:00", "end": "2026-03-02T14:00", "assemblies": 2}
    works = WORKS | {"shifts": [shift], "services": [WORKS["services"][0] | {"weekdays": ["monday"]}]}
    problem = under(
        tmp_path, workshops=[works], assemblies=[{"trip": "out", "needs_repair": "check"}]
    ).problem
    assert problem.workshops[0].shifts[0].assemblies == 2
    assert problem.workshops[0].services[0].weekdays == ("monday",)
    assert problem.assemblies[0].needs_repair == "check"


def test_a_regime_may_ask_for_the_rules_of_a_depot(tmp_path):
    unit = {"id": "unit", "requires": {"check": {"km": 1000, "handover": {"km": 100}}}}
    rules = {"round_trips": {"cost": 5}, "overdue_runs_empty": True}
    works = WORKS | {"minutes_before": 5, "minutes_after": 15}
    imported = under(tmp_path, rules=rules, assembly_types=[unit], workshops=[works])
    assert features_of(imported.problem) >= DEPOT_RULES
    assert (imported.problem.workshops[0].minutes_before, imported.problem.workshops[0].minutes_after) == (
        5,
        15,
    )
    assert not told(imported, "no change is allowed")
