"""A real railway's days, built around a plan that takes assemblies to the depots again and again."""

from collections.abc import Iterator

from attrs import evolve

from railspec.domain.changes import Change, RoundTrip
from railspec.domain.duty import Task
from railspec.domain.maintenance import Booking, Service, Workshop
from railspec.domain.network import ShuntingWindow
from railspec.domain.time import DAY, Instant, Interval, next_on_grid
from railspec.planning.core.changes import carry_out, change_between, exchange_of
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.edits import put
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import older
from railspec.spec.planting.options import with_options
from railspec.spec.planting.oracle import Case, shown_by
from railspec.spec.planting.prices import STYLES, repriced
from railspec.spec.planting.setting import DEPOT_RULES, LIMITS, draw_features
from railspec.spec.planting.targets import with_empty
from railspec.spec.planting.timetable import draw_timetable

RIVALS = 8
"""How many duties are asked whether they can hand over their assembly for one stand at a depot."""


def draw_railway(
    dice: Dice,
    allowed: frozenset[Feature],
    assemblies: int,
    days: int,
    depot_rules: frozenset[Feature] | None = None,
) -> Case:
    """Either every assembly is serviced every few days, or a few are due once under a long limit."""
    features, recurs = draw_features(dice, allowed, depot_rules), dice.chance(50)
    problem = draw_timetable(dice, features, assemblies, days)
    planner = _Planner(dice, problem)
    if recurs:
        plan = planner.plan(every=DAY * dice.between(1, max(1, min(4, days // 2))), percent=100)
    else:
        plan = planner.plan(every=days * DAY, percent=dice.pick((10, 25, 50)))
    if problem.rules.overdue_runs_empty:
        problem = with_empty(problem, dice.some(_last_rides(problem, plan), 70))
    problem = with_options(dice, problem, plan, features)
    if not recurs:
        problem = older(dice, problem)
    if dice.chance(30):
        problem = repriced(problem, dice.pick(STYLES)(dice))
    return Case(problem, shown_by(problem, plan))


def draw_years(dice: Dice, allowed: frozenset[Feature], sizes: range) -> Case:
    """A small problem whose period goes on for years, and whose stations have many shunting windows."""
    kept = allowed & {Feature.KM_LIMITS, Feature.ORDERS} or allowed & LIMITS
    planted = plant(dice, kept | allowed & DEPOT_RULES, assemblies=sizes, may_nudge=False)
    problem = put(planted.problem, ("period", "end"), planted.problem.period.end + 3650 * DAY)
    if Feature.SHUNTING_WINDOWS in allowed:
        windows = tuple(ShuntingWindow(at, at + 3, 1) for at in range(0, DAY, dice.pick((5, 6))))
        stations = tuple(evolve(station, shunting_windows=windows) for station in problem.net.stations)
        problem = put(problem, ("net", "stations"), stations)
    known = shown_by(problem, planted.plan)
    return (
        Case(problem, known) if known.plan else Case(planted.problem, shown_by(planted.problem, planted.plan))
    )


def _last_rides(problem: Problem, plan: Plan) -> Iterator[Task]:
    """Those that bring an assembly to a booking."""
    duties = carry_out(problem, plan.changes).duties
    for booking in plan.bookings:
        yield from duties[booking.assembly].tasks_in(Interval(problem.period.start - 1, booking.at))[-1:]


class _Planner:
    """Changes leave the original duties as they are, and alter only who holds each."""

    def __init__(self, dice: Dice, problem: Problem) -> None:
        self.dice, self.problem = dice, problem
        self.holder = {name: name for name in problem.assembly}
        self.free = dict.fromkeys(problem.assembly, problem.period.start)
        self.changes: list[Change] = []
        self.bookings: list[Booking] = []

    def plan(self, every: int, percent: int) -> Plan:
        """So many of the assemblies want a service whenever their last is `every` minutes ago."""
        dice, problem, period = self.dice, self.problem, self.problem.period
        needy = dice.some(problem.assembly, percent) or [problem.assemblies[0].id]
        wanted = {name: period.start + dice.below(every * 2 // 3) for name in needy}
        tracks = {
            shop.id: [period.start] * dice.between(1, 1 + len(needy) // 6) for shop in problem.workshops
        }
        for stand, duty, shop in sorted(self._stands_at_depots(), key=lambda found: found[0].start):
            service = dice.pick([s for s in shop.services if s.assembly_type == problem.assembly[duty].type])
            waiting = [
                other for other, name in self.holder.items() if wanted.get(name, stand.end) < stand.end
            ]
            if self._visit(stand, duty, shop, service, min(tracks[shop.id])) is None:
                continue
            if duty not in waiting:
                waiting.sort(key=lambda other: wanted[self.holder[other]])
                if not any(self._hand_over(o, duty, stand.end - service.minutes) for o in waiting[:RIVALS]):
                    continue
            if visit := self._visit(stand, duty, shop, service, min(tracks[shop.id])):
                trips, at, self.free[duty] = visit
                self.changes += trips
                self.bookings.append(Booking(self.holder[duty], service.type, shop.id, at))
                wanted[self.holder[duty]] = at + every
                tracks[shop.id] = [*sorted(tracks[shop.id])[1:], at + service.minutes]
        return Plan(tuple(self.changes), tuple(self.bookings))

    def _visit(
        self, stand: Interval, duty: str, shop: Workshop, service: Service, track_free: Instant
    ) -> tuple[list[RoundTrip], Instant, Instant] | None:
        """If a service fits into a stand: any round trip that it takes, its start, and when all is over."""
        problem, free = self.problem, max(stand.start, self.free[duty])
        terms, station = problem.rules.round_trips, problem.duties[duty].station_at(stand.start)
        route = problem.net.route(station, shop.station) if terms and station != shop.station else None
        leaves = self._on_grid(free)
        at = self._on_grid((leaves + route.minutes if route else free) + shop.minutes_before, track_free)
        trips, end = [], at + service.minutes + shop.minutes_after
        if terms and route:
            trips.append(RoundTrip((self.holder[duty],), leaves, shop.station, back := self._on_grid(end)))
            end = back + route.minutes + terms.buffer_minutes
        return (trips, at, end) if end <= stand.end else None

    def _stands_at_depots(self) -> Iterator[tuple[Interval, str, Workshop]]:
        """With round trips, those elsewhere too. A long stand counts once for each day."""
        for name, duty in self.problem.duties.items():
            for shop in self.problem.workshops:
                only_at = None if self.problem.rules.round_trips else shop.station
                for stand in duty.stands(self.problem.period, only_at=only_at):
                    for start in range(stand.time.start, stand.time.end, DAY):
                        yield Interval(start, min(start + DAY, stand.time.end)), name, shop

    def _hand_over(self, one: str, other: str, by: Instant) -> bool:
        """Let two duties trade assemblies in the day before `by`, if they can: best where they meet."""
        problem, duties = self.problem, self.problem.duties
        since = max(self.free[one], self.free[other], by - DAY)
        if since >= by or problem.assembly[one].type != problem.assembly[other].type:
            return False
        found = []
        for ours in duties[one].stands(Interval(since, by)):
            for theirs in duties[other].stands(ours.time):
                change = change_between(problem, duties, (one, other), self._on_grid(theirs.time.start))
                if (made := exchange_of(problem, duties, change)) and theirs.time.encloses(made.time):
                    found.append(made)
        if not found:
            return False
        made = self.dice.pick([made for made in found if made.change.station] or found)
        self.changes.append(evolve(made.change, assemblies=(self.holder[one], self.holder[other])))
        self.holder[one], self.holder[other] = self.holder[other], self.holder[one]
        self.free[one] = self.free[other] = made.time.end
        return True

    def _on_grid(self, *ready: Instant) -> Instant:
        return next_on_grid(max(ready), self.problem.period.start, self.problem.rules.step_minutes)
