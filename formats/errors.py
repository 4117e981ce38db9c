"""The one error that every reader raises, and the one warning."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from railspec.domain.axioms import Fault
from railspec.domain.zones import rules_version

PLACES_SHOWN = 10


class InputError(ValueError):
    """A file cannot be used. `faults` lists every fault found, each with its place and cause."""

    def __init__(self, source: str, faults: Iterable[Fault]) -> None:
        self.source = source
        self.faults = tuple(faults)
        super().__init__(self.source, self.faults)

    @classmethod
    def because(cls, source: object, message: str, rule: str = "file") -> "InputError":
        """The error for one fault of a file as a whole."""
        return cls(str(source), [Fault(rule, (), message)])

    def __str__(self) -> str:
        return "\n".join(f"{self.source}: {line}" for line in self._lines())

    def _lines(self) -> Iterator[str]:
        """One slip that shows in a thousand places must not bury the others."""
        times, seen = Counter(fault.message for fault in self.faults), Counter[str]()
        for fault in self.faults:
            seen[fault.message] += 1
            if seen[fault.message] < PLACES_SHOWN or times[fault.message] == PLACES_SHOWN:
                yield str(fault)
            elif seen[fault.message] == PLACES_SHOWN:
                yield f"{fault}, and so in {times[fault.message] - PLACES_SHOWN:,} more places"


class InputWarning(UserWarning):
    """A file was read, but something about it should be looked at, such as a code page that was assumed."""


class NoReadingWarning(InputWarning):
    """An assembly has no reading for a maintenance type that it requires."""


def warn_of_local_rules(source: str, timezone: str) -> None:
    if rules_version(timezone) is None:
        warnings.warn(
            f"{source}: the time zone {timezone!r} is this machine's own, so another machine may give"
            " another verdict; name a place, such as 'Europe/Amsterdam'",
            InputWarning,
            stacklevel=3,
        )
