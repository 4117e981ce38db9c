"""Replacing the files of a folder all at once, so that it never holds a mix of old and new."""

import ctypes
import os
import shutil
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, draft_beside, write_durably

AT_FDCWD, RENAME_EXCHANGE, RENAME_SWAP = -100, 2, 2


def write_folder(path: FilePath, files: Mapping[str, bytes], is_replaced: Callable[[str], bool]) -> None:
    """The folder keeps those of its files that are not `is_replaced`."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_dir():
        raise InputError.because(path, "is a file, and CSV files need a folder")
    old = list(target.iterdir()) if target.exists() else []
    if target == Path.cwd().resolve() or any(entry.is_dir() for entry in old):
        raise InputError.because(
            path, "is the current folder or holds folders; give the sheets one of their own"
        )
    draft = draft_beside(target)
    try:
        draft.mkdir()
        for name, data in files.items():
            write_durably(draft / name, data)
        for entry in old:
            if not is_replaced(entry.name):
                shutil.copy2(entry, draft / entry.name, follow_symlinks=False)
        if target.exists():
            shutil.copymode(target, draft)
            _exchange(draft, target)
        else:
            draft.rename(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _exchange(draft: Path, target: Path) -> None:
    """In one step where the system can. Elsewhere the old folder is NAME.old for an instant."""
    if _exchanged_at_once(os.fsencode(draft), os.fsencode(target)):
        return
    aside = target.with_name(f"{target.name}{draft.stem}.old")
    target.rename(aside)
    try:
        draft.rename(target)
    except BaseException:
        aside.rename(target)
        raise
    aside.rename(draft)


def _exchanged_at_once(one: bytes, other: bytes) -> bool:
    system = ctypes.CDLL(None) if sys.platform != "win32" else None
    if swap := getattr(system, "renameat2", None):
        return bool(swap(AT_FDCWD, one, AT_FDCWD, other, RENAME_EXCHANGE) == 0)
    if swap := getattr(system, "renamex_np", None):
        return bool(swap(one, other, RENAME_SWAP) == 0)
    return False
