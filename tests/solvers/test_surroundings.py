"""What the process around a solver may do to it: allow few cores, or hold a library that clashes."""

import ast
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from railspec.solvers.back_ends.cores import allowed_cores
from railspec.solvers.or_tools import loading_or_tools
from tests.shared import ROOT


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/job", {"job/cpu.max": "max 100000"}, 16),
        ("0::/job", {"job/cpu.max": "250000 100000"}, 3),
        ("0::/pod/job", {"pod/job/cpu.max": "800000 100000", "pod/cpu.max": "50000 100000"}, 1),
        ("0::/hidden", {"cpu.max": "400000 100000"}, 4),
        (
            "3:cpu,cpuacct:/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "2000", "cpu,cpuacct/cpu.cfs_period_us": "1000"},
            2,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "1000"}, 16),
        (None, {}, 16),
    ],
)
def test_only_the_allowed_cores_count(membership, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert allowed_cores(tmp_path) == cores


AFTER_HIGHSPY = """
import sys, types
from railspec import formats, solvers

class Clashing:
    def find_spec(self, name, *_):
        if name.startswith("ortools."):
            raise ImportError("libortools.so.9: undefined symbol")

sys.modules["highspy"] = types.ModuleType("highspy")
sys.meta_path.insert(0, Clashing())
for name in "auto", "cp-sat", "branch-and-price":
    answer = solvers.solve(formats.read_problem("examples/tiny.json"), name, time_limit=600)
    print(answer.status, answer.reason)
"""


def test_a_clash_with_highspy_is_explained():
    """The clash is acted here, since highspy is no requirement of ours."""
    done = subprocess.run([sys.executable, "-c", AFTER_HIGHSPY], cwd=ROOT, capture_output=True, text=True)
    said = done.stdout.splitlines()
    assert len(said) == 3, done.stderr
    assert all(line.startswith("unknown OR-Tools cannot be loaded after highspy") for line in said)


def test_or_tools_is_imported_only_where_a_clash_is_explained():
    bare = [
        path.name
        for path in (ROOT / "solvers").rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ortools")
    ]
    assert bare == []


def test_ctrl_c_is_not_lost_in_a_library_that_swallows_it_while_it_loads():
    with pytest.raises(KeyboardInterrupt), loading_or_tools(), suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
