"""Names in cells. One that a spreadsheet would trim, run or misread is written as a JSON string, in quotes.

Quotes are taken off only if the name inside needs them, so ``"Big Boy"`` keeps its own.
"""

import json
import re
import unicodedata
from collections.abc import Iterable

from railspec.formats.delimited import BLANKS

NONE = "none"
STRING = r'"(?:[^"\\]|\\.)*"'
ERROR_VALUE = re.compile(r"#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|##+)")
SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d")
"""What is left of a long number that a spreadsheet has saved."""
KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
"""The formula with which exports keep leading zeros."""
FORMULA = re.compile(r"^[=+\-@]|;\s*[=+\-@]")
MARKUP = re.compile(
    r"_x[0-9A-Fa-f]{4}_|^<r>|^#( |$)|^[-=+:\N{EN DASH}\N{EM DASH}][-=+: \N{EN DASH}\N{EM DASH}]{2,}$"
)
SEPARATOR = r"[,;\n]|\s\+\s"
ITEM = re.compile(rf"\s*({STRING} *?(?={SEPARATOR}|$)|.*?)(?:{SEPARATOR}|$)", re.DOTALL)


def spell_text(text: str, *, formulas_run: bool) -> str:
    """`formulas_run` in CSV, where a cell cannot be marked as text."""
    return _quoted(text) if _is_fragile(text) or (formulas_run and FORMULA.search(text)) else text


def read_text(cell: str) -> str:
    if cell[0] == '"' and (inner := _unquoted(cell)) is not None:
        return inner
    if cell[0] == "=" and (kept := KEPT_AS_TEXT.fullmatch(cell)):
        return kept[1]
    if cell[0] == "#" and ERROR_VALUE.fullmatch(cell):
        raise ValueError(f"shows the error {cell}")
    if "E+" in cell and SHORTENED.fullmatch(cell):
        raise ValueError(
            f"a spreadsheet has shortened this to {cell}; format the column as text, and retype it"
        )
    return _usual(cell)


def spell_list(items: Iterable[str]) -> str:
    def is_plain(item: str) -> bool:
        odd = _is_fragile(item) or FORMULA.search(item) or re.search(r'[,;"]|(^|\s)\+|\+$', item)
        return not odd and item.casefold() != NONE and item != "#"

    return ", ".join(item if is_plain(item) else _quoted(item) for item in items) or NONE


def read_list(cell: str) -> list[str]:
    if cell.casefold() == NONE:
        return []
    items = (item.strip(BLANKS) for item in ITEM.findall(cell))
    return [_list_item(item) for item in items if item]


def _list_item(item: str) -> str:
    inner = _json_string(item)
    return read_text(item) if inner is None else inner


def _is_fragile(text: str) -> bool:
    return (
        not text
        or not text.isprintable()
        or text != _usual(text).strip(BLANKS)
        or bool(MARKUP.search(text))
        or any(pattern.fullmatch(text) for pattern in (ERROR_VALUE, SHORTENED, KEPT_AS_TEXT))
        or _unquoted(text) is not None
    )


def _usual(text: str) -> str:
    """Accents as one character and plain spaces, whichever a keyboard or a web page gave."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _quoted(text: str) -> str:
    spelt = json.dumps(text, ensure_ascii=not text.isprintable() or text != _usual(text))
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)|[;\x7f]", lambda found: f"\\u{ord(found[0]):04x}", spelt)


def _unquoted(cell: str) -> str | None:
    inner = _json_string(cell)
    return inner if inner is not None and (_is_fragile(inner) or FORMULA.search(inner)) else None


def _json_string(text: str) -> str | None:
    try:
        return str(json.loads(text)) if text.startswith('"') and text.endswith('"') else None
    except ValueError:
        return None
