"""Small problems whose answer exhaustive search knows."""

from collections.abc import Callable
from functools import partial

from attrs import frozen

from railspec.planning.plan import Answer, Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.planting import families, plant
from railspec.spec.planting.allowed import within
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import farther, older
from railspec.spec.planting.obstacles import obstructed
from railspec.spec.planting.options import hugged
from railspec.spec.planting.oracle import QUICK_STEPS, Case, searched, shown_by
from railspec.spec.planting.prices import STYLES, repriced
from railspec.spec.planting.setting import Frame

SMALL_FLEETS = range(2, 6)

Family = Callable[[Dice, Frame | None], Problem]

FAMILIES: tuple[Family, ...] = (
    *(families.relay, families.idle) * 3,
    *(families.crossing, families.rounds, families.queue, families.lattice) * 2,
    families.bypass,
)
FAMILY_PERCENT = 55

STUBBORN: tuple[Family, ...] = (families.relay, partial(families.bypass, contested=True))
"""A heuristic often fails on one of these together, and then a solver's exact method has the last word."""

DRAFTS = 3
KEPT_WITHOUT_A_PLAN = 25
"""The percentage of the drafts and obstacles that leave no plan, and are kept all the same."""


@frozen
class SmallProblems:
    """They use only `features`, and have a fleet of one of `sizes`. If `feasible`, each has a plan."""

    features: frozenset[Feature]
    sizes: range = SMALL_FLEETS
    feasible: bool = False
    frame: Frame | None = None
    family: Family | None = None
    """If there is one, the problems are plain drafts of this family, where the features allow."""

    def draw(self, dice: Dice) -> Case:
        """A draft gets rules that its best plan only just keeps, and then some that it only just breaks."""
        case = self._draft(dice)
        if self.family or len(case.problem.assemblies) >= SMALL_FLEETS.stop:
            return case
        if case.known.plan and dice.chance(35):
            tight = hugged(dice, case.problem, case.known.plan, self.features)
            case = self._settled(dice, tight) or case
        for _ in range(dice.pick((0, 0, 1, 1, 1, 2, 3))):
            if case.known.plan:
                case = self._settled(dice, obstructed(dice, case.problem, case.known.plan)) or case
        return case

    def _draft(self, dice: Dice) -> Case:
        if self.sizes.start < SMALL_FLEETS.stop and (self.family or dice.chance(FAMILY_PERCENT)):
            family = self.family or dice.pick(FAMILIES)
            for _ in range(DRAFTS):
                problem = within(family(dice, self.frame), self.features)
                case = self._settled(dice, problem and _of_real_size(dice, problem))
                if case and case.known.plan != Plan():
                    return case
        sizes = self.sizes if self.sizes != SMALL_FLEETS else SMALL_FLEETS[:-1]  # leave room for an obstacle
        planted = plant(dice, self.features, assemblies=sizes, may_nudge=False, frame=self.frame)
        problem = _of_real_size(dice, planted.problem)
        return self._settled(dice, problem) or Case(problem, shown_by(problem, planted.plan))

    def _settled(self, dice: Dice, problem: Problem | None) -> Case | None:
        """None if the problem is not of the sort asked for, or if exhaustive search takes long."""
        problem = problem and within(problem, self.features)
        if problem is None or len(problem.assemblies) not in self.sizes:
            return None
        is_small = len(problem.assemblies) < SMALL_FLEETS.stop
        known: Answer | None = searched(problem, QUICK_STEPS) if is_small else None
        if known and (known.plan or (not self.feasible and dice.chance(KEPT_WITHOUT_A_PLAN))):
            return Case(problem, known)
        return None


def _of_real_size(dice: Dice, problem: Problem) -> Problem:
    for enlarge in dice.some((farther, older), 25):
        problem = enlarge(dice, problem)
    return repriced(problem, dice.pick(STYLES)(dice)) if dice.chance(50) else problem
