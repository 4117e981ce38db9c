"""Running a test on this system, and again on the path that Windows would take."""

import os
import sys

import pytest

WITHOUT_POSIX = """
import ctypes, os, signal, subprocess

for name in "fork", "killpg", "setsid", "setpgid", "waitid", "getloadavg", "WNOWAIT":
    remove(os, name)
remove(signal, "SIGUSR1")


class Library(ctypes.CDLL):
    def __init__(self, name, *more, **options):
        if name is None:
            raise OSError("there is no prctl")
        super().__init__(name, *more, **options)


def with_site(self, words, *more, start=subprocess.Popen.__init__, **options):
    start(self, [word for word in words if word != "-S"], *more, **options)


replace(ctypes, "CDLL", Library)
replace(subprocess.Popen, "__init__", with_site)
"""
"""Each Python process runs this as its ``sitecustomize``. A keeper would skip that, with its ``-S``."""


def remove_posix(monkeypatch, folder):
    """From this process, and from every Python process that it starts."""
    if sys.platform != "linux":
        pytest.skip("this imitates other systems on Linux")
    (folder / "sitecustomize.py").write_text(f"remove, replace = delattr, setattr\n{WITHOUT_POSIX}")
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep if "PYTHONPATH" in os.environ else None)
    exec(WITHOUT_POSIX, {"remove": monkeypatch.delattr, "replace": monkeypatch.setattr})


@pytest.fixture
def portable(monkeypatch, tmp_path_factory):
    remove_posix(monkeypatch, tmp_path_factory.mktemp("site"))


@pytest.fixture(params=["native", "portable"])
def each_system(request, monkeypatch, tmp_path_factory):
    if request.param == "portable":
        remove_posix(monkeypatch, tmp_path_factory.mktemp("site"))
    return request.param
