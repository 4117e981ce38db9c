"""Days of the week as people type them: ``Mon-Fri``, ``Sat, Sun`` or ``daily``."""

import re

from railspec.domain.time import Weekday
from railspec.formats.sheets.spellings import PLAIN

WEEK = tuple(Weekday)
GROUPS = {"daily": WEEK, "all": WEEK, "weekdays": WEEK[:5], "weekend": WEEK[5:], "weekends": WEEK[5:]}


def days_reading(text: str) -> list[Weekday] | None:
    """The days in the order in which they are named. None if the text is anything else."""
    text = text[:200].translate(PLAIN).casefold().replace("every day", "daily")
    text = re.sub(r"\s*[-\u2010-\u2014]\s*|\s+to\s+", "-", text)
    found = [_days(part) for part in re.split(r"(?:[\s,;/&+.]|\band\b)+", text) if part]
    return [day for days in found for day in days] if found and all(found) else None


def _days(word: str) -> tuple[Weekday, ...]:
    if word in GROUPS:
        return GROUPS[word]
    ends = [[n for n, day in enumerate(WEEK) if f"{day}s".startswith(end)] for end in word.split("-")]
    if len(ends) > 2 or any(len(end) != 1 for end in ends) or min(map(len, word.split("-"))) < 2:
        return ()
    (first,), (last,) = ends[0], ends[-1]
    return tuple(WEEK[(first + n) % 7] for n in range((last - first) % 7 + 1))
