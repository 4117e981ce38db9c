"""However a feed is packed, encoded or typed, it gives the same problem or a clear refusal."""

import re
import shutil
from zipfile import ZIP_STORED, ZipFile

import pytest
from attrs import evolve

from railspec.formats import InputError
from railspec.formats.gtfs import import_gtfs
from tests.gtfs.feeds import MONDAY, TABLES, load, tables, told, write


def problem_of(path, **options):
    return evolve(import_gtfs(path, MONDAY, **options).problem, note=None)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return problem_of(write(tmp_path_factory.mktemp("clean"), tables()))


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


SPELLINGS = {
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "spaces": lambda text: text.replace(",", " , "),
    "capitals in the header": header(str.upper),
    "spaces in column names": header(lambda line: line.replace("_", " ")),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "a title and empty rows": lambda text: "Export\n\n" + text.replace("\n", "\n,,\n\n"),
    "trailing commas": lambda text: text.replace("\n", ",,\n"),
    "dashes in dates": lambda text: re.sub(r"2026(\d\d)(\d\d)", r"2026-\1-\2", text),
    "short times": lambda text: re.sub(r"0(\d:\d\d):00", r"\1", text),
    "twelve-hour times": lambda text: re.sub(r"0(\d:\d\d:00)", r"\1 AM", text),
    "rows in reverse": lambda text: "\n".join([text.split("\n")[0], *text.split("\n")[:0:-1]]),
    "every row twice": lambda text: text + text,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_changes_nothing(tmp_path, clean, spelling):
    texts = {table: SPELLINGS[spelling](text) for table, text in tables().items()}
    assert problem_of(write(tmp_path, texts)) == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encoding_changes_nothing(tmp_path, clean, encoding):
    assert problem_of(write(tmp_path, tables(), encoding)) == clean


def test_a_code_page_is_never_guessed_in_silence_and_can_be_given(tmp_path):
    feed = write(tmp_path, tables(stops=TABLES["stops"].replace("Aa", "Łódź Kaliska")), "cp1250")
    assert told(import_gtfs(feed, MONDAY), "--encoding")[0].startswith("stops.txt")
    imported = import_gtfs(feed, MONDAY, encoding="cp1250")
    assert imported.problem.net.station["A"].name == "Łódź Kaliska"
    assert not told(imported, "--encoding")
    with pytest.raises(InputError, match=r"stops\.txt: is not ascii text"):
        import_gtfs(feed, MONDAY, encoding="ascii")
    with pytest.raises(InputError, match="'klingon' is not an encoding"):
        import_gtfs(feed, MONDAY, encoding="klingon")


@pytest.mark.parametrize("name", ["{}.txt", "gtfs/2026/{}.txt", "gtfs\\{}.TXT", "{}.csv"])
def test_a_zip_may_hold_the_files_anywhere(tmp_path, clean, name):
    with ZipFile(tmp_path / "feed.zip", "w") as archive:
        for table, text in tables().items():
            archive.writestr(name.format(table.title()), text)
            archive.writestr(f"__MACOSX/._{table}.txt", b"\0\5\26\7")
    assert problem_of(tmp_path / "feed.zip") == clean


def test_a_folder_may_hold_one_feed_but_not_two(tmp_path, clean):
    write(tmp_path / "summer", tables())
    assert problem_of(tmp_path) == clean
    write(tmp_path / "winter", tables())
    with pytest.raises(InputError, match=r"several feeds.*summer, winter"):
        problem_of(tmp_path)


def test_a_damaged_zip_is_refused(tmp_path):
    path = tmp_path / "feed.zip"
    with ZipFile(path, "w", ZIP_STORED) as archive:
        for table, text in tables().items():
            archive.writestr(f"{table}.txt", text)
    whole = path.read_bytes()
    path.write_bytes(whole.replace(b"06:20", b"06:21"))
    with pytest.raises(InputError, match=r"stop_times\.txt: cannot be read"):
        problem_of(path)
    path.write_bytes(whole[:200])
    with pytest.raises(InputError, match="neither a folder nor a complete zip"):
        problem_of(path)


def test_what_is_no_feed_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        problem_of(tmp_path / "absent.zip")
    shutil.make_archive(tmp_path / "outer" / "rail", "zip", write(tmp_path / "feed", tables()))
    with pytest.raises(InputError, match=r"not a GTFS feed.*rail\.zip"):
        problem_of(tmp_path / "outer")


def test_missing_files_and_columns_are_reported_together(tmp_path):
    texts = tables(agency=None, calendar=None, routes="route_id,route_typ\nr,2\n")
    with pytest.raises(InputError) as refusal:
        load(tmp_path, texts)
    assert [str(fault) for fault in refusal.value.faults] == [
        "agency.txt: this file is missing (gtfs)",
        "calendar.txt: this file is missing, and so is calendar_dates.txt (gtfs)",
        "routes.txt, line 1: the column 'route_type' is missing; is it misspelt as 'route_typ'? (gtfs)",
    ]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("agency", "Amsterdam", "Amsterdm", "line 2, agency_timezone: .*did you mean 'Europe/Amsterdam'"),
        ("calendar", "20261231", "31/12/2026", "line 2, end_date: '31/12/2026' is not a date"),
        ("calendar", "all,1", "all,x", "line 2, monday: must be 0 or 1"),
        ("routes", "line,2", "line,rail", "line 2, route_type: 'rail' is not a whole number"),
        ("stops", "Aa,52.0,5.0,", "Aa, Centre,52.0,5.0,A0", "line 2: has more cells than the header"),
        ("stops", "Aa", '"Aa', "line 2: a quotation mark is left open"),
        ("stops", "stop_lon", "stop_lat", "the column 'stop_lat' appears twice"),
        ("stop_times", ".*", "", "this file has no rows"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, table, old, new, message):
    with pytest.raises(InputError, match=f"{table}.txt.*{message}"):
        load(tmp_path, tables(**{table: re.sub(old, new, tables()[table])}))


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    feed = write(tmp_path, tables())
    (feed / "stops.txt").write_bytes(TABLES["stops"].encode().replace(b"Cee", b"Ce\xe9"))
    with pytest.raises(InputError, match=r"stops\.txt: is not utf-8 text after .*C,Ce"):
        problem_of(feed)


def test_a_call_with_a_misspelt_trip_is_not_lost_in_silence(tmp_path):
    texts = tables(stop_times=tables()["stop_times"].replace("out,06:20", "Out,06:20"))
    assert told(load(tmp_path, texts), "not in trips.txt") == ["'Out' (stop_times.txt, line 4)"]


def test_a_calendar_of_other_services_is_named_as_the_cause(tmp_path):
    with pytest.raises(InputError, match="no calendar lists their service_id, such as 'all'"):
        load(tmp_path, tables(calendar=TABLES["calendar"].replace("all,", "All,")))


@pytest.mark.parametrize("column", ["arrival_time", "departure_time"])
def test_one_column_of_times_is_enough_but_a_misspelt_one_is_refused(tmp_path, clean, column):
    text = tables()["stop_times"]
    one = re.sub(r"(\d\d:\d\d:00),\1", r"\1", text).replace(f"{column},", "")
    assert problem_of(write(tmp_path, tables(stop_times=one))) == clean
    with pytest.raises(InputError, match=f"'{column}' is missing; is it misspelt"):
        load(tmp_path, tables(stop_times=text.replace(column, column[:-1])))


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("routes", "q,Q,,tram\n"),
        ("routes", "q,Q,Here, there,2\n"),
        ("routes", ",Q,,2\n"),
        ("trips", "b1,bus,all,,,To town, by the park\n"),
        ("stops", "X,Town, centre,52.0,5.5,P\n"),
    ],
)
def test_a_fault_that_the_chosen_routes_do_not_need_is_only_mentioned(tmp_path, clean, table, row):
    imported = load(tmp_path, tables() | {table: tables()[table] + row}, routes=["S1"])
    assert evolve(imported.problem, note=None) == clean
    assert told(imported, "passed over")[0].startswith(f"{table}.txt, line")


def test_the_time_zone_of_a_bus_company_and_unused_shapes_do_not_matter(tmp_path, clean):
    agency, routes = TABLES["agency"] + "b,Buses,CEST\n", "route_id,route_short_name,agency_id,route_type\n"
    texts = tables(agency=agency, routes=routes + "r,S1,op,2\nbus,9,b,3\n", shapes="shape_id\ns\n")
    assert problem_of(write(tmp_path, texts)) == clean


@pytest.mark.parametrize("figure", ["24 000", "24\xa0000,0", "24,000.0", "24.000,0", "24'000", "2.4E+04"])
def test_a_distance_may_be_grouped_as_spreadsheets_do(tmp_path, figure):
    texts = tables({"t": "A 06:00=0 C 06:20=FIGURE"})
    texts["stop_times"] = texts["stop_times"].replace(",2,FIGURE", f',2E+00,"{figure}"')
    assert next(load(tmp_path, texts).problem.schedule.rides()).metres == 24_000


def test_an_optional_file_without_any_text_is_reported(tmp_path):
    assert told(load(tmp_path, tables(calendar_dates="")), "is empty") == ["calendar_dates.txt"]
