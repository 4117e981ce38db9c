"""The optional rules. Each proposes tight versions of itself, and the planted plan must survive them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TypeVar

from attrs import evolve, frozen

from railspec.domain.axioms import AxiomError
from railspec.domain.changes import ChangeKind, Occupation
from railspec.domain.maintenance import Booking, ExchangeDifficulty, Order
from railspec.domain.network import ShuntingWindow
from railspec.domain.time import DAY, Interval, clock_time, peak
from railspec.domain.wear import Gauge
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import due, suffices
from railspec.solvers.protocol import Feature
from railspec.spec.edits import put, try_put
from railspec.spec.planting import depot_rules, fleet_rules
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import LIMITS
from railspec.spec.planting.targets import movements
from railspec.spec.planting.wear import reserves, with_limits

Proposals = Iterable[Problem | None]
"""Problems with one more rule, in order of preference. None stands for one that was not lawful."""

T = TypeVar("T")

MOST_TRIES = 6
FEW = 10


@frozen
class Option:
    """A rule that is added up to `times` times, if the problem may use `feature`."""

    feature: Feature | None
    propose: Callable[[Dice, Problem, Plan], Proposals]
    times: int = 1

    def added(self, dice: Dice, problem: Problem, plan: Plan) -> Problem:
        """The first proposal that the plan survives, or else the problem as it is."""
        proposals = islice(self.propose(dice, problem, plan), MOST_TRIES)
        return next((new for new in proposals if new and suffices(new, plan)), problem)


def with_options(dice: Dice, problem: Problem, plan: Plan, features: frozenset[Feature]) -> Problem:
    for option in OPTIONS:
        if option.feature is None or option.feature in features:
            for _ in range(dice.between(1, option.times)):
                problem = option.added(dice, problem, plan)
    return problem


def hugged(dice: Dice, problem: Problem, plan: Plan, features: frozenset[Feature]) -> Problem:
    """A finished problem with some further rules, each as tight as the plan allows."""
    for option in dice.some((o for o in OPTIONS if o.feature in features - LIMITS - {Feature.ORDERS}), 20):
        with suppress(AxiomError):  # it may clash with a rule that is there
            problem = option.added(dice, problem, plan)
    return problem


def _fewer_changes(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Stations withdraw some kinds of change that the plan does not use."""
    net, used = problem.net, {(change.station, change.kind) for change in plan.changes}
    for index, station in enumerate(net.stations):
        for kind in (ChangeKind.DAY, ChangeKind.NIGHT):
            if (station.id, kind) not in used and dice.chance(25):
                net = put(net, ("stations", index, f"{kind}_change"), None)
    yield evolve(problem, net=net)


def _difficulty(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    kinds = (
        evolve(
            kind,
            exchange_difficulty=ExchangeDifficulty(*sorted(dice.pick((0, 2, 7, 15, 50)) for _ in range(4))),
        )
        for kind in problem.assembly_types
    )
    yield evolve(problem, assembly_types=tuple(kinds))


def _agreed_bookings(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """At either end of a stand, across either end of the period, or right beside a planted booking."""
    period, found = problem.period, []
    for name in _a_few(dice, list(problem.assembly)):
        beside = [booking.at for booking in _a_few(dice, plan.bookings)]
        for stand in problem.duties[name].stands(Interval(period.start - DAY, period.end + DAY)):
            for shop in (shop for shop in problem.workshops if shop.station == stand.station):
                for service in (s for s in shop.services if s.assembly_type == problem.assembly[name].type):
                    edges = [stand.time.start, stand.time.end, period.start, period.start + 1, period.end - 1]
                    edges += beside
                    before, after = shop.minutes_before, service.minutes + shop.minutes_after
                    found += [
                        Booking(name, service.type, shop.id, at)
                        for edge in edges
                        for at in (edge + before, edge - after)
                        if stand.time.encloses(Interval(at - before, at + after))
                    ]
    while found:
        yield try_put(problem, ("bookings",), (*problem.bookings, dice.pick(found)))


def _applied_changes(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    step = problem.rules.step_minutes
    around = Interval(problem.period.start - step, problem.period.end + step)
    stands = [(name, stand.time) for name, duty in problem.duties.items() for stand in duty.stands(around)]
    at_works = [
        (name, time)
        for name, time in stands
        if problem.duties[name].station_at(time.start) == problem.workshops[0].station
    ]
    while stands:
        name, stand = dice.pick(at_works if at_works and dice.chance(50) else stands)
        minutes = min(dice.pick((step, 1, 2 * step)), stand.end - stand.start)
        start = dice.pick((stand.start, stand.end - minutes, dice.between(stand.start, stand.end - minutes)))
        yield try_put(problem, ("occupied",), (*problem.occupied, Occupation(start, start + minutes, name)))


def _tracks(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """As many as are ever in use at once, which may be none."""
    shops = []
    for shop in problem.workshops:
        times = list(problem.times_at(shop.id, (*problem.bookings, *plan.bookings)))
        most = max((peak(times, time) for time in times), default=dice.pick((1, 1, 0)))
        shops.append(evolve(shop, tracks=most))
    yield evolve(problem, workshops=tuple(shops))


def _opening_hours(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Around each planted booking, and perhaps just before it: no booking may span two intervals."""
    step, shops = problem.rules.step_minutes, []
    for shop in problem.workshops:
        hours = [
            Interval(time.start - dice.slack(step), time.end + dice.slack(step))
            for time in problem.times_at(shop.id, plan.bookings)
        ]
        hours += [Interval(time.start - step, time.start) for time in dice.some(hours, 35)]
        if dice.chance(30):
            start = dice.pick(problem.grid)
            hours.append(Interval(start, start + step * dice.between(1, 4)))
        shops.append(evolve(shop, open=tuple(hours)))
    yield evolve(problem, workshops=tuple(shops))


def _shunting_windows(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Ending as a planted change starts, starting as it ends, or sharing a minute or more with it."""
    exchanges = movements(problem, plan)
    while exchanges:
        exchange, minutes = dice.pick(exchanges), problem.rules.step_minutes * dice.between(1, 3)
        time, station = exchange.time, problem.net.station[dice.pick(exchange.stations)]
        start = dice.pick(
            (time.start - minutes, time.end, time.start - minutes + 1, time.end - 1, time.start)
        )
        opens = clock_time(start, problem.timezone)
        forbidden = dice.chance(50)
        window = ShuntingWindow(
            opens, (opens + minutes) % DAY, 0 if forbidden else dice.pick((30, 3)), forbidden
        )
        place = ("net", "stations", problem.net.stations.index(station), "shunting_windows")
        yield try_put(problem, place, (*station.shunting_windows, window))


def _limits(gauge: Gauge, dice: Dice, problem: Problem, plan: Plan) -> Iterator[Problem]:
    yield with_limits(gauge, dice, problem, plan)


def _orders(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """For every planted booking that wear does not call for, and for some other bookings."""
    step = problem.rules.step_minutes
    ordered = [b for b in plan.bookings if not due(problem, b.assembly) or dice.chance(25)]
    ordered += dice.some((b for b in problem.bookings if problem.time_of(b).end > problem.period.start), 40)
    orders = (
        Order(
            b.assembly,
            dice.pick(sorted(problem.covers[b.type])),
            b.at + dice.pick((dice.slack(step), 0, DAY)),
        )
        for b in ordered
    )
    yield evolve(problem, orders=tuple(orders))


def _a_few(dice: Dice, items: Sequence[T]) -> Sequence[T]:
    return items if len(items) <= FEW else [dice.pick(items) for _ in range(FEW)]


OPTIONS = (
    Option(None, _fewer_changes),
    Option(Feature.EXCHANGE_DIFFICULTY, _difficulty),
    Option(Feature.AGREED_BOOKINGS, _agreed_bookings, times=2),
    Option(Feature.APPLIED_CHANGES, _applied_changes, times=2),
    Option(Feature.SHUNTING_TIME, depot_rules.shunting_time),
    Option(Feature.CAPACITY, _tracks),
    Option(Feature.OPENING_HOURS, _opening_hours),
    Option(Feature.SHUNTING_WINDOWS, _shunting_windows, times=2),
    Option(Feature.KM_LIMITS, partial(_limits, Gauge.DISTANCE)),
    Option(Feature.RUNNING_LIMITS, partial(_limits, Gauge.RUNNING)),
    Option(Feature.ELAPSED_LIMITS, partial(_limits, Gauge.ELAPSED)),
    Option(Feature.HANDOVER, depot_rules.handover, times=2),
    Option(Feature.RESERVES, reserves, times=2),
    Option(Feature.ORDERS, _orders),
    Option(Feature.GRACE, fleet_rules.grace, times=2),
    Option(Feature.UNUSED_LIFE, fleet_rules.unused_life, times=2),
    Option(Feature.LOWER_LIMITS, fleet_rules.lower_ends, times=2),
    Option(Feature.SHIFTS, fleet_rules.shifts),
    Option(Feature.WEEKDAYS, fleet_rules.weekdays),
    Option(Feature.FIXED_RIDES, fleet_rules.fixed_rides, times=2),
    Option(Feature.BREAKDOWNS, fleet_rules.breakdowns),
    Option(Feature.PINS, fleet_rules.pins, times=2),
    Option(Feature.BANS, fleet_rules.bans, times=2),
)
"""In the order in which they are added: tracks count agreed bookings, and reserves need limits."""
