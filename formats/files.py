"""Reading and writing files: encodings, JSON syntax, and writes that are all or nothing."""

import codecs
import json
import os
import secrets
import shutil
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import Any

from railspec.formats.errors import InputError

FilePath = str | os.PathLike[str]


class JsonObject(dict[str, Any]):
    """A JSON object that repeated some keys, so that the reader can say where."""

    repeated: tuple[str, ...] = ()


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError.because(path, f"cannot be read: {error.strerror}") from None


def read_json(path: FilePath) -> Any:
    return parse_json(read_bytes(path), str(path))


def parse_json(data: bytes | str, source: str) -> Any:
    """Parse JSON in UTF-8, UTF-16 or UTF-32. Fractions become Decimals, so that no digit is lost."""
    try:
        text = data if isinstance(data, str) else data.decode(json.detect_encoding(data))
        if not text.strip():
            raise InputError.because(source, "the file is empty")
        return json.loads(
            text.removeprefix(codecs.BOM_UTF8.decode()),
            parse_float=Decimal,
            parse_constant=Decimal,
            object_pairs_hook=_json_object,
        )
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        cause = f"line {line} is not {error.encoding.upper()} text; save the file as UTF-8"
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
    except RecursionError:
        cause = "its lists and objects are nested too deeply"
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        cause = "it holds a number with too many digits"
    raise InputError.because(source, cause)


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
    data = content.encode() if isinstance(content, str) else content
    if Path(path).exists() and not Path(path).is_file():  # a pipe or device is written to, not replaced
        Path(path).write_bytes(data)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".railspec-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
