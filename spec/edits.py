"""Walking and editing frozen values by their declared types, so that a new field needs no code here."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_args, get_origin

import attrs

from railspec.domain.axioms import AxiomError, Place, Whole, longest, without_none

T = TypeVar("T")

REMOVED = object()
"""In place of a new value: take the item out of its tuple or mapping."""


class Part(NamedTuple):
    """A field, item or entry of a value. `default` is a field's; for an item or entry it is REMOVED."""

    step: str | int
    kind: Any
    value: Any
    default: object = REMOVED

    @property
    def whole(self) -> Whole | None:
        """The unit and bounds, if this is a quantity."""
        return get_args(self.kind)[1] if get_origin(self.kind) is Annotated else None


def parts(value: Any, kind: Any = None) -> list[Part]:
    """The parts of a value, one level down. `kind` is the declared type of a tuple or mapping."""
    if isinstance(value, tuple):
        return [Part(index, get_args(kind)[0], item) for index, item in enumerate(value)]
    if isinstance(value, Mapping):
        return [Part(key, get_args(kind)[1], item) for key, item in value.items()]
    return [Part(name, of, getattr(value, name), default) for name, of, default in _fields(value.__class__)]


def walk(value: Any, kind: Any = None, place: Place = ()) -> Iterator[tuple[Place, Part]]:
    """Every part of a value, at any depth, with its place. An optional field that is None is no part."""
    for part in parts(value, kind):
        if part.value is not None or part.default is not None:
            yield (*place, part.step), part
            yield from walk(part.value, part.kind, (*place, part.step))


def rebuilt(value: T, change: Callable[[Part], Any], kind: Any = None) -> T:
    """A value with `change` applied to each of its parts that is not None, the innermost first."""
    new = {
        part.step: change(part._replace(value=rebuilt(part.value, change, part.kind)))
        for part in parts(value, kind)
        if part.value is not None
    }
    return _with_parts(value, new) if new else value


def with_quantities(value: T, unit: str, change: Callable[[int], int]) -> T:
    """A value with `change` applied to each of its quantities of one unit."""
    return rebuilt(
        value, lambda part: change(part.value) if part.whole and part.whole.unit == unit else part.value
    )


def put(value: T, place: Place, new: object) -> T:
    """A value with something else at a place. Raises AxiomError if that is not lawful."""
    step, *rest = place
    if rest:
        whole: Any = value
        inner = whole[step] if isinstance(value, tuple | Mapping) else getattr(value, str(step))
        new = put(inner, tuple(rest), new)
    return cast(T, _with_parts(value, {step: new}))


def try_put(value: T, place: Place, new: object) -> T | None:
    """`put`, or None if the result is not lawful."""
    try:
        return put(value, place, new)
    except AxiomError:
        return None


def without(value: T, *names: str) -> T | None:
    """A value without some names, and without each part that needs one. None if nothing is left."""
    rest = _without(value, None, frozenset(names))
    return None if rest is REMOVED else cast(T, rest)


def _without(value: Any, kind: Any, names: frozenset[str]) -> Any:
    if kind is str:
        return REMOVED if value in names else value
    new = {
        part.step: rest
        for part in parts(value, kind)
        if (rest := _without(part.value, part.kind, names)) is not part.value
    }
    if isinstance(value, Mapping):
        new |= dict.fromkeys(names.intersection(value), REMOVED)
    if attrs.has(type(value)) and any(rest is REMOVED for rest in new.values()):
        return REMOVED
    try:
        return _with_parts(value, new) if new else value
    except AxiomError:
        return REMOVED


def _with_parts(value: Any, new: Mapping[Any, Any]) -> Any:
    if isinstance(value, tuple):
        return tuple(item for index, old in enumerate(value) if (item := new.get(index, old)) is not REMOVED)
    if isinstance(value, Mapping):
        return {key: item for key, item in {**value, **new}.items() if item is not REMOVED}
    return attrs.evolve(value, **new)


@cache
def _fields(cls: type) -> tuple[tuple[str, Any, object], ...]:
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    return tuple((field.name, without_none(longest(field.type))[0], field.default) for field in fields)
