"""A write is all or nothing, even if the writer fails or is killed."""

import errno
import itertools
import os
import signal
import stat
import sys

import pytest

from railspec.formats import InputError, read_problem, write_problem
from railspec.formats.files import write_atomically
from railspec.formats.sheets import folders
from tests.formats.samples import every_key, tiny

FORMS = ["p.json", "p.xlsx", "p/"]
ON_DISK = {"open", "os.mkdir", "os.rename", "os.chmod", "os.remove", "os.rmdir", "shutil.rmtree"}


def killed_at(step, path):
    """Write in a child that is killed just before its so-manieth step on disk. True if it got that far."""
    if child := os.fork():
        status = os.waitpid(child, 0)[1]
        assert status == 0 or os.WTERMSIG(status) == signal.SIGKILL
        return status != 0
    steps = itertools.count()

    def hook(event, _):
        if event in ON_DISK and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    try:
        sys.addaudithook(hook)
        write_problem(every_key(), path)
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork, and folders that can be exchanged")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("form", FORMS)
def test_a_killed_writer_leaves_the_old_or_the_new_whole(tmp_path, form):
    path, seen = f"{tmp_path}/{form}", []
    every_key()
    for step in itertools.count(0, 6 if form == "p/" else 1):
        write_problem(tiny(), path)
        if not killed_at(step, path):
            break
        seen.append([tiny(), every_key()].index(read_problem(path)))
    assert seen == sorted(seen)
    assert set(seen) == {0, 1}
    assert read_problem(path) == every_key()


@pytest.mark.parametrize("form", FORMS)
def test_a_full_disk_leaves_the_old_and_no_litter(tmp_path, monkeypatch, form):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_problem(tiny(), path := f"{tmp_path}/{form}")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space") as failure:
        write_problem(every_key(), path)
    assert failure.value.filename == path
    assert read_problem(path) == tiny()
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("at_once", [True, False])
def test_a_folder_loses_its_old_sheets_and_keeps_its_other_files(tmp_path, monkeypatch, at_once):
    if not at_once:
        monkeypatch.setattr(folders, "_exchanged_at_once", lambda *_: False)
    write_problem(every_key(), f"{tmp_path}/p/")
    (tmp_path / "p/orders.csv").rename(tmp_path / "p/Orders.TSV")
    (tmp_path / "p/plan.json").write_text("mine")
    write_problem(tiny(), tmp_path / "p")
    assert read_problem(tmp_path / "p") == tiny()
    assert (tmp_path / "p/plan.json").read_text() == "mine"
    assert [path.name for path in tmp_path.iterdir()] == ["p"]
    with pytest.raises(InputError, match="holds folders"):
        write_problem(tiny(), tmp_path)


def test_a_link_and_the_permissions_are_kept(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o600)
    (tmp_path / "link").symlink_to(real)
    write_atomically(tmp_path / "link", "new")
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o600)


def test_text_is_never_written_under_the_name_of_a_workbook(tmp_path):
    with pytest.raises(InputError, match="cannot be named like a workbook"):
        write_atomically(tmp_path / "x.XLSX", "{}")


def test_the_same_problem_gives_the_same_workbook(tmp_path):
    for name in "ab":
        write_problem(tiny(), tmp_path / f"{name}.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
