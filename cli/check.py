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
    from railspec.report.terminal import plain
    from railspec.report.text import verdict_lines

    problem = load_problem(problem_path)
    plan = formats.read_plan(plan_path, problem)
    verdict = planning.check(problem, plan)
    if as_json:
        console.say_json(
            formats.verdict_to_json(verdict, problem) | {"tzdata": rules_version(problem.timezone)}
        )
    else:
        console.say([*verdict_lines(verdict), "", plain(f"Time zone: {spell_rules(problem.timezone)}.")])
    write_report(report, problem, plan, title=f"{plan_path.name} for {problem_path.name}")
    raise typer.Exit(0 if verdict.valid else console.NOT_VALID)
