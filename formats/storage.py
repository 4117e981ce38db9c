"""A problem or a plan is stored as JSON, as a workbook or as a folder of CSV files. This tells which."""

import os
from enum import Enum
from pathlib import Path

from railspec.formats.errors import InputError
from railspec.formats.files import WORKBOOK_SUFFIXES, FilePath

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TABLE_SUFFIXES = (".csv", ".tsv")
SEVERAL_TABLES = "one CSV file cannot hold all the sheets; give a folder for them, or an xlsx workbook"
ONLY_DIAGRAMS = "has dated rides; only a workbook of diagrams can be read for another number of days"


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
