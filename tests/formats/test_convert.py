"""``railspec convert``, the reading options and odometer readings."""

import json
import subprocess
import sys
from datetime import datetime

import openpyxl
import pytest
from attrs import evolve

from railspec.cli.reading import with_reading_options
from railspec.domain import Gauges
from railspec.formats import (
    InputWarning,
    plan_from_json,
    problem_from_json,
    read_plan,
    read_problem,
    write_problem,
)
from railspec.formats.files import read_json
from railspec.formats.sheets.exams import PROBLEM_LAYOUT
from railspec.formats.sheets.template import NOTES
from railspec.planning.rules import features_of
from tests.formats.depots import DEPOT_RULES
from tests.formats.samples import TINY, changed, csv_texts, every_key, faults, folder_of, tiny
from tests.shared import ROOT

PLAN = {
    "format": "railspec-plan/1",
    "changes": [{"kind": "day", "assemblies": ["A", "B"], "station": "Aldermouth", "at": "2026-03-02T07:30"}],
    "bookings": [{"assembly": "A", "type": "inspection", "workshop": "Works", "at": "2026-03-02T09:00"}],
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.json").write_text(json.dumps(TINY))
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    return tmp_path


def test_round_the_forms_and_every_command_takes_them(railspec, here):
    for command in [
        "convert p.json -o p.xlsx",
        "convert p.xlsx -o sheets",
        "convert sheets -o back.json",
        "convert sheets --plan plan.json -o plan.xlsx",
        "check sheets plan.xlsx",
        "apply p.xlsx plan.json -o next.xlsx",
    ]:
        assert railspec(*command.split())[0] == 0, command
    assert read_problem("back.json") == tiny()
    assert read_plan("plan.xlsx", tiny()) == plan_from_json(PLAN, tiny())
    assert openpyxl.load_workbook("next.xlsx")["bookings"]["D2"].value == datetime(2026, 3, 2, 9)


@pytest.mark.parametrize("form", ["plan.xlsx", "plan"])
def test_a_plan_is_converted_with_its_claims_and_reasons(railspec, form):
    railspec("solve", "p.json", "--solver", "reference", "-o", "solved.json")
    assert railspec("convert", "p.json", "--plan", "solved.json", "-o", form)[0] == 0
    assert railspec("convert", "p.json", "--plan", form, "-o", "back.json")[0] == 0
    assert read_json("back.json") == read_json("solved.json")
    assert read_json("back.json")["reasons"]


@pytest.mark.parametrize("name", ["t.xlsx", "t", "t.json"])
def test_the_template_is_a_problem_and_replaces_nothing(railspec, name):
    assert railspec("convert", "--template", "-o", name)[0] == 0
    assert railspec("check", name, "plan.json")[0] == 0
    assert features_of(read_problem(name)) >= DEPOT_RULES
    assert "replaces nothing" in railspec("convert", "--template", "-o", name)[2]


def test_the_template_and_the_manual_explain_every_sheet(railspec, here):
    names = [table.name for table in PROBLEM_LAYOUT.all()]
    assert list(read_json(NOTES)) == names
    section = (ROOT / "docs/sheets.md").read_text().split("\n## The sheets\n")[1].split("\n## ")[0]
    assert [name for name in names if f"`{name}`" not in section] == []
    railspec("convert", "--template", "-o", "t")
    assert "# Needed in each row: assembly, type, by." in (here / "t/orders.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-o x.json", "either a PROBLEM or --template"),
        ("p.json --template -o x.json", "either a PROBLEM or --template"),
        ("p.json --plan plan.json --work-list plan.json -o x.xlsx", "one at a time"),
        ("p.json --plan plan.json --allocation plan.json -o x.xlsx", "one at a time"),
        ("--template --days 3 -o x.xlsx", "go with a PROBLEM"),
        ("--template --diagrams -o x.json", "diagrams are kept in a workbook"),
        ("p.json --diagrams -o x.xlsx", "it needs --template"),
        ("p.json --days 3 -o x.json", "only a workbook of diagrams"),
        ("p.json --handover 367 -o x.json", "must be from 0 to 366"),
        ("p.json -o x.csv", "one CSV file cannot hold"),
        ("p.json -o x.ods", "only be written as .xlsx"),
        ("p.json -o p.json", "is an input"),
        ("p.json -o .", "current folder"),
        ("p.json -o plan.json/", "is a file"),
        ("p.json -o absent/x.json", "does not exist"),
        ("p.json --work-list plan.json -o x.json", "a work list is a workbook"),
        ("p.json --readings plan.json -o plan.json", "is an input"),
        ("p.json --encoding klingon -o x.json", "'klingon' is not an encoding"),
        ("p.json --date-order day -o x.json", "--date-order"),
    ],
)
def test_bad_usage_writes_nothing(railspec, here, arguments, cause):
    before = {path: path.read_bytes() for path in here.iterdir()}
    code, _, err = railspec("convert", *arguments.split())
    assert code == 2
    assert cause in err
    assert {path: path.read_bytes() for path in here.iterdir()} == before


def test_the_options_hold_for_every_file_of_one_command_only(railspec, here):
    texts = csv_texts(changed("note", "Łódź"))
    folder_of(
        here / "s", {n: text.replace("2026-03-02T", "02/03/2026 ") for n, text in texts.items()}, "cp1250"
    )
    (here / "plan.json").write_bytes(
        json.dumps(PLAN | {"reason": "Łódź"}, ensure_ascii=False).encode("cp1250")
    )
    assert railspec("check", "s", "plan.json", "--encoding", "cp1250", "--date-order", "DMY")[0] == 0
    assert "--date-order dmy" in railspec("check", "s", "plan.json", "--encoding", "cp1250")[2]
    assert "--encoding" in railspec("check", "s", "plan.json")[2]


def test_reading_json_imports_nothing_for_sheets():
    program = (
        "import sys; from railspec.formats import read_problem; read_problem('p.json');"
        "print([m for m in sys.modules if any(w in m for w in ('sheets', 'calamine', 'xlsx', 'charset_n'))])"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"


def test_the_example_sheets_solve_with_their_readings(railspec):
    sheets = ROOT / "examples/sheets"
    for more, due in [((), "007"), (("--readings", sheets / "odometers.csv"), "012")]:
        code, out, err = railspec("solve", sheets / "coast", "--solver", "reference", "--json", *more)
        assert (code, "Warning" in err) == (0, False)
        assert [booking["assembly"] for booking in json.loads(out)["bookings"]] == [due]


def with_readings(text, problem="p.json"):
    with open("today.csv", "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write(text)
    return read_problem(problem, readings="today.csv")


def test_readings_replace_the_gauges_that_they_give_and_nothing_else():
    write_problem(every_key(), "all.json")
    text = "Assembly;Odometer;Odometer at service;Serviced at\n007;812 400,5;800 000;2026-03-12 06:00\n"
    with pytest.warns(InputWarning, match="2950, spare: no reading"):
        problem = with_readings(text, "all.json")
    assert problem.assembly["007"].since == {"check": Gauges(12_400_500, 50, 1440)}
    assert problem.assemblies[1:] == every_key().assemblies[1:]
    assert evolve(problem, assemblies=every_key().assemblies) == every_key()


def test_readings_may_come_from_a_workbook_and_change_the_verdict(railspec):
    write_problem(problem_from_json(changed("assemblies.1.since.inspection.km", 812_400)), "today.xlsx")
    code, _, err = railspec("check", "p.json", "plan.json", "--readings", "today.xlsx")
    assert code == 1
    assert (
        err == "Warning: today.xlsx: B (812,400 km since inspection): "
        "far above the limit; is that the whole odometer?\n"
    )


def test_readings_that_no_problem_took_are_not_dropped_in_silence(capsys):
    with_reading_options(lambda: None)(readings="today.csv", encoding=None, date_order=None, decimal=None)
    assert "today.csv was not read" in capsys.readouterr().err


def test_every_fault_in_the_readings_is_named():
    found = faults(
        with_readings,
        "assembly,type,km,odometer,odometer_at_service,serviced_at\n"
        "A,,many\nA,,,5\nA,,,5,6\nA,,1,6,5\na,,1\n"
        "A,inspect,1\nB,,1\nB,inspection,2\nC,,,,,2026-03-03 00:00\n",
    )
    causes = [
        "cell C2 (km): must be a number",
        "row 3: give both odometer and odometer_at_service",
        "cell D4 (odometer): is below the 6 km",
        "cell C5 (km): must be empty",
        "cell A6 (assembly): unknown assembly 'a'; did you mean 'A'?",
        "cell B7 (type): unknown maintenance type 'inspect'",
        "row 9: is the second reading of B",
        "cell F10 (serviced_at): is after the period's start",
    ]
    assert [cause in fault for cause, fault in zip(causes, found, strict=True)] == [True] * 8
    assert "holds no readings" in faults(with_readings, "assembly,km\n")[0]
