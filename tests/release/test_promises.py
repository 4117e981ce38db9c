"""What each pinned release offered still works, and the files that it wrote still mean the same."""

import gzip
import json

import pytest

from railspec.planning import Rule
from tests.release import surface
from tests.release.compare import losses
from tests.release.pin import PINNED
from tests.release.questions import answer, essence, judged_again, rewritten
from tests.release.seeds import ZONE

RELEASES = sorted(folder.name for folder in PINNED.iterdir() if folder.is_dir())
each_release = pytest.mark.parametrize("release", RELEASES)


def pinned(release, part):
    return json.loads((PINNED / release / f"{part}.json").read_bytes())


def documents(release):
    return {path.name: json.loads(path.read_bytes()) for path in (PINNED / release / "files").glob("*.json")}


def vectors(release):
    lines = gzip.decompress((PINNED / release / "files/vectors.jsonl.gz").read_bytes()).splitlines()
    return list(map(json.loads, lines))


def test_the_first_release_is_pinned():
    assert "8d7226b" in RELEASES


@each_release
def test_every_public_name_is_at_its_path_with_its_arguments(release):
    names = pinned(release, "names")
    assert losses(names, surface.names(names)) == []


@each_release
@pytest.mark.parametrize("part", ["solvers", "commands", "formats"])
def test_solvers_commands_and_formats_have_only_gained(release, part):
    assert losses(pinned(release, part), getattr(surface, part)()) == []


@each_release
def test_the_files_use_every_key_of_every_format(release):
    for name, shape in pinned(release, "formats").items():
        own = [document for document in documents(release).values() if document["format"] == name]
        assert list(surface.unused_keys(shape, own)) == []


@each_release
def test_nothing_is_lost_when_a_file_is_read_and_written_again(release):
    stored = documents(release)
    assert losses(stored, {name: rewritten(document, ZONE) for name, document in stored.items()}) == []


@each_release
@pytest.mark.parametrize("sheets", [".xlsx", "-sheets"])
@pytest.mark.parametrize(("name", "command"), [("problem", "convert"), ("plan", "convert tiny.json --plan")])
def test_sheets_hold_all_that_their_json_does(
    release, sheets, name, command, railspec, monkeypatch, tmp_path
):
    monkeypatch.chdir(PINNED / release / "files")
    code, _, errors = railspec(*command.split(), name + sheets, "-o", tmp_path / "out.json")
    assert (code, errors) == (0, "")
    assert losses(documents(release)[f"{name}.json"], json.loads((tmp_path / "out.json").read_bytes())) == []


@each_release
def test_the_files_get_the_same_answers(release, monkeypatch):
    monkeypatch.chdir(PINNED / release / "files")
    answers = pinned(release, "answers")
    assert losses(answers, {question: answer(json.loads(question)) for question in answers}) == []


@each_release
def test_the_vectors_open_whole_and_get_the_same_verdicts(release):
    for vector in vectors(release):
        promised = vector | {"verdict": essence(vector["verdict"])}
        assert losses(promised, judged_again(vector), [vector["id"]]) == []


@each_release
def test_the_vectors_have_valid_plans_and_break_every_rule(release):
    verdicts = [vector["verdict"] for vector in vectors(release)]
    broken = {violation["rule"] for verdict in verdicts for violation in verdict["violations"]}
    rules = set(pinned(release, "names")["railspec.planning:Rule"]["members"].values())
    assert broken == rules - {Rule.NECESSITY_UNDECIDED}
    assert any(verdict["valid"] for verdict in verdicts)
