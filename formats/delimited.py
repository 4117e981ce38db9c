"""CSV as people save it, for sheets and GTFS alike: any usual delimiter, and titles above the header."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import IO

from railspec.formats import limits

DELIMITERS = ",;\t|"
HEADER_WITHIN = 50
BLANKS = " \t\r\n\x1a\xa0\u2007\u202f\u200b\u3000\ufeff"
"""What is trimmed from a cell."""


def words_of(heading: str) -> str:
    """A heading in lower case, with one underscore for whatever stands between its words."""
    return "_".join(re.findall(r"[^\W_]+", heading.casefold()))


def delimiter_of(lines: Iterable[str], is_column: Callable[[str], bool]) -> str:
    """The delimiter that splits one of the lines into the most known columns, and then the most cells."""
    splits = ((line.split(mark, 1000), mark) for line in lines for mark in DELIMITERS)
    best = max(splits, key=lambda split: (sum(map(is_column, split[0])), len(split[0])), default=((), ","))
    return best[1]


def lines_of(text: IO[str]) -> Iterator[str]:
    """The lines of a file, none of which can fill the memory."""
    for line in iter(partial(text.readline, limits.LINE_LENGTH + 1), ""):
        if len(line) > limits.LINE_LENGTH:
            raise csv.Error(limits.beyond("a line has", limits.LINE_LENGTH, "characters"))
        yield line


def swallows_rows(cells: Sequence[str], delimiter: str, width: int) -> bool:
    """Whether a quotation mark that was left open has drawn whole rows into one cell."""
    return any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in cells)


def not_a_table(error: csv.Error) -> str:
    if "which is the limit" in str(error):
        return str(error)
    return f"is not a table; is a quotation mark left open? ({error})"
