"""A problem or a plan is stored as JSON, as a workbook or as a folder of CSV files. This tells which."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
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

T = TypeVar("T")

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TABLE_SUFFIXES = (".csv", ".tsv")
SEVERAL_TABLES = "one CSV file cannot hold all the sheets; give a folder for them, or an xlsx workbook"


class Storage(Enum):
    JSON = "JSON"
    WORKBOOK = "a workbook"
    FOLDER = "a folder of CSV files"


def storage_of(path: FilePath) -> Storage:
    """How an output is written, which its name tells."""
    suffix = Path(path).suffix.lower()
    if os.fspath(path).endswith(("/", os.sep)) or Path(path).is_dir():
        return Storage.FOLDER
    if suffix in TABLE_SUFFIXES:
        raise InputError.because(path, SEVERAL_TABLES)
    if suffix in WORKBOOK_SUFFIXES and suffix != ".xlsx":
        raise InputError.because(path, "a workbook can only be written as .xlsx")
    return Storage.WORKBOOK if suffix == ".xlsx" else Storage.JSON


def is_workbook(data: bytes, path: FilePath) -> bool:
    """An input is told by its content."""
    if data.startswith(OLD_OFFICE):
        raise InputError.because(
            path, "is an xls workbook, or has a password; save it as a plain xlsx workbook"
        )
    return data.startswith(ZIP)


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
def read_document(cls: type[T], name: str, path: FilePath, given: Conventions, timezone: str = "UTC") -> T:
    """Read a value in the format `name`, or raise InputError with all its faults."""
    data = None if os.path.isdir(path) else read_bytes(path)  # noqa: PTH112 (it never raises)
    with assumed(given, path) as given:
        if data is None or is_workbook(data, path):
            from railspec.formats.sheets.storage import read_sheets

            return read_sheets(cls, name, path, data, given, timezone)
        try:
            document = parse_json(data, str(path))
        except InputError:
            if Path(path).suffix.lower() in TABLE_SUFFIXES:
                raise InputError.because(path, SEVERAL_TABLES) from None
            if Path(path).suffix.lower() in WORKBOOK_SUFFIXES:
                raise InputError.because(path, "is not an xlsx workbook, whatever its name says") from None
            raise
    del data
    return decode(cls, without_format(document, name, str(path)), str(path), timezone)


def write_document(cls: type, document: dict[str, Any], path: FilePath, timezone: str) -> None:
    """Write the document of a value, all or nothing."""
    if (storage := storage_of(path)) is Storage.JSON:
        write_atomically(path, dump_json(document))
    else:
        from railspec.formats.sheets.storage import write_sheets

        write_sheets(cls, document, path, timezone, typed=storage is Storage.WORKBOOK)
