"""From frozen values to JSON. A field that has its default is left out."""

from collections.abc import Mapping
from enum import Enum
from typing import Annotated, Any, get_args, get_origin

import attrs

from railspec.domain.time import spell_clock
from railspec.formats.keys import keys_of
from railspec.formats.quantities import spell_km, spell_time


def encode(value: object, timezone: str) -> dict[str, Any]:
    """The JSON object of a value."""
    return dict(_encode(type(value), value, timezone))


def _encode(kind: Any, value: Any, timezone: str) -> Any:
    origin = get_origin(kind)
    if origin is tuple:
        return [_encode(get_args(kind)[0], item, timezone) for item in value]
    if origin is Mapping:
        return {name: _encode(get_args(kind)[1], item, timezone) for name, item in value.items()}
    if origin is Annotated:
        return _quantity(get_args(kind)[1].unit, value, timezone)
    if not attrs.has(kind):
        return value.value if isinstance(value, Enum) else value
    document: dict[str, Any] = {}
    for key in keys_of(kind):
        if (field := getattr(value, key.field)) != key.default:
            encoded = _encode(key.kind, field, timezone)
            document.update(encoded if key.inlined else {key.name: encoded})
    return document


def _quantity(unit: str, value: int, timezone: str) -> str | float:
    if unit == "instant":
        return spell_time(value, timezone)
    if unit == "clock":
        return spell_clock(value)
    return spell_km(value) if unit == "metres" else value
