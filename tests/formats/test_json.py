"""A broken JSON file is refused with place, cause and likely word: all its faults, and no false one."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.formats import (
    InputError,
    InputWarning,
    answer_from_json,
    plan_from_json,
    plan_to_json,
    problem_from_json,
    problem_to_json,
    read_problem,
    write_problem,
)
from railspec.formats.files import dump_json, parse_json
from railspec.planning import Answer, Cost, Plan, Status
from railspec.spec import plans, problems
from tests.formats.samples import (
    EVERY_KEY,
    GONE,
    TINY,
    changed,
    every_key,
    faults,
    json_faults,
    places_in,
    tiny,
)

RIDE = "journeys.0.rides.0"
AT_RIDE = "journeys[0].rides[0]"


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("stations>statoins", None, "unknown key 'statoins'; did you mean 'stations'?"),
        ("timezone>time_zone", None, "unknown key 'time_zone'; did you mean 'timezone'?"),
        (f"{RIDE}.departs>Departs", None, f"{AT_RIDE}: unknown key 'Departs'; did you mean 'departs'?"),
        ("rules.colour", 1, "rules: unknown key 'colour'; the keys here are step_minutes, night,"),
        ("workshops.0.opens", "daily", "workshops[0]: unknown key 'opens'; did you mean 'open'?"),
        ("period", GONE, "the key 'period' is missing"),
        ("assemblies.0.id", GONE, "assemblies[0]: the key 'id' is missing"),
        ("assemblies.0.id", 2941, "assemblies[0].id: must be text in quotes, not 2941"),
        ("assemblies.0.type", GONE, "assemblies[0]: the key 'type' is missing"),
        ("assemblies.0", "A", "assemblies[0]: must be an object, not the text 'A'"),
        ("stations.1.id", None, "stations[1].id: must be text in quotes, not null"),
        ("maintenance_types", {}, "maintenance_types: must be a list, not an object"),
        ("workshops.0.services.0.minutes", "3h", "services[0].minutes: must be a number, not the text '3h'"),
        ("workshops.0.tracks", 1.5, "workshops[0].tracks: 1.5 is not a whole number"),
        ("workshops.0.tracks", True, "workshops[0].tracks: must be a number, not true"),
        ("workshops.0.tracks", -1, "workshops[0].tracks: must not be negative"),
        ("lines.0.km", 1.0005, "lines[0].km: 1.0005 has more than three decimals"),
        ("lines.0.km", float("nan"), "lines[0].km: must be a finite number"),
        ("lines.0.km", 10**30, "lines[0].km: 1.00e+30 is too large"),
        ("lines.0.km", 0, "lines[0].km: the line between Aldermouth and Cindervale must have a positive"),
        ("lines.0.between.1", 5, "lines[0].between[1]: must be text in quotes"),
        ("rules.maintain_due", "no", "rules.maintain_due: must be true or false"),
        (
            "rules.night",
            {"from": "25:00", "until": "05:00"},
            "rules.night.from: '25:00' is not a time of day",
        ),
        (
            "timezone",
            "Europe/Amsterdm",
            "timezone: unknown time zone 'Europe/Amsterdm'; did you mean 'Europe/A",
        ),
        (f"{RIDE}.departs", "2026-03-02", f"{AT_RIDE}.departs: '2026-03-02' is not a date and time like"),
        (
            f"{RIDE}.departs",
            "2026-03-02T06:30:15",
            f"{AT_RIDE}.departs: '2026-03-02T06:30:15' is not a whole",
        ),
        (f"{RIDE}.departs", "0001-01-01T00:00", "is not in the years 1900 to 2999"),
        (f"{RIDE}.to", "Aldermout", f"{AT_RIDE}.to: unknown station 'Aldermout'; did you mean 'Aldermouth'?"),
        ("lines.0.between.1", "Cindervail", "lines[0].between: unknown station 'Cindervail'; did you mean"),
        (
            "journeys.0.rides.1.assemblies",
            ["a"],
            "rides[1].assemblies: unknown assembly 'a'; did you mean 'A'?",
        ),
        ("journeys.0.rides.1.assemblies", ["X"], "rides[1].assemblies: unknown assembly 'X'"),
        ("journeys.0.rides.1.assemblies", "A", "rides[1].assemblies: must be a list"),
        ("workshops.0.services.0.assembly_type", "regoi", "unknown assembly type 'regoi'; did you mean"),
        ("assemblies.0.since.inspection>inspect", None, "assemblies[0].since: unknown maintenance type"),
        ("assemblies.0.since.inspection>\ud800", None, "assemblies[0].since: a key holds half of a Unicode"),
        ("note", "\ud800", "note: holds half of a Unicode character"),
    ],
)
def test_one_slip_gives_one_fault(path, value, fault):
    (found,) = json_faults(path, value)
    assert fault in found


def test_a_wrong_value_anywhere_gives_one_fault_at_that_place():
    for place in places_in(EVERY_KEY):
        broken = changed(".".join(map(str, place)), 1j, base=EVERY_KEY)
        with pytest.raises(InputError) as refusal:
            problem_from_json(broken)
        assert [fault.place for fault in refusal.value.faults] == [place]


def test_faults_of_every_kind_are_reported_together():
    found = json_faults(
        *("rules>rule", None),
        *("stations.0.day_change.cost", "forty"),
        *("maintenance_types.0.includes", ["inspection"]),
        *("workshops.0.station", "Cindervail"),
        *("journeys.2.rides.0.arrives", "2026-03-02T07:00"),
        *("journeys.3.rides.0.from", "Dunmere"),
    )
    rules = ["key", "value", "α8", "unknown-id", "includes-cycle", "duty"]
    assert [fault.rpartition(" (")[2][:-1] for fault in found] == rules


def test_a_ride_with_an_unreadable_option_is_still_examined():
    found = json_faults(f"{RIDE}.empty", "no", f"{RIDE}.arrives", "2026-03-02T06:00")
    assert [fault.partition(":")[0] for fault in found] == [f"{AT_RIDE}.empty", f"{AT_RIDE}.arrives"]


def test_a_place_counts_the_items_that_were_unreadable():
    found = json_faults("journeys.0", 5, "journeys.3.rides.0.to", "Nowhere")
    assert found[1].startswith("journeys[3].rides[0].to: unknown station")


def test_a_misspelt_time_zone_does_not_shift_local_times_against_the_others():
    assert len(json_faults("timezone", "Europe/Amsterdm", f"{RIDE}.arrives", "2026-03-02T07:30+01:00")) == 1


def test_one_slip_in_many_places_does_not_bury_the_rest():
    orders = [{"assembly": "Z", "type": "inspection", "by": "2026-03-02T09:00"}] * 50
    with pytest.raises(InputError) as refusal:
        problem_from_json(changed("orders", orders, "workshops.0.station", "Q"), "p.json")
    lines = str(refusal.value).splitlines()
    assert (len(refusal.value.faults), len(lines)) == (51, 11)
    assert (
        lines[-1] == "p.json: orders[9].assembly: unknown assembly 'Z' (unknown-id), and so in 40 more places"
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (GONE, "is missing"),
        ("railspec/2", "'railspec/2' is newer than this railspec"),
        ("railspec/10", "is newer"),
        ("railspec/01", "must be 'railspec/1'"),
        ("railspec-plan/1", "must be 'railspec/1', not the text 'railspec-plan/1'"),
        (1, "must be 'railspec/1', not 1"),
    ],
)
def test_another_format_is_refused_before_anything_else(name, cause):
    (found,) = json_faults("format", name, "period", GONE)
    assert cause in found


def test_a_time_that_a_clock_change_skips_or_repeats_is_refused_by_name():
    assert "does not exist in Europe/Amsterdam" in json_faults("period.end", "2026-03-29T02:30")[0]
    twice = json_faults("period.end", "2026-10-25T02:30")[0]
    assert "write 2026-10-25T02:30+02:00 or 2026-10-25T02:30+01:00" in twice


def test_durations_across_a_clock_change_are_real_and_written_times_carry_their_offset():
    problem = problem_from_json(changed("period", {"start": "2026-03-29T01:00", "end": "2026-03-29T04:00"}))
    assert problem.period.end - problem.period.start == 120
    assert list(problem_to_json(problem)["period"].values()) == [
        "2026-03-29T01:00+01:00",
        "2026-03-29T04:00+02:00",
    ]


@pytest.mark.parametrize(
    "time", ["2026-03-02 06:00", "2026-03-02T05:00Z", "20260302T0600", "2026-03-02T14:00:00.000+09"]
)
def test_iso_spellings_of_one_instant(time):
    assert problem_from_json(changed("period.start", time)) == tiny()


def test_a_ride_without_km_is_as_long_as_its_route_if_there_is_one():
    assert next(tiny().schedule.rides()).metres == 90_000
    island = [*TINY["lines"][:1], {"between": ["Dunmere", "Isle"], "km": 1, "minutes": 1}]
    found = json_faults("lines", island, "stations", [*TINY["stations"], {"id": "Isle"}])
    assert found[0].startswith(f"{AT_RIDE}: no lines join Dunmere and Aldermouth")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "the file is empty"),
        ("[]", "must hold a JSON object, not a list"),
        ('{"a": 1,\n}', "remove the comma after the last item"),
        (
            '{\n  // note\n"a": 1}',
            "line 2, column 3: not valid JSON: Expecting property name enclosed in double quotes; "
            "JSON has no comments",
        ),
        ("{\u201ca\u201d: 1}", "straight double quotes"),
        ('{"a": True}', "write true, false or null"),
        ('{"a": 5,2}', "decimal point"),
        ('{"a": [1, 2\n', "is it cut off?"),
        ('{"a": ' + "9" * 5000 + "}", "too many digits"),
        ('{"a": 1e99999999999999999999}', "too many digits"),
        (
            json.dumps(TINY).replace('"tracks": 1', '"tracks": 1, "tracks": 2'),
            "workshops[0].tracks: this key appears twice",
        ),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_broken_syntax(tmp_path, text, cause):
    (tmp_path / "p.json").write_text(text, encoding="utf-8")
    (found,) = faults(read_problem, tmp_path / "p.json")
    assert cause in found


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_any_unicode_encoding(tmp_path, encoding):
    (tmp_path / "p").write_bytes(dump_json(EVERY_KEY).replace("\n", "\r\n").encode(encoding))
    assert read_problem(tmp_path / "p") == every_key()


@pytest.mark.parametrize(("note", "code_page"), [("Bé Süd", "cp1252"), ("서울 부산 고양", "cp949")])
def test_an_evident_code_page_is_read_with_a_warning(tmp_path, note, code_page):
    (tmp_path / "p").write_bytes(dump_json(changed("note", note)).encode(code_page))
    with pytest.warns(InputWarning, match=f"line 3: not UTF-8, so read as {code_page}"):
        assert read_problem(tmp_path / "p").note == note


@pytest.mark.parametrize(
    ("note", "code_page"),
    [
        ("Łódź", "cp1250"),
        ("Logroño", "cp1252"),
        ("Москва", "cp1251"),
        ("東京駅", "cp932"),
        ("Děčín", "cp1250"),
    ],
)
def test_any_other_code_page_must_be_named(tmp_path, note, code_page):
    (tmp_path / "p").write_bytes(dump_json(changed("note", note)).encode(code_page))
    (found,) = faults(read_problem, tmp_path / "p")
    assert found.startswith("line 3: is not UTF-8")
    assert "--encoding" in found
    assert repr(note) in found
    assert read_problem(tmp_path / "p", encoding=code_page).note == note


def test_chinese_is_not_taken_for_korean(tmp_path):
    (tmp_path / "p").write_bytes(dump_json(changed("note", "北京 大连 广东")).encode("gbk"))
    assert "gb18030 reads '北京 大连 广东'" in faults(read_problem, tmp_path / "p")[0]


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    (tmp_path / "p").write_bytes(dump_json(EVERY_KEY).encode().replace(b"Invented", b"Invent\xe9d"))
    assert faults(read_problem, tmp_path / "p")[0].startswith("line 3: is not utf-8 text after")


def test_the_command_names_the_file_and_exits_with_2(railspec, tmp_path):
    (path := tmp_path / "p.json").write_text(json.dumps(changed("assemblies.0.type", "\x1b[2J")))
    code, out, err = railspec("solve", path)
    assert (code, out) == (2, "")
    assert err == f"{path}: assemblies[0].type: unknown assembly type '\\x1b[2J' (unknown-id)\n"
    assert "absent.json: cannot be read" in railspec("solve", tmp_path / "absent.json")[2]


def test_a_plan_may_name_what_does_not_exist_but_must_be_well_formed():
    change = {"kind": "day", "assemblies": ["X", "Y"], "station": "Z", "at": "2026-03-02T07:30"}
    document = {"format": "railspec-plan/1", "changes": [change]}
    assert plan_from_json(document, tiny()).changes[0].at == tiny().period.start + 90
    found = faults(plan_from_json, changed("changes.0.kind", "dya", "status", "best", base=document), tiny())
    assert [fault.partition(":")[0] for fault in found] == ["changes[0].kind", "status"]
    assert "did you mean 'day'?" in found[0]
    assert (
        "holds no plan"
        in faults(plan_from_json, {"format": "railspec-plan/1", "status": "unknown"}, tiny())[0]
    )


@pytest.mark.parametrize(
    "answer", [Answer(Status.OPTIMAL, Plan(), Cost(), Cost()), Answer(Status.INFEASIBLE, reason="no room")]
)
def test_claims_round_trip(answer):
    assert answer_from_json(plan_to_json(answer, tiny()), tiny()) == answer


@settings(max_examples=8)
@given(st.data())
def test_problems_and_plans_round_trip_through_text(data):
    problem = data.draw(problems())
    plan = data.draw(plans(problem))
    assert problem_from_json(parse_json(dump_json(problem_to_json(problem)), "p")) == problem
    assert plan_from_json(parse_json(dump_json(plan_to_json(plan, problem)), "p"), problem) == plan


@pytest.mark.parametrize("km", [0.001, 0.57, 1.005, 8.2, 999_999.999])
def test_no_metre_is_lost(tmp_path, km):
    write_problem(problem_from_json(changed("lines.0.km", km)), tmp_path / "p")
    assert read_problem(tmp_path / "p").net.lines[0].metres == round(km * 1000)


def test_an_unreadable_period_hides_no_other_fault():
    found = json_faults("period.end", "tomorrow", "assemblies.0.type", "no-such-type")
    assert [fault.partition(":")[0] for fault in found] == ["period.end", "assemblies[0].type"]
