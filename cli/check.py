"""``railspec check``."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath, write_report
from railspec.cli.reading import load_problem

if TYPE_CHECKING:
    from railspec.planning import Plan, Problem, Verdict


def check(
    problem_path: console.ProblemPath,
    plan_path: Annotated[
        Path | None,
        typer.Argument(
            metavar="PLAN",
            help=f"{console.STORED} Leave it out to confirm a certificate that no plan exists.",
            show_default=False,
        ),
    ] = None,
    as_json: console.AsJson = False,
    report: ReportPath = None,
    certificate_path: Annotated[
        Path | None,
        typer.Option("--certificate", metavar="FILE", help="Also work out the bound that this file proves."),
    ] = None,
) -> None:
    """Judge any plan: is it possible, sufficient and necessary?"""
    from railspec import formats, planning
    from railspec.domain.zones import rules_version, spell_rules
    from railspec.formats.plan_file import read_answer
    from railspec.report.terminal import plain

    if plan_path is None and certificate_path is None:
        raise typer.BadParameter("it is missing; only --certificate does without one", param_hint="PLAN")
    problem = load_problem(problem_path)
    if plan_path and certificate_path:
        plan = read_answer(plan_path, problem).plan
    else:
        plan = formats.read_plan(plan_path, problem) if plan_path else None
    verdict = None if plan is None else planning.check(problem, plan)
    keys, lines, is_infeasible = (
        _certified(certificate_path, problem, verdict) if certificate_path else ({}, [], False)
    )
    if as_json:
        judged = {} if plan is None or verdict is None else _keys(problem, plan, verdict)
        console.say_json(judged | keys | {"tzdata": rules_version(problem.timezone)})
    else:
        if plan is not None and verdict is not None:
            lines = [*_lines(problem, plan, verdict), *(["", *lines] if lines else ())]
        console.say([*lines, "", plain(f"Time zone: {spell_rules(problem.timezone)}.")])
    title = f"{plan_path.name} for {problem_path.name}" if plan_path else problem_path.name
    write_report(report, problem, plan, title=title)
    raise typer.Exit(0 if (is_infeasible if verdict is None else verdict.valid) else console.NOT_VALID)


def _certified(
    path: Path, problem: "Problem", verdict: "Verdict | None"
) -> tuple[dict[str, Any], list[str], bool]:
    """What a certificate proves, as keys and as lines, and whether it is that no plan exists."""
    from railspec.formats.certificate_file import read_certificate
    from railspec.planning.certificates import check_certificate
    from railspec.planning.unavoidable import pinned_cost
    from railspec.report.certified import certified_keys, certified_line

    certified = check_certificate(problem, read_certificate(path, problem))
    cost = verdict.cost if verdict is not None and verdict.valid else None
    line = certified_line(certified, cost, pinned_cost(problem))
    return certified_keys(certified, cost), [line], certified.is_infeasible


def _keys(problem: "Problem", plan: "Plan", verdict: "Verdict") -> dict[str, Any]:
    from railspec.formats import verdict_to_json
    from railspec.formats.advice import warnings_to_json

    warnings = warnings_to_json(problem, plan) if verdict.possible else None
    return verdict_to_json(verdict, problem) | {"warnings": warnings}


def _lines(problem: "Problem", plan: "Plan", verdict: "Verdict") -> Iterator[str]:
    from railspec.planning import warnings_of
    from railspec.report.text import verdict_lines
    from railspec.report.warnings import warning_lines

    yield from verdict_lines(verdict, problem)
    if verdict.possible:
        yield from warning_lines(problem, warnings_of(problem, plan), is_valid=verdict.valid)
