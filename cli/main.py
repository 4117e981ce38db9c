"""The ``railspec`` command. Commands import what they need when they run, so that help is instant."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from railspec.cli import (
    allocate,
    apply,
    check,
    compare,
    console,
    convert,
    diff,
    export_tods,
    generate,
    import_gtfs,
    roll,
    rotate,
    solve,
    solvers,
    vectors,
    verify,
)
from railspec.cli.reading import with_reading_options

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    solve.solve,
    check.check,
    apply.apply,
    diff.diff,
    roll.roll,
    allocate.allocate,
    rotate.rotate,
    convert.convert,
):
    app.command()(with_reading_options(command))
app.command()(verify.verify)
app.command()(compare.compare)
app.command()(vectors.vectors)
app.command()(generate.generate)
app.command()(solvers.solvers)

importers = typer.Typer(no_args_is_help=True, help="Build a problem from a published timetable.")
importers.command("gtfs")(import_gtfs.import_gtfs)
app.add_typer(importers, name="import")

exporters = typer.Typer(no_args_is_help=True, help="Write a plan for the operator's other systems.")
exporters.command("tods")(with_reading_options(export_tods.export_tods))
app.add_typer(exporters, name="export")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from railspec.domain.zones import TZDATA_VERSION

        console.say([f"railspec {version('railspec')}", f"time zones by tzdata {TZDATA_VERSION}"])
        raise typer.Exit


@app.callback()
def railspec(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Route train assemblies to maintenance, and check any plan against the specification.

    Exit codes: 0 success; 1 no plan, a plan that is not valid, or a counterexample; 2 bad input or usage.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends with its message and exit code 2, never with a traceback."""
    atexit.register(gc.freeze)  # a last collection would only delay the exit
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="railspec")
    except OSError as error:
        console.warn(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        sys.exit(console.BAD_INPUT)
    except ValueError as error:
        from railspec.formats.errors import InputError
        from railspec.solvers.registry import UnknownSolverError

        if not isinstance(error, InputError | UnknownSolverError):
            raise
        console.warn(str(error))
        sys.exit(console.BAD_INPUT)
