"""``railspec check``."""

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath, write_report
from railspec.cli.reading import load_problem


def check(
    problem_path: console.ProblemPath,
    plan_path: console.PlanPath,
    as_json: console.AsJson = False,
    report: ReportPath = None,
) -> None:
    """Judge any plan: is it possible, sufficient and necessary?"""
    from railspec import formats, planning
    from railspec.domain.zones import rules_version, spell_rules
    from railspec.formats.advice import warnings_to_json
    from railspec.report.terminal import plain
    from railspec.report.text import verdict_lines
    from railspec.report.warnings import warning_lines

    problem = load_problem(problem_path)
    plan = formats.read_plan(plan_path, problem)
    verdict = planning.check(problem, plan)
    if as_json:
        document = formats.verdict_to_json(verdict, problem)
        document["warnings"] = warnings_to_json(problem, plan) if verdict.possible else None
        console.say_json(document | {"tzdata": rules_version(problem.timezone)})
    else:
        console.say(verdict_lines(verdict))
        if verdict.possible:
            console.say(warning_lines(problem, planning.warnings_of(problem, plan), is_valid=verdict.valid))
        console.say(["", plain(f"Time zone: {spell_rules(problem.timezone)}.")])
    write_report(report, problem, plan, title=f"{plan_path.name} for {problem_path.name}")
    raise typer.Exit(0 if verdict.valid else console.NOT_VALID)
