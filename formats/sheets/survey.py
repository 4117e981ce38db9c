"""A look at a workbook's XML before the library reads it.

The library would fill the memory for one value in the far corner of a sheet, or one long text that many
cells share. It also gives an empty cell for an error or a formula without a result, and drops the zeros
or the unit that a format such as ``000`` or ``0 "miles"`` shows.
"""

import posixpath
import re
from collections import Counter
from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

from railspec.formats import limits
from railspec.formats.sheets.grid import Broken
from railspec.formats.sheets.units import unit_named

Position = tuple[int, int]
Attributes = dict[str, str]

REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,7})")
NO_RESULT = "holds a formula without a result; open the workbook in a spreadsheet program and save it"


class SheetSurvey:
    """What one part of the file holds. Rows and columns count from 0."""

    def __init__(self) -> None:
        self.height = self.width = self.strings = 0
        self.broken: dict[Position, Broken] = {}
        self.styled: dict[Position, int] = {}
        self.measured: dict[Position, str] = {}
        self.merged: list[tuple[Position, int]] = []
        """The first cell of each block of merged rows, and its last row."""
        self.lengths: list[int] = []
        self.uses = Counter[str]()
        """The length of each shared text, and how many cells show it."""
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._is_formula = self._in_value = self._has_value = False
        self._text = ""
        self.padding: dict[str, int] = {}
        self.units: dict[str, str] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._is_formula, self._has_value, self._text = attributes, False, False, ""
            at = attributes.get("r")
            self._row, self._column = _position(at) if at else (self._row, self._column + 1)
        elif tag in ("v", "is"):
            self._in_value = self._has_value = True
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append((_position(first), _position(last or first)[0]))
        elif tag == "si":
            self.lengths.append(0)
        elif tag == "sst":
            self.strings = int(attributes.get("uniqueCount", 0))

    def text(self, text: str) -> None:
        if self._in_value:
            self._text = self._text or text
        elif self.lengths:
            self.lengths[-1] += len(text)

    def end(self, tag: str) -> None:
        self._in_value = False
        if (tag != "c" and not tag.endswith(":c")) or not (self._has_value or self._is_formula):
            return
        at, kind = (self._row, self._column), self._cell.get("t")
        self.height, self.width = max(self.height, at[0] + 1), max(self.width, at[1] + 1)
        if kind == "s":
            self.uses[self._text] += 1
        elif kind == "e":
            self.broken[at] = Broken(f"shows the error {self._text[:20]}")
        elif self._is_formula and not (self._text or (kind == "str" and self._has_value)):
            self.broken[at] = Broken(NO_RESULT)
        elif self.padding and (digits := self.padding.get(self._cell.get("s", "0"))):
            self.styled[at] = digits
        elif self.units and (unit := self.units.get(self._cell.get("s", "0"))):
            self.measured[at] = unit


class Survey:
    """The surveys of a workbook's sheets, by name."""

    def __init__(self, archive: ZipFile, source: str) -> None:
        self._archive = archive
        book = self._elements("xl/workbook.xml")
        self.is_1904 = any(tag == "workbookPr" and at.get("date1904") in ("1", "true") for tag, at in book)
        formats, parts, cells = self._formats(), {}, 0
        padding = {style: len(code) for style, code in formats.items() if re.fullmatch("0{2,40}", code)}
        units = {style: unit for style, code in formats.items() if (unit := _unit_shown(code))}
        for part in (name for name in archive.namelist() if name.lower().endswith(".xml")):
            parts[part.lower()] = survey = SheetSurvey()
            survey.padding, survey.units = padding, units
            self._parse(part, survey.start, survey.end, survey.text)
            merged = sum(max(0, min(last, survey.height) - first[0]) for first, last in survey.merged)
            cells += survey.height * survey.width + survey.strings + merged
            limits.within(source, "reaches over", cells, limits.VALUES, "cells")
        lengths = {str(n): size for part in parts.values() for n, size in enumerate(part.lengths)}
        longest = max(lengths.values(), default=0)
        shown = sum(
            n * lengths.get(text, longest) for part in parts.values() for text, n in part.uses.items()
        )
        limits.within(source, "unpacks to", shown, limits.WORKBOOK_BYTES, "bytes")
        targets = {
            at.get("Id"): at.get("Target", "") for _, at in self._elements("xl/_rels/workbook.xml.rels")
        }
        self.sheets = {
            at["name"]: parts[_part(targets[next(v for k, v in at.items() if k.endswith(":id"))])]
            for tag, at in book
            if tag == "sheet"
        }

    def _formats(self) -> dict[str, str]:
        """The number format of each style."""
        styles = self._elements("xl/styles.xml") if "xl/styles.xml" in self._archive.namelist() else []
        codes = {at.get("numFmtId"): at.get("formatCode", "") for tag, at in styles if tag == "numFmt"}
        start = next((n for n, (tag, _) in enumerate(styles) if tag == "cellXfs"), len(styles))
        formats = [codes.get(at.get("numFmtId"), "") for tag, at in styles[start:] if tag == "xf"]
        return {str(n): code for n, code in enumerate(formats)}

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        if self._archive.getinfo(part).file_size > limits.PACKED_FREELY:
            raise ValueError(limits.beyond(f"{part} holds", limits.PACKED_FREELY, "bytes"))
        self._parse(part, lambda tag, attributes: found.append((tag.rpartition(":")[2], attributes)))
        return found

    def _parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(part) as file:
            while chunk := file.read(1 << 22):
                parser.Parse(chunk)
            parser.Parse(b"", True)


def _unit_shown(code: str) -> str | None:
    found = re.fullmatch(r'(?:General|[#0,.]+)((?:"[^"]*"|\\.| )+)', code[:100].partition(";")[0])
    return unit_named(re.sub(r'["\\]', "", found[1])) if found else None


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it declares a document type, which no spreadsheet does")


def _part(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()


def _position(reference: str) -> Position:
    if not (found := REFERENCE.fullmatch(reference)):
        raise ValueError(f"{reference[:20]!r} is not a cell")
    column = 0
    for letter in found[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1
