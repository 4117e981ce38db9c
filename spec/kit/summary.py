"""A report for people, as JSON and as JUnit XML."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

from railspec.planning.plan import Status
from railspec.solvers.protocol import ALL_FEATURES, features_of
from railspec.spec.kit.report import Finding, Flaw, Report, Tally
from railspec.spec.kit.saving import Saved, documents_of
from railspec.spec.kit.situations import SITUATIONS
from railspec.spec.kit.timeline import abridged, counted, facts, size_of, timeline
from railspec.spec.kit.trials import GIVEN, SAVED, laws_for
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.strategies import Tier

REPORT_FORMAT = "railspec-verify/1"
SORTS = (
    "all",
    "searched",
    "need_a_change",
    "need_two_changes",
    "infeasible",
    "solvable",
    "solved",
    "declined",
    "saved",
    "beyond",
)
SIZES = ("assemblies", "rides", "days", "changes", "bookings")
MOST_FACTS = 30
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
        "lost": report.lost,
        "seed": subject.seed,
        "exact": subject.exact,
        "share_solved": report.share_solved,
        "min_solved": report.min_solved,
        "largest": subject.largest.limits(),
        "problems": _counts(tally.problems, SORTS),
        "tiers": _tiers(tally),
        "overruns": {"answers": len(tally.overruns), "most_seconds": max(tally.overruns, default=None)},
        "answers": _counts(tally.answers, sorted(tally.answers)),
        "laws": _counts(tally.laws, laws_for(subject.features)),
        "features": _counts(tally.features, sorted(feature.value for feature in subject.features)),
        "situations": _counts(tally.situations, SITUATIONS),
        "finding": report.finding and _finding_to_json(report, report.finding, saved),
    }


def report_to_junit(report: Report, saved: Saved | None = None) -> bytes:
    """One test case, which fails with the finding and is an error if it was cut short."""
    text, finding = report_text(report, saved), report.finding
    is_cut_short = not finding and not report.conforms
    counts = {"tests": "1", "failures": str(int(bool(finding))), "errors": str(int(is_cut_short))}
    suites = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(suites, "testsuite", counts, name="railspec verify")
    name = "".join(filter(str.isprintable, report.subject.solver.name))
    case = ElementTree.SubElement(suite, "testcase", classname="railspec.verify", name=name)
    if finding:
        ElementTree.SubElement(
            case, "failure", type=finding.flaw.value, message=text.partition("\n")[0]
        ).text = text
    elif is_cut_short:
        ElementTree.SubElement(case, "error", message=report.lost or "interrupted").text = text
    else:
        ElementTree.SubElement(case, "system-out").text = text
    document: bytes = ElementTree.tostring(suites, encoding="utf-8", xml_declaration=True)
    return document


def _verdict(report: Report, verdict: str) -> str:
    """The first line."""
    solved, solvable = (report.tally.problems[sort] for sort in ("solved", "solvable"))
    share = f"solved {solved:,} of the {solvable:,} with a plan ({100 * solved // (solvable or 1)}%)"
    share = share if solvable else "none is known to have a plan"
    seed = "" if report.tally.tiers[GIVEN, "all"] else f" (seed {report.subject.seed})"
    tested = f"{counted(report.examples, 'problem')}{seed}"
    return f"{report.subject.solver.name} {verdict} on {tested}: {share}."


def _passed(report: Report) -> Iterator[str]:
    subject, tally, problems = report.subject, report.tally, report.tally.problems
    cut_short = "was interrupted" if report.interrupted else "was cut short"
    yield _verdict(report, "conforms" if report.conforms else f"{cut_short}, with nothing found")
    if report.lost:
        yield f"The run ended because {report.lost}."
    yield ""
    yield from _coverage(tally)
    yield ""
    if searched := problems["searched"]:
        one, two, none = (f"{problems[sort] / searched:.0%}" for sort in SORTS[2:5])
        shares = f"{one} need a change, {two} two or more, and {none} have no plan"
        yield f"The right answer is known for {searched:,}. Of those, {shares}."
    if larger := report.examples - searched:
        yield f"Judged against the best plan known, if any: {larger:,}."
    yield from _remarks(report)
    yield from _listed("Answers", _counts(tally.answers, sorted(tally.answers)))
    yield from _listed("Laws", _counts(tally.laws, laws_for(subject.features)))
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


def _coverage(tally: Tally) -> Iterator[str]:
    """For each tier: its counts, and the most that any answered problem or any plan of the solver had."""
    rows: list[tuple[str, ...]] = [
        ("Tier", "Problems", "With a plan", "Solved", "Declined", "Most assemblies", *SIZES[1:])
    ]
    for tier, counts in _tiers(tally).items():
        rows.append((tier, *(f"{number:,}" for number in counts.values())))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        yield "  ".join((name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])))


def _tiers(tally: Tally) -> dict[str, dict[str, int]]:
    return {
        str(tier): {sort: tally.tiers[tier, sort] for sort in ("all", "solvable", "solved", "declined")}
        | {f"most_{what}": tally.most[tier, what] for what in SIZES}
        for tier in (*Tier, GIVEN, SAVED)
        if tally.tiers[tier, "all"]
    }


def _remarks(report: Report) -> Iterator[str]:
    subject, problems, overruns = report.subject, report.tally.problems, report.tally.overruns
    if problems["saved"]:
        unsolved = problems["saved_unsolved"]
        left = f", but {unsolved:,} of them still not solved" if unsolved else ""
        yield f"Saved problems with no finding: {problems['saved']:,}{left}."
    if limits := subject.largest.limits():
        sizes = ("1 day" if most == 1 else f"{most:,} {what}" for what, most in limits.items())
        yield f"Not tested beyond {', '.join(sizes)}."
    if problems["beyond"]:
        yield f"Left out, as beyond the declared features or size: {counted(problems['beyond'], 'problem')}."
    limit = f"the time limit of {subject.time_limit:g} s"
    if overruns:
        yield f"Overran {limit}: {counted(len(overruns), 'answer')}, the latest after {max(overruns):.1f} s."
    else:
        yield f"No answer overran {limit}."


def _failed(report: Report, finding: Finding, saved: Saved | None) -> Iterator[str]:
    problem, truth, answer = finding.trial.problem, finding.trial.truth, finding.answer
    yield f"{report.subject.solver.name} does not conform: {finding.flaw}."
    yield ""
    yield finding.message
    if finding.detail:
        yield textwrap.indent(finding.detail, "  | ", lambda _: True)
    yield ""
    yield f"The example has {size_of(problem)}{_origin(report, finding)}."
    if finding.flaw is Flaw.HANG and finding.trial.large:
        yield "A solver that is not meant for problems of this size can say so with --largest."
    if report.subject.features >= DEPOT_RULES and (used := sorted(features_of(problem) & DEPOT_RULES)):
        yield f"It uses {', '.join(used)}. A solver that lacks the depot's rules can say so with"
        yield f"--without {','.join(sorted(DEPOT_RULES))}."
    if not report.repeatable:
        yield "It does not recur on this problem alone: the solver keeps state, or depends on chance."
    yield from (f"  {fact}" for fact in abridged(list(facts(problem)), MOST_FACTS))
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


def _origin(report: Report, finding: Finding) -> str:
    if report.found_at:
        return f", from problem {report.found_at:,} of seed {report.subject.seed}"
    if finding.trial.tier == SAVED:
        return f", from the earlier finding {finding.trial.origin}".rstrip()
    return f", from {finding.trial.origin}" if finding.trial.tier == GIVEN and finding.trial.origin else ""


def _finding_to_json(report: Report, finding: Finding, saved: Saved | None) -> dict[str, Any]:
    return {
        "flaw": finding.flaw.value,
        "message": finding.message,
        "rules": [rule.value for rule in finding.rules],
        "detail": finding.detail,
        "found_at": report.found_at,
        "tier": str(finding.trial.tier),
        "source": finding.trial.origin if finding.trial.tier in (GIVEN, SAVED) else None,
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
