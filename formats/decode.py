"""From JSON to frozen values, guided by their field types.

The reader does not stop at a fault. It reads a misspelt key as the likely one, and goes on with the draft
of a value that breaks an axiom, so that the values around it are examined too.
"""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from enum import Enum
from functools import cache
from typing import Annotated, Any, TypeVar, get_args, get_origin

import attrs

from railspec.domain.axioms import AxiomError, Fault, Place, Whole, likely
from railspec.domain.network import Net
from railspec.domain.schedule import Ride
from railspec.formats.errors import InputError
from railspec.formats.files import JsonObject
from railspec.formats.keys import flat_keys_of, in_file, keys_of
from railspec.formats.quantities import describe, parse_clock, parse_number, parse_time, parse_whole

T = TypeVar("T")

LOST: Any = object()
"""Stands for a value that could not be read."""

SOUND_WHEN_INCOMPLETE = {"α6", "unknown-id"}
"""The rules that can still be judged in a value from which a part was lost."""

Reader = Callable[["Decoder", Any, Place], Any]


def decode(cls: type[T], document: Any, source: str, timezone: str = "UTC") -> T:
    """Read a value from its JSON object, or raise InputError with every fault."""
    decoder = Decoder(timezone)
    value: T = decoder.record(cls, document, ())
    if decoder.faults:
        raise InputError(source, decoder.faults)
    return value


def without_format(document: Any, expected: str, source: str) -> dict[str, Any]:
    """Check that a document states the expected format, and return the rest of it."""
    if not isinstance(document, dict):
        raise InputError.because(source, f"must hold a JSON object, not {describe(document)}", "format")
    found = document.get("format")
    if found != expected:
        family, _, version = str(found).partition("/")
        if found is None:
            cause = f'is missing; the file must say "format": "{expected}"'
        elif family == expected.partition("/")[0] and version.isdecimal() and version.strip("0"):
            cause = f"{found!r} is newer than this railspec, which reads {expected!r}; upgrade railspec"
        else:
            cause = f"must be {expected!r}, not {describe(found)}"
        raise InputError(source, [Fault("format", ("format",), cause)])
    rest = JsonObject({key: value for key, value in document.items() if key != "format"})
    rest.repeated = getattr(document, "repeated", ())
    return rest


class Decoder:
    """What is known while one document is read."""

    def __init__(self, timezone: str) -> None:
        self.timezone = timezone
        self.net: Net | None = None
        self.net_is_sound = False
        self.faults: list[Fault] = []
        self.losses = 0
        self.lost_ids: set[str] = set()
        self.gaps: dict[Place, list[int]] = {}
        """For each list that lost items, where the remaining ones stand in the file."""

    def lose(self, place: Place, message: str, rule: str = "value") -> Any:
        self.faults.append(Fault(rule, place, message))
        self.losses += 1
        return LOST

    def record(self, cls: type, raw: Any, place: Place) -> Any:
        if not isinstance(raw, dict):
            return self.lose(place, f"must be an object, not {describe(raw)}")
        value = self._fields(cls, self._known_keys(cls, raw, place), place)
        if value is LOST and isinstance(raw.get("id"), str):
            self.lost_ids.add(raw["id"])
        return value

    def repeats(self, raw: Any, place: Place) -> None:
        for key in getattr(raw, "repeated", ()):
            self.faults.append(Fault("key", (*place, key), "this key appears twice"))

    def _known_keys(self, cls: type, raw: dict[str, Any], place: Place) -> dict[str, Any]:
        self.repeats(raw, place)
        keys = flat_keys_of(cls)
        if raw.keys() <= keys.keys():
            return raw
        known = {name: value for name, value in raw.items() if name in keys}
        for name in (name for name in raw if name not in keys):
            hint = likely(str(name), keys) or f"; the keys here are {', '.join(keys)}"
            self.faults.append(Fault("key", place, f"unknown key {name!r}{hint}"))
            for meant in get_close_matches(str(name).casefold(), keys, n=1):
                known.setdefault(meant, raw[name])
        return known

    def _fields(self, cls: type, raw: dict[str, Any], place: Place) -> Any:
        losses, faults, values = self.losses, len(self.faults), {}
        for key in keys_of(cls):
            if key.inlined:
                value = self._fields(key.kind, raw, place)
            elif key.name in raw and not (key.nullable and raw[key.name] is None):
                value = _reader(key.kind)(self, raw[key.name], (*place, key.name))
            elif key.required:
                value = self.lose(place, f"the key {key.name!r} is missing", "key")
            else:
                continue
            if value is not LOST or key.required:
                values[key.field] = value
        if any(value is LOST for value in values.values()):
            return LOST
        if cls is Ride and "metres" not in values:
            values["metres"] = self._route_length(values["origin"], values["destination"], place)
        value = self._build(cls, values, place, complete=self.losses == losses)
        if cls is Net:
            self.net, self.net_is_sound = value, len(self.faults) == faults
        return value

    def _build(self, cls: type, values: dict[str, Any], place: Place, *, complete: bool) -> Any:
        try:
            return cls(**values)
        except AxiomError as error:
            self.faults += (
                Fault(fault.rule, self._locate(place, fault.place), fault.message)
                for fault in error.faults
                if complete or self._stands(fault)
            )
            return error.draft
        except (ArithmeticError, LookupError, TypeError, ValueError):
            if not self.faults:  # only the draft of a part that was refused can trip an axiom up
                raise
            self.losses += 1
            return LOST

    def _locate(self, place: Place, within: Place) -> Place:
        for step in in_file(within):
            place = (*place, self.gaps[place][step] if place in self.gaps and isinstance(step, int) else step)
        return place

    def _stands(self, fault: Fault) -> bool:
        names_a_lost_thing = any(f" {name!r}" in fault.message.partition(";")[0] for name in self.lost_ids)
        return fault.rule in SOUND_WHEN_INCOMPLETE and not names_a_lost_thing

    def _route_length(self, origin: str, destination: str, place: Place) -> int:
        if not (self.net and self.net_is_sound and {origin, destination} <= self.net.station.keys()):
            return 0  # the fault is reported elsewhere
        route = self.net.route(origin, destination)
        if route is None:
            message = f"no lines join {origin} and {destination}, so the ride must give its km"
            self.faults.append(Fault("route", place, message))
        return route.metres if route else 0


@cache
def _reader(kind: Any) -> Reader:
    origin = get_origin(kind)
    if origin is tuple:
        return _list_reader(_reader(get_args(kind)[0]))
    if origin is Mapping:
        return _map_reader(_reader(get_args(kind)[1]))
    if attrs.has(kind):
        return lambda decoder, raw, place: decoder.record(kind, raw, place)
    parse = _parser(kind)

    def read(decoder: Decoder, raw: Any, place: Place) -> Any:
        try:
            return parse(raw, decoder.timezone)
        except ValueError as error:
            return decoder.lose(place, str(error))

    return read


def _list_reader(item: Reader) -> Reader:
    def read(decoder: Decoder, raw: Any, place: Place) -> Any:
        if not isinstance(raw, list | tuple):
            return decoder.lose(place, f"must be a list, not {describe(raw)}")
        items = [item(decoder, entry, (*place, index)) for index, entry in enumerate(raw)]
        kept = [entry for entry in items if entry is not LOST]
        if len(kept) < len(items):
            decoder.gaps[place] = [index for index, entry in enumerate(items) if entry is not LOST]
        return tuple(kept)

    return read


def _map_reader(item: Reader) -> Reader:
    def read(decoder: Decoder, raw: Any, place: Place) -> Any:
        if not isinstance(raw, dict):
            return decoder.lose(place, f"must be an object, not {describe(raw)}")
        decoder.repeats(raw, place)
        items = {name: item(decoder, entry, (*place, name)) for name, entry in raw.items()}
        return {name: entry for name, entry in items.items() if entry is not LOST}

    return read


def _parser(kind: Any) -> Callable[[Any, str], Any]:
    if get_origin(kind) is Annotated:
        whole: Whole = get_args(kind)[1]
        if whole.unit == "instant":
            return lambda raw, timezone: parse_time(_text(raw), timezone)
        if whole.unit == "clock":
            return lambda raw, _: parse_clock(_text(raw))
        return lambda raw, _: parse_whole(raw, 3 if whole.unit == "metres" else 0)
    if issubclass(kind, Enum):
        return lambda raw, _: _member(kind, _text(raw))
    plain: dict[type, Callable[[Any], Any]] = {str: _text, bool: _flag, int: parse_whole, float: _real}
    return lambda raw, _: plain[kind](raw)


def _text(raw: Any) -> str:
    if not isinstance(raw, str):
        raise ValueError(f"must be text in quotes, not {describe(raw)}")
    if not raw.isascii() and any("\ud800" <= letter <= "\udfff" for letter in raw):
        raise ValueError(f"{raw!r} holds half of a Unicode character")
    return raw


def _flag(raw: Any) -> bool:
    if not isinstance(raw, bool):
        raise ValueError(f"must be true or false, not {describe(raw)}")
    return raw


def _real(raw: Any) -> float:
    number = float(parse_number(raw))
    return int(number) if number.is_integer() else number


def _member(kind: type[Enum], text: str) -> Enum:
    names = [member.value for member in kind]
    if text not in names:
        raise ValueError(f"must be one of {', '.join(names)}, not {text!r}{likely(text, names)}")
    return kind(text)
