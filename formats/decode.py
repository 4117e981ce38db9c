"""From JSON to frozen values, guided by their field types.

The reader does not stop at a fault. It reads a misspelt key as the likely one, and goes on with the draft
of a value that breaks an axiom, so that the values around it are examined too.
"""

from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

import attrs

from railspec.domain.axioms import AxiomError, Fault, Place, likely
from railspec.domain.network import Net
from railspec.domain.schedule import Ride
from railspec.domain.time import DAY, Interval
from railspec.domain.zones import zone_names
from railspec.formats import limits
from railspec.formats.consequences import can_be_judged, causes
from railspec.formats.errors import InputError, warn_of_local_rules
from railspec.formats.files import JsonObject
from railspec.formats.keys import Key, flat_keys_of, in_file, keys_of, singular
from railspec.formats.quantities import describe, parse_text, parser_of
from railspec.planning.problem import timezone_faults

T = TypeVar("T")

LOST: Any = object()
"""Stands for a value that could not be read."""

STAND_INS = {"period": Interval(0, 1)}
"""Required values that the rest can be examined without."""

Reader = Callable[["Decoder", Any, Place], Any]


@attrs.frozen
class Unreadable:
    """Stands in a document for what its source, such as a sheet, could not make sense of."""

    cause: str | None
    """None if it is reported at another place."""
    rule: str = "value"


def decode(cls: type[T], document: Any, source: str, timezone: str = "UTC") -> T:
    """Read a value from its JSON object, or raise InputError with every fault.

    Times are local to the document's own `timezone` key, or else to the one given.
    """
    decoder = Decoder(timezone)
    try:
        value: T = decoder.record(cls, document, ())
    except _EnoughError:
        raise InputError(source, _first(decoder.faults)) from None
    if decoder.faults or decoder.losses:
        raise InputError(source, _first(causes(decoder.faults, decoder.lost_things) or decoder.faults))
    if "timezone" in document:
        warn_of_local_rules(source, decoder.timezone)
    return value


def _first(faults: list[Fault]) -> list[Fault]:
    if len(faults) < limits.FAULTS:
        return faults
    return [*faults[: limits.FAULTS], Fault("limit", (), f"reading stopped after {limits.FAULTS:,} faults")]


def without_format(document: Any, expected: str, source: str) -> dict[str, Any]:
    """Check that a document states the expected format, and return the rest of it."""
    if not isinstance(document, dict):
        raise InputError.because(source, f"must hold a JSON object, not {describe(document)}", "format")
    found = document.get("format")
    if found != expected:
        family, _, version = found.partition("/") if isinstance(found, str) else ("", "", "")
        if found is None:
            cause = f'is missing; the file must say "format": "{expected}"'
        elif family == expected.partition("/")[0] and version.isdecimal() and version.lstrip("0") > "1":
            cause = f"{found[:40]!r} is newer than this railspec, which reads {expected!r}; upgrade railspec"
        else:
            cause = f"must be {expected!r}, not {describe(found)}"
            if family and {found, expected} == {"railspec/1", "railspec-plan/1"}:
                cause += f"; this is a {'plan' if 'plan' in family else 'problem'}"
        raise InputError(source, [Fault("format", ("format",), cause)])
    rest = JsonObject({key: value for key, value in document.items() if key != "format"})
    rest.repeated = getattr(document, "repeated", ())
    return rest


class _EnoughError(Exception):
    """A limit is passed, so reading on would only take time."""


class Decoder:
    """What is known while one document is read."""

    def __init__(self, timezone: str) -> None:
        self.timezone = timezone
        self.net: Net | None = None
        """Once it is read, and if it is sound."""
        self.faults: list[Fault] = []
        self.losses = 0
        self.lost_things: set[tuple[str, str | None]] = set()
        self.gaps: dict[Place, list[int]] = {}
        """For each list that lost items, where the remaining ones stand in the file."""

    def fault(self, rule: str, place: Place, message: str) -> None:
        self.faults.append(Fault(rule, place, message))
        if len(self.faults) >= limits.FAULTS:
            raise _EnoughError

    def lose(self, raw: Any, place: Place, message: str, rule: str = "value") -> Any:
        if not isinstance(raw, Unreadable):
            self.fault(rule, place, message)
        elif raw.cause:
            self.fault(raw.rule, place, raw.cause)
        self.losses += 1
        if len(place) == 1 or (len(place) == 2 and not isinstance(raw, dict)):
            self.lost_things.add((_thing(place), None))
        return LOST

    def count(self, amount: int, limit: int, place: Place, unit: str) -> None:
        if amount > limit:
            self.fault("limit", place, limits.beyond("has", limit, unit))
            raise _EnoughError

    def repeats(self, raw: Any, place: Place) -> None:
        for key in getattr(raw, "repeated", ()):
            self.fault("key", (*place, key), "this key appears twice")

    def record(self, cls: type, raw: Any, place: Place) -> Any:
        if type(raw) is not dict or not raw.keys() <= flat_keys_of(cls).keys():
            if not isinstance(raw, dict):
                return self.lose(raw, place, f"must be an object, not {describe(raw)}")
            raw = self._known_keys(cls, raw, place)
        value = self._fields(cls, raw, place)
        if value is LOST and len(place) == 2:
            name = raw.get("id")
            self.lost_things.add((_thing(place), name if isinstance(name, str) else None))
        return value

    def _known_keys(self, cls: type, raw: dict[str, Any], place: Place) -> dict[str, Any]:
        self.repeats(raw, place)
        keys = flat_keys_of(cls)
        known = {name: value for name, value in raw.items() if name in keys}
        for name in (name for name in raw if name not in keys):
            word = str(name)[:60]
            hint = likely(word, keys) or f"; the keys here are {', '.join(keys)}"
            self.fault("key", place, f"unknown key {word!r}{hint}")
            for meant in get_close_matches(word.casefold(), keys, n=1):
                fits = _shape(keys[meant].kind) == _shape(type(raw[name]))
                known.setdefault(meant, raw[name] if fits else Unreadable(None))
        return known

    def _fields(self, cls: type, raw: dict[str, Any], place: Place) -> Any:
        losses, faults, values, whole = self.losses, len(self.faults), {}, True
        lost_keys: tuple[str, ...] = ()
        for key, name, read in _fields_of(cls):
            if name in raw and not (key.nullable and raw[name] is None):
                value = read(self, raw[name], (*place, name))
            elif key.inlined:
                value = self._fields(key.kind, raw, place)
            elif key.required:
                value = self.lose(raw, place, f"the key {name!r} is missing", "key")
            else:
                continue
            if self.losses != losses:
                losses = self.losses
                lost_keys += tuple(flat_keys_of(key.kind)) if key.inlined else (name,)
            if (value := STAND_INS.get(name, LOST) if value is LOST else value) is not LOST:
                values[key.field] = value
            elif key.required:
                whole = False
        if not whole:
            return LOST
        if cls is Ride and "metres" not in values:
            values["metres"] = 0 if "km" in lost_keys else self._route_length(values, place)
        value = self._build(cls, values, place, lost_keys)
        if cls is Net and len(self.faults) == faults and not lost_keys:
            self.net = value
        return value

    def _build(self, cls: type, values: dict[str, Any], place: Place, lost_keys: Collection[str]) -> Any:
        try:
            return cls(**values)
        except AxiomError as error:
            for fault in error.faults:
                if can_be_judged(fault.rule, lost_keys) and not _rests_on_a_gap(fault, lost_keys):
                    self.faults.append(Fault(fault.rule, self._locate(place, fault.place), fault.message))
            if place and len(self.faults) >= limits.FAULTS:
                raise _EnoughError from None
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

    def _route_length(self, ride: dict[str, Any], place: Place) -> int:
        origin, destination = ride["origin"], ride["destination"]
        if not (self.net and origin in self.net.station and destination in self.net.station):
            return 0  # the fault is reported elsewhere
        route = self.net.route(origin, destination)
        if route is None:
            self.fault(
                "route", place, f"no lines join {origin} and {destination}, so the ride must give its km"
            )
        return route.metres if route else 0


def _thing(place: Place) -> str:
    return singular(str(place[0])).replace("_", " ")


def _rests_on_a_gap(fault: Fault, lost_keys: Collection[str]) -> bool:
    """Whether a complaint is about the default that stands in for a value that could not be read."""
    return len(fault.place) == 1 and in_file(fault.place)[0] in lost_keys


def _shape(kind: Any) -> str:
    """Which of the kinds of JSON value a type is written as, roughly."""
    if get_origin(kind) is tuple or kind is list:
        return "list"
    is_object = get_origin(kind) is Mapping or kind in (dict, JsonObject) or attrs.has(kind)
    return "object" if is_object else "scalar"


class _Field(NamedTuple):
    key: Key
    name: str
    read: Reader


@cache
def _fields_of(cls: type) -> tuple[_Field, ...]:
    guards = {"timezone": _time_zone, "period": _period, "journeys": _journeys}
    return tuple(
        _Field(key, key.name, guards.get(key.name, lambda read: read)(_reader(key.kind)))
        for key in keys_of(cls)
    )


def _time_zone(read: Reader) -> Reader:
    """The times after it are local to it, or to the zone that was probably meant."""

    def guarded(decoder: Decoder, raw: Any, place: Place) -> Any:
        name = read(decoder, raw, place)
        for _, message in timezone_faults(name) if name is not LOST else ():
            decoder.timezone = next(iter(get_close_matches(name, zone_names(), n=1)), "UTC")
            return decoder.lose(raw, place, message, "timezone")
        decoder.timezone = decoder.timezone if name is LOST else name
        return name

    return guarded


def _period(read: Reader) -> Reader:
    def guarded(decoder: Decoder, raw: Any, place: Place) -> Any:
        period = read(decoder, raw, place)
        if getattr(period, "end", 0) - getattr(period, "start", 0) > limits.PERIOD_DAYS * DAY:
            decoder.fault("limit", place, limits.beyond("lasts", limits.PERIOD_DAYS, "days"))
        return period

    return guarded


def _journeys(read: Reader) -> Reader:
    def guarded(decoder: Decoder, raw: Any, place: Place) -> Any:
        if isinstance(raw, list):
            rides = (journey.get("rides") for journey in raw if isinstance(journey, dict))
            decoder.count(
                sum(len(own) for own in rides if isinstance(own, list)), limits.ITEMS, place, "rides"
            )
        return read(decoder, raw, place)

    return guarded


@cache
def _reader(kind: Any) -> Reader:
    origin = get_origin(kind)
    if origin is tuple:
        return _list_reader(_reader(get_args(kind)[0]))
    if origin is Mapping:
        return _map_reader(_reader(get_args(kind)[1]))
    if attrs.has(kind):
        return lambda decoder, raw, place: decoder.record(kind, raw, place)
    parse = parser_of(kind)

    def read(decoder: Decoder, raw: Any, place: Place) -> Any:
        try:
            return parse(raw, decoder.timezone)
        except ValueError as error:
            return decoder.lose(raw, place, str(error))

    def read_text(decoder: Decoder, raw: Any, place: Place) -> Any:
        """Most values are short names, which need no closer look."""
        return raw if type(raw) is str and len(raw) < 100 and raw.isascii() else read(decoder, raw, place)

    return read_text if kind is str else read


def _list_reader(item: Reader) -> Reader:
    fewest = min(limits.FEWER_ITEMS.values())

    def read(decoder: Decoder, raw: Any, place: Place) -> Any:
        if not isinstance(raw, list | tuple):
            return decoder.lose(raw, place, f"must be a list, not {describe(raw)}")
        if len(raw) > fewest:
            decoder.count(len(raw), limits.FEWER_ITEMS.get(str(place[-1]), limits.ITEMS), place, "items")
        losses = decoder.losses
        items = [item(decoder, entry, (*place, index)) for index, entry in enumerate(raw)]
        if decoder.losses == losses:
            return tuple(items)
        decoder.gaps[place] = [index for index, entry in enumerate(items) if entry is not LOST]
        return tuple(items[index] for index in decoder.gaps[place])

    return read


def _map_reader(item: Reader) -> Reader:
    def read(decoder: Decoder, raw: Any, place: Place) -> Any:
        if not isinstance(raw, dict):
            return decoder.lose(raw, place, f"must be an object, not {describe(raw)}")
        decoder.repeats(raw, place)
        items = {}
        for name, entry in raw.items():
            try:
                items[name] = item(decoder, entry, (*place, parse_text(name)))
            except ValueError as error:
                decoder.lose(raw, place, f"a key {error}", "key")
        return {name: entry for name, entry in items.items() if entry is not LOST}

    return read
