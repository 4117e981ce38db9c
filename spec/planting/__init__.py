"""Hard problems, each with a plan that is known to suffice or an answer that is known to be right.

`plant` builds one around a plan. `setting` draws a net, workshops and a clock. `story` writes a timetable in
which the planted changes and bookings can happen. `options` then adds each optional rule as tightly as the
plan allows, and `nudges` may push one boundary a single unit too far.

`small` takes such a problem or one of the `families`, puts `obstacles` in the way of its best plan, and asks
the `oracle`. `joining` makes large problems of small ones, and `railway` plants a plan in a real timetable.
Some problems of each sort get the rules of a depot: see `trips`, `depot_rules` and `depot_obstacles`.

To add an optional rule, give it a `Feature`, a line in `options.OPTIONS` and, if it has a boundary, one in
`nudges.NUDGES`. The shrinker, the transformations and the count of features find it by themselves;
`kit.timeline` needs a sentence for it.
"""

from collections.abc import Iterable

from attrs import frozen

from railspec.planning.generate import some_change_is_needed
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import ALL_FEATURES, Feature
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.nudges import nudged
from railspec.spec.planting.options import with_options
from railspec.spec.planting.setting import Frame, draw_setting
from railspec.spec.planting.story import tell_story

NUDGE_PERCENT = 21


@frozen
class Planted:
    """A problem, and the plan that it was built around. Unless `nudged`, that is possible and sufficient."""

    problem: Problem
    plan: Plan
    nudged: bool = False


def plant(
    dice: Dice,
    features: Iterable[Feature | str] = ALL_FEATURES,
    *,
    assemblies: range = range(2, 5),
    may_nudge: bool = True,
    frame: Frame | None = None,
    depot_rules: frozenset[Feature] | None = None,
) -> Planted:
    """A problem that uses no feature but those given. Its `depot_rules` are drawn, unless they are given."""
    allowed = frozenset(map(Feature, features))

    def draft() -> tuple[Problem, Plan]:
        setting = draw_setting(dice, allowed, assemblies, frame, depot_rules)
        problem, plan = tell_story(dice, setting)
        return with_options(dice, problem, plan, setting.features), plan

    problem, plan = draft()
    if not some_change_is_needed(problem):  # a second draft makes such problems rare, and leaves a few
        problem, plan = draft()
    if may_nudge and dice.chance(NUDGE_PERCENT):
        return Planted(nudged(dice, problem, plan, allowed), plan, nudged=True)
    return Planted(problem, plan)
