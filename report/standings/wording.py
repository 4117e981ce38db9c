"""The words and figures that the text and the page share."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from railspec.report.terminal import counted

Data = Mapping[str, Any]
"""The document of a comparison, or a part of it."""

NOTHING = "-"
MEASURES = ("Solved", "Proved", "Best", "Change gap", "Maintenance gap", "First plan", "Proof", "Faults")
KEY = (
    "Gaps to the best known plan are means, on avoidable cost. An unsolved problem counts as 100%.",
    "Times are medians. They are shown only if over half of the problems were solved, or proved.",
)


def scope(document: Data) -> str:
    problems = document["problems"]
    known = [problem["known"] == "infeasible" for problem in problems if problem["infeasible"]]
    without = f", {sum(known):,} with no plan" if any(known) else ""
    without += (
        "" if all(known) else f", {known.count(False):,} for which a solver claims that there is no plan"
    )
    terms = f"a limit of {document['time_limit']:g} s and seed {document['seed']}"
    cut = "Cut short by Ctrl-C. " if document["interrupted"] else ""
    return f"{cut}{counted(len(problems), 'problem')}{without}; {terms}."


def figures(document: Data, score: Data) -> list[str]:
    """One for each of the `MEASURES`."""
    problems, gap = document["problems"], score["gap"]
    solvable = sum(not problem["infeasible"] for problem in problems)
    return [
        _share(score["solved"], solvable),
        _share(score["proved"], len(problems)),
        _share(score["best"], solvable),
        *(percent(gap[part]) if gap else NOTHING for part in ("changes", "maintenance")),
        seconds(score["first_plan_seconds"]),
        seconds(score["proof_seconds"]),
        f"{sum(score['faults'].values()):,}",
    ]


def remarks(document: Data) -> Iterator[str]:
    for score in document["solvers"]:
        name = score["name"]
        if score["declined"]:
            yield f"{name} declined {counted(score['declined'], 'problem')}."
        if score["late"]:
            yield f"{name} overran the time limit on {counted(score['late'], 'problem')}."
        if score["unconfirmed"]:
            yield f"{name} has {counted(score['unconfirmed'], 'proof')} that no known optimum confirms."


def headline(fault: Data) -> str:
    whose = f"the plan of {fault['refuted_by']}" if fault["refuted_by"] else "a known plan"
    refuted = f", refuted by {whose}" if fault["refuted"] else ""
    return f"{fault['solver']} on {fault['problem']}: {fault['flaw']}{refuted}."


def percent(gap: float) -> str:
    """Rounded up, so that a gap which is open never reads as none."""
    return f"{max(math.ceil(round(1000 * gap, 6)), gap > 0) / 10:.1f}%"


def seconds(time: float | None) -> str:
    return NOTHING if time is None else f"{time:,.{3 if time < 0.1 else 2 if time < 10 else 1}f} s"


def _share(part: int, whole: int) -> str:
    """Rounded down, so that only all reads as 100%."""
    return f"{part:,}/{whole:,} ({100 * part // whole}%)" if whole else NOTHING
