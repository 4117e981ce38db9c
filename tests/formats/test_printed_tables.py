"""Sheets that are laid out for the eye: ruled, summed up, and with headers of two rows."""

import shutil

import pytest

from railspec import InputError, read_problem, write_problem
from railspec.formats.events_file import read_and_trace_events
from railspec.formats.sheets.texts import read_text, spell_text
from tests.formats.workbooks import COAST, HEADER, KM, ROWS, with_account, workbook, worn
from tests.shared import ROOT

DATA = "007,9800\n012,2500.5\n031,6100\n"
DEPOT = ROOT / "examples/depot"


def saved(tmp_path, content):
    path = tmp_path / ("today.csv" if isinstance(content, str) else "today.xlsx")
    path.write_bytes(content.encode() if isinstance(content, str) else workbook(content))
    return path


@pytest.mark.parametrize(
    "content",
    [
        f"========\nassembly,km\n--------,-----\n{DATA}-----\n",
        "| assembly | km |\n|---|---:|\n| 007 | 9800 |\n| 012 | 2500.5 |\n| 031 | 6100 |\n",
        "assembly,km\n007,9800\nassembly,km\n012,2500.5\n031,6100\n",
        f",(kilometres)\nassembly,km\n{DATA}",
        f"assembly,Wear\n,km\n{DATA}",
        "assembly,running,km\n,minutes,\n007,1,9800\n012,1,2500.5\n031,1,6100\n",
        "assembly,odometer,odometer\n,,at service\n007,9801,1\n012,2501.5,1\n031,6101,1\n",
    ],
)
def test_rules_and_headers_are_no_data(tmp_path, content):
    assert with_account(worn, saved(tmp_path, content)) == (KM, [])


@pytest.mark.parametrize(
    "content",
    [
        f"assembly,km\n{DATA}Total:,18400.5\n",
        f'assembly,km\n{DATA},"18,400.5"\n',
        [HEADER, *ROWS, ["Total", ("=SUM(B2:B4)", 18400.5)]],
    ],
)
def test_a_row_of_totals_is_passed_over_with_a_warning(tmp_path, content):
    km, (warning,) = with_account(worn, saved(tmp_path, content))
    assert km == KM
    assert warning.endswith("row 5: taken for a row of totals, and not read")


@pytest.mark.parametrize("last", ["Total,18400", ",5"])
def test_a_last_row_that_is_not_the_sum_is_data(tmp_path, last):
    with pytest.raises(InputError, match="cell A5"):
        worn(saved(tmp_path, f"assembly,km\n{DATA}{last}\n"))


def test_a_name_of_dashes_is_written_so_that_it_is_no_rule():
    assert (spelt := spell_text("---", formulas_run=False), read_text(spelt)) == ('"---"', "---")


def test_a_merged_header_is_still_read_after_it_is_saved_as_csv(tmp_path):
    folder = shutil.copytree(DEPOT, tmp_path / "depot")
    rows = (DEPOT / "stations.csv").read_text(encoding="utf-8-sig").split("\n", 1)[1]
    for top in ("id,Day change,,Night change,\n,", ",Day change,,Night change,\nid,"):
        (folder / "stations.csv").write_text(f"{top}Minutes,Cost,Minutes,Cost\n{rows}")
        assert read_problem(folder).net == read_problem(DEPOT).net


def test_miles_above_a_heading_count_and_miles_in_a_title_are_doubted(tmp_path):
    table = "assembly,odometer,odometer at service\n007,1100,1000\n012,1,1\n031,1,1\n"
    assert with_account(worn, saved(tmp_path, f",(miles),miles\n{table}")) == ([160.934, 0, 0], [])
    km, (warning,) = with_account(worn, saved(tmp_path, f"Odometers in miles\n{table}"))
    assert km[0] == 100
    assert warning.startswith("column odometer; column odometer_at_service: read as km, though a title")


def test_a_percentage_is_no_distance(tmp_path):
    with pytest.raises(InputError, match=r"B2 \(km\): is shown in percent, but must be a distance"):
        worn(saved(tmp_path, [HEADER, ["007", (0.98, "0%")]]))


def test_a_list_of_values_is_not_taken_for_a_sheet_that_is_there(tmp_path):
    folder = shutil.copytree(COAST, tmp_path / "coast")
    (folder / "Lists.csv").write_text("yes\nno\n")
    assert with_account(read_problem, folder) == (
        read_problem(COAST),
        ["Lists.csv: taken for notes, and not read"],
    )


def test_a_grouped_id_in_a_list_is_named_as_one(tmp_path):
    problem = read_problem(DEPOT)
    path = saved(tmp_path, 'time,event,unit,other\n2026-03-02 23:00,exchange,158703,"158,704"\n')
    assert read_and_trace_events(path, problem)[0].exchanges[0].assemblies == ("158703", "158,704")
    write_problem(problem, f"{tmp_path}/dated/")
    rides = tmp_path / "dated/rides.csv"
    rides.write_text(rides.read_text().replace(",158704,", ',"158,704",', 1))
    with pytest.raises(InputError, match=r"'704'; is it the end of '158704'\? Format ids as text"):
        read_problem(tmp_path / "dated")
