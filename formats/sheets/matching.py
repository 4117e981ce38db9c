"""Which sheet is which."""

import re
import warnings
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from railspec.domain.axioms import Fault
from railspec.formats.errors import InputError, InputWarning
from railspec.formats.sheets.grid import Sheet, folded
from railspec.formats.sheets.header import is_for_people
from railspec.formats.sheets.layout import SHEET_NAMES, Table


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
        elif widest and (close := get_close_matches(title, known, n=1, cutoff=0.7)):
            found.setdefault(meant := known[close[0]], sheet)
            faults.append(Fault("sheet", (sheet.name,), f"unknown sheet; did you mean {meant.name!r}?"))
        elif widest > 1:
            names = ", ".join(table.name for table in layout.all())
            message = f"unknown sheet; the sheets are {names}. Start the name of one of your own with #"
            faults.append(Fault("sheet", (sheet.name,), message))
        elif widest:
            note = f"{source}: {sheet.name}: taken for notes, and not read"
            warnings.warn(note, InputWarning, stacklevel=2)
    if twice:  # either may be the wrong one, whose faults would mean nothing
        raise InputError(source, faults + twice)
    return found
