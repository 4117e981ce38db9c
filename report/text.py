"""What a planner reads: who was due and why, the plan in time order, its cost, and the verdict."""

from collections.abc import Iterator
from textwrap import wrap

from railspec.domain.exchange import Exchange
from railspec.domain.network import in_km
from railspec.domain.time import Interval, spell_minutes
from railspec.planning.advice import NO_ADVICE, Advice, BestEffort, spell_ban, spell_pin
from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import change_cost
from railspec.planning.diagram_names import spell_taken
from railspec.planning.most_urgent import most_urgent_first, needs_of
from railspec.planning.outlook import warnings_of
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.unavoidable import pinned_cost
from railspec.planning.verdict import Rule, Verdict, Violation
from railspec.report.gap import spell_gap
from railspec.report.reasons import because, diagnosis_lines, harm_line, nearness_line, reason_lines
from railspec.report.terminal import counted, plain, table
from railspec.report.warnings import warning_lines

NO_PLAN = {
    Status.INFEASIBLE: "No plan exists (infeasible)",
    Status.UNKNOWN: "No plan was found, but one may exist (unknown)",
    Status.UNSUPPORTED: "The solver cannot take this problem (unsupported)",
}
NOTE_WIDTH = 100


def answer_lines(problem: Problem, answer: Answer, advice: Advice = NO_ADVICE) -> Iterator[str]:
    """A checked answer, with the advice that goes with it."""
    yield from _problem_lines(problem)
    yield ""
    if answer.plan is None or answer.cost is None:
        yield f"{NO_PLAN[answer.status]}: {plain(answer.reason or '')}."
        if advice.diagnosis:
            yield from ("", *diagnosis_lines(advice.diagnosis))
        if advice.best_effort:
            yield from ("", *_best_effort_lines(problem, advice.best_effort))
        return
    yield from plan_lines(problem, answer.plan)
    if advice.reasons:
        yield from ("", *reason_lines(problem, advice.reasons))
    yield ""
    yield f"Cost: {spell_cost(answer.cost)}."
    yield "The plan is possible, sufficient and necessary."
    if advice.nearest is not None:
        yield nearness_line(advice.nearest)
    else:
        yield _quality(problem, answer.status, answer.cost, answer.bound)
    if answer.reason:
        yield f"{'Note' if answer.status is Status.OPTIMAL else 'Why it is not'}{because(answer.reason)}."
    yield from warning_lines(problem, warnings_of(problem, answer.plan), is_valid=True)


def _problem_lines(problem: Problem) -> Iterator[str]:
    rides = sum(ride.departs in problem.period for ride in problem.schedule.rides())
    yield (
        f"{counted(len(problem.assemblies), 'assembly', 'assemblies')} and {counted(rides, 'ride')} from "
        f"{problem.when(problem.period.start)} to {problem.when(problem.period.end)} ({problem.timezone})."
    )
    for paragraph in (problem.note or "").splitlines():
        yield from wrap(plain(paragraph), NOTE_WIDTH, break_long_words=False, break_on_hyphens=False)
    yield ""
    if needs := [f"  {plain(_need(problem, need))}" for need in needs_of(problem)]:
        yield from ("Due if nothing is done, most urgent first:", *needs)
    else:
        yield "No assembly is due."
    wishes = [f"  Pinned: {plain(spell_pin(problem, pin))}." for pin in problem.pins]
    wishes += [f"  Banned: {plain(spell_ban(problem, ban))}." for ban in problem.bans]
    if wishes:
        yield from ("", "Pins and bans:", *wishes)


def _need(problem: Problem, need: Violation) -> str:
    if need.rule is Rule.ORDER_MISSED:
        return f"{need.assemblies[0]} has an order for {need.type} by {problem.when(need.at)}."
    return need.message


def plan_lines(problem: Problem, plan: Plan, title: str = "Plan") -> list[str]:
    """The changes and bookings of a possible plan, in time order. The changes are numbered."""
    rows: list[tuple[Interval, str, str, str, str, int]] = []
    remarks: dict[str, str] = {}
    for number, exchange in enumerate(carry_out(problem, plan.changes).exchanges, start=1):
        change, (here, there) = exchange.change, map(problem.names.station, exchange.stations)
        what, cost = change.kind_in_words, change_cost(problem, exchange)
        way = f"{here} > {there} > {here}, 2 x" if change.is_round_trip else f"{here} <> {there},"
        where = f"{way} {in_km(exchange.route.metres)}" if exchange.route else here
        remarks[str(number)] = _remark(problem, exchange)
        rows.append((exchange.time, str(number), what, " <> ".join(change.assemblies), where, cost))
    for booking in sorted(plan.bookings):
        where, cost = problem.names.site(booking.workshop), problem.service_of(booking).cost
        rows.append((problem.time_of(booking), "", f"booking: {booking.type}", booking.assembly, where, cost))
    if not rows:
        return ["Nothing has to be changed or booked." if title == "Plan" else f"{title}: do nothing."]
    rows.sort(key=lambda row: row[0].start)
    timed = [
        (number, problem.when(time.start), spell_minutes(time.end - time.start), *rest)
        for time, number, *rest in rows
    ]
    header, *body = table(
        ("#", "Start", "Takes", "What", "Assemblies", "Where", "Cost"), timed, ("#", "Takes", "Cost")
    )
    size = f"{counted(len(plan.changes), 'change')} and {counted(len(plan.bookings), 'booking')}"
    lines, indent = [f"{title}: {size}.", header], " " * header.index("What")
    for line, row in zip(body, rows, strict=True):
        lines += [line, indent + plain(remark)] if (remark := remarks.get(row[1])) else [line]
    return lines


def _remark(problem: Problem, exchange: Exchange) -> str:
    """The line under a change: when a round trip starts back, and who takes which diagram."""
    change = exchange.change
    back = change.back is not None and f"{change.urgent} starts back at {problem.when(change.back)}"
    sentences = back, spell_taken(problem, change, exchange.runs)
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def _best_effort_lines(problem: Problem, effort: BestEffort) -> Iterator[str]:
    yield from plan_lines(problem, effort.plan, "Best effort")
    yield from warning_lines(problem, warnings_of(problem, effort.plan), is_valid=False)
    yield ""
    yield f"This plan is NOT VALID. It has {counted(len(effort.breaches), 'breach', 'breaches')}:"
    breaches = most_urgent_first(problem, effort.breaches)
    yield from (f"  [{breach.rule}] {plain(breach.message)}" for breach in breaches)
    if effort.least:
        yield from (
            "To run it, someone has to agree to this:",
            *(f"  {plain(e.message)}" for e in effort.easings),
        )
    yield harm_line(effort)


def verdict_lines(verdict: Verdict, problem: Problem | None = None) -> Iterator[str]:
    """Given their problem, the violations stand in the order of urgency."""
    words = {True: "yes", False: "no", None: "not judged", "undecided": "undecided"}
    yield f"The plan is {'valid' if verdict.valid else 'not valid'}."
    for name in ("possible", "sufficient", "necessary"):
        yield f"  {name + ':':<12}{words[getattr(verdict, name)]}"
    if verdict.cost is not None:
        yield f"  {'cost:':<12}{spell_cost(verdict.cost)}"
    if verdict.violations:
        yield ""
    for violation in most_urgent_first(problem, verdict.violations) if problem else verdict.violations:
        yield f"[{violation.rule}] {plain(violation.message)}"


def spell_cost(cost: Cost) -> str:
    return f"changes {cost.changes:,}, maintenance {cost.maintenance:,}"


def _quality(problem: Problem, status: Status, cost: Cost, bound: Cost | None) -> str:
    if status is Status.OPTIMAL:
        return "It is proved best by the solver (optimal)."
    if bound is None or bound >= cost:
        return "It is not proved best (feasible)."
    if bound.changes == cost.changes:
        least = f"maintenance costs at least {bound.maintenance:,}"
        return f"It is not proved best (feasible): no changes cost less, and {least}."
    gap = spell_gap(cost.changes, bound.changes, pinned_cost(problem))
    return f"It is not proved best (feasible): changes cost at least {bound.changes:,}, a gap of {gap}."
