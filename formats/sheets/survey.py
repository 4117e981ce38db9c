"""A look at a workbook's XML before the library reads it.

The library would fill the memory for one value in the far corner of a sheet, or one long text that many
cells share. It also gives an empty cell for an error or a formula without a result, and tells nothing of
formulas, styles, or what is hidden.
"""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from railspec.formats import limits
from railspec.formats.sheets.grid import Block, Broken, Position
from railspec.formats.sheets.package import Attributes, Element, Package, is_true
from railspec.formats.sheets.styles import Style, styles_in

REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,7})")
SHEET_IN_FORMULA = re.compile(r"'((?:[^']|''){1,100})'!|([\w.]{1,100})!")
NO_RESULT = Broken(
    "holds a formula without a result; open the workbook in a spreadsheet program, recalculate all"
    " (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"
)


class SheetSurvey:
    """What one worksheet holds. Rows and columns count from 0."""

    def __init__(self, styles: Mapping[str, Style], *, is_hidden: bool, is_uncalculated: bool) -> None:
        self.is_hidden, self.is_uncalculated = is_hidden, is_uncalculated
        """The second says that the writer has left it to the next program to work out the formulas."""
        self.height = self.width = 0
        self.broken: dict[Position, Broken] = {}
        self.styled: dict[Position, Style] = {}
        self.formulas: list[Block] = []
        """The cells that each formula fills."""
        self.merged: list[Block] = []
        self.hidden_rows: set[int] = set()
        self.hidden_columns: list[range] = []
        self.choices: set[str] = set()
        """The formulas that give the values of drop-down lists."""
        self.uses = Counter[str]()
        """How many cells show each shared text."""
        self._styles, self._row, self._column = styles, -1, -1
        self._cell: Attributes | None = None
        self._formula: Attributes | None = None
        self._in_value = self._has_value = self._in_list = False
        self._text = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._formula, self._has_value, self._text = attributes, None, False, ""
            at = attributes.get("r")
            self._row, self._column = _position(at) if at else (self._row, self._column + 1)
        elif tag in ("v", "is"):
            self._in_value = self._has_value = True
        elif tag == "f":
            self._formula = attributes
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if is_true(attributes.get("hidden")):
                self.hidden_rows.add(self._row)
        elif tag == "col" and is_true(attributes.get("hidden")):
            self.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell":
            self.merged.append(_block(attributes["ref"]))
        elif tag == "dataValidation":
            self._in_list = attributes.get("type") == "list"
        elif tag == "sheetCalcPr":
            self.is_uncalculated |= is_true(attributes.get("fullCalcOnLoad"))

    def text(self, text: str) -> None:
        if self._in_value:
            self._text = self._text or text
        elif self._in_list:
            self.choices.add(text.strip())

    def end(self, tag: str) -> None:
        self._in_value = False
        if self._cell is None:
            self._in_list &= not tag.endswith("dataValidation")
        elif tag == "c" or tag.endswith(":c"):
            if self._has_value or self._formula is not None:
                self._enter(self._cell, (self._row, self._column))
            self._cell = None

    def _enter(self, cell: Attributes, at: Position) -> None:
        kind = cell.get("t")
        self.height, self.width = max(self.height, at[0] + 1), max(self.width, at[1] + 1)
        if kind == "s":
            self.uses[self._text] += 1
        if kind == "e":
            self.broken[at] = Broken(f"shows the error {self._text[:20]}")
        elif self._formula is not None:
            if not (self._text or (kind == "str" and self._has_value)):
                self.broken[at] = NO_RESULT
            filled = self._formula.get("ref") if self._formula.get("t") in ("array", "dataTable") else None
            self.formulas.append(_block(filled) if filled else Block(*at, *at))
        if self._styles and (style := self._styles.get(cell.get("s", "0"))):
            self.styled[at] = style

    @property
    def cells(self) -> int:
        """How many cells reading it takes."""
        blocks = (block.within(self.height, self.width) for block in (*self.merged, *self.formulas))
        spread = sum(len(block.rows) * len(block.columns) for block in blocks) - len(self.formulas)
        return self.height * self.width + max(0, spread)


class SharedTexts:
    """The length of each text that cells share, and how many of them the file announces."""

    def __init__(self) -> None:
        self.lengths: list[int] = []
        self.announced = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "si":
            self.lengths.append(0)
        elif tag == "sst":
            self.announced += max(0, int(attributes.get("uniqueCount", 0)))

    def text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)


class Survey:
    """The surveys of a workbook's worksheets, by name. Charts and sheets called #... have none."""

    def __init__(self, package: Package, book: str, source: str) -> None:
        self._package, self._book, self._related = package, book, list(package.related(book))
        elements = package.elements(book)
        own = {tag: at for section, tag, at in elements if section == tag}
        calculation = own.get("calcPr", {})
        self.is_1904 = is_true(own.get("workbookPr", {}).get("date1904"))
        self.is_outdated = not is_true(calculation.get("calcCompleted", "1")) or (
            calculation.get("calcMode") == "manual" and not is_true(calculation.get("calcOnSave", "1"))
        )
        """Whether it was saved without working out its formulas."""
        styles = styles_in([x for part in self._parts("styles")[:1] for x in package.elements(part)])
        texts = SharedTexts()
        for part in self._parts("sharedStrings"):
            package.parse(part, texts.start, lambda _: None, texts.text)
        self.sheets: dict[str, SheetSurvey] = {}
        cells = texts.announced
        limits.within(source, "reaches over", cells, limits.VALUES, "cells")
        for at, part in self._worksheets(elements):
            self.sheets[at["name"]] = sheet = SheetSurvey(
                styles,
                is_hidden=at.get("state", "visible") != "visible",
                is_uncalculated=is_true(calculation.get("fullCalcOnLoad")),
            )
            package.parse(part, sheet.start, sheet.end, sheet.text)
            limits.within(source, "reaches over", cells := cells + sheet.cells, limits.VALUES, "cells")
        lengths, longest = {str(n): size for n, size in enumerate(texts.lengths)}, max([0, *texts.lengths])
        shown = sum(
            n * lengths.get(text, longest) for s in self.sheets.values() for text, n in s.uses.items()
        )
        limits.within(source, "unpacks to", shown, limits.WORKBOOK_BYTES, "bytes")
        self.lists = self._lists(elements)
        """The sheets from which drop-down lists take their values."""

    def _parts(self, kind: str) -> list[str]:
        """Those that the workbook refers to, and the one in the usual place."""
        usual = posixpath.join(posixpath.dirname(self._book), f"{kind.lower()}.xml")
        named = (part for _, own, part in self._related if own == kind)
        return [part for part in dict.fromkeys([*named, usual]) if part in self._package.parts]

    def _worksheets(self, elements: Sequence[Element]) -> Iterator[tuple[Attributes, str]]:
        related, seen = {key: (kind, part) for key, kind, part in self._related}, set[str]()
        for at in (at for section, tag, at in elements if (section, tag) == ("sheets", "sheet")):
            kind, part = related[next(value for key, value in at.items() if key.endswith(":id"))]
            if seen & {at["name"], f"/{part}"}:
                raise ValueError(f"it holds the sheet {at['name'][:40]!r} twice")
            seen |= {at["name"], f"/{part}"}
            if kind == "worksheet" and not at["name"].startswith("#"):
                yield at, part

    def _lists(self, elements: Sequence[Element]) -> set[str]:
        names = {at.get("name"): at.get("", "") for _, tag, at in elements if tag == "definedName"}
        formulas = {names.get(choice, choice) for sheet in self.sheets.values() for choice in sheet.choices}
        found = (sheet for formula in formulas for sheet in SHEET_IN_FORMULA.findall(formula))
        return {quoted.replace("''", "'") or plain for quoted, plain in found}


def _block(reference: str) -> Block:
    first, _, last = reference.partition(":")
    return Block(*_position(first), *_position(last or first))


def _position(reference: str) -> Position:
    if not (found := REFERENCE.fullmatch(reference)) or not int(found[2]):
        raise ValueError(f"{reference[:20]!r} is not a cell")
    column = 0
    for letter in found[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1
