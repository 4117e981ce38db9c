"""What an import has to tell: nothing is repaired, dropped or left out in silence."""

from collections import defaultdict
from enum import StrEnum

from attrs import frozen


class FindingKind(StrEnum):
    """What the importer did about something that it found in a feed."""

    DROPPED = "dropped"
    """Rail trips that run on the chosen days, but are not in the problem."""
    DOUBTFUL = "doubtful"
    """The feed contradicts itself or can be read in two ways, so the problem may be wrong here."""
    GUESSED = "guessed"
    """The feed does not say it, so it is estimated or made up."""
    REPAIRED = "repaired"
    """The problem differs from what the feed says."""
    NOTE = "note"
    MEASURED = "measured"
    """Taken from the feed, and borne out by the rest of it."""


@frozen
class Finding:
    """One thing that was done or seen, and every trip, stop, block or file that it concerns."""

    kind: FindingKind
    what: str
    subjects: tuple[str, ...]


class Findings:
    """Collects findings. A subject is listed once, on however many days it runs."""

    def __init__(self) -> None:
        self._subjects: defaultdict[tuple[FindingKind, str], dict[str, None]] = defaultdict(dict)

    def dropped(self, what: str, subject: str) -> None:
        self._subjects[FindingKind.DROPPED, what][subject] = None

    def doubtful(self, what: str, subject: str) -> None:
        self._subjects[FindingKind.DOUBTFUL, what][subject] = None

    def guessed(self, what: str, subject: str) -> None:
        self._subjects[FindingKind.GUESSED, what][subject] = None

    def measured(self, what: str, subject: str) -> None:
        self._subjects[FindingKind.MEASURED, what][subject] = None

    def repaired(self, what: str, subject: str) -> None:
        self._subjects[FindingKind.REPAIRED, what][subject] = None

    def note(self, what: str, subject: str) -> None:
        self._subjects[FindingKind.NOTE, what][subject] = None

    def all(self) -> tuple[Finding, ...]:
        """The most doubtful first."""
        found = (Finding(kind, what, tuple(subjects)) for (kind, what), subjects in self._subjects.items())
        return tuple(sorted(found, key=lambda finding: list(FindingKind).index(finding.kind)))


def about_km(metres: float) -> str:
    return f"{metres / 1000:,.1f} km"
