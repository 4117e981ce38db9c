"""The account of what reading a file guessed and repaired, which is given as warnings when reading ends."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum, auto
from typing import NamedTuple

from railspec.formats.errors import InputWarning

PLACES_SHOWN = 3


class Doubt(IntEnum):
    """The kinds of entry, the most doubtful first."""

    VALUE = auto()
    """The file itself may hold a wrong value."""
    GUESS = auto()
    """One reading of several was taken."""
    LAYOUT = auto()
    """Something was read that a person may not see, or was passed over."""
    REPAIR = auto()


class Guess(NamedTuple):
    doubt: Doubt
    what: str


Account = dict[tuple[Guess, str], dict[str, None]]
"""For each guess and file, its places in order."""

_open: ContextVar[tuple[Account, str] | None] = ContextVar("account", default=None)


def note(guess: Guess, place: str = "") -> None:
    """Enter a guess in the account of the file that is being read."""
    if found := _open.get():
        account, source = found
        account.setdefault((guess, source), {})[place] = None


@contextmanager
def accounted(source: object, *, silently: bool = False) -> Iterator[None]:
    """Gather the guesses about a file. Those about a file that is read meanwhile join the same account.

    After a fault the guesses are still told, since one of them may be its cause, but the repairs are not.
    """
    outer = _open.get()
    account: Account = outer[0] if outer and not silently else {}
    token, least = _open.set((account, str(source))), Doubt.LAYOUT
    try:
        yield
        least = Doubt.REPAIR
    finally:
        _open.reset(token)
        if not outer and not silently:
            for (guess, file), places in sorted(account.items(), key=lambda entry: entry[0][0].doubt):
                if guess.doubt <= least:
                    warnings.warn(_line(file, list(places), guess.what), InputWarning, stacklevel=3)


def _line(source: str, places: list[str], what: str) -> str:
    more = f"; and {len(places) - PLACES_SHOWN:,} more" if len(places) > PLACES_SHOWN else ""
    return ": ".join(filter(None, (source, "; ".join(places[:PLACES_SHOWN]) + more, what)))
