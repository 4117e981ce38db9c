"""A file that holds one table, such as today's readings or the events."""

from collections.abc import Sequence

from railspec.formats.errors import InputError
from railspec.formats.files import FilePath
from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.sheets.csv_files import parse_tables
from railspec.formats.sheets.grid import Sheet, folded, is_for_people
from railspec.formats.sheets.header import headings_of
from railspec.formats.sheets.layout import Column
from railspec.formats.sheets.matching import HIDDEN_BUT_READ
from railspec.formats.sheets.workbook import parse_workbook
from railspec.formats.storage import is_workbook


def single_sheet(data: bytes, path: FilePath, title: str, columns: Sequence[Column]) -> Sheet:
    """A CSV file, or a workbook's sheet that is called `title`, or else its one sheet with the columns."""
    headings = headings_of(columns)
    if not is_workbook(data, path):
        return parse_tables(str(path), {"": data}, headings)[0]  # the file's name is said once, as the source

    def has_columns(sheet: Sheet) -> bool:
        named = {
            headings[word][0] for row in sheet.rows[:100] for word in map(folded, row) if word in headings
        }
        return named >= {column for column in columns if column.required}

    sheets = parse_workbook(data, str(path))
    shown = [sheet for sheet in sheets if not sheet.is_hidden and not is_for_people(sheet.name)]
    fitting = list(filter(has_columns, shown))
    found = (
        [sheet for sheet in sheets if folded(sheet.name) == title]
        or [sheet for sheet in fitting if not sheet.is_list]
        or fitting
        or [sheet for sheet in sheets if not sheet.is_list and has_columns(sheet)]
        or shown
        or sheets
    )
    if len(found) != 1:
        raise InputError.because(path, f"must have one sheet, or one that is called {title!r}")
    if found[0].is_hidden:
        note(HIDDEN_BUT_READ, found[0].name)
    others = [sheet for sheet in shown if sheet is not found[0] and not sheet.is_list]
    for sheet in others if folded(found[0].name) != title else ():
        note(Guess(Doubt.LAYOUT, f"not read, since the {title} are taken from {found[0].name!r}"), sheet.name)
    return found[0]
