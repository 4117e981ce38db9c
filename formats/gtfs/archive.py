"""Finding the files of a feed: in a zip or a folder, at any depth, whatever the case of their names."""

import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import BadZipFile, ZipFile

from railspec.formats.errors import InputError

Opener = Callable[[], IO[bytes]]
Files = dict[str, tuple[str, Opener]]
"""For each table, such as ``stops``, the name of its file and a way to open it."""

UNREADABLE = (OSError, BadZipFile, EOFError, RuntimeError, zlib.error, lzma.LZMAError)
"""What reading a damaged, encrypted or oddly compressed file raises."""

MARKERS = {"stop_times", "trips"}


@contextmanager
def files_of(path: Path) -> Iterator[Files]:
    if path.is_dir():
        own = [file for file in path.iterdir() if file.is_file()]
        is_feed = any(file.stem.casefold() in MARKERS for file in own)
        found = own if is_feed else [file for file in path.rglob("*") if file.is_file()]
        yield _tables(path, {file.relative_to(path).as_posix(): partial(_open, file) for file in found})
        return
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise InputError.because(path, f"cannot be read: {error.strerror}") from None
    except (*UNREADABLE, ValueError):
        raise InputError.because(path, "is neither a folder nor a complete zip file") from None
    with archive:
        yield _tables(path, {n.replace("\\", "/"): partial(archive.open, n) for n in archive.namelist()})


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _tables(feed: Path, openers: dict[str, Opener]) -> Files:
    paths = {PurePosixPath(name): opener for name, opener in sorted(openers.items())}
    tables = [path for path in paths if path.suffix.casefold() in (".txt", ".csv")]
    folders = {path.parent for path in tables if path.stem.casefold() in MARKERS}
    if not folders:
        inner = ", ".join(str(path) for path in paths if path.suffix.casefold() == ".zip")
        hint = f"; import one of the zip files in it: {inner}" if inner else ""
        raise InputError.because(feed, f"is not a GTFS feed: it holds no trips.txt or stop_times.txt{hint}")
    depth = min(len(folder.parts) for folder in folders)
    folder, *rivals = sorted(folder for folder in folders if len(folder.parts) == depth)
    if rivals:
        names = ", ".join(map(str, (folder, *rivals)))
        raise InputError.because(feed, f"holds several feeds; import one of these folders: {names}")
    return {path.stem.casefold(): (path.name, paths[path]) for path in tables if path.parent == folder}
