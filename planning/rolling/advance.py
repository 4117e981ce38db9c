"""Rolling: a plan becomes fact, time passes, and the period moves on."""

from collections.abc import Sequence

from attrs import evolve
from icontract import ensure, require

from railspec.domain.axioms import FrozenMap
from railspec.domain.changes import Change, renamed
from railspec.domain.events import NO_EVENTS, Events
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.planning.core.changes import carry_out
from railspec.planning.judge import is_possible
from railspec.planning.laws import rolling as laws
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rolling import promises, remainder
from railspec.planning.rolling.agreed import agreed_changes
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.calendar import MOST_DAYS, days_later, period_later
from railspec.planning.rolling.handover import kept_up
from railspec.planning.rolling.history import History
from railspec.planning.rolling.misfits import misfits, unknown_work
from railspec.planning.rolling.outcome import Rolled, refuse
from railspec.planning.rolling.record import record_beyond_period, record_in_period
from railspec.planning.rolling.repairs import with_repairs
from railspec.planning.rolling.timetable import Repeat, extend
from railspec.planning.rolling.works import close_workshops, record_work


def moves_on(problem: Problem, days: int, to: Instant | None) -> bool:
    """Whether the period can be moved on so."""
    if not 0 <= days <= MOST_DAYS:
        return False
    later = period_later(problem.period, days, problem.timezone)
    return problem.period.start < (later.start if to is None else to) < later.end


@require(lambda problem, plan: is_possible(problem, plan), "the plan is possible", enabled=True)
@require(moves_on, "the start moves on, and stays before the end", enabled=True)
@ensure(laws.all_else_stays_the_same, "all else stays the same")
@ensure(laws.no_restriction_is_lost, "no ban, opening hour or shift is lost")
@ensure(laws.no_breach_is_lost, "no breach is lost")
@ensure(laws.gauges_follow_the_record, "the gauges follow the plan and the record")
@ensure(laws.breaches_have_a_cause, "each breach has a cause in the plan or the record")
@ensure(laws.odometers_follow_the_rides, "the odometers follow the rides")
@ensure(laws.every_event_is_taken_in, "every event is taken in")
@ensure(laws.no_ride_is_lost, "no ride is lost")
@ensure(laws.no_work_is_lost, "no booked work is lost")
@ensure(laws.no_order_is_lost, "no order is lost")
@ensure(laws.the_past_is_dropped, "the past is dropped")
def roll(
    problem: Problem,
    plan: Plan,
    events: Events = NO_EVENTS,
    *,
    days: int = 1,
    to: Instant | None = None,
    timetable: Problem | Repeat | None = None,
    reopen: bool = False,
    handover: int | None = None,
) -> Rolled:
    """The problem some local `days` later, and the account of the time between.

    With `to`, the new period starts then, and `days`, which may be 0, moves only its end.
    The whole plan is agreed or, with `reopen`, only what has started by then. `timetable` fills the time
    that is added to the period. With `handover`, the handover is derived anew, for so many days.
    RollError says why the events or the timetable do not fit.
    """
    start = days_later(problem.period.start, days, problem.timezone) if to is None else to
    elapsed = Interval(problem.period.start, start)
    agreed, reopened = _split(problem, plan, start) if reopen else (plan, Plan())
    over = [booking for booking in problem.bookings if problem.time_of(booking).end <= elapsed.start]
    bookings = [booking for booking in (*problem.bookings, *agreed.bookings) if booking not in over]
    exchanges = carry_out(problem, agreed.changes).exchanges

    board = _board_after(problem, exchanges, events, elapsed)
    record_work(board, bookings, reopened.bookings)
    breaches = record_in_period(board)
    period = Interval(start, extend(board, timetable, start, days))
    breaches += (*record_beyond_period(board), *promises.lost_fixed_rides(board, elapsed))
    close_workshops(board, period.end)
    actual = board.as_problem(Interval(elapsed.start, period.end))

    keepable = promises.keepable(board, actual, over)
    histories = {
        name: promises.within_reach(board, History.of(actual, name, duty, elapsed, keepable, board.events))
        for name, duty in actual.duties.items()
    }
    kept = {work.booked for history in histories.values() for work in history.works}
    released = [booking for booking in bookings if booking not in kept]
    following = _following(board, actual, histories, period, over, released)
    following = kept_up(board, following, handover, timetable if isinstance(timetable, Problem) else None)

    not_made = {(frozenset(missed.assemblies), missed.at) for missed in events.missed_changes}
    missed = [e for e in exchanges if (frozenset(e.change.assemblies), e.change.at) in not_made]
    breaches += promises.missed_pins(board, missed)
    breaches += (breach for history in histories.values() for breach in history.breaches())
    breaches.sort(key=lambda breach: (breach.at, breach.assemblies))
    notices = [*board.notices, *board.extra_rides()]
    notices += (notice for history in histories.values() for notice in history.notices())
    done = Plan(
        tuple(e.change for e in exchanges if e.change.at < start and e not in missed),
        tuple(booking for booking in plan.bookings if booking.at < start and booking in kept),
    )
    missed_earlier = sum(at < start for _, at in not_made) - sum(e.change.at < start for e in missed)
    return Rolled(
        following,
        elapsed,
        done,
        evolve(reopened, changes=_by_duty(board, reopened.changes)),
        tuple(breaches),
        tuple(sorted(notices)),
        max(agreed_changes(problem, elapsed) - missed_earlier, 0),
        tuple(booking for booking in problem.bookings if booking.at in elapsed and booking in kept),
        FrozenMap({name: history.duty.tasks_in(elapsed) for name, history in histories.items()}),
    )


def _split(problem: Problem, plan: Plan, start: Instant) -> tuple[Plan, Plan]:
    """What has started, and the rest. Later changes stay while an agreed booking or fixed ride needs them.

    A booking has started once its shunting has.
    """
    changes = tuple(in_time_order(plan.changes))
    begun = tuple(booking for booking in plan.bookings if problem.stay_of(booking).start < start)
    unpinned = evolve(problem, pins=()) if problem.pins else problem
    count = sum(change.at < start for change in changes)
    while count < len(changes) and not is_possible(unpinned, Plan(changes[:count], begun)):
        count += 1
    later = tuple(booking for booking in plan.bookings if booking not in begun)
    return Plan(changes[:count], begun), Plan(changes[count:], later)


def _board_after(problem: Problem, exchanges: Sequence[Exchange], events: Events, elapsed: Interval) -> Board:
    if not (faults := list(misfits(problem, events, elapsed))):
        problem, events = with_repairs(problem, events)
    is_judged = not faults or not (events.defects or events.failures)
    refuse([*faults, *(unknown_work(problem, events) if is_judged else ())])
    board = Board(problem, events, elapsed.end)
    board.pins = tuple(pin for pin in problem.pins if not any(made.makes(pin) for made in exchanges))
    for exchange in exchanges:
        board.make(exchange)
    board.trades.clear()
    return board


def _following(
    board: Board,
    actual: Problem,
    histories: dict[str, History],
    period: Interval,
    over: Sequence[Booking],
    released: Sequence[Booking],
) -> Problem:
    """The next problem. A booking stays for as long as its assembly is shunted after it."""
    start = period.start
    kept = [work.booking for history in histories.values() for work in history.works if work.booking]
    shunted = [booking for booking in over if actual.can_keep(actual.duties[booking.assembly], booking)]
    agreed = sorted(booking for booking in (*shunted, *kept) if actual.stay_of(booking).end > start)
    unfixed = {ride for h in histories.values() for ride in promises.unfixed_by_breakdowns(board, h)}
    schedule = remainder.schedule_from(actual, start, unfixed)
    occupied = (*actual.occupied, *promises.still_held(board, actual, agreed))
    return evolve(
        actual,
        period=period,
        workshops=tuple(remainder.workshop_from(actual, w, start, [*over, *kept]) for w in actual.workshops),
        assemblies=tuple(remainder.assemblies_from(board, histories, schedule, period.end)),
        schedule=schedule,
        orders=tuple(promises.open_orders(board, histories, released, period)),
        bookings=tuple(agreed),
        occupied=tuple(time for time in occupied if time.end > start),
        pins=tuple(promises.open_pins(board, actual, period)),
        bans=tuple(ban for ban in actual.bans if ban.end > start),
    )


def _by_duty(board: Board, changes: Sequence[Change]) -> tuple[Change, ...]:
    """Reopened changes, each between the assemblies that the events have put on its duties."""
    runs, runner, found = dict[str, str](), dict[str, str](), []
    for change in changes:
        duties = renamed(change.assemblies, lambda name: runs.get(name, name))
        runs.update(zip(change.assemblies, reversed(duties), strict=True))
        for at, x, y in board.trades:
            if at <= change.at:
                duties = renamed(duties, ({name: name for name in duties} | {x: y, y: x}).__getitem__)
        names = renamed(duties, lambda duty: runner.get(duty, duty))
        runner.update(zip(duties, reversed(names), strict=True))
        found.append(evolve(change, assemblies=names))
    return tuple(found)
