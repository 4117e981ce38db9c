"""Installed outside the checkout, from a wheel and from a git URL, railspec solves problems."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.effort import only_thorough
from tests.shared import ROOT, shared

SHIPPED = ("api", "cli", "domain", "formats", "planning", "report", "solvers", "spec")


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def from_a_wheel(source):
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "dist", ".", cwd=source)
    return next((source / "dist").glob("*.whl"))


def from_a_git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for command in ("init", "--quiet"), ("add", "."), (*identity, "commit", "--quiet", "-m", "Copy"):
        run("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


def install(package, tmp_path):
    """The folder of a new environment that holds railspec."""
    source, home = tmp_path / "source", tmp_path / "home"
    for folder in SHIPPED:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in "pyproject.toml", "README.md":
        shutil.copy(ROOT / file, source)
    venv.create(home)
    python = home / "bin" / "python"
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", package(source), cwd=tmp_path
    )
    shutil.rmtree(source)
    # Only the dependencies are borrowed: a path in a .pth file does not switch the editable install on.
    (next(home.glob("lib/*/site-packages")) / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return home


@pytest.mark.parametrize("package", [from_a_wheel, only_thorough(from_a_git_url)])
def test_the_installed_product_needs_no_checkout(package, tmp_path):
    home = install(package, tmp_path)
    where = run(
        home / "bin" / "python",
        "-c",
        "import inspect, railspec; print(inspect.getfile(railspec.Plan))",
        cwd=tmp_path,
    )
    assert where.startswith(str(home))
    example = shutil.copy(ROOT / "examples/regional.json", tmp_path)
    out = run(home / "bin" / "railspec", "solve", example, "--json", "--report", "page.html", cwd=tmp_path)
    assert json.loads(out)["status"] == "optimal"
    out = run(
        home / "bin" / "railspec",
        "solve",
        shutil.copy(ROOT / "examples/tiny.json", tmp_path),
        "--json",
        "--solver",
        "routing-mip",
        cwd=tmp_path,
    )
    assert json.loads(out)["status"] == "optimal"  # its back end runs in a process of its own
    assert (tmp_path / "page.html").stat().st_size > 10_000
    assert list(home.glob("lib/*/site-packages/railspec/formats/schemas/problem.schema.json"))


def test_it_imports_three_days_of_la_metro_solves_them_and_checks_the_plan(tmp_path):
    feed = shared("data/gtfs/la_metro_rail_2022.zip")
    railspec = install(from_a_wheel, tmp_path) / "bin" / "railspec"
    run(railspec, "import", "gtfs", feed, "--date", "2022-10-10", "--days", 3, "-o", "la.json", cwd=tmp_path)
    solved = run(railspec, "solve", "la.json", "--time-limit", 600, "-o", "plan.json", "--json", cwd=tmp_path)
    checked = run(railspec, "check", "la.json", "plan.json", "--json", cwd=tmp_path)
    answer, verdict = json.loads(solved), json.loads(checked)
    assert (answer["status"], verdict["valid"], verdict["cost"]) == ("optimal", True, answer["cost"])
    assert answer["changes"]
