"""Large problems whose best cost is known, because they are made of small ones that cannot help each other.

Each part keeps its own stations, workshops and assemblies, and no line joins two parts. So no change can
involve two of them, they share no track, and a plan is valid if and only if each of its parts is. The best
cost is the sum of theirs, and there is no plan if one part has none. Each part is searched only after it has
been fitted to what the parts have in common.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from itertools import chain
from operator import add
from typing import Any, TypeVar

from attrs import evolve, frozen

from railspec.domain.maintenance import AssemblyType, Requirement
from railspec.domain.network import Net
from railspec.domain.schedule import Schedule
from railspec.domain.time import DAY, DailyWindow, Interval, next_on_grid
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import USUAL_NIGHT, Problem, Rules
from railspec.solvers.protocol import Feature, features_of
from railspec.spec.edits import put
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import LIVES, plus
from railspec.spec.planting.oracle import QUICK_STEPS, Case, searched
from railspec.spec.planting.padding import Padding, with_onlookers
from railspec.spec.planting.setting import (
    Frame,
    Pace,
    draw_calendar,
    draw_empty_rides,
    draw_levels,
    draw_round_trips,
)
from railspec.spec.planting.small import STUBBORN, Family, SmallProblems
from railspec.spec.transformations import ids_of, renamed

T = TypeVar("T")

LISTS = ("workshops", "assemblies", "orders", "bookings", "occupied", "pins", "bans")
"""The fields of a problem that hold nothing but what belongs to one part."""

PACES = ((10, 10), (30, 30), (15, 15), (7, 7), (20, 10), (1, 1))
DEPOT_PARTS = 50
"""If a problem has some of the rules of a depot, this percentage of its parts is built around them."""
DOOMED_DRAFTS = 8
LONGEST_PART = 40
"""In units of the pace."""


@frozen
class Joining:
    """One part for each of `parts`, which are seeds. Over several `days` they come one after another.

    With one day they stand side by side. If it is `doomed`, the first part may have no plan. If it is
    `stubborn`, so are most of its parts. Round trips and overdue empty rides hold for all parts or none.
    """

    features: frozenset[Feature]
    most_assemblies: int
    parts: tuple[int, ...]
    days: int = 1
    share_types: bool = False
    doomed: bool = False
    stubborn: bool = False

    def draw(self, dice: Dice) -> Case | None:
        """None if no part is left."""
        frame, share_types = self._frame(dice), self.share_types or Feature.MIXED_TYPES not in self.features
        doomed = self.parts[0] if self.doomed else None
        drafts = [
            _draft(seed, self.features, frame, self.days, seed != doomed, self._family(seed))
            for seed in self.parts
        ]
        if share_types:
            drafts = _with_common_types(drafts)
        last = max(draft.problem.period.end for draft in drafts)
        period = Interval(
            frame.start, max(last, frame.start + self.days * DAY) if self.days > 1 else last + 2
        )
        cases, room = [], self.most_assemblies
        for seed, draft in zip(self.parts, drafts, strict=True):
            problem = _under(draft.problem, frame.rules)
            case = self._fitted(Dice.seeded(seed, "padding"), problem, draft.known.plan or Plan(), period)
            if case and (case.known.plan or seed == doomed) and len(problem.assemblies) <= room:
                cases.append(case)
                room -= len(problem.assemblies)
        if not cases:
            return None
        whole = _joined(dice, cases, share_types)
        if Feature.MIXED_TYPES in self.features and (onlookers := min(room, dice.pick((0, 2, 5, 20)))):
            return Case(with_onlookers(dice, whole.problem, onlookers), whole.known)
        return whole if features_of(whole.problem) <= self.features else None

    def _family(self, seed: int) -> Family | None:
        dice = Dice.seeded(seed, "family")
        return dice.pick(STUBBORN) if self.stubborn and dice.chance(85) else None

    def _frame(self, dice: Dice) -> Frame:
        pace, (timezone, midnight) = Pace(*dice.pick(PACES), dice.chance(50)), draw_calendar(dice, self.days)
        night = dice.pick((USUAL_NIGHT, DailyWindow(20 * 60, 8 * 60), DailyWindow(60, 4 * 60 + 30)))
        empty_rides = draw_empty_rides(dice, pace) if Feature.EMPTY_RIDES in self.features else None
        round_trips = draw_round_trips(dice, pace) if Feature.ROUND_TRIPS in self.features else None
        maintain_due = not dice.chance(90 if self.stubborn else 25)
        runs_overdue = Feature.OVERDUE_RUNS_EMPTY in self.features
        rules = Rules(pace.step, night, maintain_due, empty_rides, round_trips, runs_overdue)
        start = midnight + 60 * dice.pick((4, 0, 7, 21))
        return Frame(timezone, start, pace, draw_levels(dice, self.features), rules)

    def _fitted(self, dice: Dice, problem: Problem, plan: Plan, period: Interval) -> Case | None:
        """A part that stands beside the others just lasts longer, unless that spoils it or its search."""
        if self.days == 1:
            known = searched(longer := evolve(problem, period=period), QUICK_STEPS // 3)
            if known and (known.plan or self.doomed):
                return Case(longer, known)
            if Feature.MIXED_TYPES not in self.features:
                return None  # padding would give it limits, and so a type, of its own
        padding = Padding.around(dice, problem, plan, period)
        known = searched(padding.core, QUICK_STEPS) if padding else None
        return Case(padding.whole(), known) if padding and known else None


@lru_cache(maxsize=64)
def _draft(
    seed: int, features: frozenset[Feature], frame: Frame, days: int, feasible: bool, family: Family | None
) -> Case:
    """Kept, since Hypothesis varies and shrinks a problem by asking again for most of its parts."""
    dice = Dice.seeded(seed)
    if days > 1:
        latest = max(0, days * DAY - LONGEST_PART * frame.pace.unit)
        start = next_on_grid(frame.start + dice.between(0, latest), frame.start, frame.pace.step)
        frame = evolve(frame, start=start)
    small = SmallProblems(features, feasible=feasible, frame=frame, family=family, depot_percent=DEPOT_PARTS)
    for _ in range(1 if feasible else DOOMED_DRAFTS):
        if (case := small.draw(dice)).known.plan is None:
            break
    return case


def _under(problem: Problem, rules: Rules) -> Problem:
    """A part under the common rules. If no change of it could ride a line, its lines become too slow."""
    if (rules.empty_rides or rules.round_trips) and not (
        problem.rules.empty_rides or problem.rules.round_trips
    ):
        lines = tuple(evolve(line, minutes=2 * DAY) for line in problem.net.lines)
        problem = evolve(problem, net=evolve(problem.net, lines=lines))
    local = tuple(ban for ban in problem.bans if ban.station or ban.duties)
    return evolve(problem, rules=rules, bans=local)


def _with_common_types(drafts: Sequence[Case]) -> list[Case]:
    """Each type gets limits far above those of any part, and each assembly keeps what it had left."""
    common: dict[str, AssemblyType] = {}
    for kind in chain.from_iterable(draft.problem.assembly_types for draft in drafts):
        requires = dict(common.get(kind.id, kind).requires)
        for level, limits in kind.requires.items():
            requires[level] = _higher(requires.get(level, limits), limits)
        common[kind.id] = evolve(common.get(kind.id, kind), requires=requires)
    return [evolve(draft, problem=_with_types(draft.problem, common)) for draft in drafts]


def _higher(one: Requirement, other: Requirement) -> Requirement:
    limits: dict[str, Any] = {
        gauge.value: max(limit + LIVES[gauge][-1], one[gauge] or 0) for gauge, limit in other.named()
    }
    return evolve(one, not_before=NO_GAUGES, handover=NO_GAUGES, **limits)


def _with_types(problem: Problem, common: dict[str, AssemblyType]) -> Problem:
    def rebased(assembly: Assembly) -> Assembly:
        for level, old in problem.type_of(assembly.id).requires.items():
            for gauge in Gauge:
                before, now = old.ceiling(gauge), common[assembly.type].requires[level].ceiling(gauge)
                if before is not None and now is not None and now > before:
                    since = plus(assembly.since.get(level, NO_GAUGES), gauge, now - before)
                    assembly = put(assembly, ("since", level), since)
        return assembly

    served = {service.assembly_type for shop in problem.workshops for service in shop.services}
    kinds = (common[kind.id] if kind.id in served else kind for kind in problem.assembly_types)
    return evolve(problem, assembly_types=tuple(kinds), assemblies=tuple(map(rebased, problem.assemblies)))


def _joined(dice: Dice, cases: Sequence[Case], share_types: bool) -> Case:
    """The parts in one problem, with their ids and the order of every list mixed."""
    numbers, kinds = iter(dice.shuffled(range(100, 100 + 40 * len(cases)))), dict[AssemblyType, str]()
    problems: list[Problem] = []
    plans: list[Plan] = []
    for case in cases:
        own = (name for name in ids_of(case.problem) if name not in case.problem.covers)
        names = {name: f"{next(numbers)}-{name}" for name in own}
        for kind in case.problem.assembly_types if share_types else ():
            names[kind.id] = kinds.setdefault(kind, names[kind.id])
        names |= {
            journey.train: f"{len(problems) + 1}.{journey.train}"
            for journey in case.problem.schedule.journeys
        }
        problems.append(renamed(case.problem, names))
        plans.append(renamed(case.known.plan or Plan(), names))

    def mixed(lists: Iterable[Iterable[T]]) -> tuple[T, ...]:
        return tuple(dice.shuffled(chain.from_iterable(lists)))

    lists: dict[str, Any] = {field: mixed(getattr(p, field) for p in problems) for field in LISTS}
    whole = evolve(
        problems[0],
        net=Net(mixed(p.net.stations for p in problems), mixed(p.net.lines for p in problems)),
        schedule=Schedule(mixed(p.schedule.journeys for p in problems)),
        assembly_types=tuple(dict.fromkeys(mixed(p.assembly_types for p in problems))),
        **lists,
    )
    costs = [case.known.cost for case in cases if case.known.cost]
    if len(costs) < len(cases):
        return Case(whole, Answer(Status.INFEASIBLE))
    plan = Plan(mixed(plan.changes for plan in plans), mixed(plan.bookings for plan in plans))
    return Case(whole, Answer(Status.OPTIMAL, plan, reduce(add, costs)))
