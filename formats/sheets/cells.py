"""From a cell to the JSON value that its column wants. What can be read in two ways is never guessed."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from functools import partial
from typing import Any, TypeVar

from railspec.domain.time import DAY, Weekday, spell_clock
from railspec.formats.conventions import Conventions
from railspec.formats.decode import Unreadable
from railspec.formats.delimited import words_of
from railspec.formats.errors import InputError
from railspec.formats.files import parse_json
from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.keys import unit_of
from railspec.formats.sheets import damage
from railspec.formats.sheets.grid import Broken, Cell, Measured, Sheet, within
from railspec.formats.sheets.layout import Column, Holds
from railspec.formats.sheets.spellings import clock_reading, number_readings, tidy, time_readings
from railspec.formats.sheets.texts import NONE, read_list, read_text
from railspec.formats.sheets.units import EXAMPLES, SIZES, converted, split_unit
from railspec.formats.sheets.weekdays import days_reading

T = TypeVar("T")

YES = re.compile(r"true|yes|y|1(\.0)?|ja|waar|wahr|oui|vrai|s[ií]|verdadero|예|네|참")
NO = re.compile(r"false|no|n|0(\.0)?|nee|nein|onwaar|falsch|non|faux|falso|아니오|아니요|거짓")
DURATION = re.compile(r"(\d{1,7}):([0-5]\d)(?::00)?")
SERIAL_DAYS = (20_000, 80_000)
"""The numbers that are taken for a date which has lost its format: the years 1954 to 2119."""
MINUTE, SLACK = timedelta(minutes=1), timedelta(seconds=0.9)
SERIAL = Guess(Doubt.GUESS, "a number is taken for a date that has lost its format")
FRACTION = Guess(Doubt.GUESS, "a number is taken for a time of day that has lost its format")


class AmbiguousError(ValueError):
    """Its arguments are the message, and the option that settles it."""


class CellReader:
    """Reads the cells of one sheet. A cell that has only one reading settles the others of its sheet."""

    def __init__(self, cells: Iterable[tuple[Column, Cell]], given: Conventions, sheet: Sheet) -> None:
        self._sheet, self._asked = sheet, set[str]()
        self._given = {"--date-order": given.date_order, "--decimal": given.decimal}
        self._shown: dict[str, set[frozenset[str]]] = {"--date-order": set(), "--decimal": set()}
        self._parsers: dict[Column, Callable[[Cell], Any]] = {}
        self._values: dict[tuple[Column, str], Any] = {}
        for column, cell in set(cells):
            cell = cell.number if isinstance(cell, Measured) else cell
            if isinstance(cell, str) and unit_of(column.kind) == "instant":
                self._shown["--date-order"].add(frozenset(time_readings(cell)))
            elif isinstance(cell, str) and is_number(column.kind):
                bare, _ = split_unit(cell, unit_of(column.kind))
                self._shown["--decimal"].add(frozenset(number_readings(bare)))

    def read(self, column: Column, cell: Cell) -> Any:
        """The JSON value of a cell that is not empty, or else why it has none."""
        if not isinstance(cell, str) or column.holds is not Holds.VALUE:
            return self._read(column, cell)
        if (value := self._values.get((column, cell))) is None:
            value = self._read(column, cell)
            self._values[column, cell] = None if isinstance(value, Unreadable) else value
        return value

    def _read(self, column: Column, cell: Cell) -> Any:
        if isinstance(cell, Broken):
            return Unreadable(cell.cause)
        if isinstance(cell, Measured) and unit_of(column.kind) not in SIZES:
            cell = cell.number
        if column not in self._parsers:
            self._parsers[column] = self._parser(column)
        try:
            if isinstance(text := cell.number if isinstance(cell, Measured) else cell, str):
                self._examine(column, text)
            elif column.kind is str and not column.parse and isinstance(cell, float):
                self._examine(column, f"{cell:.0f}")
            return self._parsers[column](cell)
        except AmbiguousError as error:
            message, option = error.args
            is_first = option not in self._asked  # one option settles them all
            self._asked.add(option)
            return Unreadable(message if is_first else None, "ambiguous")
        except ValueError as error:
            return Unreadable(str(error))

    def _examine(self, column: Column, text: str) -> None:
        if column.kind is not str:
            damage.refuse_error(text)
        elif not column.parse:
            damage.check_name(text, self._place(column))

    def _place(self, column: Column) -> str:
        """What stands before a value in the account."""
        return within(self._sheet.name, column.name)

    def _parser(self, column: Column) -> Callable[[Cell], Any]:
        if column.parse:
            return column.parse
        if column.holds is Holds.NOTHING:
            return partial(_nothing, column)
        if column.holds is Holds.JSON:
            return _json
        parse = self._scalar(column)
        if column.holds is Holds.VALUE:
            return parse
        each = str if column.kind is str else parse

        def items(cell: Cell) -> list[Any]:
            if column.kind is Weekday and (days := days_reading(str(cell))):
                return [day.value for day in days]
            return [each(x) for x in read_list(cell)] if isinstance(cell, str) else [parse(cell)]

        return items

    def _scalar(self, column: Column) -> Callable[[Cell], Any]:
        if is_number(kind := column.kind):
            return partial(self._number, self._place(column), kind)
        if unit := unit_of(kind):
            return partial(self._time, self._place(column)) if unit == "instant" else _clock
        if issubclass(kind, Enum):
            return partial(_member, [member.value for member in kind])
        return _flag if kind is bool else _text

    def _number(self, place: str, kind: Any, cell: Cell) -> int | Decimal:
        cell, unit = (cell.number, cell.unit) if isinstance(cell, Measured) else (cell, None)
        quantity = unit_of(kind) or ""
        bare, own = split_unit(cell, quantity) if isinstance(cell, str) else ("", None)
        if readings := number_readings(bare):
            damage.check_digits(bare.strip(), place)
            amount = self._settle(place, str(cell), readings, "--decimal", lambda n: f"{n.normalize():f}")
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            damage.check_digits(cell, place)
            amount = Decimal(f"{cell:.15g}")  # all that a spreadsheet shows; the rest is rounding
        elif isinstance(cell, time | timedelta) and quantity == "minutes":
            return whole_minutes(duration_of(cell), cell)
        elif quantity == "minutes" and own in (None, "hours") and (found := DURATION.fullmatch(bare)):
            return 60 * int(found[1]) + int(found[2])
        else:
            hint = f"; write it like {EXAMPLES[quantity]}" if quantity in EXAMPLES else ""
            hint = "; write 0, or leave the cell empty" if tidy(bare) == "-" else hint
            raise ValueError(f"must be a number, not {shown(cell)}{hint}")
        unit = own or unit
        amount = converted(amount, unit, quantity) if unit else amount
        if kind is float:
            return amount
        return damage.without_noise(
            amount, place, is_distance=quantity == "metres", is_typed=isinstance(cell, str)
        )

    def _time(self, place: str, cell: Cell) -> str:
        if isinstance(cell, str) and (readings := time_readings(cell)):
            cell = self._settle(place, cell, readings, "--date-order", lambda day: f"{day.day} {day:%B %Y}")
        elif isinstance(cell, str) and re.fullmatch(r"\d{5}([.,]\d+)?", cell):
            cell = float(cell.replace(",", "."))
        if isinstance(cell, int | float) and SERIAL_DAYS[0] <= cell <= SERIAL_DAYS[1]:
            days, cell = cell, self._sheet.epoch + timedelta(days=cell)
            note(SERIAL, f"{place} {days:.15g} as {cell + SLACK:%Y-%m-%d %H:%M}")
        if not isinstance(cell, date) or cell.year == date.max.year:
            raise ValueError(f"must be a date and time like 2026-03-02 05:00, not {shown(cell)}")
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
        return (midnight + whole_minutes(moment - midnight, moment) * MINUTE).isoformat(timespec="minutes")

    def _settle(
        self, place: str, cell: str, readings: Mapping[str, T], option: str, spell: Callable[[T], str]
    ) -> T:
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        settled = [ways for ways in self._shown[option] if ways and "" not in ways]
        left, given = frozenset(readings).intersection(*settled), self._given[option]
        if given in left or (given in readings and not left):
            return readings[str(given)]
        if given is None and len({readings[way] for way in left}) == 1:
            what = f"read as other cells of the sheet suggest; to confirm it, give {option} {min(left)}"
            note(Guess(Doubt.GUESS, what), f"{place} {cell!r} as {spell(readings[min(left)])}")
            return readings[min(left)]
        choices = " or ".join(f"{spell(value)} ({option} {way})" for way, value in readings.items())
        advice = f"other cells of this sheet contradict {option} {given}" if given else "say which"
        raise AmbiguousError(f"{cell!r} can be {choices}; {advice}", option)


def is_number(kind: Any) -> bool:
    return kind in (int, float) or unit_of(kind) not in (None, "instant", "clock")


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return read_text(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and (name := damage.name_of_number(cell)):
        return name
    raise ValueError(f"must be a name, not {shown(cell)}; {damage.RETYPE}")


def _flag(cell: Cell) -> bool:
    word = str(cell).casefold()
    if not (YES.fullmatch(word) or NO.fullmatch(word)):
        raise ValueError(f"must be yes or no, not {shown(cell)}")
    return bool(YES.fullmatch(word))


def _member(names: list[str], cell: Cell) -> str:
    """A word in any case, or its first three letters or more."""
    text = _text(cell)
    matches = [name for name in names if len(word := words_of(text)) >= 3 and name.startswith(word)]
    return matches[0] if len(matches) == 1 else text


def _clock(cell: Cell) -> str:
    since_midnight: timedelta | None = None
    if isinstance(cell, time | timedelta):
        since_midnight = duration_of(cell)
    elif isinstance(cell, str):
        since_midnight = clock_reading(cell)
    elif isinstance(cell, float) and 0 <= cell < 1:
        since_midnight = time_of_fraction(cell)
    if since_midnight is None or not timedelta() <= since_midnight <= DAY * MINUTE:
        raise ValueError(f"must be a time of day like 22:00, not {shown(cell)}")
    return spell_clock(whole_minutes(since_midnight, cell))


def time_of_fraction(number: float) -> timedelta:
    """A time cell that has lost its format. It may also be a 00.30 that a spreadsheet took for a number."""
    if 0 < number < 0.6 and round(number, 2) == number:
        note(FRACTION, f"{number:.15g} as {spell_clock(round(number * DAY))}")
    return timedelta(days=number)


def duration_of(cell: time | timedelta) -> timedelta:
    return datetime.combine(date.min, cell) - datetime.min if isinstance(cell, time) else cell


def whole_minutes(duration: timedelta, cell: Cell) -> int:
    """A spreadsheet keeps a time as a fraction of a day, which can be a hair off the minute."""
    minutes = round(duration / MINUTE)
    if abs(duration - minutes * MINUTE) > SLACK:
        raise ValueError(f"{cell} is not a whole minute")
    return minutes


def _nothing(column: Column, cell: Cell) -> Any:
    if str(cell).casefold() not in (NONE, "never"):
        raise ValueError(
            f"can only be {NONE!r}, not {shown(cell)}; details have a sheet or columns of their own"
        )
    return column.kind()


def _json(cell: Cell) -> Any:
    try:
        return parse_json(_text(cell), "")
    except InputError as error:
        raise ValueError(error.faults[0].message) from None


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return repr(cell[:40])
    if isinstance(cell, bool):
        return json.dumps(cell).upper()
    what = "date" if isinstance(cell, date) else "number" if isinstance(cell, int | float) else "time"
    return f"the {what} {cell}"
