"""Reading the problem of a command: the options that settle what is ambiguous, and today's readings."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railspec.cli import console

if TYPE_CHECKING:
    from railspec.planning import Problem


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


OPTIONS = {
    "readings": Annotated[
        Path | None, typer.Option(metavar="FILE", help="A sheet of odometer readings that updates the wear.")
    ],
    "encoding": Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page of files that are not Unicode.")
    ],
    "date_order": Annotated[
        DateOrder | None, typer.Option(case_sensitive=False, help="How to read 03/04/2026 in a sheet.")
    ],
    "decimal": Annotated[
        DecimalMark | None, typer.Option(case_sensitive=False, help="How to read 1,234 or 1.234 in a sheet.")
    ],
}

_readings: ContextVar[list[Path]] = ContextVar("readings")
"""The sheet of readings, until a problem has taken it."""


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options. They hold for every file that it reads."""

    @wraps(command)
    def run(
        *, readings: Path | None, encoding: str | None, date_order: Any, decimal: Any, **own: Any
    ) -> None:
        from railspec.formats.conventions import Conventions, assumed

        if readings and own.get("output"):
            console.keep_inputs(Path(own["output"]), readings)
        if readings and own.get("certificate"):
            console.keep_inputs(Path(own["certificate"]), readings, option="--certificate")
        token = _readings.set([readings] if readings else [])
        try:
            with assumed(Conventions(encoding, date_order, decimal), "railspec"), warnings_shown():
                command(**own)
        finally:
            if has_readings():
                console.warn(f"Warning: {readings} was not read; it updates only a problem.")
            _readings.reset(token)

    added = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in OPTIONS.items()
    )
    signature = inspect.signature(command, eval_str=True)
    vars(run)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), *added])
    run.__annotations__ = command.__annotations__ | OPTIONS
    return run


def load_problem(path: Path, days: int | None = None, handover_days: int | None = None) -> "Problem":
    """The readings are for the first problem that a command loads: a later one is another day's."""
    from railspec.formats import read_problem

    waiting = _readings.get([])
    return read_problem(
        path, readings=waiting.pop() if waiting else None, days=days, handover_days=handover_days
    )


def has_readings() -> bool:
    return bool(_readings.get([]))


@contextmanager
def warnings_shown() -> Iterator[None]:
    """Print warnings about input as plain lines, each once, and leave all others as they are."""
    from railspec.formats import InputWarning

    with warnings.catch_warnings():
        usual, said = warnings.showwarning, set[str]()

        def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *rest, **more)
            elif str(message) not in said:
                said.add(str(message))
                console.warn(f"Warning: {message}")

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
