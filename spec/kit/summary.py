"""A report for people, as JSON and as JUnit XML."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

from railspec.planning.plan import Status
from railspec.solvers.protocol import ALL_FEATURES
from railspec.spec.kit.report import Finding, Report
from railspec.spec.kit.saving import Saved, documents_of
from railspec.spec.kit.situations import SITUATIONS
from railspec.spec.kit.timeline import counted, facts, size_of, timeline
from railspec.spec.kit.trials import laws_for

REPORT_FORMAT = "railspec-verify/1"
SORTS = ("all", "searched", "need_a_change", "need_two_changes", "infeasible", "solvable", "solved")
ROLES = {
    "problem": "The problem",
    "plan": "The solver's answer",
    "best": "The best known answer",
    "twin": "The transformed problem",
}


def report_text(report: Report, saved: Saved | None = None) -> str:
    """Control codes in what a solver printed or named are spelt out."""
    lines = _failed(report, report.finding, saved) if report.finding else _passed(report)
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in "\n".join(lines))


def report_to_json(report: Report, saved: Saved | None = None) -> dict[str, Any]:
    subject, tally = report.subject, report.tally
    return {
        "format": REPORT_FORMAT,
        "solver": subject.solver.name,
        "conforms": report.conforms,
        "interrupted": report.interrupted,
        "seed": subject.seed,
        "exact": subject.exact,
        "share_solved": report.share_solved,
        "problems": _counts(tally.problems, SORTS),
        "answers": _counts(tally.answers, sorted(tally.answers)),
        "laws": _counts(tally.laws, laws_for(subject)),
        "features": _counts(tally.features, sorted(feature.value for feature in subject.features)),
        "situations": _counts(tally.situations, SITUATIONS),
        "finding": report.finding and _finding_to_json(report, report.finding, saved),
    }


def report_to_junit(report: Report, saved: Saved | None = None) -> bytes:
    """One test case, which fails with the finding and is an error if it was interrupted."""
    text, finding = report_text(report, saved), report.finding
    counts = {"tests": "1", "failures": str(int(bool(finding))), "errors": str(int(report.interrupted))}
    suites = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(suites, "testsuite", counts, name="railspec verify")
    name = "".join(filter(str.isprintable, report.subject.solver.name))
    case = ElementTree.SubElement(suite, "testcase", classname="railspec.verify", name=name)
    if finding:
        ElementTree.SubElement(
            case, "failure", type=finding.flaw.value, message=text.partition("\n")[0]
        ).text = text
    elif report.interrupted:
        ElementTree.SubElement(case, "error", message="interrupted").text = text
    else:
        ElementTree.SubElement(case, "system-out").text = text
    document: bytes = ElementTree.tostring(suites, encoding="utf-8", xml_declaration=True)
    return document


def _passed(report: Report) -> Iterator[str]:
    subject, tally, problems = report.subject, report.tally, report.tally.problems
    verdict = "was interrupted, with nothing found" if report.interrupted else "conforms"
    yield f"{subject.solver.name} {verdict} on {counted(report.examples, 'problem')} (seed {subject.seed})."
    yield ""
    if searched := problems["searched"]:
        one, two, none = (f"{problems[sort] / searched:.0%}" for sort in SORTS[2:5])
        shares = f"{one} need a change, {two} two or more, and {none} have no plan"
        yield f"Judged against exhaustive search: {searched:,}. Of those, {shares}."
    if larger := report.examples - searched:
        yield f"Too large for that, and judged against a known plan if any: {larger:,}."
    if report.share_solved is not None:
        solved, solvable = problems["solved"], problems["solvable"]
        yield f"Solved: {solved:,} of the {solvable:,} that have a plan ({100 * solved // solvable}%)."
    yield from _listed("Answers", _counts(tally.answers, sorted(tally.answers)))
    if subject.exact:
        yield from _listed("Laws", _counts(tally.laws, laws_for(subject)))
    else:
        yield "Laws: not tested, since the solver is not declared exact."
    yield from _listed("Features", _counts(tally.features, sorted(subject.features)))
    if lacking := sorted(ALL_FEATURES - subject.features):
        yield from textwrap.wrap(
            f"Not declared, so not tested: {', '.join(lacking)}.",
            110,
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
    yield ""
    yield "Situations reached:"
    yield from (f"  {tally.situations[name]:>6,}  {name}" for name in SITUATIONS)


def _failed(report: Report, finding: Finding, saved: Saved | None) -> Iterator[str]:
    problem, truth, answer = finding.trial.problem, finding.trial.truth, finding.answer
    yield f"{report.subject.solver.name} does not conform: {finding.flaw}."
    yield ""
    yield finding.message
    if finding.detail:
        yield textwrap.indent(finding.detail, "  | ", lambda _: True)
    yield ""
    origin = f", from problem {report.found_at:,} of seed {report.subject.seed}" if report.found_at else ""
    yield f"The example has {size_of(problem)}{origin}."
    if not report.repeatable:
        yield "It does not recur on this problem alone: the solver keeps state, or depends on chance."
    yield from (f"  {fact}" for fact in facts(problem))
    yield ""
    plans = {f"The solver's plan ({answer.status})": answer.plan} if answer and answer.plan else {}
    if truth.plan is not None:
        plans["A best plan" if truth.status is Status.OPTIMAL else "A plan that suffices"] = truth.plan
    yield from timeline(problem, plans)
    if truth.status is Status.INFEASIBLE:
        yield "No plan exists: the right answer is infeasible."
    if saved:
        yield ""
        yield from (f"{ROLES[role] + ':':<25}{path}" for role, path in saved.files.items())
        yield f"{'Replay:':<25}{saved.command}"


def _finding_to_json(report: Report, finding: Finding, saved: Saved | None) -> dict[str, Any]:
    return {
        "flaw": finding.flaw.value,
        "message": finding.message,
        "rules": [rule.value for rule in finding.rules],
        "detail": finding.detail,
        "found_at": report.found_at,
        "repeatable": report.repeatable,
        "replay": saved and saved.command,
        "files": saved and {role: str(path) for role, path in saved.files.items()},
        **documents_of(finding),
    }


def _counts(counter: Counter[str], names: Iterable[str]) -> dict[str, int]:
    return {name: counter[name] for name in names}


def _listed(heading: str, counts: dict[str, int]) -> list[str]:
    items = ", ".join(f"{name} {number:,}".replace(" ", "\0") for name, number in counts.items()) or "none"
    lines = textwrap.wrap(f"{heading}: {items}.", 110, subsequent_indent="  ", break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]
