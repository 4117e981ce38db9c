"""How much a file may hold. Each limit lies well above a national fleet's month."""

from collections.abc import Iterable
from zipfile import ZipInfo

from railspec.formats.errors import InputError

MEGABYTE = 10**6

FILE_BYTES = 500 * MEGABYTE
"""A JSON file, a workbook, or the CSV files of one folder together."""
WORKBOOK_BYTES = 1_000 * MEGABYTE
FEED_BYTES = 16_000 * MEGABYTE
"""These two count unpacked."""
PACKING = 200
"""How many times smaller than its content a zip file may be, once that exceeds `PACKED_FREELY`."""
PACKED_FREELY = 20 * MEGABYTE
FILES = 10_000
"""In a zip file or a folder."""

NESTING = 32
VALUES = 30_000_000
"""The values of a JSON file, or the cells of a workbook or folder."""
LINE_LENGTH = 1_000_000
TEXT_LENGTH = 10_000
PERIOD_DAYS = 3_660
HANDOVER_DAYS = 366
FAULTS = 1_000
"""Reading stops after so many."""

ITEMS = 2_000_000
"""The items of any list, and the rides of all journeys together."""
FEWER_ITEMS = {
    "stations": 100_000,
    "assemblies": 100_000,
    "workshops": 10_000,
    "assembly_types": 10_000,
    "maintenance_types": 1_000,
}


def beyond(what: str, limit: int, unit: str) -> str:
    """The words of every refusal for size."""
    if unit == "bytes":
        limit, unit = limit // MEGABYTE, "MB"
    return f"{what} more than {limit:,} {unit}, which is the limit"


def within(source: object, what: str, amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise InputError.because(source, beyond(what, limit, unit), "limit")


def check_packing(source: object, members: Iterable[ZipInfo], limit: int) -> None:
    """Refuse a zip file by its table of contents, before anything is unpacked."""
    sizes = [(member.file_size, member.compress_size) for member in members]
    unpacked, packed = sum(size for size, _ in sizes), sum(size for _, size in sizes)
    within(source, "holds", len(sizes), FILES, "files")
    within(source, "unpacks to", unpacked, limit, "bytes")
    if unpacked > PACKED_FREELY:
        within(source, "unpacks to", unpacked // max(packed, 1), PACKING, "times its size")
