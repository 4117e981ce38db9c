"""Whatever a reader is given, it returns a value or refuses with a cause. FUZZ=20 runs 20 times as long."""

import io
import json
import os
import re
from contextlib import contextmanager
from functools import cache
from zipfile import ZipFile, ZipInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.formats import InputError, plan_from_json, problem_from_json, problem_to_json, read_problem
from railspec.formats.files import dump_json, parse_json
from railspec.formats.gtfs import import_gtfs
from railspec.formats.sheets.workbook import workbook_bytes
from railspec.formats.sheets.writing import Speller, to_pages
from railspec.planning import Problem, check
from tests.formats.depots import DEPOT
from tests.formats.samples import (
    EVERY_KEY,
    GONE,
    as_csv,
    changed,
    csv_texts,
    every_key,
    folder_of,
    places_in,
    rows_in,
    tiny,
)
from tests.formats.test_convert import PLAN
from tests.gtfs import feeds
from tests.shared import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::railspec.formats.InputWarning")

WORDS = [
    *(
        "",
        "0",
        "-1",
        "1",
        "1,234",
        "1e999",
        "1e-999",
        "nan",
        "inf",
        "9" * 30,
        "²",
        "٣",
        "none",
        "yes",
        '"',
        '"\\ud800"',
        "[1]",
    ),
    *(
        "007",
        "2950",
        "Süd",
        "Ost",
        "check",
        "regio",
        "works",
        "unit",
        "daily",
        "A",
        "B",
        "out",
        "all",
        "r",
        "id",
        "km",
    ),
    *(
        "24:00",
        "999:59:59",
        "03/04/05",
        "2999-12-31 24:00",
        "1900-01-01T00:00+19:00",
        "2026-03-29T02:30",
        "46083.5",
    ),
    *(
        "00010101",
        "99991231",
        "UTC",
        "Europe",
        "../x",
        "empty_ride",
        "\0",
        "\n",
        "# a",
        "#N/A",
        "90.0",
        "-180",
    ),
]
TEXTS = st.sampled_from(WORDS) | st.text(max_size=6)
SCALARS = st.none() | st.booleans() | st.sampled_from([0, 1, -1, 10**9, 10**20]) | st.floats() | TEXTS
VALUES = st.just(GONE) | SCALARS | st.lists(SCALARS, max_size=3) | st.dictionaries(TEXTS, SCALARS, max_size=2)
REGIME = json.loads((ROOT / "examples/regime.json").read_text()) | {
    "stations": [{"id": "depot"}],
    "lines": [{"between": ["depot", "A"], "km": 2, "minutes": 5}],
    "assemblies": [{"trip": "out", "since": {"daily": {"km": 5}}}, {"id": "spare", "station": "depot"}],
    "orders": [{"assembly": "spare", "type": "daily", "by": "2026-03-02T12:00"}],
}
FEED = feeds.tables(
    columns={"shape_id": {"out": "s"}, "block_id": {"out": "b", "back": "b"}},
    shapes="shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,52.0,5.0,1\ns,52.2,5.0,2\n",
    calendar_dates="service_id,date,exception_type\nall,20260303,2\n",
    frequencies="trip_id,start_time,end_time,headway_secs\nback,08:00:00,09:00:00,1800\n",
)


def runs(examples):
    return settings(max_examples=examples * int(os.environ.get("FUZZ", "1")))


@contextmanager
def value_or_refusal():
    try:
        yield
    except InputError as error:
        faults = error.faults
    else:
        return
    assert faults
    assert all(fault.message and "Unreadable" not in fault.message for fault in faults)


@st.composite
def documents(draw, document):
    for _ in range(draw(st.integers(1, 3))):
        places = [p for p in places_in(document) if all(isinstance(s, int) or s.isidentifier() for s in p)]
        document = changed(".".join(map(str, draw(st.sampled_from(places)))), draw(VALUES), base=document)
    return document


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data = (
            data[:at]
            + draw(st.binary(max_size=3) | TEXTS.map(str.encode))
            + data[at + draw(st.integers(0, 3)) :]
        )
    return data


@st.composite
def tables(draw, texts):
    """Some cells are replaced, and some rows dropped or doubled."""
    texts = dict(texts)
    for name in draw(st.lists(st.sampled_from(sorted(texts)), min_size=1, max_size=3, unique=True)):
        rows = rows_in(texts[name])
        row = rows[at := draw(st.sampled_from(range(len(rows))[::-1]))]
        row[draw(st.integers(0, len(row) - 1))] = draw(TEXTS)
        rows[at : at + 1] = [row] * draw(st.sampled_from([1, 1, 1, 0, 2]))
        texts[name] = as_csv(rows)
    return texts


def survives_writing(problem):
    assert problem_from_json(parse_json(dump_json(problem_to_json(problem)).encode(), "p")) == problem


@runs(100)
@given(documents(EVERY_KEY))
def test_problem_documents(document):
    with value_or_refusal():
        problem = problem_from_json(document)
        document = None
    if document is None:
        survives_writing(problem)


@runs(50)
@given(documents(PLAN | {"status": "optimal", "cost": {"changes": 40}}))
def test_plan_documents(document):
    with value_or_refusal():
        assert check(tiny(), plan_from_json(document, tiny())).valid in (True, False)


@runs(50)
@given(damaged(dump_json(EVERY_KEY).encode()) | st.binary(max_size=8))
def test_json_bytes(data):
    with value_or_refusal():
        problem_from_json(parse_json(data, "p"))


SHEETS = csv_texts(problem_to_json(every_key()))


@runs(40)
@given(tables(SHEETS))
def test_csv_cells(tmp_path_factory, texts):
    with value_or_refusal():
        read_problem(folder_of(tmp_path_factory.getbasetemp() / "cells", texts))


@runs(20)
@given(st.data(), st.sampled_from(sorted(SHEETS)))
def test_csv_bytes(tmp_path_factory, data, name):
    folder = folder_of(tmp_path_factory.getbasetemp() / "bytes", SHEETS)
    (folder / f"{name}.csv").write_bytes(data.draw(damaged(SHEETS[name].encode())))
    with value_or_refusal():
        read_problem(folder)


@runs(50)
@given(
    tables(
        {"today": "assembly,type,odometer,odometer_at_service,serviced_at,km\nA,,9,5,2026-03-01,\nB,,,,,4\n"}
    )
)
def test_readings(tmp_path_factory, texts):
    folder = folder_of(tmp_path_factory.getbasetemp() / "readings", texts)
    with value_or_refusal():
        read_problem(ROOT / "examples/tiny.json", readings=folder / "today.csv")


WEEK = DEPOT | {
    "diagrams": "diagram,days,train,from,departs,to,arrives,km,empty,next,position,first_day,last_day\n"
    "11,Mon-Fri,a,Depot,22:00,Hill,23:00,44,no,,1,2026-01-01,2026-12-31\n"
    "12,Mon-Fri,a,Depot,22:00,Hill,23:00,,,11,2,,\n11 + 12,Mon-Fri,b,Hill,23:50,Depot,00:50,,yes,,,,\n"
    "11,Mon-Fri,,Depot,,,,,,12,,,\n",
    "assemblies": "id,type,diagram,odometer,station\n158701,158,11,412600,\n158702,158,12,398500,Depot\n",
    "last_exams": "\n".join(DEPOT["last_exams"].splitlines()[:5]),
    "shifts": "workshop,days,from,until,assemblies\nShed,daily,21:00,05:00,2\n",
    "holidays": "date,runs_as\n2026-03-04,Sun\n",
    "today": "unit,type,odometer,odometer_at_service\n158701,,412700,\n158702,B exam,398600,398000\n",
}


def read_week(folder, texts):
    folder_of(folder, texts | {"today": None, "#today.csv": texts["today"]})
    return read_problem(folder, readings=folder / "#today.csv")


def test_the_week_that_is_damaged_below_is_sound(tmp_path):
    assert len(read_week(tmp_path, WEEK).schedule.journeys) == 4


@runs(60)
@given(tables(WEEK))
def test_diagrams(tmp_path_factory, texts):
    with value_or_refusal():
        read_week(tmp_path_factory.getbasetemp() / "diagrams", texts)


@cache
def workbook():
    pages = to_pages(Problem, problem_to_json(tiny()), Speller(tiny().timezone, typed=True))
    return workbook_bytes([page for page in pages if page.rows], "p")


@runs(30)
@given(st.data())
def test_workbooks(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "fuzz.xlsx"
    with ZipFile(io.BytesIO(workbook())) as original, ZipFile(path, "w") as copy:
        hit = data.draw(st.sampled_from([name for name in original.namelist() if name.startswith("xl/")]))
        for name in original.namelist():
            part = original.read(name)
            if name == hit:
                pieces = re.split(rb'((?<==")[^"]*|(?<=>)[^<]+)', part)  # the odd ones are values
                pieces[2 * data.draw(st.integers(0, len(pieces) // 2 - 1)) + 1] = data.draw(TEXTS).encode()
                part = b"".join(pieces)
            copy.writestr(name, part)
    if data.draw(st.integers(0, 4)) == 4:
        path.write_bytes(data.draw(damaged(workbook())))
    with value_or_refusal():
        read_problem(path)


@runs(30)
@given(tables(FEED), st.booleans())
def test_feeds(tmp_path_factory, texts, assume):
    folder = tmp_path_factory.getbasetemp()
    with value_or_refusal():
        feeds.load(folder, texts, regime=None if assume else ROOT / "examples/regime.json")


@runs(40)
@given(st.data())
def test_zipped_feeds(tmp_path_factory, data):
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for table, text in FEED.items():
            archive.writestr(ZipInfo(f"{table}.txt"), text)
    (path := tmp_path_factory.getbasetemp() / "feed.zip").write_bytes(data.draw(damaged(packed.getvalue())))
    with value_or_refusal():
        import_gtfs(path, feeds.MONDAY)


@runs(30)
@given(documents(REGIME))
def test_regimes(tmp_path_factory, document):
    folder = tmp_path_factory.getbasetemp()
    (folder / "regime.json").write_text(json.dumps(document))
    with value_or_refusal():
        feeds.load(folder, FEED, regime=folder / "regime.json")
