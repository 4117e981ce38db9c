"""The parts of an xlsx file, which is a zip file of XML. Relationships say which part is what."""

import posixpath
from collections.abc import Callable, Iterator
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZipFile, ZipInfo

from railspec.formats import limits

Attributes = dict[str, str]
USUAL_BOOK = "xl/workbook.xml"


class Element(NamedTuple):
    """`section` is the child of the root in which it stands. `text` is in the attribute ``""``."""

    section: str
    tag: str
    attributes: Attributes


class Package:
    """The names of parts know no case. `book` is that of the workbook's own part, if there is one."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.parts: dict[str, ZipInfo] = {}
        for member in archive.infolist():
            if self.parts.setdefault(_name(member.filename), member) is not member and not member.is_dir():
                raise ValueError(f"it holds {member.filename[:100]} twice")
        named = (part for _, kind, part in self.related("") if kind == "officeDocument")
        books = (part for part in (*named, USUAL_BOOK) if part in self.parts and part.endswith(".xml"))
        self.book = next((part for part in books if not part.startswith(("word/", "ppt/"))), None)

    def related(self, part: str) -> Iterator[tuple[str, str, str]]:
        """The id, kind and name of each part that a part refers to. The file as a whole is the part ''."""
        folder, name = posixpath.split(part)
        for _, tag, at in self.elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if tag == "Relationship":
                target = _name(posixpath.join("/", folder, at.get("Target", "").replace("\\", "/")))
                kind = at.get("Type", "").rpartition("/")[2]
                yield at.get("Id", ""), kind, target if target in self.parts else unquote(target)

    def elements(self, part: str) -> list[Element]:
        """Those of a small part, and none if it is absent."""
        found: list[Element] = []
        inside: list[Element] = []

        def start(tag: str, attributes: Attributes) -> None:
            tag = tag.rpartition(":")[2]
            found.append(Element(inside[1].tag if len(inside) > 1 else tag, tag, attributes))
            inside.append(found[-1])

        def text(more: str) -> None:
            attributes = inside[-1].attributes
            attributes[""] = (attributes.get("", "") + more)[: limits.TEXT_LENGTH]

        if part in self.parts:
            if self.parts[part].file_size > limits.PACKED_FREELY:
                raise ValueError(limits.beyond(f"{part} holds", limits.PACKED_FREELY, "bytes"))
            self.parse(part, start, lambda _: inside.pop(), text)
        return found

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str], object],
        text: Callable[[str], object],
    ) -> None:
        if part not in self.parts:
            raise ValueError(f"it lacks {part[:100]}")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(self.parts[part]) as file:
            while chunk := file.read(1 << 22):
                parser.Parse(chunk)
            parser.Parse(b"", True)


def is_true(value: str | None) -> bool:
    return value in ("1", "true", "on")


def _name(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lstrip("/").lower()


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it declares a document type, which no spreadsheet does")
