"""``railspec generate``."""

from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console


class Case(StrEnum):
    """Each is made by the function ``<name>_case`` of ``railspec.spec.cases.<name>``."""

    SPRINTER = "sprinter"
    KTX = "ktx"


def generate(
    output: Annotated[Path, console.output_option("Write the problem here.")],
    case: Annotated[
        Case, typer.Argument(metavar="[CASE]", help=f"One of: {', '.join(Case)}.")
    ] = Case.SPRINTER,
    seed: console.Seed = 0,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Days to plan: 3, or 7 for ktx. A sprinter case has 1 to 7 mornings of maintenance, and "
            "runs from Monday 05:00 to the last such noon.",
        ),
    ] = None,
    scale: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="Multiplies the fleet and the net. A sprinter case has 1 to 50 regions, which through "
            "services join.",
        ),
    ] = 1,
    step_minutes: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Step of the grid, which must divide an hour: 10, or 60 for ktx. It changes nothing else "
            "in a sprinter case.",
        ),
    ] = None,
) -> None:
    """Write a generated problem in the shape of a published test case."""
    from railspec import formats
    from railspec.report.terminal import counted

    make = getattr(import_module(f"railspec.spec.cases.{case}"), f"{case}_case")
    sizes = {"days": days, "scale": scale, "step_minutes": step_minutes}
    try:
        problem = make(seed, **{name: size for name, size in sizes.items() if size is not None})
    except ValueError as error:
        raise typer.BadParameter(str(error)) from error
    formats.write_problem(problem, output)
    rides = counted(sum(1 for _ in problem.schedule.rides()), "ride")
    orders = counted(len(problem.orders), "order")
    console.say([f"Wrote {output}: {len(problem.assemblies):,} assemblies, {rides} and {orders}."])
