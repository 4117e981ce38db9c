"""Whatever is written as sheets reads back the same, and no name can act as a formula."""

import re
from collections.abc import Mapping

import openpyxl
import pytest
from attrs import evolve, frozen
from hypothesis import example, given, settings
from hypothesis import strategies as st

from railspec.domain import Gauges, Interval
from railspec.formats import problem_from_json, read_plan, read_problem, write_plan, write_problem
from railspec.formats.conventions import Conventions
from railspec.formats.documents import read_document, write_document
from railspec.formats.encode import encode
from railspec.formats.plan_file import PlanFile
from railspec.formats.sheets.grid import folded
from railspec.formats.sheets.layout import layout_of
from railspec.formats.sheets.texts import read_list, read_text, spell_list, spell_text
from railspec.planning import Answer, Cost, Plan, Problem, Status
from railspec.spec import plans, problems
from tests.formats.samples import EVERY_KEY, changed, every_key, rows_in, tiny
from tests.shared import shared

FORMS = ["p.xlsx", "p/"]
AWKWARD = [
    *(
        "=1+1",
        "+49",
        "-",
        "@SUM(A1)",
        "a;=1",
        '="007"',
        "{=A1}",
        "http://example.org",
        "\t=1",
        "007",
        "1e3",
        "1,5",
    ),
    *(
        "",
        " ",
        " a ",
        "a\nb,c,d",
        "a\r\n",
        "\0\x1b\x7f",
        "\xa0",
        "\u2028",
        "\uffff",
        "none",
        "NONE",
        "TRUE",
        "id",
    ),
    *('"', '"a"', '"=1"', '""', "a, b", "a + b", "B+", "a;b", "\\", "#", "# a", "#12", "#N/A", "1.2E+11"),
    *(
        "_x000D_",
        "_x005F_x000D_",
        "<r>a</r>",
        "a&<b>",
        "'s-Hertogenbosch",
        "2026-03-02",
        "서울",
        "é",
        "e\u0301",
        "🚆",
    ),
]


def again(problem, folder, form):
    write_problem(problem, f"{folder}/{form}")
    return read_problem(f"{folder}/{form}")


def with_names(names):
    """Each name is a station, a maintenance type and an assembly, and stands in lists and links."""
    first, *others = names
    ride = {"from": first, "departs": "2026-03-02T07:00Z", "to": others[0], "arrives": "2026-03-02T08:00Z"}
    return problem_from_json(
        {
            "format": "railspec/1",
            "note": first,
            "period": EVERY_KEY["period"],
            "stations": [{"id": name, "name": name} for name in names],
            "lines": [{"between": [name, first], "km": 1, "minutes": 1} for name in others],
            "maintenance_types": [{"id": first, "includes": others}, *({"id": name} for name in others)],
            "assembly_types": [{"id": first}],
            "assemblies": [{"id": name, "type": first, "since": {name: {}}} for name in names],
            "journeys": [{"train": first, "rides": [ride | {"assemblies": names}]}],
        }
    )


@pytest.mark.parametrize("form", FORMS)
class TestBothForms:
    def test_every_key(self, tmp_path, form):
        assert again(every_key(), tmp_path, form) == every_key()

    @settings(max_examples=8)
    @given(data=st.data())
    def test_generated_problems_and_plans(self, tmp_path_factory, form, data):
        problem, folder = data.draw(problems()), tmp_path_factory.mktemp("generated")
        assert again(problem, folder, form) == problem
        write_plan(plan := data.draw(plans(problem)), problem, f"{folder}/plan{form}")
        assert read_plan(f"{folder}/plan{form}", problem) == plan

    def test_a_fleet(self, tmp_path, form):
        problem = read_problem(shared("cases/fleet-3-days.json"))
        assert again(problem, tmp_path, form) == problem

    def test_what_is_empty_differs_from_what_is_left_out_and_numbers_keep_every_digit(self, tmp_path, form):
        document = changed(
            *("workshops.0.open", [], "workshops.0.services.0.weekdays", [], "bookings", []),
            *("workshops.0.tracks", 0, "assemblies.1.reserve", {"clean": {}}, "rules.night.until", "24:00"),
            *("lines.0.km", 1.234, "assemblies.0.since.check.km", 999_999_999.999),
            *("assembly_types.0.requires.check.importance", 0.1 + 0.2),
            *("assembly_types.0.requires.clean", {"importance": 1e-30}),
            *("period", {"start": "2026-10-25T02:30+02:00", "end": "2026-10-25T02:30+01:00"}),
            *("orders.0.by", "1900-01-02T00:00Z"),
            base=EVERY_KEY,
        )
        problem = problem_from_json(document)
        assert again(problem, tmp_path, form) == problem

    def test_awkward_names(self, tmp_path, form):
        assert again(with_names(AWKWARD), tmp_path, form) == with_names(AWKWARD)

    def test_journeys_of_one_train_stay_apart(self, tmp_path, form):
        journeys = tuple(evolve(journey, train="1") for journey in tiny().schedule.journeys)
        problem = evolve(tiny(), schedule=evolve(tiny().schedule, journeys=journeys))
        assert again(problem, tmp_path, form) == problem

    def test_a_plan_keeps_its_claims(self, tmp_path, form):
        write_plan(Answer(Status.OPTIMAL, Plan(), Cost(0, 5), Cost()), tiny(), f"{tmp_path}/{form}")
        read = read_document(PlanFile, "railspec-plan/1", tmp_path / form, Conventions())
        assert (read.status, read.cost, read.bound) == (Status.OPTIMAL, Cost(0, 5), Cost())

    def test_keys_of_a_shape_that_no_file_has_yet(self, tmp_path, form):
        @frozen
        class Part:
            times: tuple[Interval, ...] = ()
            counts: Mapping[str, int] | None = None
            sizes: tuple[int, ...] = ()
            gauges: Gauges | None = None

        @frozen
        class Later:
            parts: tuple[Part, ...]

        value = Later((Part((Interval(0, 5),), {"=a": 1}, (1, -2000), Gauges()), Part(gauges=Gauges(5))))
        write_document(Later, encode(value, "UTC"), f"{tmp_path}/{form}", "UTC")
        assert read_document(Later, "later/1", tmp_path / form, Conventions()) == value


def test_no_cell_of_a_workbook_is_a_formula_or_a_link(tmp_path):
    write_problem(with_names(AWKWARD), tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert (book["stations"]["A2"].value, book["stations"]["A2"].data_type) == ("=1+1", "s")


def test_no_cell_of_a_csv_file_starts_like_a_formula_whichever_delimiter_is_taken(tmp_path):
    write_problem(with_names(AWKWARD), tmp_path)
    texts = [path.read_text(encoding="utf-8-sig") for path in tmp_path.iterdir()]
    cells = [part for text in texts for row in rows_in(text) for cell in row for part in cell.split(";")]
    assert len(cells) > 500
    assert not [cell for cell in cells if re.match(r"\s*[=+\-@]", cell)]


NAMES = st.text('a"\\ ,;+=#_x0\n') | st.sampled_from(AWKWARD) | st.text(max_size=5)


@settings(max_examples=200)
@given(st.lists(NAMES, max_size=3), st.booleans())
@example(['"a', 'b"'], True)
def test_any_name_reads_back_alone_and_in_a_list(names, formulas_run):
    assert [read_text(spell_text(name, formulas_run=formulas_run)) for name in names] == names
    assert read_list(spell_list(names)) == names


def test_quotes_that_belong_to_a_name_stay():
    assert read_text('"Big Boy"') == '"Big Boy"'


@pytest.mark.parametrize("cls", [Problem, PlanFile])
def test_no_two_sheets_or_columns_share_a_name(cls):
    tables = list(layout_of(cls).all())
    for things in (tables, *(table.columns for table in tables)):
        assert len({folded(thing.name) for thing in things}) == len(things)
    assert all(len(table.name) <= 31 for table in tables)
