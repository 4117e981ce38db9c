"""From the place of a fault in the JSON document back to the cell that it came from."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

from attrs import evolve

from railspec.domain.axioms import Fault, Place
from railspec.formats.consequences import unknown_id
from railspec.formats.sheets.grid import is_cell
from railspec.formats.sheets.layout import Column, Holds, Table

EMPTY = "must not be empty"


class Origin(NamedTuple):
    """The row of an object. `place` names its cell in a column, or the row as a whole."""

    table: Table
    place: Callable[[Column | None], str]
    item: dict[str, Any]
    prefix: Place = ()


class Tracer:
    def __init__(self) -> None:
        self.origins: dict[Place, Origin] = {}
        self.sheets: dict[Place, str] = {}
        self._ids: dict[str, str] = {}

    def note_id(self, name: str) -> None:
        self._ids[_looks(name)] = name

    def look_alike(self, name: str) -> str:
        """A hint at an id that a spreadsheet or a keyboard has changed in a way that is hard to see."""
        meant = self._ids.get(_looks(name), name)
        if meant == name:
            return ""
        if meant.lstrip("0") == name.lstrip("0"):
            return f"; did you mean {meant!r}? Format ids as text, or a spreadsheet drops their leading zeros"
        if _digits(meant) != meant or _digits(name) != name:
            return f"; did you mean {meant!r}? Format ids as text, or a spreadsheet writes them as numbers"
        return f"; did you mean {meant!r}? It looks the same, but has other characters; copy one to the other"

    def trace(self, fault: Fault) -> Fault:
        place, message, name = fault.place, fault.message, None
        if missing := re.fullmatch(r"the key '(\w+)' is missing", message):
            place, message = (*place, missing[1]), EMPTY
        elif unknown := unknown_id(fault):
            name = unknown[1]
            if hint := self.look_alike(name):
                message = f"unknown {unknown[0]} {name!r}{hint}"
        where = self._place(place, name)
        if message == EMPTY and not is_cell(where):
            message = f"gives no {'_'.join(_below_the_row(place))}"
        return evolve(fault, place=(where,) if where else (), message=message)

    def _place(self, place: Place, name: str | None) -> str:
        if name is not None and (entry := self.origins.get((*place, name))):
            return entry.place(entry.table.key)
        if not place or place in self.sheets:
            return self.sheets.get(place, "")
        cut = next((n for n in range(len(place), 0, -1) if place[:n] in self.origins), 0)
        origin, rest = self.origins.get(place[:cut]), place[cut:]
        if origin is None:
            return ""
        if not rest:
            return origin.place(None)
        path = (*origin.prefix, *rest)
        if isinstance(pair := origin.item.get(str(rest[0])), list) and len(rest) == 1 and name in pair:
            path = (*path, pair.index(name))
        fitting = [c for c in origin.table.fields if c.path[: len(path)] == path[: len(c.path)]]
        fitting.sort(key=lambda column: column.holds is Holds.NOTHING and column.path != path)
        return origin.place(fitting[0] if fitting else None)


def _looks(name: str) -> str:
    return _digits(" ".join(unicodedata.normalize("NFKC", name).split())).lstrip("0")


def _digits(name: str) -> str:
    """An id without the groups of thousands, or the decimals, that a number format has given it."""
    found = re.fullmatch(r"(\d{1,3}(?:[\s,.']\d{3})+|\d+)(?:[.,]00?)?", name)
    return re.sub(r"\D", "", found[1]) if found else name


def _below_the_row(place: Place) -> list[str]:
    start = max((n + 1 for n, step in enumerate(place) if isinstance(step, int)), default=0)
    return [str(step) for step in place[start:]]
