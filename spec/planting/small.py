"""Small problems whose answer exhaustive search knows."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import itemgetter

from attrs import evolve, frozen

from railspec.domain.axioms import AxiomError
from railspec.planning.plan import Answer, Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature, features_of
from railspec.spec.planting import depot_obstacles, families, plant, trips
from railspec.spec.planting.allowed import within
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import farther, older
from railspec.spec.planting.obstacles import Obstacle, obstacle_to
from railspec.spec.planting.options import hugged
from railspec.spec.planting.oracle import QUICK_STEPS, Case, searched, shown_by
from railspec.spec.planting.prices import STYLES, repriced
from railspec.spec.planting.setting import DEPOT_PERCENT, DEPOT_RULES, Frame, draw_depot_rules

SMALL_FLEETS = range(2, 6)

Family = Callable[[Dice, Frame | None], Problem]

FAMILIES: tuple[Family, ...] = (
    *(families.relay, families.idle) * 3,
    *(families.crossing, families.rounds, families.queue, families.lattice) * 2,
    families.bypass,
)
FAMILY_PERCENT, TRIP_FAMILY_PERCENT = 55, 70

WITH_TRIPS: tuple[Family, ...] = (*(trips.errand,) * 4, *(trips.cover,) * 4, trips.detour)
"""In place of those, where round trips are allowed."""

STUBBORN: tuple[Family, ...] = (
    partial(families.relay, hurried=True),
    partial(families.bypass, contested=True),
)
"""A heuristic often fails on one of these together, and then a solver's exact method has the last word."""

DRAFTS, TRIES = 4, 2
DEEP_DRAFTS, DEEP_CHANGES = 50, 3
KEPT_DRAFTS, KEPT_OBSTACLES, KEPT_IN_A_DEPOT = 6, 25, 16
"""The percentages of those that leave no plan, and are kept all the same."""


@frozen
class SmallProblems:
    """They use only `features`, and have a fleet of one of `sizes`. If `feasible`, each has a plan."""

    features: frozenset[Feature]
    sizes: range = SMALL_FLEETS
    feasible: bool = False
    frame: Frame | None = None
    family: Family | None = None
    """If there is one, the problems are plain drafts of this family, where the features allow."""
    depot_percent: int = DEPOT_PERCENT
    """So many of the problems get some of the rules of a depot."""

    def draw(self, dice: Dice) -> Case:
        return self._of_some_depot(dice)._usual(dice)

    def draw_deep(self, dice: Dice) -> Case:
        """The first draft of any family that needs many changes, or failing that a usual problem."""
        return self._of_some_depot(dice)._deep(dice)

    def _of_some_depot(self, dice: Dice) -> "SmallProblems":
        """The other methods use every rule of a depot that is left among the features."""
        rules = draw_depot_rules(dice, self.features, self.depot_percent)
        return evolve(self, features=self.features - DEPOT_RULES | rules)

    @property
    def _families(self) -> tuple[Family, ...]:
        return WITH_TRIPS if Feature.ROUND_TRIPS in self.features else FAMILIES

    def _usual(self, dice: Dice) -> Case:
        """A draft gets rules that its best plan only just keeps, and then some that it only just breaks."""
        case = self._draft(dice)
        if self.family or len(case.problem.assemblies) >= SMALL_FLEETS.stop:
            return case
        if case.known.plan and dice.chance(35):
            tight = hugged(dice, case.problem, case.known.plan, self.features)
            case = self._settled(dice, tight) or case
        has_trips = Feature.ROUND_TRIPS in self.features  # those have obstacles of their own
        for _ in range(dice.pick((0, 0, 0, 1) if has_trips else (0, 0, 1, 1, 1, 2, 3))):
            if case.known.plan:
                case = self._obstructed(dice, case, obstacle_to(dice, case.known.plan, self.features))
        return self._in_a_depot(dice, case)

    def _deep(self, dice: Dice) -> Case:
        choices = FAMILIES
        if Feature.ROUND_TRIPS in self.features:
            choices = (partial(trips.cover, twice=True),)
        for _ in range(DEEP_DRAFTS):
            case = self._settled(dice, _of_real_size(dice, dice.pick(choices)(dice, self.frame)))
            if case and _is_deep(case):
                return harder if _is_deep(harder := self._in_a_depot(dice, case)) else case
        return self._usual(dice)

    def _in_a_depot(self, dice: Dice, case: Case) -> Case:
        """An obstacle brings in each rule of a depot that is not there yet, and tightens most that are."""
        for rule in (rule for rule in depot_obstacles.RULES if rule in self.features):
            if case.known.plan and (rule not in features_of(case.problem) or dice.chance(70)):
                obstacle = depot_obstacles.obstacle_of(rule, dice, case.known.plan, self.features)
                case = self._obstructed(dice, case, obstacle)
        if case.known.plan and depot_obstacles.has_a_trip(case.known.plan) and dice.chance(35):
            return (
                self._settled(dice, depot_obstacles.while_away(dice, case.problem, case.known.plan)) or case
            )
        return case

    def _obstructed(self, dice: Dice, case: Case, obstacle: Obstacle) -> Case:
        """An obstacle is tried again if it does not fit, or if another plan is just as good."""
        plan, harder = case.known.plan or Plan(), case
        kept = KEPT_IN_A_DEPOT if self.features & DEPOT_RULES else KEPT_OBSTACLES
        for _ in range(TRIES):
            with suppress(AxiomError):
                problem = obstacle(dice, case.problem, plan)
                harder = self._settled(dice, problem, kept) or harder
            if harder.known.cost != case.known.cost:
                break
        return harder

    def _draft(self, dice: Dice) -> Case:
        percent = TRIP_FAMILY_PERCENT if Feature.ROUND_TRIPS in self.features else FAMILY_PERCENT
        is_of_a_family = self.sizes.start < SMALL_FLEETS.stop and (self.family or dice.chance(percent))
        if is_of_a_family and (case := self._deepest(dice, self.family or dice.pick(self._families))):
            return case
        sizes = self.sizes if self.sizes != SMALL_FLEETS else SMALL_FLEETS[:-1]  # leave room for an obstacle
        planted = plant(
            dice,
            self.features,
            assemblies=sizes,
            may_nudge=False,
            frame=self.frame,
            depot_rules=self.features & DEPOT_RULES,
        )
        problem = _of_real_size(dice, planted.problem)
        return self._settled(dice, problem) or Case(problem, shown_by(problem, planted.plan))

    def _deepest(self, dice: Dice, family: Family) -> Case | None:
        """The first draft that needs several changes or has no plan, or else the one that needs most."""
        drafts = []
        for _ in range(DRAFTS):
            problem = within(family(dice, self.frame), self.features)
            if (case := self._settled(dice, problem and _of_real_size(dice, problem))) is None:
                continue
            if (plan := case.known.plan) is None or len(plan.changes) > 1:
                return case
            drafts += [(len(plan.changes), case)] * (plan != Plan())
        return max(drafts, key=itemgetter(0))[1] if drafts else None

    def _settled(self, dice: Dice, problem: Problem | None, kept: int = KEPT_DRAFTS) -> Case | None:
        """None if the problem is not of the sort asked for, or if exhaustive search takes long."""
        problem = problem and within(problem, self.features)
        if problem is None or len(problem.assemblies) not in self.sizes:
            return None
        is_small = len(problem.assemblies) < SMALL_FLEETS.stop
        known: Answer | None = searched(problem, QUICK_STEPS) if is_small else None
        awaits_a_rule = self.features & DEPOT_RULES and not features_of(problem) & DEPOT_RULES
        if known and (known.plan or (not self.feasible and not awaits_a_rule and dice.chance(kept))):
            return Case(problem, known)
        return None


def _is_deep(case: Case) -> bool:
    return case.known.plan is not None and len(case.known.plan.changes) >= DEEP_CHANGES


def _of_real_size(dice: Dice, problem: Problem) -> Problem:
    for enlarge in dice.some((farther, older), 25):
        problem = enlarge(dice, problem)
    return repriced(problem, dice.pick(STYLES)(dice)) if dice.chance(50) else problem
