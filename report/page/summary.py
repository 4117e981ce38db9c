"""The top of the page: the verdict, what a solver claims, and a few figures."""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import frozen

from railspec.domain.changes import ChangeKind
from railspec.planning.plan import Answer, Cost, Status
from railspec.planning.verdict import Verdict
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.terminal import counted
from railspec.report.text import spell_cost
from railspec.report.warnings import tally

CLAIMS = {
    Status.OPTIMAL: "The solver says that it is proved best (optimal)",
    Status.FEASIBLE: "The solver has not proved it best (feasible)",
    Status.INFEASIBLE: "The solver says that no plan exists (infeasible)",
    Status.UNKNOWN: "The solver stopped, and a plan may still exist (unknown)",
    Status.UNSUPPORTED: "The solver cannot take this problem (unsupported)",
}
KINDS = {kind: f"by {kind.replace('_', ' ')}" for kind in ChangeKind}
JUDGEMENTS = {True: "yes", False: "no", None: "not judged", "undecided": "undecided"}


@frozen
class Figure:
    label: str
    value: int
    detail: str = ""


@frozen
class Summary:
    """`tone` is valid, invalid or none."""

    scope: str
    note: str | None
    tone: str
    headline: str
    claims: str
    checks: Sequence[tuple[str, str]]
    figures: Sequence[Figure]
    first_violation: str | None = None
    warning: str | None = None


def summary_of(comparison: Comparison, answer: Answer | None) -> Summary:
    problem, verdict = comparison.problem, comparison.verdict
    rides = sum(ride.departs in problem.period for ride in problem.schedule.rides())
    start, end = (
        f"{wording.day(problem, at, with_year=True)} {wording.clock(problem, at)}"
        for at in (problem.period.start, problem.period.end)
    )
    fleet = counted(len(problem.assemblies), "assembly", "assemblies")
    scope = f"{fleet} and {counted(rides, 'ride')} from {start} to {end} ({problem.timezone})"
    claims = " ".join(_claims(answer, verdict)) if answer else ""
    figures = list(_figures(comparison))
    if verdict is None:
        return Summary(scope, problem.note, "none", "No plan was found", claims, (), figures)
    checks = [(name, JUDGEMENTS[getattr(verdict, name)]) for name in ("possible", "sufficient", "necessary")]
    what = "plan" if comparison.before.problem is problem else "new schedule"
    tone, word = ("valid", "valid") if verdict.valid else ("invalid", "not valid")
    first = next((violation.message for violation in comparison.violations), None)
    warning = tally(problem, comparison.warnings) if comparison.warnings else None
    return Summary(
        scope, problem.note, tone, f"The {what} is {word}", claims, checks, figures, first, warning
    )


def _claims(answer: Answer, verdict: Verdict | None) -> Iterator[str]:
    claim = CLAIMS.get(answer.status, f"The solver answered {answer.status}")
    yield f"{claim}: {answer.reason.rstrip('.')}." if answer.reason else f"{claim}."
    if isinstance(answer.bound, Cost) and answer.bound != answer.cost:
        yield f"Its bound is {spell_cost(answer.bound)}."
    if verdict is not None and isinstance(answer.cost, Cost) and answer.cost != verdict.cost:
        yield f"It states a cost of {spell_cost(answer.cost)}, which is not the checker's."


def _figures(comparison: Comparison) -> Iterator[Figure]:
    after, verdict = comparison.after, comparison.verdict
    old, now = comparison.before.duties.keys(), after.duties.keys()
    compared = comparison.before.problem is not comparison.problem
    fleet = f"of {counted(len(old & now), 'assembly', 'assemblies')}"
    if old != now:
        yield Figure("Assemblies", len(now), f"{len(old):,} before")
    if old & now:
        yield Figure("Due", len({need.assemblies for need in comparison.needs}), fleet)
    if old & now and compared:
        yield Figure("On another duty", len(comparison.rerouted), fleet)
    if verdict is None:
        return
    if after.steps or not compared:
        kinds = Counter(step.change.kind for step in after.steps)
        detail = ", ".join(f"{kinds[kind]:,} {words}" for kind, words in KINDS.items() if kinds[kind])
        yield Figure("Changes", len(after.steps), detail)
    new = sum(map(comparison.is_new, after.visits))
    agreed = len(after.visits) - new
    yield Figure("New bookings", new, f"beside {agreed:,} agreed" if agreed else "")
    if verdict.cost is not None and (verdict.cost != Cost() or not compared):
        yield Figure("Cost of changes", verdict.cost.changes)
        wear = verdict.cost.maintenance - sum(
            wording.booking_cost(after.problem, visit) or 0 for visit in after.visits
        )
        yield Figure(
            "Cost of maintenance", verdict.cost.maintenance, f"{wear:,} of it for wear" if wear else ""
        )
    if verdict.violations:
        yield Figure("Violations", len(verdict.violations))
