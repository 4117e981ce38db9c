"""Reading and writing a problem or a plan, however it is stored."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from railspec.formats.conventions import Conventions, assumed
from railspec.formats.decode import decode, without_format
from railspec.formats.errors import InputError
from railspec.formats.files import (
    WORKBOOK_SUFFIXES,
    FilePath,
    dump_json,
    parse_json,
    read_bytes,
    write_atomically,
)
from railspec.formats.storage import SEVERAL_TABLES, TABLE_SUFFIXES, Storage, is_workbook, storage_of

T = TypeVar("T")


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Reading makes many objects and no cycles. Looking for cycles among them takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def read_document(
    cls: type[T],
    name: str,
    path: FilePath,
    given: Conventions,
    timezone: str = "UTC",
    *,
    from_sheets: Callable[[bytes | None, Conventions], T] | None = None,
    from_json: Callable[[T], T] = lambda value: value,
) -> T:
    """Read a value in the format `name`, or raise InputError with all its faults.

    `from_sheets` replaces the usual reader of a workbook's bytes, or of a folder. `from_json` has the last
    word on a value that came from JSON.
    """
    data = None if os.path.isdir(path) else read_bytes(path)  # noqa: PTH112 (it never raises)
    with assumed(given, path) as given:
        if data is None or is_workbook(data, path):
            from railspec.formats.sheets.storage import read_sheets

            return (
                from_sheets(data, given)
                if from_sheets
                else read_sheets(cls, name, path, data, given, timezone)
            )
        try:
            document = parse_json(data, str(path))
        except InputError:
            if Path(path).suffix.lower() in TABLE_SUFFIXES:
                raise InputError.because(path, SEVERAL_TABLES) from None
            if Path(path).suffix.lower() in WORKBOOK_SUFFIXES:
                raise InputError.because(path, "is not an xlsx workbook, whatever its name says") from None
            raise
    del data
    return from_json(decode(cls, without_format(document, name, str(path)), str(path), timezone))


def write_document(cls: type, document: dict[str, Any], path: FilePath, timezone: str) -> None:
    """Write the document of a value, all or nothing."""
    if (storage := storage_of(path)) is Storage.JSON:
        write_atomically(path, dump_json(document))
    else:
        from railspec.formats.sheets.storage import write_sheets

        write_sheets(cls, document, path, timezone, typed=storage is Storage.WORKBOOK)
