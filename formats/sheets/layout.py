"""Which sheets and columns a value has. It follows the JSON keys, so that a new key needs no work here.

A list of objects gets a sheet, and an object within an object gets a column for each of its keys. What
belongs to a thing with an id, such as a workshop's services, gets a sheet that names its owner.
"""

from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from functools import cache
from typing import Any, get_args, get_origin

import attrs
from attrs import frozen

from railspec.domain.axioms import Place
from railspec.formats.keys import Key, flat_keys_of, keys_of, singular

SETTINGS = "settings"
SHEET_NAMES = {"requires": "limits", "since": "readings", "reserve": "reserves", "open": "opening_hours"}


class Holds(Enum):
    VALUE = auto()
    LIST = auto()
    """Values with commas between them."""
    NOTHING = auto()
    """The word ``none``, where an empty list or object differs from one that is left out."""
    JSON = auto()
    """What has no natural place in a sheet."""


@frozen(eq=False)
class Column:
    """`path` leads into the JSON object of a row. A column without one only ties the row to others."""

    name: str
    path: Place = ()
    kind: Any = str
    holds: Holds = Holds.VALUE
    required: bool = False
    fewest: int = 2
    """For a column of a pair, how many of its two cells must be filled."""
    parse: Callable[[Any], Any] | None = None
    """What reads its cells, if their kind does not say. It raises ValueError with the cause."""
    also: tuple[str, ...] = ()
    """Other headings that it may have."""


def column_of(name: str, kind: Any = str, **more: Any) -> Column:
    """A column that is called after its key."""
    return Column(name, (name,), kind, **more)


KEY, VALUE = Column("key", required=True), Column("value", required=True)
"""The columns of the settings, whose keys stand below each other."""


@frozen(eq=False)
class Table:
    """One sheet. Its rows are the items of the list or map at `path` in the object of their owner."""

    name: str
    path: Place
    fields: tuple[Column, ...]
    required: bool = False
    children: tuple["Table", ...] = ()
    owner: Column | None = None
    """Holds the id of the thing that a row belongs to."""
    key: Column | None = None
    """Holds a row's key in a map."""
    group: Column | None = None
    """Rows that share a label here, and their own fields, are the parts of one item: a journey's rides."""
    parts: str = ""

    @property
    def columns(self) -> tuple[Column, ...]:
        links = (column for column in (self.owner, self.key) if column)
        return (*links, *self.fields, *filter(None, [self.group]))

    def all(self) -> Iterator["Table"]:
        """This table and those below it, each after its owner."""
        yield self
        for child in self.children:
            yield from child.all()

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def layout_of(cls: type) -> Table:
    """The settings of a file, whose children are its other sheets."""
    return _layout(cls)


@cache
def _layout(cls: type) -> Table:
    fields, children = _split(_entries(cls, (), True, owner=""))
    return Table(SETTINGS, (), (Column("format", ("format",)), *fields), True, children)


def _entries(cls: type, prefix: Place, required: bool, owner: str | None) -> Iterator[Column | Table]:
    """`owner` is what a row of a sheet below would call this object; None if nothing could name it."""
    for key in flat_keys_of(cls).values():
        path, needed = (*prefix, key.name), required and key.required
        name, origin, parts = "_".join(map(str, path)), get_origin(key.kind), get_args(key.kind)
        item = parts[0] if origin is tuple else parts[1] if origin is Mapping else key.kind
        if attrs.has(key.kind):
            if not any(inner.required for inner in keys_of(key.kind)) and key.default != key.kind():
                yield Column(name, path, dict, Holds.NOTHING)
            yield from _entries(key.kind, path, needed, owner)
        elif origin in (tuple, Mapping) and attrs.has(item) and owner is not None:
            if not key.required and (key.default is None or key.default):
                yield Column(name, path, list if origin is tuple else dict, Holds.NOTHING)
            yield _table(key, item, path, needed, owner)
        elif origin is Mapping or attrs.has(item) or get_origin(item) in (tuple, Mapping):
            yield Column(name, path, key.kind, Holds.JSON, needed)
        elif origin is tuple and parts[-1] is not Ellipsis and len(parts) == 2:
            fewest = 1 if key.may_be_single else 2
            for i in 0, 1:
                yield Column(
                    f"{name}_{i + 1}", (*path, i), item, required=needed and i < fewest, fewest=fewest
                )
        else:
            holds = Holds.LIST if origin is tuple else Holds.VALUE
            yield Column(name, path, item, holds, needed)


def _table(key: Key, item: type, path: Place, required: bool, owner: str) -> Table:
    keys, name = flat_keys_of(item), "_".join(map(str, path))
    link = Column(owner, required=True) if owner else None
    if get_origin(key.kind) is Mapping:
        fields, _ = _split(_entries(item, (), True, None))
        label = Column("key" if "type" in keys else "type", required=True)
        return Table(SHEET_NAMES.get(name, name), path, fields, required, owner=link, key=label)
    if not owner and "rides" in keys and "id" not in keys:
        own = [column for column in _split(_entries(item, (), True, None))[0] if column.path != ("rides",)]
        rides = _split(_entries(get_args(keys["rides"].kind)[0], (), True, None))[0]
        fields = (*own, *(attrs.evolve(column, path=("rides", *column.path)) for column in rides))
        return Table("rides", path, fields, required, group=Column(singular(name)), parts="rides")
    fields, children = _split(
        _entries(item, (), True, singular(name) if "id" in keys and not owner else None)
    )
    return Table(SHEET_NAMES.get(name, name), path, fields, required, children, link)


def _split(entries: Iterator[Column | Table]) -> tuple[tuple[Column, ...], tuple[Table, ...]]:
    found = list(entries)
    return tuple(x for x in found if isinstance(x, Column)), tuple(x for x in found if isinstance(x, Table))
