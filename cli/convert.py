"""``railspec convert``."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import has_readings, load_problem

if TYPE_CHECKING:
    from railspec.planning import Plan, Problem


def convert(
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="PATH", help="NAME.json, NAME.xlsx, or a folder for CSV files."
        ),
    ],
    problem_path: Annotated[
        Path | None,
        typer.Argument(metavar="[PROBLEM]", help="A JSON file, a workbook or a folder.", show_default=False),
    ] = None,
    template: Annotated[
        bool, typer.Option("--template", help="Write a commented example to fill in, and read nothing.")
    ] = False,
    diagrams: Annotated[
        bool, typer.Option("--diagrams", help="With --template, write a workbook of diagrams.")
    ] = False,
    days: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Read a workbook of diagrams for so many days.")
    ] = None,
    handover: Annotated[
        int | None,
        typer.Option(
            metavar="DAYS", min=0, help="Make every assembly end with enough left for so many more days."
        ),
    ] = None,
    plan: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN", help="Convert this plan instead.")
    ] = None,
    work_list: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Write this plan's work for each station and workshop."),
    ] = None,
    allocation: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Write this plan as a grid of assemblies and days."),
    ] = None,
) -> None:
    """Go between JSON, a workbook and CSV files. Or write a template, a work list or a grid."""
    from railspec.formats.plan_file import convert_plan
    from railspec.formats.sheets import write_allocation_grid, write_work_list

    is_updated = has_readings() or days is not None or handover is not None
    if template == (problem_path is not None):
        raise typer.BadParameter("give either a PROBLEM or --template")
    if sum(map(bool, (template, plan, work_list, allocation))) > 1 or (template and is_updated):
        raise typer.BadParameter(
            "--plan, --work-list and --allocation go with a PROBLEM, one at a time, "
            "as do --readings, --days and --handover"
        )
    if diagrams and not template:
        raise typer.BadParameter("it needs --template", param_hint="--diagrams")
    target = _target(output)
    if problem_path is None:
        _write_template(target, diagrams)
    elif shown := work_list or allocation:
        _keep_sheets(target, problem_path, shown)
        problem = load_problem(problem_path, days, handover)
        write = write_work_list if work_list else write_allocation_grid
        write(problem, _valid_plan(problem, shown, target), target)
    elif plan:
        console.keep_inputs(Path(target), problem_path, plan)
        convert_plan(plan, load_problem(problem_path, days, handover), target)
    else:
        if not is_updated:  # nothing would be gained, and one's own columns and comments would be lost
            console.keep_inputs(Path(target), problem_path)
        _copy_problem(problem_path, days, handover, target)
    console.say([f"Wrote {target}."])


def _copy_problem(path: Path, days: int | None, handover: int | None, target: str) -> None:
    """A copy judges nothing, so a reading that is missing is part of its account, and no warning."""
    from railspec.formats import write_problem
    from railspec.formats.errors import NoReadingWarning
    from railspec.formats.wear_warnings import NO_READING, some, unread
    from railspec.report.terminal import plain

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoReadingWarning)
        problem = load_problem(path, days, handover)
    write_problem(problem, target)
    if names := unread(problem):
        console.say([plain(f"{some(names)}: {NO_READING}.")])


def _target(output: str) -> str:
    """A new name without a suffix is a folder."""
    path = Path(output)
    if not output or not path.parent.is_dir():
        raise typer.BadParameter(
            f"the folder {path.parent} does not exist" if output else "is empty", param_hint="-o"
        )
    return output if path.suffix or path.exists() else f"{path}{os.sep}"


def _write_template(target: str, diagrams: bool) -> None:
    from railspec.formats.sheets import write_template

    path = Path(target)
    if path.is_file() or (path.is_dir() and any(path.iterdir())):
        raise typer.BadParameter(f"{target} exists, and a template replaces nothing", param_hint="-o")
    write_template(target, diagrams=diagrams)


def _keep_sheets(target: str, *inputs: Path) -> None:
    console.keep_inputs(Path(target), *inputs)
    if Path(target).suffix.lower() == ".csv" and Path(target).resolve().parent in map(Path.resolve, inputs):
        raise typer.BadParameter(f"{target} would lie among the sheets that are read", param_hint="-o")


def _valid_plan(problem: "Problem", path: Path, target: str) -> "Plan":
    from railspec import formats, planning
    from railspec.report.text import verdict_lines

    plan = formats.read_plan(path, problem)
    verdict = planning.check(problem, plan)
    if not verdict.valid:
        console.say(verdict_lines(verdict))
        console.warn(f"{target} was not written.")
        raise typer.Exit(console.NOT_VALID)
    return plan
