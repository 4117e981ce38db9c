from railspec.formats import read_problem
from railspec.planning.rules import features_of
from tests.formats.depots import DEPOT_RULES
from tests.gtfs.feeds import SHUTTLE, tables, write

MONDAY = ("--date", "2026-03-02")


def test_it_writes_a_problem_and_says_what_is_assumed(railspec, tmp_path):
    feed, output = write(tmp_path / "feed", tables()), tmp_path / "problem.json"
    code, out, _ = railspec("import", "gtfs", feed, *MONDAY, "--days", 2, "-o", output)
    assert code == 0
    assert "4 trips, 0 empty rides" in out
    assert "ASSUMED" in out
    assert "ASSUMED" in read_problem(output).note


def test_every_dropped_trip_is_listed_and_with_verbose_every_repair(railspec, tmp_path):
    odd = {f"lost{n}": "A 08:00" for n in range(12)} | {
        f"late{n}": f"A 23:5{n % 10} C 00:{10 + n}" for n in range(12)
    }
    command = (
        "import",
        "gtfs",
        write(tmp_path / "feed", tables(SHUTTLE | odd)),
        *MONDAY,
        "-o",
        tmp_path / "p",
    )
    _, _, err = railspec(*command)
    assert (err.count("trip lost"), err.count("trip late")) == (12, 3)
    assert "and 9 more; --verbose" in err
    assert railspec(*command, "--verbose")[2].count("trip late") == 12


def test_bad_input_exits_with_2_and_damages_nothing(railspec, tmp_path):
    feed, output = write(tmp_path / "feed", tables()), tmp_path / "problem.json"
    output.write_text("precious")
    for options, cause in [
        (("--date", "2030-01-01"), "nearest day"),
        (("--date", "9999-12-31"), "must be in the years"),
        (("--date", "2 March"), "--date"),
        ((*MONDAY, "--days", 0), "--days"),
        ((*MONDAY, "--route", "S2"), "unknown route"),
        ((*MONDAY, "--regime", tmp_path / "absent.json"), "absent.json: cannot be read"),
    ]:
        code, _, err = railspec("import", "gtfs", feed, *options, "-o", output)
        assert (code, output.read_text()) == (2, "precious")
        assert cause in err
    assert railspec("import", "gtfs", feed, *MONDAY, "-o", feed / "stops.txt")[0] == 2


def test_the_assumed_regime_has_the_rules_of_a_depot_unless_it_is_plain(railspec, tmp_path):
    command = "import", "gtfs", write(tmp_path / "feed", tables()), *MONDAY, "-o", tmp_path / "p.json"
    assert "Round trips" in railspec(*command)[1]
    assert features_of(read_problem(tmp_path / "p.json")) >= DEPOT_RULES
    assert railspec("solve", tmp_path / "p.json")[0] == 0
    assert "Round trips" not in railspec(*command, "--plain")[1]
    assert not features_of(read_problem(tmp_path / "p.json")) & DEPOT_RULES
    assert "is for the assumed regime" in railspec(*command, "--plain", "--regime", tmp_path / "r.json")[2]


def test_the_import_ends_with_its_account_most_doubtful_first(railspec, tmp_path):
    feed = write(tmp_path / "feed", tables({"t": "A 23:50=0 C 00:10=24"}))
    command = "import", "gtfs", feed, *MONDAY, "-o", tmp_path / "p.json"
    kinds = [line.partition(":")[0] for line in railspec(*command)[2].splitlines()[2:] if line[0] != " "]
    assert list(dict.fromkeys(kinds)) == ["Doubtful", "Guessed", "Repaired", "Measured"]
    assert "Doubtful" not in railspec(*command, "--distance-unit", "miles")[2]
    assert next(read_problem(tmp_path / "p.json").schedule.rides()).metres == 38_624
