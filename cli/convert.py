"""``railspec convert``."""

import os
from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import has_readings, load_problem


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
    plan: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN", help="Convert this plan instead.")
    ] = None,
    work_list: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Write this plan's work for each station and workshop."),
    ] = None,
) -> None:
    """Go between JSON, a workbook and CSV files without loss. Or write a template or a work list."""
    from railspec import formats
    from railspec.formats.plan_file import convert_plan

    if template == (problem_path is not None):
        raise typer.BadParameter("give either a PROBLEM or --template")
    if sum(map(bool, (template, plan, work_list))) > 1 or (template and has_readings()):
        raise typer.BadParameter(
            "--plan and --work-list go with a PROBLEM, one at a time, as does --readings"
        )
    target = _target(output)
    if problem_path is None:
        _write_template(target)
    elif work_list:
        _write_work_list(problem_path, work_list, target)
    elif plan:
        console.keep_inputs(Path(target), problem_path, plan)
        convert_plan(plan, load_problem(problem_path), target)
    else:
        if not has_readings():  # nothing would be gained, and one's own columns and comments would be lost
            console.keep_inputs(Path(target), problem_path)
        formats.write_problem(load_problem(problem_path), target)
    console.say([f"Wrote {target}."])


def _target(output: str) -> str:
    """A new name without a suffix is a folder."""
    path = Path(output)
    if not output or not path.parent.is_dir():
        raise typer.BadParameter(
            f"the folder {path.parent} does not exist" if output else "is empty", param_hint="-o"
        )
    return output if path.suffix or path.exists() else f"{path}{os.sep}"


def _write_template(target: str) -> None:
    from railspec.formats.sheets import write_template

    path = Path(target)
    if path.is_file() or (path.is_dir() and any(path.iterdir())):
        raise typer.BadParameter(f"{target} exists, and a template replaces nothing", param_hint="-o")
    write_template(target)


def _write_work_list(problem_path: Path, plan_path: Path, target: str) -> None:
    from railspec import formats, planning
    from railspec.formats.sheets import write_work_list
    from railspec.report.text import verdict_lines

    console.keep_inputs(Path(target), problem_path, plan_path)
    if Path(target).suffix.lower() == ".csv" and Path(target).resolve().parent in (
        problem_path.resolve(),
        plan_path.resolve(),
    ):
        raise typer.BadParameter(f"{target} would lie among the sheets that are read", param_hint="-o")
    problem = load_problem(problem_path)
    plan = formats.read_plan(plan_path, problem)
    verdict = planning.check(problem, plan)
    if not verdict.valid:
        console.say(verdict_lines(verdict))
        console.warn(f"{target} was not written.")
        raise typer.Exit(console.NOT_VALID)
    write_work_list(problem, plan, target)
