"""What all commands share: their common arguments, where output goes, and the exit codes."""

import math
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

NOT_VALID = 1
"""No plan, a plan that is not valid, or a counterexample."""
BAD_INPUT = 2


def _positive(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("must be a positive number of seconds")
    return seconds


def writable(path: Path | None) -> Path | None:
    """Refuse a hopeless output before the work is done, not after it."""
    if path is None or (path.exists() and not path.is_dir()):
        return path
    if path.is_dir():
        raise typer.BadParameter(f"{path} is a folder")
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise typer.BadParameter(f"the folder {path.parent} does not exist or cannot be written to")
    return path


def _storable(path: Path | None) -> Path | None:
    from railspec.formats.storage import storage_of

    if path is not None:
        storage_of(path)  # refuses a kind of file that cannot be written
    return writable(path)


def json_file(path: Path | None) -> Path | None:
    if path is not None:
        from railspec.formats.files import WORKBOOK_SUFFIXES

        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            raise typer.BadParameter("this output is JSON, so it cannot be named like a workbook")
    return writable(path)


def output_option(text: str) -> Any:
    return typer.Option("--output", "-o", help=text, callback=_storable, show_default=False)


def json_option(text: str) -> Any:
    return typer.Option("--json", help=text)


def _percentage(value: float) -> float:
    if not 0 <= value < 100:
        raise typer.BadParameter("must be from 0 to below 100")
    return value


STORED = "A JSON file, a workbook or a folder of CSV files."
ProblemPath = Annotated[Path, typer.Argument(metavar="PROBLEM", help=STORED, show_default=False)]
PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help=STORED, show_default=False)]
Gap = Annotated[
    float,
    typer.Option(
        metavar="PERCENT",
        help="Stop when the bound is this close to the total cost. 0 asks for a proven optimum.",
        callback=_percentage,
    ),
]
AsJson = Annotated[bool, json_option("Print JSON instead of text.")]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds to search.", callback=_positive)]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")]


def say(lines: Iterable[str]) -> None:
    """Print a result."""
    with _while_read():
        for line in lines:
            print(line)


def say_json(document: dict[str, Any]) -> None:
    from railspec.formats.files import dump_json

    with _while_read():
        sys.stdout.flush()
        sys.stdout.buffer.write(dump_json(document).encode())


@contextmanager
def _while_read() -> Iterator[None]:
    """A reader that leaves early, as `head` does, changes neither the files written nor the exit code."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(text: str) -> None:
    """Print progress, a warning or an error."""
    from railspec.report.terminal import plain

    for line in text.split("\n"):
        print(plain(line), file=sys.stderr, flush=True)


def keep_inputs(output: Path | None, *inputs: Path, option: str = "-o") -> None:
    """Refuse an output that would replace an input of another kind."""
    if output and output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise typer.BadParameter(
            f"{output} is an input of this command; choose another file", param_hint=option
        )
