"""Which encoding a file is in. GTFS demands UTF-8, and publishers use what their computer does."""

import codecs
import json
from typing import IO

from charset_normalizer import from_bytes

WESTERN = "cp1252"
CODE_PAGES = [WESTERN, *(f"cp125{digit}" for digit in "0134567"), "cp932", "gb18030", "big5", "cp949"]
CHUNK = 1 << 20


def unicode_encoding(file: IO[bytes]) -> str | None:
    """The kind of Unicode that a file is marked as, or else UTF-8 if all of it is that."""
    chunk = file.read(CHUNK)
    if (marked := json.detect_encoding(chunk)) != "utf-8":
        return marked
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk:
            decoder.decode(chunk)
            chunk = file.read(CHUNK)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def likely_code_page(sample: bytes) -> str:
    """A guess, which the caller must report. Where several read equally well, the Western one wins."""
    matches = from_bytes(sample, cp_isolation=CODE_PAGES)
    best = matches.best()
    if best is None:
        return "latin-1"
    tied = (match for match in matches if match.chaos <= best.chaos)
    return WESTERN if any(WESTERN in match.could_be_from_charset for match in tied) else best.encoding


def is_damaged_utf8(sample: bytes) -> bool:
    """Whether most of what is not ASCII is sound UTF-8, which text in a code page never is."""
    letters = [letter for letter in sample.decode("utf-8", "replace") if not letter.isascii()]
    return 3 * letters.count("\ufffd") <= len(letters)
