"""Rolling: a plan becomes fact, time passes, and the period moves on."""

from attrs import evolve
from icontract import ensure, require

from railspec.domain.events import NO_EVENTS, Events
from railspec.domain.time import Instant, Interval
from railspec.planning.core.changes import carry_out
from railspec.planning.judge import is_possible
from railspec.planning.laws import rolling as laws
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rolling import promises, remainder
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.calendar import MOST_DAYS, days_later, period_later
from railspec.planning.rolling.history import History
from railspec.planning.rolling.outcome import Rolled
from railspec.planning.rolling.record import record_beyond_period, record_in_period
from railspec.planning.rolling.timetable import Repeat, extend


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
) -> Rolled:
    """The problem some local `days` later, and the account of the time between.

    With `to`, the new period starts then, and `days`, which may be 0, moves only its end.
    The whole plan is agreed or, with `reopen`, only what has started by then. `timetable` fills the time
    that is added to the period. RollError says why the events or the timetable do not fit.
    """
    start = days_later(problem.period.start, days, problem.timezone) if to is None else to
    elapsed = Interval(problem.period.start, start)
    agreed, reopened = _split(problem, plan, start) if reopen else (plan, Plan())
    over = [booking for booking in problem.bookings if problem.time_of(booking).end <= elapsed.start]
    bookings = [booking for booking in (*problem.bookings, *agreed.bookings) if booking not in over]

    board = _board_after(problem, agreed)
    breaches = record_in_period(board, events, elapsed)
    period = Interval(start, extend(board, timetable, start, days, bookings))
    breaches += (*record_beyond_period(board, events), *promises.lost_fixed_rides(board, elapsed))
    actual = board.as_problem(Interval(elapsed.start, period.end))

    keepable = promises.keepable(board, actual, bookings, over)
    histories = {
        name: promises.within_reach(board, History.of(actual, name, elapsed, keepable, events))
        for name in problem.assembly
    }
    kept = [booking for booking in keepable if booking in histories[booking.assembly].bookings]
    unfixed = {ride for h in histories.values() for ride in promises.unfixed_by_breakdowns(board, h)}
    schedule = remainder.schedule_from(actual, start, unfixed)
    following = evolve(
        actual,
        period=period,
        workshops=tuple(remainder.workshop_from(actual, w, start, over + kept) for w in actual.workshops),
        assemblies=tuple(remainder.assemblies_from(board, histories, schedule, period.end)),
        schedule=schedule,
        orders=tuple(promises.open_orders(board, histories, [b for b in bookings if b not in kept], period)),
        bookings=tuple(sorted(b for b in kept if problem.time_of(b).end > start)),
        occupied=tuple(time for time in actual.occupied if time.end > start),
        pins=tuple(promises.open_pins(board, actual, period)),
        bans=tuple(ban for ban in actual.bans if ban.end > start),
    )
    breaches += (breach for history in histories.values() for breach in history.breaches())
    notices = [*board.notices, *board.extra_rides()]
    notices += (notice for history in histories.values() for notice in history.notices())
    done = Plan(
        tuple(change for change in in_time_order(plan.changes) if change.at < start),
        tuple(booking for booking in plan.bookings if booking.at < start and booking in kept),
    )
    breaches.sort(key=lambda breach: (breach.at, breach.assemblies))
    return Rolled(following, elapsed, done, reopened, tuple(breaches), tuple(sorted(notices)))


def _split(problem: Problem, plan: Plan, start: Instant) -> tuple[Plan, Plan]:
    """What has started, and the rest. Later changes stay while an agreed booking or fixed ride needs them."""
    changes = tuple(in_time_order(plan.changes))
    begun = tuple(booking for booking in plan.bookings if booking.at < start)
    unpinned = evolve(problem, pins=()) if problem.pins else problem
    count = sum(change.at < start for change in changes)
    while count < len(changes) and not is_possible(unpinned, Plan(changes[:count], begun)):
        count += 1
    later = tuple(booking for booking in plan.bookings if booking.at >= start)
    return Plan(changes[:count], begun), Plan(changes[count:], later)


def _board_after(problem: Problem, agreed: Plan) -> Board:
    board = Board(problem)
    exchanges = carry_out(problem, agreed.changes).exchanges
    board.pins = tuple(pin for pin in problem.pins if not any(made.makes(pin) for made in exchanges))
    for exchange in exchanges:
        board.make(exchange)
    return board
