"""Switches for the places where a search discards options on the way to a claim.

A shortcut is declared beside the code that takes it, with its argument and the rules that the argument
assumes. Tests run each search with and without it, and ask for the same answer.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from attrs import frozen

_switched_off: list["Shortcut"] = []


@frozen
class Shortcut:
    """True unless a test has switched it off. Read it once, outside a hot loop."""

    name: str

    def __bool__(self) -> bool:
        return self not in _switched_off


@contextmanager
def without(*shortcuts: Shortcut) -> Iterator[None]:
    """Switch shortcuts off, in every thread of this process."""
    _switched_off.extend(shortcuts)
    try:
        yield
    finally:
        for shortcut in shortcuts:
            _switched_off.remove(shortcut)
