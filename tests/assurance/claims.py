"""Claims about the arithmetic and interval functions, stated as contracts for CrossHair to refute.

Each takes plain numbers, builds the real values, and returns what the real function says.
"""

from icontract import ensure, require

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Requirement, Shift, Workshop
from railspec.domain.time import DAY, DailyWindow, Interval, peak
from railspec.domain.wear import Gauge, GaugePrices, Gauges
from railspec.planning.plan import Cost
from railspec.planning.search.needs import Need

BIG = 10**9


@require(lambda a, b, c, d: -BIG <= a < b <= BIG and -BIG <= c < d <= BIG)
@ensure(lambda a, b, c, d, result: result == (max(a, c) < min(b, d)))
def intervals_overlap_when_they_share_a_minute(a: int, b: int, c: int, d: int) -> bool:
    return Interval(a, b).overlaps(Interval(c, d))


@require(lambda a, b, c, d: -BIG <= a < b <= BIG and -BIG <= c < d <= BIG)
@ensure(lambda a, b, c, d, result: result == (a <= c < b and a <= d - 1 < b))
def an_interval_encloses_one_whose_first_and_last_minute_it_holds(a: int, b: int, c: int, d: int) -> bool:
    return Interval(a, b).encloses(Interval(c, d))


@require(lambda a, b, c, d, e, f: -BIG <= a < b <= BIG and -BIG <= c < d <= BIG and -BIG <= e < f <= BIG)
@ensure(lambda a, b, c, d, e, f, at, result: result == (a <= at < b and not (c <= at < d or e <= at < f)))
def taking_two_intervals_away_leaves_the_other_minutes(
    a: int, b: int, c: int, d: int, e: int, f: int, at: int
) -> int:
    return sum(1 for piece in Interval(a, b).without([Interval(c, d), Interval(e, f)]) if at in piece)


@require(lambda a, b, c, d, e, f: -BIG <= a < b <= BIG and -BIG <= c < d <= BIG and -BIG <= e < f <= BIG)
@ensure(lambda a, b, c, d, e, f, result: (result == 2) == (max(a, c, e) < min(b, d, f)))
def two_intervals_peak_at_two_when_they_meet(a: int, b: int, c: int, d: int, e: int, f: int) -> int:
    return peak([Interval(c, d), Interval(e, f)], Interval(a, b))


@require(lambda opens, closes, clock: 0 <= opens < DAY and 0 <= closes < DAY and 0 <= clock < DAY)
@ensure(lambda opens, closes, clock, result: result == ((clock - opens) % DAY < (closes - opens) % DAY))
def a_daily_window_is_an_arc_of_the_clock(opens: int, closes: int, clock: int) -> bool:
    return clock in DailyWindow(opens, closes)


@require(lambda a, b, c, d, e, f: -BIG <= a < b <= BIG and c < d <= e < f)
@ensure(lambda a, b, c, d, e, f, result: result == (max(a, c) >= min(b, d) and max(a, e) >= min(b, f)))
def a_duty_of_two_rides_is_idle_when_neither_runs(a: int, b: int, c: int, d: int, e: int, f: int) -> bool:
    return Duty("A", (Task("1", "A", c, "B", d, 1), Task("2", "B", e, "A", f, 1))).is_idle(Interval(a, b))


@require(lambda a, b, c, departs: a <= b <= c and departs < BIG)
@ensure(lambda result: result[0] + result[1] == result[2])
def wear_adds_up(a: int, b: int, c: int, departs: int, metres: int) -> tuple[int, ...]:
    duty = Duty("A", (Task("1", "A", departs, "B", BIG, metres),))
    return tuple(duty.wear(Gauge.DISTANCE, start, end) for start, end in ((a, b), (b, c), (a, c)))


@ensure(lambda a, b, by, at, minutes, result: result == (a <= at + minutes <= b and at <= by))
def a_need_is_met_by_a_start_in_time_that_ends_in_its_window(
    a: int, b: int, by: int, at: int, minutes: int
) -> bool:
    starts = Need("x", "check", a, b, by).starts(minutes)
    return starts.start <= at < starts.stop


@ensure(lambda a, b, c, d, result: result == (a < c or (a == c and b < d)))
def costs_rank_by_changes_first(a: int, b: int, c: int, d: int) -> bool:
    return Cost(a, b) < Cost(c, d)


@require(lambda limit, price, reading: 0 <= limit <= BIG and 0 <= price <= BIG and reading >= 0)
@ensure(lambda price, result: 0 <= result <= price)
@ensure(lambda limit, price, reading, result: (result > 0) == (price > 0 and reading < limit))
def unused_life_costs_something_and_at_most_its_price(limit: int, price: int, reading: int) -> int:
    return Requirement(limit, unused_cost=GaugePrices(price)).unused_price(Gauge.DISTANCE, reading)


@require(lambda limit, grace, price: 0 <= limit <= BIG and 0 < grace <= BIG and 0 <= price <= BIG)
@ensure(lambda price, result: 0 <= result <= price)
@ensure(lambda limit, price, reading, result: (result > 0) == (price > 0 and reading > limit))
def grace_costs_something_and_at_most_its_price(limit: int, grace: int, price: int, reading: int) -> int:
    requirement = Requirement(limit, grace=Gauges(grace), grace_cost=GaugePrices(price))
    return requirement.grace_price(Gauge.DISTANCE, reading)


@require(lambda a, b, c, d: -BIG <= a < b <= BIG and -BIG <= c < d <= BIG)
@ensure(lambda a, b, c, d, result: result == (a <= c < b and (d <= b or d - c > b - a)))
def work_starts_in_a_shift_and_ends_in_it_if_it_can(a: int, b: int, c: int, d: int) -> bool:
    return Workshop("shop", "A", (), shifts=(Shift(a, b),)).keeps_shifts(Interval(c, d))


@require(lambda a, b, c, d: -BIG <= a < b <= BIG and -BIG <= c < d <= BIG)
@ensure(lambda a, b, c, d, result: result == (max(a, c) <= min(b, d)))
def control_touching_intervals_overlap(a: int, b: int, c: int, d: int) -> bool:
    """False on purpose. A run that does not refute it has shown nothing."""
    return Interval(a, b).overlaps(Interval(c, d))
