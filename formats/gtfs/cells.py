"""Dates, times and numbers as feeds spell them. A parser raises ValueError with the cause."""

import math
import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

DATE = re.compile(r"(\d{4})(?:(\d\d)(\d\d)(?:\.0+)?|[-/.](\d\d?)[-/.](\d\d?)(?:[ T]00:00(?::00)?)?)")
TIME = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d|60)(?:\.\d+)?)?\s*([ap]m)?", re.IGNORECASE)


@lru_cache(maxsize=1 << 12)
def parse_date(text: str) -> date:
    """A date with its year first. Any other order is ambiguous."""
    try:
        if match := DATE.fullmatch(text):
            return date(*(int(part) for part in match.groups() if part))
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date like 20260302")


@lru_cache(maxsize=1 << 17)
def parse_seconds(text: str) -> int:
    """A time of the service day, which may be past 24:00."""
    match = TIME.fullmatch(text)
    if not match or (match[4] and int(match[1]) > 12):
        raise ValueError(f"{text!r} is not a time like 25:10:00")
    hours = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    return 3600 * hours + 60 * int(match[2]) + int(match[3] or 0)


@lru_cache(maxsize=1 << 12)
def parse_count(text: str) -> int:
    if re.fullmatch(r"\d(\.\d{1,15})?[eE]\+?0?\d", text) and Decimal(text) % 1 == 0:
        return int(Decimal(text))
    if not re.fullmatch(r"\d{1,18}([.,]0{1,2})?", text):
        raise ValueError(f"{text!r} is not a whole number")
    return int(re.split("[.,]", text)[0])


def parse_flag(text: str) -> bool:
    spelt = text.casefold().removesuffix(".0")
    if spelt not in ("1", "true", "0", "false", ""):
        raise ValueError(f"must be 0 or 1, not {text!r}")
    return spelt in ("1", "true")


def real_or_none(text: str) -> float | None:
    """A number with a decimal point or comma. Those that use it check it against other data."""
    try:
        number = float(text)
    except ValueError:
        try:
            number = float(_ungrouped(text))
        except ValueError:
            return None
    return number if math.isfinite(number) else None


def _ungrouped(text: str) -> str:
    """A lone comma or point is decimal. If it groups thousands instead, the unit seems to be km."""
    text = re.sub(r"(?<=\d)[\s'](?=\d{3})", "", text).replace("−", "-")
    for group, mark in (",.", ".,"):
        if re.fullmatch(rf"-?\d{{1,3}}([{group}]\d{{3}})+([{mark}]\d+|[{group}]\d{{3}})", text):
            text = text.replace(group, "")
    return text.replace(",", ".")
