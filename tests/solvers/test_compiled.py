"""A cache of compiled loops that cannot be trusted."""

import importlib
import sys

import numba
import pytest

from railspec.solvers.clock import Clock
from railspec.solvers.common.compiled import Kernel, types_of

LIMIT = 600


@pytest.fixture
def loop(tmp_path, monkeypatch):
    (tmp_path / "some_loop.py").write_text("def loop(n):\n    return n + 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    yield importlib.import_module("some_loop").loop
    del sys.modules["some_loop"]


def fetched(loop):
    """How the loop was got. This process must only ever load it."""
    kernel = Kernel(loop)
    kernel.compile_apart(Clock(LIMIT), 1)
    kernel._compiler.join()
    assert (kernel(Clock(LIMIT), 1), len(kernel.run.stats.cache_hits)) == (2, 1)
    return "compiled" if kernel._is_slow else "loaded"


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda data: data[: len(data) // 2]),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: data[:200] + bytes(300) + data[500:]),
    ],
)
def test_a_damaged_cache_is_made_anew(ending, damage, loop, tmp_path):
    Kernel(loop).compile(types_of(1))
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [fetched(loop), fetched(loop)] == ["compiled", "loaded"]


def test_sound_files_that_numba_cannot_use_are_added_to_by_another_process(loop):
    Kernel(loop).compile(types_of(1.5))
    assert [fetched(loop), fetched(loop)] == ["compiled", "loaded"]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is named differently")
def test_without_a_folder_for_the_cache_another_process_still_compiles(loop, tmp_path, monkeypatch):
    (file := tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(file))
    assert fetched(loop) == "compiled"
    assert not list(tmp_path.rglob("*.nbi"))
