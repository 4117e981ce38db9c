"""From bytes to text, for JSON, sheets and GTFS alike. People save files in whatever their computer uses."""

import codecs
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import IO

from railspec.domain.axioms import Fault
from railspec.formats.alphabets import CENTRAL, TURKISH, WESTERN, latin_code_pages
from railspec.formats.conventions import in_force
from railspec.formats.errors import InputError
from railspec.formats.guesses import Doubt, Guess, accounted, note

KOREAN = "cp949"
CODE_PAGES = [WESTERN, *(f"cp125{digit}" for digit in "0134567"), "cp932", "gb18030", "big5", KOREAN]
CHUNK = 1 << 20
SAMPLE_LINES = 500
RARE_JAMO = frozenset(
    unicodedata.normalize("NFD", "까따빠싸짜얘왜웨앆앇앉않앋앍앎앏앐앑앒앓앖았앚앛앜앝앞앟")
) - set("\u110b\u1161")
"""Tense initials, three compound vowels, and the finals that names hardly have."""


def decode_files(source: str, files: Mapping[str, bytes]) -> dict[str, str]:
    """The text of files that belong together. One code page serves all, so that an id reads the same."""
    encodings = {name: unicode_encoding(io.BytesIO(data)) for name, data in files.items()}
    legacy = {name: data for name, data in files.items() if encodings[name] is None}
    code_page = _code_page(source, legacy) if legacy else "utf-8"
    texts = {}
    for name, data in files.items():
        encoding = encodings[name] or code_page
        try:
            texts[name] = data.decode(encoding).lstrip("\ufeff")
        except UnicodeError as error:
            before = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
            place = _line(name, before.count("\n") + 1)
            raise InputError(source, [Fault("encoding", (place,), not_text(encoding, error))]) from None
    return texts


def not_text(encoding: str, error: UnicodeError) -> str:
    if not isinstance(error, UnicodeDecodeError):
        return f"is not {encoding} text: {error}"
    near = error.object[max(0, error.start - 32) : error.end].decode(encoding, "replace")
    return f"is not {encoding} text after {near!r}; save it as UTF-8"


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


def sample_of(lines: Iterable[bytes]) -> bytes:
    """The first cells that are not ASCII, which is what tells a code page."""
    return b"\n".join(islice(_foreign_cells(lines), SAMPLE_LINES))


def _foreign_cells(lines: Iterable[bytes]) -> Iterator[bytes]:
    cells = (cell for line in lines if not line.isascii() for cell in re.split(rb'[,;\t"\r\n]', line))
    return (cell[:CHUNK] for cell in cells if not cell.isascii())


def example_of(sample: bytes, code_page: str) -> str:
    """A name as it reads in a code page, by which a person can tell whether that is the right one."""
    cells = sample.split(b"\n")
    telling = (
        c for c in cells if len({c.decode(page, "replace") for page in (WESTERN, CENTRAL, TURKISH)}) > 1
    )
    first = next(telling, cells[0]).decode(code_page, "replace")
    start = next((at for at, letter in enumerate(first) if not letter.isascii()), 0)
    return first[max(0, start - 20) : start + 40].strip()


def is_damaged_utf8(sample: bytes) -> bool:
    """Whether most of what is not ASCII is sound UTF-8, which text in a code page never is."""
    letters = [letter for letter in sample.decode("utf-8", "replace") if not letter.isascii()]
    return 3 * letters.count("\ufffd") <= len(letters)


def evident_code_page(sample: bytes) -> str | None:
    """Korean, or Latin letters that the Western and the Central European code page agree on.

    Both have ý where the Turkish one has its dotless i, so names that may be Turkish are not evident. Nor
    are those that only another code page spells.
    """
    korean, western = sample.decode("euc_kr", "replace"), sample.decode(WESTERN, "replace")
    if re.fullmatch(r"[\0-\x7f가-힣]*", korean) and _reads_as_korean(korean):
        return KOREAN
    is_latin = not re.search(r"\ufffd|[^\0-\x7f]{3}|(?<![A-Za-z])[^\0-\x7f]{2}(?![A-Za-z])", western)
    if not is_latin or western != sample.decode(CENTRAL, "replace"):
        return None
    pages = latin_code_pages(sample)
    rivals = {page for page in pages if sample.decode(page, "replace") != western}
    return None if TURKISH in rivals or (pages and rivals == set(pages)) else WESTERN


def likely_code_page(sample: bytes) -> str:
    """A guess, which the caller must report. Where several read equally well, the Western one wins."""
    if evident := evident_code_page(sample):
        return evident
    for page in latin_code_pages(sample):
        if "\ufffd" not in sample.decode(page, "replace"):
            return page
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=CODE_PAGES)
    best = matches.best()
    if best is None:
        return "latin-1"
    tied = (match for match in matches if match.chaos <= best.chaos)
    return WESTERN if any(WESTERN in match.could_be_from_charset for match in tied) else best.encoding


def _reads_as_korean(text: str) -> bool:
    """Chinese in its code page can be read as Hangul too, but then many of the syllables are rare ones."""
    syllables = [unicodedata.normalize("NFD", syllable) for syllable in set(re.findall("[가-힣]", text))]
    usual = sum(RARE_JAMO.isdisjoint(letters) for letters in syllables)
    return len(syllables) >= 4 and usual >= 0.85 * len(syllables)


def _code_page(source: str, files: Mapping[str, bytes]) -> str:
    if given := in_force.get().encoding:
        return given
    cells = dict.fromkeys(_foreign_cells(line for data in files.values() for line in io.BytesIO(data)))
    sample = b"\n".join(cells)  # of all files, since the one name that tells may be the last
    if is_damaged_utf8(sample):
        return "utf-8"  # and decoding fails, which is better than garbling every name
    name, data = next(iter(files.items()))
    place = _line(name, next(n for n, line in enumerate(io.BytesIO(data), 1) if not line.isascii()))
    if evident := evident_code_page(sample):
        read = f"not UTF-8, so read as {evident} ({example_of(sample, evident)})"
        with accounted(source):
            note(Guess(Doubt.GUESS, f"{read}; if that garbles names, give --encoding"), place)
        return evident
    readings: dict[str, str] = {}
    for page in (
        likely_code_page(sample),
        *latin_code_pages(sample),
        WESTERN,
        CENTRAL,
        TURKISH,
        "cp1251",
        KOREAN,
        "cp932",
        "gb18030",
    ):
        if "\ufffd" not in sample.decode(page, "replace"):
            readings.setdefault(example_of(sample, page), page)
    choices = ", ".join(f"{page} reads {example!r}" for example, page in readings.items())
    message = f"is not UTF-8; save it as that, or name its code page with --encoding: {choices}"
    raise InputError(source, [Fault("encoding", (place,), message)])


def _line(name: str, number: int) -> str:
    return f"{name}, line {number}" if name else f"line {number}"
