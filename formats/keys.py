"""How the fields of values are named in files. Readers, writers and schemas all follow this."""

from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin

import attrs

from railspec.domain.axioms import Place, longest, without_none
from railspec.domain.schedule import Ride
from railspec.planning.problem import Problem

RENAMED = {"origin": "from", "destination": "to", "metres": "km", "opens": "from", "closes": "until"}

INLINED = {(Problem, "net"), (Problem, "schedule")}
"""Values whose keys stand directly in the object of their owner."""

DERIVED = {(Ride, "metres")}
"""Fields that a file may leave out although they have no default: a ride's length is then its route's."""


class Key(NamedTuple):
    name: str
    field: str
    kind: Any
    nullable: bool
    default: object
    required: bool
    inlined: bool
    may_be_single: bool
    """True of a pair that may lack its second item."""


@cache
def keys_of(cls: type) -> tuple[Key, ...]:
    return tuple(
        Key(
            RENAMED.get(field.name, field.name),
            field.name,
            *without_none(longest(field.type)),
            default=field.default,
            required=field.default is attrs.NOTHING and (cls, field.name) not in DERIVED,
            inlined=(cls, field.name) in INLINED,
            may_be_single=longest(field.type) is not field.type,
        )
        for field in attrs.fields(cls)
    )


@cache
def flat_keys_of(cls: type) -> dict[str, Key]:
    """The keys that the JSON object of a value may hold, by name."""
    keys = (inner for key in keys_of(cls) for inner in (keys_of(key.kind) if key.inlined else (key,)))
    return {key.name: key for key in keys}


def singular(name: str) -> str:
    """What one item of a list is called: ``assembly`` for ``assemblies``."""
    return name.removesuffix("ies") + "y" if name.endswith("ies") else name.removesuffix("s")


def unit_of(kind: Any) -> str | None:
    """The unit of a whole quantity, such as ``instant`` or ``metres``."""
    return str(get_args(kind)[1].unit) if get_origin(kind) is Annotated else None


def in_file(place: Place) -> Place:
    """A place in a value, as a place in its JSON object."""
    hidden = {name for _, name in INLINED}
    return tuple(
        RENAMED.get(step, step) if isinstance(step, str) else step for step in place if step not in hidden
    )
