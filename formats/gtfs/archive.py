"""Finding the files of a feed: in a zip or a folder, at any depth, whatever the case of their names."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import ZipFile

from railspec.formats import limits
from railspec.formats.errors import InputError
from railspec.formats.files import UNREADABLE

Opener = Callable[[], IO[bytes]]
Files = dict[str, tuple[str, Opener]]
"""For each table, such as ``stops``, the name of its file and a way to open it."""

SUFFIXES = (".txt", ".csv")
MARKERS = ("stop_times", "trips")
NO_FEED = "is not a GTFS feed: it holds no trips.txt or stop_times.txt"


@contextmanager
def files_of(path: Path, markers: Collection[str] = MARKERS, lack: str = NO_FEED) -> Iterator[Files]:
    """The tables that lie beside one of the `markers`. `lack` says what is wrong if there is none."""
    if path.is_dir():
        own = [file for file in path.iterdir() if file.is_file()]
        is_feed = any(file.stem.casefold() in markers for file in own)
        found = own if is_feed else list(islice(filter(Path.is_file, path.rglob("*")), limits.FILES + 1))
        limits.within(path, "holds", len(found), limits.FILES, "files")
        size = sum(file.stat().st_size for file in found if file.suffix.casefold() in SUFFIXES)
        limits.within(path, "holds", size, limits.FEED_BYTES, "bytes")
        openers: dict[str, Opener] = {f.relative_to(path).as_posix(): partial(_open, f) for f in found}
        yield _tables(path, openers, markers, lack)
        return
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise InputError.because(path, f"cannot be read: {error.strerror}") from None
    except (*UNREADABLE, ValueError):
        raise InputError.because(path, "is neither a folder nor a complete zip file") from None
    with archive:
        limits.check_packing(path, archive.infolist(), limits.FEED_BYTES)
        openers = {n.replace("\\", "/"): partial(archive.open, n) for n in archive.namelist()}
        yield _tables(path, openers, markers, lack)


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _tables(feed: Path, openers: dict[str, Opener], markers: Collection[str], lack: str) -> Files:
    paths = {PurePosixPath(name): opener for name, opener in sorted(openers.items())}
    tables = [path for path in paths if path.suffix.casefold() in SUFFIXES]
    folders = {path.parent for path in tables if path.stem.casefold() in markers}
    if not folders:
        inner = ", ".join(str(path) for path in paths if path.suffix.casefold() == ".zip")
        hint = f"; import one of the zip files in it: {inner}" if inner else ""
        raise InputError.because(feed, lack + hint)
    depth = min(len(folder.parts) for folder in folders)
    folder, *rivals = sorted(folder for folder in folders if len(folder.parts) == depth)
    if rivals:
        names = ", ".join(map(str, (folder, *rivals)))
        raise InputError.because(feed, f"holds several feeds; import one of these folders: {names}")
    return {path.stem.casefold(): (path.name, paths[path]) for path in tables if path.parent == folder}
