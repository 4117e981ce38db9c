"""Every command and code sample in the manual runs, page by page and in order, and every link holds.

Three things are cut short: a campaign tries a few problems, a search for a roster stops at a wide gap,
and a benchmark only reads its arguments. The make targets are what runs these tests.

Time limits are stretched so that a busy machine does not reach them. A sample must therefore end by itself.

A command that is to fail ends in ``# exit 1``. A Python sample that begins with ``# NAME.py`` is saved as
that file. In a tutorial, a text block is what the sample before it prints, with ``...`` for what is left out.
"""

import re
import runpy
import shlex
import shutil
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from textwrap import dedent

import pytest

from docs.site import navigation, python_reference
from railspec.solvers.clock import Clock
from railspec.spec import Flaw
from tests.gtfs import feeds
from tests.shared import ROOT

GUIDES = sorted((ROOT / "docs").glob("*.md"))
TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
PAGES = [ROOT / "README.md", *GUIDES, *TUTORIALS, *sorted((ROOT / "docs/reference").glob("*.md"))]
LINKING = [*PAGES, *sorted((ROOT / "spec").glob("*.md")), *sorted(ROOT.glob("examples/*/README.md"))]

MAKEFILES = ROOT / "Makefile", ROOT / "tests/assurance/targets.mk"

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
    languages = "sh|python|text" if page in TUTORIALS else "sh|python"
    found = re.findall(rf"(?ms)^```({languages})\n(.*?)^```", text)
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


def run_command(line, railspec, monkeypatch):
    """What a line of shell prints."""
    words = shlex.split(line, comments=True)
    if words[0] == "make":
        assert re.search(rf"(?m)^{words[1]}:", "".join(file.read_text() for file in MAKEFILES))
        return ""
    if words[:2] == ["python", "-m"]:
        monkeypatch.setattr(sys, "argv", [*words[2:], "--help"])
        with pytest.raises(SystemExit, match="0"):
            runpy.run_module(words[2], run_name="__main__")
        return ""
    assert words[0] == "railspec"
    with ExitStack() as stack:
        code, out, err = railspec(*cut_short(words[1:], stack))
    assert code == ("--best-effort" in words or line.endswith("# exit 1")), (words, out, err)
    return out


def run_python(text, names):
    if file := re.match(r"# (\w+\.py)\n", text):
        Path(file[1]).write_text(text, encoding="utf-8")
        return
    exec(text, names)
    for name in [name for name in names if name.startswith("test_")]:
        names.pop(name)()


def shows(excerpt, printed):
    def pattern(line):
        return r"(?:.*\n)*" if line == "..." else ".+".join(map(re.escape, line.split("..."))) + " *\n"

    return re.fullmatch("".join(map(pattern, excerpt.splitlines())), printed)


def cut_short(arguments, stack):
    """Of an option that is given twice, the last counts."""
    if "--scheduler" in arguments:
        import distributed

        options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
        cluster = stack.enter_context(distributed.LocalCluster(1, threads_per_worker=1, **options))
        arguments = [*arguments, "--scheduler", cluster.scheduler_address]
    few = [] if "my_solver:solve" in arguments else ["--examples", "3"]  # the tutorial's runs are short
    shorter = {
        "verify": [*few, "--time-limit", str(PATIENT_SECONDS)],
        "vectors": ["--problems", "3"],
        "allocate": ["--gap", "20"],
        "rotate": ["--gap", "20"],
    }
    return [*arguments, *shorter.get(arguments[0], [])]


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=lambda page: page.name)
@pytest.mark.usefixtures("desk", "patience")
def test_the_samples_run(page, railspec, monkeypatch, capsys):
    names, printed = {}, ""
    for language, text in samples(page):
        if language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            printed = "".join(run_command(line, railspec, monkeypatch) for line in lines)
        elif language == "python":
            run_python(text, names)
            printed = capsys.readouterr().out
        else:
            assert shows(text, printed), printed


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
    assert [page.name for page in (*GUIDES, *TUTORIALS) if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_site_has_every_page_once():
    listed = [page for pages in navigation.sections(ROOT).values() for page in pages]
    assert sorted(listed) == sorted(LINKING[1:])


def test_every_public_name_has_a_docstring():
    public = [(module, name) for module in python_reference.public_modules() for name in module.__all__]
    assert len(public) > 150
    assert [f"{m.__name__}.{name}" for m, name in public if not python_reference.docstring(m, name)] == []


def test_the_guide_to_contributing_names_real_targets_and_quotes_real_code():
    text = (ROOT / "docs/contributing.md").read_text(encoding="utf-8")
    targets = re.findall(r"(?m)^(\w+):", "".join(file.read_text() for file in MAKEFILES))
    assert set(re.findall(r"`make (\w+)", text)) <= set(targets)
    ((file, quoted),) = re.findall(r"(?ms)<!-- from: (\S+) -->\n *```py\n(.*?)^ *```", text)
    assert dedent(quoted) in (ROOT / file).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=lambda page: page.name)
def test_the_samples_import_only_what_is_public(page):
    for module, names in re.findall(
        r"(?m)^from (railspec[\w.]*) import (.+)", page.read_text(encoding="utf-8")
    ):
        for name in (entry.split()[0] for entry in names.split(",")):
            owner = import_module(module)
            assert name in owner.__all__ or import_module(f"{module}.{name}").__all__
