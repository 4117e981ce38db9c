"""Changes to a problem whose effect on the best plan is known beforehand.

They follow the declared types of fields, so a new rule that holds ids, instants or costs is carried along.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from attrs import evolve, frozen

from railspec.domain.axioms import AxiomError
from railspec.domain.time import DAY, clock_time
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauge
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.edits import Part, put, rebuilt, walk, with_quantities

T = TypeVar("T", Problem, Plan)

WEEK = 7 * DAY
SCALE = 3

NOT_IDS = frozenset({"timezone", "note", "name"})
IN_TRAIN_ORDER = frozenset({"rides", "assemblies"})


def ids_of(problem: Problem) -> list[str]:
    """The ids of all that a problem defines."""
    return list(dict.fromkeys(part.value for _, part in walk(problem) if part.step == "id"))


def other_names(problem: Problem) -> dict[str, str]:
    """New ids that sort the other way round, and are not plain ASCII words."""
    ids = sorted(ids_of(problem), reverse=True)
    return {name: f"{rank:02}·{name}" for rank, name in enumerate(ids)}


def renamed(value: T, names: Mapping[str, str]) -> T:
    def rename(part: Part) -> Any:
        if isinstance(part.value, Mapping):
            return {names.get(key, key): item for key, item in part.value.items()}
        return (
            names.get(part.value, part.value) if part.kind is str and part.step not in NOT_IDS else part.value
        )

    return rebuilt(value, rename)


def reordered(value: T) -> T:
    """Every list whose order means nothing, backwards."""

    def reverse(part: Part) -> Any:
        if isinstance(part.value, Mapping):
            return dict(reversed(list(part.value.items())))
        is_free = isinstance(part.value, tuple) and part.step not in IN_TRAIN_ORDER
        return part.value[::-1] if is_free else part.value

    backwards = rebuilt(value, reverse)
    lists = [
        (place, part.value) for place, part in walk(backwards) if part.step == "assemblies" and not part.whole
    ]
    for place, names in lists:
        if "rides" not in place:  # the fleet, or the two of a change, but not a train
            backwards = put(backwards, place, names[::-1])
    return backwards


def shifted(value: T, minutes: int = WEEK) -> T:
    return with_quantities(value, "instant", lambda at: at + minutes)


def a_week_later(problem: Problem) -> Problem | None:
    """None if the clocks change during the period or the week after it, since night then falls elsewhere."""
    days = range(problem.period.start, problem.period.end + WEEK + DAY, DAY)
    return shifted(problem) if len({clock_time(at, problem.timezone) for at in days}) == 1 else None


def with_scaled_costs(problem: Problem) -> Problem | None:
    """None if the price of wear or of some empty ride is rounded, since rounding does not scale.

    None, too, if a cost would pass its limit.
    """
    per_km = problem.rules.empty_rides.cost_per_km if problem.rules.empty_rides else 0
    if _prices_wear(problem) or any(per_km * 2 * line.metres % 1000 for line in problem.net.lines):
        return None
    with suppress(AxiomError):
        return with_quantities(problem, "cost", lambda cost: cost * SCALE)
    return None


def _prices_wear(problem: Problem) -> bool:
    return any(limits.is_priced for kind in problem.assembly_types for limits in kind.requires.values())


def with_a_spare(problem: Problem) -> Problem | None:
    """A fresh twin of the first assembly stands at the first station. None if it would pay for grace."""
    minutes = problem.period.end - problem.period.start
    if any(
        r.grace_price(Gauge.ELAPSED, minutes)
        for r in problem.type_of(problem.assemblies[0].id).requires.values()
    ):
        return None
    name = "spare"
    while name in problem.assembly:
        name += "+"
    spare = Assembly(name, problem.assemblies[0].type, problem.net.stations[0].id)
    return evolve(problem, assemblies=(*problem.assemblies, spare))


def with_more_tracks(problem: Problem) -> Problem | None:
    shops = tuple(w if w.tracks is None else evolve(w, tracks=w.tracks + 1) for w in problem.workshops)
    return None if shops == problem.workshops else evolve(problem, workshops=shops)


@frozen
class Law:
    """After `apply`, the best cost is `scale` times what it was; or, if it `only_helps`, at most that."""

    name: str
    claim: str
    apply: Callable[[Problem], Problem | None]
    scale: int = 1
    only_helps: bool = False
    needs: frozenset[Feature] = frozenset()

    def expected(self, cost: Cost) -> Cost:
        return Cost(cost.changes * self.scale, cost.maintenance * self.scale)


LAWS = {
    law.name: law
    for law in (
        Law("renaming", "other ids change nothing", lambda problem: renamed(problem, other_names(problem))),
        Law("reordering", "another order of the lists changes nothing", reordered),
        Law("time shift", "a shift by a week changes nothing", a_week_later),
        Law("scaled costs", f"costs {SCALE} times as high scale the best cost", with_scaled_costs, SCALE),
        Law(
            "added spare",
            "a spare never makes it worse",
            with_a_spare,
            only_helps=True,
            needs=frozenset({Feature.SPARES}),
        ),
        Law("added track", "another track never makes it worse", with_more_tracks, only_helps=True),
    )
}
