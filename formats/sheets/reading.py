"""From sheets to a value: they become a JSON document, whose faults are then traced back to their cells."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from attrs import frozen

from railspec.domain.axioms import Fault, Place, likely
from railspec.formats import limits
from railspec.formats.conventions import Conventions
from railspec.formats.decode import Unreadable, decode, without_format
from railspec.formats.errors import InputError
from railspec.formats.quantities import parse_time
from railspec.formats.sheets.grid import Sheet, is_cell
from railspec.formats.sheets.header import Body, body_of
from railspec.formats.sheets.layout import KEY, VALUE, Column, Table, layout_of
from railspec.formats.sheets.matching import match
from railspec.formats.sheets.rows import Json, Row, rows_of, settings_of
from railspec.formats.sheets.tracing import EMPTY, Origin, Tracer
from railspec.planning.problem import timezone_faults

T = TypeVar("T")

HINTS = 100
"""For how many unknown owners the likely one is sought."""


@frozen
class Draft:
    """The JSON document that sheets make, and the faults found so far."""

    source: str
    document: Json
    timezone: str
    tracer: Tracer
    faults: list[Fault]

    def take(self, path: Place, owner: Json | None = None) -> list["Entry"]:
        """Remove the rows of a sheet that is no key of the value. `path` leads to them from the top."""
        items = (self.document if owner is None else owner).pop(str(path[-1]), ())
        rows = enumerate(items) if isinstance(items, list) else ()
        return [self.entry((*path, index)) for index, item in rows if isinstance(item, dict)]

    def entry(self, place: Place) -> "Entry":
        return Entry(self.tracer.origins[place], self.faults)

    def value(self, cls: type[T]) -> T:
        """The value, or InputError with every fault, each once."""
        try:
            value = decode(cls, self.document, self.source, self.timezone)
        except InputError as error:
            faults = [*self.faults[: limits.FAULTS], *map(self.tracer.trace, error.faults)]
            raise InputError(self.source, dict.fromkeys(faults)) from None
        self.insist()
        return value

    def insist(self) -> None:
        if self.faults:
            raise InputError(self.source, dict.fromkeys(self.faults[: limits.FAULTS]))


@frozen(eq=False)
class Entry:
    """A row that is read by its own rules. Its faults go to those of its draft."""

    origin: Origin
    faults: list[Fault]

    @property
    def item(self) -> Json:
        return self.origin.item

    def place(self, column: str | None = None) -> str:
        return self.origin.place(self.origin.table.column(column) if column else None)

    def fault(self, column: str | None, message: str, rule: str = "sheet") -> None:
        self.faults.append(Fault(rule, (self.place(column),), message))

    def is_sound(self, *needed: str) -> bool:
        """Whether every cell could be read, and none that is needed is empty. If not, it says why."""
        lost = {key: value for key, value in self.item.items() if isinstance(value, Unreadable)}
        lost |= {key: Unreadable(EMPTY) for key in needed if key not in self.item}
        for key, value in lost.items():
            if value.cause:
                self.fault(key, value.cause if is_cell(self.place(key)) else f"gives no {key}", value.rule)
        return not lost


def from_sheets(
    cls: type[T], name: str, sheets: Sequence[Sheet], source: str, given: Conventions, timezone: str = "UTC"
) -> T:
    """Read a value in the format `name`, or raise InputError with every fault."""
    return draft_of(layout_of(cls), name, sheets, source, given, timezone).value(cls)


def draft_of(
    layout: Table, name: str, sheets: Sequence[Sheet], source: str, given: Conventions, timezone: str = "UTC"
) -> Draft:
    """The document in the format `name`. It raises InputError only if a whole sheet cannot be read."""
    faults: list[Fault] = []
    found = match(layout, sheets, source, faults)
    missing = [table for table in (layout, *layout.children) if table.required and table not in found]
    faults += (Fault("sheet", (), f"the sheet {table.name!r} is missing") for table in missing)
    bodies = {t: body_of(sheet, t.columns if t.path else (KEY, VALUE), faults) for t, sheet in found.items()}
    assembler = _Assembler({table: body for table, body in bodies.items() if body}, given, faults)
    document, trace = assembler.settings(layout), assembler.tracer.trace
    try:
        document = without_format({"format": name} | document, name, source)
    except InputError as error:  # the sheets of another format may be anything
        raise InputError(source, map(trace, error.faults)) from None
    if missing or None in bodies.values():
        raise InputError(source, faults)
    zone = document.get("timezone", timezone)
    zone = zone if isinstance(zone, str) and not any(timezone_faults(zone)) else "UTC"
    for table in layout.children:
        assembler.add(table, document, zone)
    return Draft(source, document, zone, assembler.tracer, faults)


class _Assembler:
    """Puts rows where they belong in the document, and remembers where each came from."""

    def __init__(self, bodies: Mapping[Table, Body], given: Conventions, faults: list[Fault]) -> None:
        self.bodies, self.given, self.faults = bodies, given, faults
        self.tracer = Tracer()
        self._begun: set[Place] = set()

    def settings(self, table: Table) -> Json:
        if table not in self.bodies:
            return {}
        row = settings_of(table, self.bodies[table], self.given, self.faults)
        self.tracer.origins[()] = row.origin
        return row.item

    def add(self, table: Table, document: Json, timezone: str) -> None:
        """Add the rows of a sheet, and of the sheets that belong to it."""
        if table in self.bodies:
            self.tracer.sheets[table.path] = self.bodies[table].sheet.name
        if table.required:
            self._items(table, document, (), None)
        rows = list(self._grouped(table, timezone) if table.group else self._rows(table))
        owners: dict[object, tuple[Json, Place]] = {}
        for row in rows:
            place = self._attach(table, document, (), row)
            if isinstance(name := row.item.get("id"), str):
                self.tracer.note_id(name)
            owners.setdefault(name, (row.item, place))
            for child in (child for child in table.children if child.required):
                self._items(child, row.item, place, None)
        for child in table.children:
            for row in self._rows(child):
                self._adopt(child, row, owners)

    def _rows(self, table: Table) -> Iterable[Row]:
        return rows_of(table, self.bodies[table], self.given) if table in self.bodies else ()

    def _adopt(self, table: Table, row: Row, owners: Mapping[Any, tuple[Json, Place]]) -> None:
        assert table.owner
        name = self._link(row, table.owner)
        if name is not None and name in owners:
            self._attach(table, *owners[name], row)
            return
        if name is not None and len(self.faults) < limits.FAULTS:
            names = [known for known in owners if isinstance(known, str)]
            hint = self.tracer.look_alike(name) or (likely(name, names) if len(self.faults) < HINTS else "")
            if len(names) == len(owners):  # or else it may be the one whose id is unreadable
                message = f"unknown {table.owner.name.replace('_', ' ')} {name!r}{hint}"
                self._fault(row.origin, table.owner, message, "unknown-id")
        if table.required and owners:  # so that the rules which rest on this sheet are not judged
            self._items(table, *next(iter(owners.values())), None).append(Unreadable(None))

    def _attach(self, table: Table, owner: Json, place: Place, row: Row) -> Place:
        items, place = self._items(table, owner, place, row), (*place, *table.path)
        key: str | int | None = self._link(row, table.key) if table.key else len(items)
        if key is None:
            return place
        if table.key is None:
            items.append(row.item)
        elif items.setdefault(key, row.item) is not row.item:
            self._fault(
                row.origin, None, f"says again what {self.tracer.origins[*place, key].place(None)} says"
            )
        self.tracer.origins.setdefault((*place, key), row.origin)
        return (*place, key)

    def _items(self, table: Table, owner: Json, place: Place, row: Row | None) -> Any:
        """The list or map into which the rows of one owner go."""
        *outer, last = map(str, table.path)
        for step in outer:
            owner = owner.setdefault(step, {})
        if (place := (*place, *table.path)) not in self._begun:
            if row and last in owner:
                self._fault(row.origin, None, f"cannot stand here unless the cell for {last!r} is empty")
            self._begun.add(place)
            owner[last] = {} if table.key else []
        return owner[last]

    def _grouped(self, table: Table, timezone: str) -> Iterator[Row]:
        """One item for the rows of a train that share a label, in time order however they were sorted."""
        assert table.group
        groups: dict[object, list[Row]] = {}
        for index, row in enumerate(self._rows(table)):
            label = self._link(row, table.group) if table.group in row.links else None
            groups.setdefault(index if label is None else (label, row.item.get("train")), []).append(row)
        for index, group in enumerate(groups.values()):
            if len(group) > 1:
                group.sort(key=lambda row: _departure(row.item.get(table.parts, {}), timezone))
            item: Json = {table.parts: []}
            for number, row in enumerate(group):
                item[table.parts].append(part := row.item.pop(table.parts, {}))
                origin = Origin(table, row.origin.place, part, (table.parts,))
                self.tracer.origins[*table.path, index, table.parts, number] = origin
                for key, value in row.item.items():
                    if item.setdefault(key, value) != value:
                        self._fault(origin, None, f"gives another {key} than the rest of its journey")
            yield Row(item, {}, group[0].origin)

    def _link(self, row: Row, column: Column) -> str | None:
        value = row.links.get(column, Unreadable(EMPTY))
        if isinstance(value, Unreadable):
            self._fault(row.origin, column, str(value.cause), "value")
            return None
        return str(value)

    def _fault(self, origin: Origin, column: Column | None, message: str, rule: str = "sheet") -> None:
        self.faults.append(Fault(rule, (origin.place(column),), message))


def _departure(ride: Json, timezone: str) -> int:
    try:
        return parse_time(str(ride.get("departs")), timezone)
    except ValueError:
        return 0  # which is reported when the ride is read
