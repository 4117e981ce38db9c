"""Reading and writing files: JSON syntax, and writes that are all or nothing."""

import json
import os
import re
import secrets
import shutil
import zlib
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from railspec.domain.axioms import Fault
from railspec.formats import limits
from railspec.formats.errors import InputError
from railspec.formats.text import decode_files

try:
    from lzma import LZMAError
except ImportError:  # some builds of Python lack it
    LZMAError = OSError  # type: ignore[assignment, misc]

FilePath = str | os.PathLike[str]

UNREADABLE = (OSError, BadZipFile, EOFError, RuntimeError, zlib.error, LZMAError)
"""What reading a damaged, encrypted or oddly compressed file raises."""

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")
NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
SLIPS = {
    r",\s*\0[\]}]|\0,\s*[\]}]": "remove the comma after the last item",
    r"\0(//|/\*|#)": "JSON has no comments",
    r"\0['\u2018-\u201f]": 'JSON needs straight double quotes (")',
    r"\0(True|False|None|TRUE|FALSE)": "write true, false or null",
    r"\d,\0\d": "write a number with a decimal point, and no separator of thousands",
    r"\0\s*$": "the file ends too early; is it cut off?",
}
"""Usual mistakes in JSON that was typed. NUL marks where the parser stopped."""


class JsonObject(dict[str, Any]):
    """A JSON object that repeated some keys, so that the reader can say where."""

    repeated: tuple[str, ...] = ()


def read_bytes(path: FilePath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            limits.within(path, "holds", os.fstat(file.fileno()).st_size, limits.FILE_BYTES, "bytes")
            data = bytearray()
            while chunk := file.read(1 << 22):  # a pipe does not tell its size
                data += chunk
                limits.within(path, "holds", len(data), limits.FILE_BYTES, "bytes")
            return bytes(data)
    except OSError as error:
        raise InputError.because(path, f"cannot be read: {error.strerror}") from None


def read_json(path: FilePath) -> Any:
    return parse_json(read_bytes(path), str(path))


def parse_json(data: bytes | str, source: str) -> Any:
    """Parse JSON in any encoding. Fractions become Decimals, so that no digit is lost."""
    text = data.lstrip("\ufeff") if isinstance(data, str) else decode_files(source, {"": data})[""]
    text = text.rstrip("\x1a")  # how DOS ends a file
    if not text or text.isspace():
        raise InputError.because(source, "the file is empty")
    limits.within(source, "holds", sum(map(text.count, ",[{")), limits.VALUES, "values")
    limits.within(source, "is nested", _depth(text), limits.NESTING, "levels deep")
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_json_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(source, [Fault("file", (place,), _syntax_fault(error))]) from None
    except (ValueError, ArithmeticError):
        raise InputError.because(source, "it holds a number with too many digits") from None


def _depth(text: str) -> int:
    """How deeply lists and objects are nested, found without recursion."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = unescaped.translate(None, NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(structure.split(b'"')[::2])
    steps = memoryview(brackets.translate(bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff"))).cast("b")
    return max(accumulate(steps), default=0)


def _syntax_fault(error: json.JSONDecodeError) -> str:
    around = f"{error.doc[max(0, error.pos - 200) : error.pos]}\0{error.doc[error.pos : error.pos + 200]}"
    advice = next((f"; {advice}" for slip, advice in SLIPS.items() if re.search(slip, around)), "")
    return f"not valid JSON: {error.msg.removesuffix(' at').removesuffix(' starting')}{advice}"


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    marked = JsonObject(plain)
    marked.repeated = tuple(key for key, times in Counter(key for key, _ in pairs).items() if times > 1)
    return marked


def dump_json(document: dict[str, Any]) -> str:
    """JSON with one line for each key, or for each item of its list, which suits both eyes and diffs."""

    def spread(value: Any) -> str:
        if not (isinstance(value, list) and value):
            return json.dumps(value, ensure_ascii=False)
        return "[\n" + ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in value) + "\n  ]"

    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {spread(v)}" for key, v in document.items()) + "\n}\n"


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace a file in one step, so that a failed or killed run leaves the old one whole."""
    if isinstance(content, str) and Path(path).suffix.lower() in WORKBOOK_SUFFIXES:
        raise InputError.because(path, "this output is text, so it cannot be named like a workbook")
    data = content.encode() if isinstance(content, str) else content
    if Path(path).exists() and not Path(path).is_file():  # a pipe or device is written to, not replaced
        Path(path).write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = draft_beside(target)
    try:
        write_durably(draft, data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def draft_beside(target: Path) -> Path:
    return target.with_name(f".railspec-{secrets.token_hex(6)}.tmp")


def write_durably(path: Path, data: bytes) -> None:
    """Write a new file, and wait until the disk has it."""
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
