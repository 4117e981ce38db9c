"""The two lists of the first screen: what is due, and the work to be done in time order."""

from collections.abc import Iterator

from railspec.domain.duty import Duty, Task
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.planning.diagram_names import next_diagram
from railspec.planning.meters import covering
from railspec.planning.problem import Problem
from railspec.planning.verdict import Violation
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.page.outcome import Fate, Step, Visit
from railspec.report.page.table import Row, Table, subject

IDLE = "a duty with no further ride in the timetable"


def due_table(comparison: Comparison) -> Table:
    rows = [_need_row(comparison, need) for need in comparison.needs]
    hint = "When it would go wrong." + " ✓ is taken care of." * any(row.tone == "settled" for row in rows)
    return Table(
        "needs", "Due", hint, ("Assembly", "By", "For", "Booked"), rows, if_empty="No assembly is due."
    )


def work_table(comparison: Comparison) -> Table:
    after = comparison.after
    jobs = [(step.change.at, _change_row(comparison, step)) for step in after.steps]
    jobs += [(visit.booking.at, _booking_row(comparison, visit)) for visit in after.visits]
    rows = [row for _, row in sorted(jobs, key=lambda job: job[0])]
    hint, nothing = "Changes and bookings, in time order.", "Nothing is changed or booked."
    if comparison.verdict is None:
        hint, nothing = "Only what is already agreed.", ""
    return Table("work", "To do", hint, ("When", "Who", "What", "Where"), rows, "subject", nothing)


def _need_row(comparison: Comparison, need: Violation) -> Row:
    """A need is settled if the plan is possible and the checker finds no such shortfall in it."""
    problem, verdict, (name,) = comparison.problem, comparison.verdict, need.assemblies
    bookings = _meeting(comparison, need)
    booked = [
        f"Booked: {b.type} {wording.timed(problem, b.at)}, {problem.names.site(b.workshop)}."
        for b in bookings
    ]
    first = f"booked {wording.moment(problem, bookings[0].at)}" if bookings else None
    at_end = need.at == comparison.before.problem.period.end
    is_judged = verdict is not None and verdict.possible
    shortfalls = () if verdict is None or verdict.sufficient else verdict.violations
    remains = any(name in found.assemblies and found.type == need.type for found in shortfalls)
    return Row(
        (name, None if at_end else wording.clock(problem, need.at), need.type, first),
        subject(comparison, (name,), (need.at, need.at)),
        ("faulty" if remains else "settled") if is_judged else "",
        (f"Without a plan, {need.message}", *booked),
        "By the end of the period" if at_end else wording.day(problem, need.at),
    )


def _meeting(comparison: Comparison, need: Violation) -> list[Booking]:
    """The new bookings that cover a need."""
    (name,) = need.assemblies
    agreed = comparison.before.problem.agreed_for(name)
    kept = [booking for booking in comparison.after.kept(name) if booking not in agreed]
    return covering(comparison.problem, str(need.type), kept)


def _change_row(comparison: Comparison, step: Step) -> Row:
    problem, change, exchange = comparison.problem, step.change, step.exchange
    remark = "pinned" if wording.is_pinned(problem, step) else _remark(step.fate)
    cells = (
        _when(problem, change.at, exchange.time if exchange else None),
        " ⇄ ".join(change.assemblies),
        _remarked(f"{wording.kind_words(change.kind)} {step.number}", remark),
        wording.change_place(problem, step),
    )
    time = (change.at, exchange.time.end if exchange else change.at)
    stations = exchange.stations if exchange else (change.station,)
    return Row(
        cells,
        subject(comparison, change.assemblies, time, stations, change=step.number),
        "faulty" if step.fate is Fate.IMPOSSIBLE else "",
        [*_change_details(comparison, step, exchange)] if exchange else (),
        wording.day(problem, change.at),
    )


def _change_details(comparison: Comparison, step: Step, exchange: Exchange) -> Iterator[str]:
    """What each assembly takes over is the other's duty as it then stands, whatever changes follow."""
    problem, change, time = comparison.problem, step.change, exchange.time
    for name, taken in zip(change.assemblies, reversed(exchange.runs), strict=False):
        doings = [_arrival(problem, comparison.after.duties[name], change.at)]
        task = problem.duties[taken].next_task(time.end)
        goes = _departure(problem, task, change.at) if task else ""
        if change.back is not None:
            doings += f"starts back {wording.timed(problem, change.back, change.at)}", goes and f"runs {goes}"
        else:
            there = problem.names.station(exchange.stations[name == change.urgent])
            doings += f"runs empty to {there}" if exchange.route else "", f"takes over {goes or IDLE}"
        later = (s for s in comparison.after.steps[step.number :] if name in s.change.assemblies)
        again = next((s for s in later if s.exchange and not s.change.is_round_trip), None)
        if task and again and again.change.at <= task.departs:
            doings.append(f"hands that on in change {again.number}")
        yield _sentence(name, doings)
    if diagrams := wording.diagram_words(problem, step):
        yield f"{diagrams}."
    yield f"{comparison.reasons.get(step.number, '')} Cost {step.cost:,}.".strip()


def _booking_row(comparison: Comparison, visit: Visit) -> Row:
    problem, booking, held = comparison.problem, visit.booking, visit.stay or visit.time
    remarks = ("" if comparison.is_new(visit) else "already agreed", _remark(visit.fate))
    cells = (
        _when(problem, booking.at, visit.time),
        booking.assembly,
        _remarked(booking.type, *remarks),
        problem.names.site(booking.workshop),
    )
    time = (held.start, held.end) if held else (booking.at, booking.at)
    station = problem.names.sites.get(booking.workshop)
    return Row(
        cells,
        subject(comparison, (booking.assembly,), time, (station,), booking.workshop),
        "faulty" if visit.fate is Fate.IMPOSSIBLE else "",
        [*_booking_details(comparison, visit)],
        wording.day(problem, booking.at),
    )


def _booking_details(comparison: Comparison, visit: Visit) -> Iterator[str]:
    problem, booking = comparison.problem, visit.booking
    if visit.fate is Fate.POSSIBLE:
        duty = comparison.after.duties[booking.assembly]
        task, diagram = duty.next_task(booking.at), next_diagram(duty, booking.at)
        leaves = (
            f"leaves with {_departure(problem, task, booking.at)}"
            if task
            else "has no further ride in the timetable"
        )
        then = f"then runs diagram {diagram}" if task and diagram and diagram != task.diagram else ""
        yield _sentence(booking.assembly, [_arrival(problem, duty, booking.at), leaves, then])
    price = wording.booking_cost(problem, visit)
    terms = (
        f"With shunting, {wording.hours(problem, visit.stay)}." if visit.stay else "",
        "" if price is None else f"Price {price:,}.",
    )
    if any(terms):
        yield " ".join(filter(None, terms))


def _arrival(problem: Problem, duty: Duty, at: Instant) -> str:
    last = next((task for task in reversed(duty.tasks) if task.departs < at), None)
    if last is None:
        return ""
    ride = problem.names.ride(last.train, last.origin, last.departs)
    return f"arrives with {ride} {wording.timed(problem, last.arrives, at)}"


def _departure(problem: Problem, task: Task, seen_from: Instant) -> str:
    to, at = problem.names.station(task.destination), wording.timed(problem, task.departs, seen_from)
    return f"{problem.names.task(task)} to {to} {at}"


def _sentence(name: str, doings: list[str]) -> str:
    *first, last = filter(None, doings)
    return f"{name} {', '.join(first)}, and {last}." if first else f"{name} {last}."


def _when(problem: Problem, at: Instant, time: Interval | None) -> str:
    return wording.hours(problem, time) if time else wording.clock(problem, at)


def _remarked(what: str, *remarks: str) -> str:
    return f"{what} ({', '.join(filter(None, remarks))})" if any(remarks) else what


def _remark(fate: Fate) -> str:
    return "" if fate is Fate.POSSIBLE else fate.value
