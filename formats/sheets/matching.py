"""Which sheet is which."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

from railspec.domain.axioms import Fault
from railspec.formats.errors import InputError
from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.sheets.grid import Sheet, folded, is_for_people
from railspec.formats.sheets.layout import SHEET_NAMES, Table

HIDDEN_BUT_READ = Guess(Doubt.LAYOUT, "the sheet is hidden, but read")
HIDDEN = Guess(Doubt.LAYOUT, "the sheet is hidden, and not read")
NOTES = Guess(Doubt.LAYOUT, "taken for notes, and not read")
MISSPELT = 0.85
"""A sheet that is hidden or feeds a drop-down list must be so like a known one to be taken for it."""


def title_of(name: str) -> str:
    """A sheet's name without its suffix, or the workbook's name that an export puts before it."""
    return re.sub(r"(?i)^.* - |\.(csv|tsv|txt)$", "", name)


def tables_by_title(tables: Iterable[Table]) -> dict[str, Table]:
    """A sheet may also be called after its JSON key."""
    known = {folded(table.name): table for table in tables}
    return known | {key: known[folded(name)] for key, name in SHEET_NAMES.items() if folded(name) in known}


def match(layout: Table, sheets: Sequence[Sheet], source: str, faults: list[Fault]) -> dict[Table, Sheet]:
    """The sheet of each table. A misspelt one is a fault, but is read as the likely one."""
    known, found = tables_by_title(layout.all()), dict[Table, Sheet]()
    own = [s for s in sheets if not is_for_people(s.name) and not is_for_people(title_of(s.name))]
    twice = []
    for sheet in sorted(own, key=lambda sheet: folded(title_of(sheet.name)) not in known):
        title = folded(title_of(sheet.name))
        widest = max((sum(cell != "" for cell in row) for row in sheet.rows[:1000]), default=0)
        if title in known:
            if (first := found.setdefault(known[title], sheet)) is not sheet:
                twice.append(Fault("sheet", (sheet.name,), f"is the same sheet as {first.name!r}"))
            if sheet.is_hidden:
                note(HIDDEN_BUT_READ, sheet.name)
        elif (sheet.is_hidden or sheet.is_list) and not _is_misspelt(title, known, found):
            if widest and not sheet.is_list:
                note(HIDDEN, sheet.name)
        elif widest and (close := get_close_matches(title, known, n=1, cutoff=0.7)):
            found.setdefault(meant := known[close[0]], sheet)
            faults.append(Fault("sheet", (sheet.name,), f"unknown sheet; did you mean {meant.name!r}?"))
        elif widest > 1:
            names = ", ".join(table.name for table in layout.all())
            message = f"unknown sheet; the sheets are {names}. Start the name of one of your own with #"
            faults.append(Fault("sheet", (sheet.name,), message))
        elif widest:
            note(NOTES, sheet.name)
    if twice:  # either may be the wrong one, whose faults would mean nothing
        raise InputError(source, faults + twice)
    return found


def _is_misspelt(title: str, known: Mapping[str, Table], found: Collection[Table]) -> bool:
    return any(known[name] not in found for name in get_close_matches(title, known, cutoff=MISSPELT))
