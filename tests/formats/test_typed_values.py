"""Numbers and names in CSV files, as the spreadsheets of many countries write them."""

import pytest

from railspec.formats import InputError, problem_to_json, read_problem
from railspec.formats.events_file import read_events
from railspec.formats.text import likely_code_page
from tests.formats.depots import EXAMPLE
from tests.formats.samples import as_csv, changed, csv_texts, faults, folder_of, tiny
from tests.formats.workbooks import with_account, worn


@pytest.fixture
def read(tmp_path):
    """The km of one cell, and the account of reading it."""

    def read(cell, other="5", **options):
        (path := tmp_path / "today.csv").write_text(
            as_csv([["assembly", "km"], ["007", cell], ["012", other], ["031", 5]]), encoding="utf-8"
        )
        km, account = with_account(worn, path, **options)
        return km[0], [line for line in account if "far above the limit" not in line]

    return read


@pytest.mark.parametrize(
    "cell",
    [
        *(f"1{mark}234{mark}567.5" for mark in ", '\u2019\u02bc\xa0\u2009\u202f"),
        *(f"1{mark}234{mark}567,5" for mark in ". '\u202f"),
        "12,34,567.5",
        "12 34 567,5",
        "1234 567,5",
        "001,234,567.50",
        "\u0661\u066c\u0662\u0663\u0664\u066c\u0665\u0666\u0667\u066b\u0665",
        "\u200e1234567.5",
        "'1234567.5",
        '="1234567.5"',
        "+1,234,567.5 km",
        "1.234567500E+06",
    ],
)
def test_a_number_in_any_grouping(read, cell):
    assert read(cell) == (1_234_567.5, [])


def test_a_grouping_that_may_be_a_fraction_is_not_guessed(read):
    assert read("4,09,800") == read("409.800,-") == (409_800, [])
    assert "can be 98400 (--decimal point) or 98.4 (--decimal comma)" in faults(read, "098,400")[0]
    assert read("0,400") == (0.4, [])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("4.13E+05", "a spreadsheet has shortened this to 4.13E+05, so its last digits are lost"),
        ("4,13E+05", "a spreadsheet has shortened this"),
        ("4E+05 km", "a spreadsheet has shortened this"),
        ("########", "its column was too narrow"),
        ("#DZIEL/0!", "shows the error #DZIEL/0!"),
        ("#N/A", "shows the error #N/A"),
        ("Err:502", "shows the error Err:502"),
        ("(1 250)", "must not be negative"),
        (" -   ", "write 0, or leave the cell empty"),
        ("12,34,56", "must be a number"),
        ("1.2345", "more than three decimals"),
    ],
)
def test_a_damaged_number_is_refused_with_its_cause(read, cell, cause):
    (found,) = faults(read, cell)
    assert found.startswith("cell B2 (km): ")
    assert cause in found


@pytest.mark.parametrize(
    ("cell", "other", "km", "line"),
    [
        ("1e+04", "5", 10_000, "km 1e+04: taken as it stands, but a spreadsheet may have cut off"),
        ("9.801E+03", "5.5", 9801, "km 9.801E+03: taken as it stands"),
        ("2500.399999999965", "5", 2500.4, "km 2500.399999999965 as 2500.4: the noise"),
        ("2500.39990234375", "5", 2500.4, "km 2500.39990234375 as 2500.4: rounded to the metre"),
        ("-5.82077E-11", "5", 0, "km -0.0000000000582077 as 0: the noise"),
        ("9.800", "70,5", 9800, "km '9.800' as 9800: read as other cells of the sheet suggest; to confirm"),
    ],
)
def test_a_doubtful_number_is_in_the_account(read, cell, other, km, line):
    found, (said,) = read(cell, other)
    assert (found, said[: len(line)]) == (km, line)


def test_an_option_leaves_nothing_to_say(read):
    assert read("9.800", "70,5", decimal="comma") == (9800, [])


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("9E+11", "cut off its last digits"),
        ("918061000000", "cut off its last digits"),
        ("918061234567891000", "cut off its last digits"),
        ("#NÁZEV?", "looks like a spreadsheet's error"),
        ("10.0", "another spelling of a whole number"),
        ("\uff11\uff10", "another spelling of a whole number"),
        ("918061234567", None),
        ("1E05", None),
    ],
)
def test_a_name_that_may_be_damaged_is_kept_and_doubted(tmp_path, name, doubt):
    texts = csv_texts(changed("journeys.0.train", name))
    problem, account = with_account(read_problem, folder_of(tmp_path, texts))
    assert name in {journey.train for journey in problem.schedule.journeys}
    assert [f"rides.csv, train {name}: " in line and doubt in line for line in account] == [True] * bool(
        doubt
    )


@pytest.mark.parametrize("name", ["158,701", "158 701", "158701.0"])
def test_an_id_in_a_number_format_is_explained(tmp_path, name):
    (tmp_path / "t.csv").write_text(f'unit,odometer\n"{name}",412600\n')
    (found,) = faults(read_problem, EXAMPLE, readings=tmp_path / "t.csv")
    assert "did you mean '158701'? Format ids as text" in found


@pytest.mark.parametrize(
    "content",
    [b"", b"a,b\n", b"assembly,event\n", b"assembly,km,time,event\nA,x,x,x\n", b"\xb3", b'a\n"b,\n,'],
)
def test_an_error_names_a_single_file_once(tmp_path, content):
    (path := tmp_path / "log.csv").write_bytes(content + b"A,1" * content.endswith(b"event\n"))
    for read in worn, lambda path: read_events(path, tiny()):
        with pytest.raises(InputError) as refusal:
            read(path)
        for line in str(refusal.value).splitlines():
            assert line.startswith(f"{path}: ")
            assert line.count("log.csv") == 1
            assert ": ," not in line


NAMES = {
    "cp1250": "Plzeň|Děčín|Břeclav|Česká Třebová|Čáslav|Třinec|Nový Bor|Frýdek-Místek|Trenčín|Łódź"
    "|Poznań|Gdańsk|Wrocław|Częstochowa|Świnoujście|Elbląg|Żary|Győr|Timişoara|Čakovec",
    "iso8859_2": "Košice|Świdnica Śląska",
    "cp1254": "İzmir|Aydın|Eskişehir|Balıkesir|Elazığ|Uşak|Söğütlüçeşme|Kırıkkale|Niğde|Halkalı",  # noqa: RUF001
    "cp1252": "Logroño|Genève|Liège|Besançon|Nîmes|Forlì|Nardò|Århus|Køge|Næstved|Bodø|São Bento|Gießen"
    "|Angoulême|Þórshöfn|Genève Køge Logroño",
    "cp1257": "Rīga Jēkabpils|Šiauliai Klaipėda",
}


@pytest.mark.parametrize("code_page", NAMES)
def test_one_name_is_enough_to_tell_its_code_page(tmp_path, code_page):
    """A feed is read in the likeliest. Sheets are read right, or the error offers that one first."""
    for name in NAMES[code_page].split("|"):
        assert name.encode(code_page).decode(likely_code_page(name.encode(code_page))) == name
        folder = folder_of(tmp_path, csv_texts(changed("stations.1.name", name)), code_page)
        try:
            found = problem_to_json(with_account(read_problem, folder)[0])["stations"][1]["name"]
        except InputError as error:
            found = str(error).split("--encoding: ")[1].split("'")[1]
        assert found == name


def test_the_name_that_tells_may_come_after_many_that_do_not(tmp_path):
    texts = csv_texts()
    texts["stations"] += "".join(f"Süd {n}\n" for n in range(600)) + "Plzeň\n"
    assert "cp1250 reads 'Plzeň'" in faults(read_problem, folder_of(tmp_path, texts, "cp1250"))[0]
