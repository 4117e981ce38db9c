"""``railspec solve``."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console, what_if
from railspec.cli.page import ReportPath, write_report
from railspec.cli.reading import load_problem

if TYPE_CHECKING:
    from railspec.planning import Answer, Plan, Problem
    from railspec.planning.advice import Advice

MOST_ALTERNATIVES = 100


def solve(
    problem_path: console.ProblemPath,
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="A name from 'railspec solvers', module:attribute, cmd:COMMAND or cmd-stream:COMMAND.",
        ),
    ] = "auto",
    time_limit: console.TimeLimit = 30,
    seed: console.Seed = 0,
    output: Annotated[
        Path | None, console.output_option("Write the plan file here. With no plan, nothing is written.")
    ] = None,
    as_json: Annotated[
        bool,
        console.json_option(
            "Print the plan file. With no plan, it has format, status, reason and any advice."
        ),
    ] = False,
    report: ReportPath = None,
    reasons: Annotated[
        bool, typer.Option(help="Say why each change is needed, or why no plan exists and what would help.")
    ] = True,
    best_effort: Annotated[
        bool, typer.Option("--best-effort", help="With no valid plan, give the least harmful one; exit 1.")
    ] = False,
    alternatives: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=0,
            max=MOST_ALTERNATIVES,
            help="Also find up to N plans with other changes; -o plan.json adds plan-alt1.json, ...",
        ),
    ] = 0,
    previous_path: what_if.Previous = None,
    banned: what_if.Banned = None,
    pinned: what_if.Pinned = None,
    closed: what_if.Closed = None,
    afresh: what_if.Afresh = False,
    saved: what_if.SavedProblem = None,
    certificate: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write evidence for the bound, or that no plan exists, which 'railspec check' confirms.",
            callback=console.json_file,
        ),
    ] = None,
) -> None:
    """Find a plan and check it. Ctrl-C stops the search and keeps the best plan so far."""
    from railspec import formats
    from railspec.cli.search import Search, time_left
    from railspec.formats.advice import advised_to_json
    from railspec.solvers.clock import Clock

    if previous_path and not afresh and solver != "auto":
        raise typer.BadParameter("only auto can keep near a plan; add --afresh", param_hint="--solver")
    plan_paths = [output, *(_beside(output, n + 1) for n in range(alternatives))] if output else []
    _keep_apart(plan_paths, saved, problem_path, previous_path)
    _keep_certificate_apart(certificate, problem_path, previous_path, saved, report, *plan_paths)
    given = load_problem(problem_path)
    previous = formats.read_plan(previous_path, given) if previous_path else None
    problem = what_if.with_wishes(given, previous, banned or (), pinned or (), closed or ())
    if saved:
        formats.write_problem(problem, saved)
        console.warn(f"Wrote {saved}.")
    near, clock = None if afresh else previous, Clock(time_limit)
    answer, advice = Search(
        solver=solver,
        time_limit=time_limit,
        seed=seed,
        near=near,
        explain=reasons,
        best_effort=best_effort,
        alternatives=alternatives,
    ).run(problem, clock)

    try:
        with _deaf_to_ctrl_c():
            _write_plans(plan_paths, problem, answer, advice)
    finally:  # a plan that cannot be written is still shown
        if as_json:
            console.say_json(advised_to_json(answer, advice, problem))
        else:
            console.say(_lines(problem, answer, advice, previous))
    _write_page(report, problem, answer, advice, f"Plan for {problem_path.name}")
    if certificate:
        from railspec.cli.certify import write_evidence

        line = write_evidence(certificate, problem, answer, time_left(clock))
        console.warn(line) if as_json else console.say(["", line])
    if problem != given and not saved:
        console.warn("These pins and bans hold for this run only; --save-problem FILE keeps them.")
    if answer.plan is None and not (best_effort or as_json):
        console.warn("--best-effort gives the least harmful plan.")
    raise typer.Exit(console.NOT_VALID if answer.plan is None else 0)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A press that comes as the search ends must not cost the plan."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _beside(output: Path, number: int) -> Path:
    return output.with_name(f"{output.stem}-alt{number}{output.suffix}")


def _keep_apart(plans: Sequence[Path], saved: Path | None, problem: Path, previous: Path | None) -> None:
    """The saved problem may replace the problem, to which it only adds. Nothing else replaces anything."""
    for path in plans:
        console.keep_inputs(path, problem, *filter(None, [previous]))
    if saved and any(saved.resolve() == path.resolve() for path in (*plans, previous) if path):
        raise typer.BadParameter(f"{saved} is a plan of this command too", param_hint="--save-problem")


def _keep_certificate_apart(certificate: Path | None, *others: Path | None) -> None:
    if certificate and any(certificate.resolve() == path.resolve() for path in others if path):
        raise typer.BadParameter(f"{certificate} is another file of this command", param_hint="--certificate")


def _write_plans(paths: Sequence[Path], problem: "Problem", answer: "Answer", advice: "Advice") -> None:
    from railspec.formats.advice import advised_to_json
    from railspec.formats.plan_file import write_plan_document
    from railspec.planning.advice import NO_ADVICE

    if not paths or (answer.plan is None and advice.best_effort is None):
        return
    write_plan_document(advised_to_json(answer, advice, problem), problem, paths[0])
    for path, other in zip(paths[1:], advice.alternatives, strict=False):
        write_plan_document(advised_to_json(other, NO_ADVICE, problem), problem, path)
        console.warn(f"Wrote {path}.")


def _lines(problem: "Problem", answer: "Answer", advice: "Advice", previous: "Plan | None") -> Iterator[str]:
    from railspec.planning.difference import difference
    from railspec.report.difference import alternative_lines, difference_lines
    from railspec.report.text import answer_lines

    yield from answer_lines(problem, answer, advice)
    if answer.plan is None:
        return
    if previous is not None:
        yield from ("", "Against the previous plan:")
        yield from difference_lines(problem, difference(problem, previous, answer.plan))
    yield from alternative_lines(problem, answer.plan, advice)


def _write_page(
    path: Path | None, problem: "Problem", answer: "Answer", advice: "Advice", title: str
) -> None:
    from railspec.report.reasons import diagnosis_lines, harm_lines, nearness_line, no_more_line, reason_lines

    notes = [*reason_lines(problem, advice.reasons)] if advice.reasons else []
    notes += diagnosis_lines(advice.diagnosis) if advice.diagnosis else ()
    if advice.best_effort:
        notes += ["The plan on this page is a best effort.", *harm_lines(advice.best_effort)]
    notes += [nearness_line(advice.nearest)] if advice.nearest is not None else ()
    notes += [no_more_line(advice) or ""]
    plan = advice.best_effort.plan if advice.best_effort else answer.plan
    write_report(path, problem, plan, title=title, answer=answer, notes=filter(None, notes))
