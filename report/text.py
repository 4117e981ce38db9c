"""What a planner reads: who was due and why, the plan in time order, its cost, and the verdict."""

from collections.abc import Iterator

from railspec.domain.network import in_km
from railspec.domain.urgency import urgency
from railspec.planning.exchange import carry_out
from railspec.planning.meters import covering
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.sufficient import overruns
from railspec.planning.verdict import Verdict
from railspec.report.terminal import counted, plain, table

NO_PLAN = {
    Status.INFEASIBLE: "No plan exists (infeasible)",
    Status.UNKNOWN: "No plan was found, but one may exist (unknown)",
    Status.UNSUPPORTED: "The solver cannot take this problem (unsupported)",
}


def answer_lines(problem: Problem, answer: Answer) -> Iterator[str]:
    """A checked answer."""
    rides = sum(ride.departs in problem.period for ride in problem.schedule.rides())
    yield (
        f"{counted(len(problem.assemblies), 'assembly', 'assemblies')} and {counted(rides, 'ride')} from "
        f"{problem.when(problem.period.start)} to {problem.when(problem.period.end)} ({problem.timezone})."
    )
    if problem.note:
        yield plain(problem.note)
    yield ""
    needs = [f"  {plain(reason)}" for reason in _needs(problem)]
    yield from ("Due, most urgent first:", *needs) if needs else ("No assembly is due.",)
    yield ""
    if answer.plan is None or answer.cost is None:
        yield f"{NO_PLAN[answer.status]}: {plain(answer.reason or '')}."
        return
    yield from plan_lines(problem, answer.plan)
    yield ""
    yield f"Cost: {spell_cost(answer.cost)}."
    yield "The plan is possible, sufficient and necessary."
    yield _quality(answer.status, answer.cost, answer.bound)
    if answer.reason:
        yield f"Note: {plain(answer.reason)}."


def plan_lines(problem: Problem, plan: Plan) -> list[str]:
    """The changes and bookings of a possible plan, in time order."""
    rows = []
    for exchange, cost in carry_out(problem, plan.changes).exchanges:
        change, (here, there) = exchange.change, exchange.stations
        what = "empty ride" if exchange.route else f"{change.kind} change"
        where = f"{here} <> {there}, {in_km(exchange.route.metres)}" if exchange.route else here
        rows.append((exchange.time, what, " <> ".join(change.assemblies), where, cost))
    for booking in plan.bookings:
        where = f"{booking.workshop} at {problem.workshop[booking.workshop].station}"
        cost = problem.service_of(booking).cost
        rows.append((problem.time_of(booking), f"booking: {booking.type}", booking.assembly, where, cost))
    if not rows:
        return ["Nothing has to be changed or booked."]
    rows.sort(key=lambda row: (row[0].start, row[1:]))
    timed = [(problem.when(time.start), time.end - time.start, *rest) for time, *rest in rows]
    heading = f"Plan: {counted(len(plan.changes), 'change')} and {counted(len(plan.bookings), 'booking')}."
    return [
        heading,
        *table(("Start", "Minutes", "What", "Assemblies", "Where", "Cost"), timed, ("Minutes", "Cost")),
    ]


def verdict_lines(verdict: Verdict) -> Iterator[str]:
    words = {True: "yes", False: "no", None: "not judged", "undecided": "undecided"}
    yield f"The plan is {'valid' if verdict.valid else 'not valid'}."
    for name in ("possible", "sufficient", "necessary"):
        yield f"  {name + ':':<12}{words[getattr(verdict, name)]}"
    if verdict.cost is not None:
        yield f"  {'cost:':<12}{spell_cost(verdict.cost)}"
    if verdict.violations:
        yield ""
    for violation in verdict.violations:
        yield f"[{violation.rule}] {plain(violation.message)}"


def spell_cost(cost: Cost) -> str:
    return f"changes {cost.changes:,}, maintenance {cost.maintenance:,}"


def _needs(problem: Problem) -> list[str]:
    """Why each assembly needs maintenance, by the paper's urgency and then by time."""
    found = []
    for name, assembly in problem.assembly.items():
        agreed = problem.agreed_for(name)
        reasons: dict[str | None, tuple[int, str]] = {}
        for overrun in sorted(overruns(problem, name, problem.duties[name], agreed), key=lambda v: v.at):
            reasons.setdefault(overrun.type, (overrun.at, f"On its present duty, {overrun.message}"))
        listed = [(str(kind), *reason) for kind, reason in reasons.items()]
        for order in problem.orders_of(name):
            if not any(booking.at <= order.by for booking in covering(problem, order.type, agreed)):
                listed.append(
                    (
                        order.type,
                        order.by,
                        f"{name} has an order for {order.type} by {problem.when(order.by)}.",
                    )
                )
        found += [(-urgency(assembly, problem.type_of(name), kind), at, text) for kind, at, text in listed]
    return [text for *_, text in sorted(found)]


def _quality(status: Status, cost: Cost, bound: Cost | None) -> str:
    if status is Status.OPTIMAL:
        return "It is proved best (optimal)."
    if bound is None:
        return "It is not proved best (feasible)."
    if bound.changes == cost.changes:
        return "It is not proved best (feasible): no changes cost less, but other maintenance may."
    gap = (cost.changes - bound.changes) / cost.changes
    return f"It is not proved best (feasible): changes cost at least {bound.changes:,}, a gap of {gap:.1%}."
