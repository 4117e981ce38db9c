"""What a person can say to settle what is ambiguous in their files."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple, get_args

from railspec.domain.axioms import Fault
from railspec.formats.errors import InputError

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


class Conventions(NamedTuple):
    """`encoding` is the code page of the files that are not Unicode."""

    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None

    def faults(self) -> Iterator[Fault]:
        try:
            b"a".decode("ascii" if self.encoding is None else self.encoding, "ignore")
        except (LookupError, ValueError):
            yield Fault("option", ("--encoding",), f"{self.encoding!r} is not an encoding like cp1252")
        if self.date_order not in (None, *get_args(DateOrder)):
            yield Fault("option", ("--date-order",), "must be dmy, mdy or ymd")
        if self.decimal not in (None, *get_args(DecimalMark)):
            yield Fault("option", ("--decimal",), "must be point or comma")


NONE_GIVEN = Conventions()
in_force = ContextVar("conventions", default=NONE_GIVEN)


@contextmanager
def assumed(given: Conventions, source: object) -> Iterator[Conventions]:
    """Within this, the conventions hold for every file that is read, such as all those of one command."""
    if faults := list(given.faults()):
        raise InputError(str(source), faults)
    outer = in_force.get()
    token = in_force.set(
        Conventions(
            given.encoding or outer.encoding,
            given.date_order or outer.date_order,
            given.decimal or outer.decimal,
        )
    )
    try:
        yield in_force.get()
    finally:
        in_force.reset(token)
