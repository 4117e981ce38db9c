"""Times, numbers and text as JSON spells them. A parser raises ValueError with the cause."""

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from typing import Any

from railspec.domain.axioms import likely
from railspec.domain.time import DAY, ClockTime, Instant, instant, local_time
from railspec.domain.zones import time_zone
from railspec.formats import limits
from railspec.formats.keys import unit_of

TIME_PATTERN = r"^\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d(:?00(\.0+)?)?(Z|[+-]\d\d(:?\d\d)?)?$"
CLOCK_PATTERN = r"^(([01]?\d|2[0-3]):[0-5]\d|24:00)$"
YEARS = range(1900, 3000)
LARGEST = 10**15


def parser_of(kind: Any) -> Callable[[Any, str], Any]:
    """What reads a JSON value of a type, given the time zone."""
    if (unit := unit_of(kind)) == "instant":
        return lambda raw, timezone: parse_time(parse_text(raw), timezone)
    if unit == "clock":
        return lambda raw, _: parse_clock(parse_text(raw))
    if unit is not None:
        decimals = 3 if unit == "metres" else 0
        return lambda raw, _: parse_whole(raw, decimals)
    if issubclass(kind, Enum):
        return lambda raw, _: _member(kind, parse_text(raw))
    plain: dict[type, Callable[[Any], Any]] = {str: parse_text, bool: _flag, int: parse_whole, float: _real}
    parse = plain[kind]
    return lambda raw, _: parse(raw)


def parse_text(raw: Any) -> str:
    if not isinstance(raw, str):
        raise ValueError(f"must be text in quotes, not {describe(raw)}")
    if len(raw) > limits.TEXT_LENGTH:
        raise ValueError(limits.beyond("has", limits.TEXT_LENGTH, "characters"))
    if not raw.isascii() and re.search("[\ud800-\udfff]", raw):
        raise ValueError(f"holds half of a Unicode character: {raw[:40]!r}")
    return raw


@lru_cache(maxsize=1 << 16)
def parse_time(text: str, timezone: str) -> Instant:
    """An ISO 8601 time, local to `timezone` unless it carries an offset."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment and (moment.second or moment.microsecond):
        raise ValueError(f"{text!r} is not a whole minute")
    if moment is None or not re.fullmatch(TIME_PATTERN, text):
        raise ValueError(f"{text!r} is not a date and time like 2026-03-02T05:00")
    if moment.year not in YEARS:
        raise ValueError(f"{text!r} is not in the years {YEARS[0]} to {YEARS[-1]}")
    return instant(moment if moment.tzinfo else localise(moment, timezone))


def localise(moment: datetime, timezone: str) -> datetime:
    """Place a clock reading in a time zone. One that a clock change skips or repeats is refused."""
    first, second = (moment.replace(tzinfo=time_zone(timezone), fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    spelt = moment.isoformat(timespec="minutes")
    if first.timestamp() > second.timestamp():
        raise ValueError(f"{spelt} does not exist in {timezone}: the clock change skips it")
    choices = " or ".join(choice.isoformat(timespec="minutes") for choice in (first, second))
    raise ValueError(f"{spelt} happens twice in {timezone}: the clock change repeats it; write {choices}")


@lru_cache(maxsize=1 << 16)
def spell_time(at: Instant, timezone: str) -> str:
    moment = local_time(at, timezone)
    return (local_time(at, "UTC") if moment.second else moment).isoformat(timespec="minutes")


def parse_clock(text: str) -> ClockTime:
    if not re.fullmatch(CLOCK_PATTERN, text, re.ASCII):
        raise ValueError(f"{text!r} is not a time of day like 22:00")
    hours, minutes = map(int, text.split(":"))
    return min(hours * 60 + minutes, DAY)


def parse_number(value: object) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        raise ValueError(f"must be a number, not {describe(value)}")
    return Decimal(repr(value)) if isinstance(value, float) else Decimal(value)


def parse_whole(value: object, decimals: int = 0) -> int:
    """A whole number; or, given decimals, a number scaled up by them, such as km to metres."""
    if type(value) is int and abs(value) < LARGEST:
        return int(value * 10**decimals)
    number = parse_number(value)
    if not number.is_finite() or number.copy_abs() >= LARGEST:
        raise ValueError(f"{number:.3g} is too large" if number.is_finite() else "must be a finite number")
    if round(number, decimals) != number:
        raise ValueError(
            f"{number} has more than three decimals" if decimals else f"{number} is not a whole number"
        )
    return int(number.scaleb(decimals))


def spell_km(metres: int) -> int | float:
    return metres / 1000 if metres % 1000 else metres // 1000


def describe(value: object) -> str:
    """A JSON value in a few words, for a message."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        return f"the text {value[:40]!r}"
    if isinstance(value, int) and abs(value) >= LARGEST:
        return "a huge number"
    return "null" if value is None else str(value).lower()[:40]


def _flag(raw: Any) -> bool:
    if not isinstance(raw, bool):
        raise ValueError(f"must be true or false, not {describe(raw)}")
    return raw


def _real(raw: Any) -> float:
    number = float(parse_number(raw))
    return int(number) if number.is_integer() and abs(number) < LARGEST else number


def _member(kind: type[Enum], text: str) -> Enum:
    names = [member.value for member in kind]
    if text not in names:
        raise ValueError(f"must be one of {', '.join(names)}, not {text!r}{likely(text, names)}")
    return kind(text)
