"""Numbers and dates as people type them. Text can have several readings, each under its own convention."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from functools import lru_cache

WHOLE = (
    r"\d+"
    r"|(?!0\D)\d{1,3}(?P<group>[ '@])\d{3}(?:(?P=group)\d{3})*"  # 1,234,567, and 098,400 on an odometer
    r"|[1-9]\d?(?P<lakh>[ '@])(?:\d\d(?P=lakh))+\d{3}"  # 12,34,567, as in India
    r"|[1-9]\d{0,3}(?:@\d{4}){2,}"  # 1,2345,6789, as in East Asia
    r"|[1-9]\d{3,}(?: \d{3})+"  # 1234 567, from the format # ##0
)
"""Digits in any grouping. @ stands for the mark that is not the decimal one."""
NUMBERS = {
    name: re.compile(
        rf"(?P<whole>\d+(?=.*e)|(?!.*e)(?:{WHOLE.replace('@', group)}))?"
        rf"(?:{mark}(?:(?P<part>\d*)|--?))?(?:e(?P<power>[+-]?\d{{1,3}}))?"
    )
    for name, mark, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
"""By their decimal mark. The fraction may be a dash, as in 40,-. With an exponent there are no groups."""
WRAPPED = re.compile(r'="(.*)"|\'(.*)')
"""The two ways to keep a number as text."""
ARABIC = str.maketrans("\u066b\u066c", ".'")

MONTHS = (
    "january januari januar janvier enero jan ene janv",
    "february februari februar février febrero feb févr",
    "march maart märz mars marzo mar mrt mär mrz",
    "april avril abril apr avr abr",
    "may mei mai mayo",
    "june juni juin junio jun",
    "july juli juillet julio jul juil",
    "august augustus août agosto aug ago",
    "september septembre septiembre sep sept",
    "october oktober octobre octubre oct okt",
    "november novembre noviembre nov",
    "december dezember décembre diciembre dec dez déc dic",
)
MONTH = {name: number for number, names in enumerate(MONTHS, start=1) for name in names.split()}
FILLER = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|t)\b|\b(at|of|de)\b|[년월일年月日]"
)
CLOCK = re.compile(
    r"(?P<before>오전|오후)? ?(?<!\d)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<after>[ap])?(?(after)\.? ?m\.?) ?(?:uur|uhr)?"
    r"(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d)?)?$"
)
DATE_ORDERS = ("dmy", "mdy", "ymd")
LONGEST = 80
PLAIN = (
    {0x2212: "-", 0x2013: "-", 0x2019: "'", 0x2BC: "'", 0x200E: "", 0x200F: "", 0x61C: ""}
    | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
    | {zero + digit: str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)}
)
"""A typographer's minus and apostrophe, marks of direction, full-width characters, and other digits."""


def tidy(text: str) -> str:
    if len(text) > LONGEST:
        return ""
    return " ".join(text.translate(PLAIN).casefold().split())


@lru_cache(maxsize=1 << 14)
def number_readings(text: str) -> dict[str, Decimal]:
    """What a text means with a decimal point, and with a decimal comma, as far as it means anything."""
    text, readings = tidy(text).translate(ARABIC), {}
    if kept := WRAPPED.fullmatch(text):
        text = kept[1] or kept[2] or ""
    if text.startswith("(") and text.endswith(")"):  # as accountants write a negative number
        text = f"-{text[1:-1]}"
    sign, text = (text[0], text[1:].lstrip()) if text.startswith(("+", "-")) else ("", text)
    for mark, pattern in NUMBERS.items():
        if (found := pattern.fullmatch(text)) and (found["whole"] or found["part"]):
            whole = re.sub(r"\D", "", found["whole"] or "0")
            readings[mark] = Decimal(f"{sign}{whole}.{found['part'] or ''}e{found['power'] or 0}")
    return readings


@lru_cache(maxsize=1 << 16)
def time_readings(text: str) -> dict[str, datetime]:
    """What a text means in each order of day, month and year. One that shows its order has it under ''."""
    text = tidy(text)
    clock = CLOCK.search(text)
    days = _day_readings(text[: clock.start()] if clock else text)
    since_midnight = _since_midnight(clock) if clock else timedelta()
    if since_midnight is None:
        return {}
    zone = None
    if clock and clock["zone"]:
        offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
        zone = timezone(-offset if clock["sign"] == "-" else offset)
    return {
        order: datetime(day.year, day.month, day.day, tzinfo=zone) + since_midnight
        for order, day in days.items()
    }


def clock_reading(text: str) -> timedelta | None:
    """A time of day, as the time since midnight."""
    clock = CLOCK.match(tidy(text))
    return _since_midnight(clock) if clock and not clock["zone"] else None


def _since_midnight(clock: re.Match[str]) -> timedelta | None:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second, half = float((clock["second"] or "0").replace(",", ".")), clock["before"] or clock["after"]
    if minute > 59 or second >= 60 or (hour > 12 if half else (hour, minute, second) > (24, 0, 0)):
        return None
    if half:
        hour = hour % 12 + 12 * (half in ("p", "오후"))
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _day_readings(text: str) -> dict[str, date]:
    parts = re.split(r"[ ,./-]+", FILLER.sub(" ", text).strip(" ,.-"))
    if len(parts) == 1 and re.fullmatch(r"(19|2\d)\d{6}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    days = {order: day for order in DATE_ORDERS if (day := _day(dict(zip(order, parts, strict=True))))}
    if parts[1] in MONTH and "dmy" in days:  # 2-Mar-26, as spreadsheets show it
        return {"": days["dmy"]}
    shows_its_order = len(parts[0]) == 4 or parts[0] in MONTH
    return {"": next(iter(days.values()))} if days and shows_its_order else days


def _day(parts: dict[str, str]) -> date | None:
    year, month, day = parts["y"], str(MONTH.get(parts["m"], parts["m"])), parts["d"]
    if not re.fullmatch(r"(\d\d|[12]\d{3}) \d\d? \d\d?", f"{year} {month} {day}"):
        return None
    full_year = int(year) + (2000 if len(year) == 2 else 0)
    exists = 1 <= int(month) <= 12 and 1 <= int(day) <= monthrange(full_year, int(month))[1]
    return date(full_year, int(month), int(day)) if exists else None
