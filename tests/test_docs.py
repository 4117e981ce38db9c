"""Every command and code sample in the manual runs, page by page and in order, and every link holds.

Three things are cut short: a campaign tries a few problems, a search for a roster stops at a wide gap,
and a benchmark only reads its arguments. The make targets are what runs these tests.

Time limits are stretched so that a busy machine does not reach them. A sample must therefore end by itself.
"""

import re
import runpy
import shlex
import shutil
import sys
from contextlib import ExitStack
from importlib import import_module

import pytest

from railspec.solvers.clock import Clock
from railspec.spec import Flaw
from tests.gtfs import feeds
from tests.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LINKING = [*PAGES, *sorted((ROOT / "spec").glob("*.md")), ROOT / "examples/example-solver/README.md"]

SHORTEST_LIMIT, PATIENT_SECONDS = 10, 900

MY_MODULE = """from railspec.planning.generate import best_plan


def solve(problem):
    return best_plan(problem)
"""
MY_SOLVER = f"""#!{sys.executable}
import json, sys
from railspec.formats import plan_to_json, problem_from_json
from railspec.solvers import solve

problem = problem_from_json(json.load(sys.stdin))
print(json.dumps(plan_to_json(solve(problem, "reference"), problem)))
"""


def samples(page):
    """The language and text of each sample: fenced blocks, and the whole commands in the README's table."""
    text = page.read_text(encoding="utf-8")
    found = re.findall(r"(?ms)^```(sh|python)\n(.*?)^```", text)
    inline = re.findall(r"\| `(railspec [^`]+)`", text) if page.name == "README.md" else []
    return [*found, *(("sh", command) for command in inline)]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the examples, and with what the manual assumes that its reader has."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.make_archive(tmp_path / "feed", "zip", feeds.write(tmp_path / "tables", feeds.tables()))
    (tmp_path / "my_module.py").write_text(MY_MODULE)
    (tmp_path / "my-solver").write_text(MY_SOLVER)
    (tmp_path / "my-solver").chmod(0o755)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def patience(monkeypatch):
    """A shorter limit than any sample's is a search's own, for one of its steps, and stays as it is."""

    def start(clock, limit, *more, start=Clock.__init__, **options):
        start(clock, max(limit, PATIENT_SECONDS) if limit >= SHORTEST_LIMIT else limit, *more, **options)

    monkeypatch.setattr(Clock, "__init__", start)


def run_command(words, railspec, monkeypatch):
    if words[0] == "make":
        assert re.search(rf"(?m)^{words[1]}:", (ROOT / "Makefile").read_text())
    elif words[:2] == ["python", "-m"]:
        monkeypatch.setattr(sys, "argv", [*words[2:], "--help"])
        with pytest.raises(SystemExit, match="0"):
            runpy.run_module(words[2], run_name="__main__")
    else:
        assert words[0] == "railspec"
        with ExitStack() as stack:
            code, out, err = railspec(*cut_short(words[1:], stack))
        assert code == ("--best-effort" in words), (words, out, err)


def cut_short(arguments, stack):
    """Of an option that is given twice, the last counts."""
    if "--scheduler" in arguments:
        import distributed

        options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
        cluster = stack.enter_context(distributed.LocalCluster(1, threads_per_worker=1, **options))
        arguments = [*arguments, "--scheduler", cluster.scheduler_address]
    shorter = {
        "verify": ["--examples", "3", "--time-limit", str(PATIENT_SECONDS)],
        "vectors": ["--problems", "3"],
        "allocate": ["--gap", "20"],
        "rotate": ["--gap", "20"],
    }
    return [*arguments, *shorter.get(arguments[0], [])]


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=lambda page: page.name)
@pytest.mark.usefixtures("desk", "patience")
def test_the_samples_run(page, railspec, monkeypatch):
    names = {}
    for language, text in samples(page):
        if language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_command(shlex.split(line, comments=True), railspec, monkeypatch)
        else:
            exec(text, names)
            for name in [name for name in names if name.startswith("test_")]:
                names.pop(name)()


@pytest.mark.parametrize("page", LINKING, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.+)", path.read_text(encoding="utf-8"))
            assert anchor in {
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            }


def test_the_guide_names_every_flaw():
    text = (ROOT / "docs/verify.md").read_text(encoding="utf-8")
    assert [flaw for flaw in Flaw if f"`{flaw}`" not in text] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=lambda page: page.name)
def test_the_samples_import_only_what_is_public(page):
    for module, names in re.findall(
        r"(?m)^from (railspec\.[\w.]+) import (.+)", page.read_text(encoding="utf-8")
    ):
        for name in (entry.split()[0] for entry in names.split(",")):
            owner = import_module(module)
            assert name in owner.__all__ or import_module(f"{module}.{name}").__all__
