"""Changes to a problem whose effect on the best plan is known beforehand.

They follow the declared types of fields, so a new rule that holds ids, instants or costs is carried along.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from attrs import evolve, frozen

from railspec.domain.axioms import AxiomError
from railspec.domain.schedule import Ride, Schedule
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
IN_TRAIN_ORDER = frozenset({"rides", "assemblies", "diagrams"})
LABELS = ("diagrams", "odometer")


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


def labelled(problem: Problem) -> Problem:
    """With diagrams and odometers, which decide nothing. An assembly runs another diagram each day."""
    numbers = {name: number for number, name in enumerate(problem.assembly)}

    def with_diagrams(ride: Ride) -> Ride:
        day = (ride.departs - problem.period.start) // DAY
        return evolve(
            ride, diagrams=tuple(f"D{(numbers[x] + day) % len(numbers) + 1}" for x in ride.assemblies)
        )

    def with_odometer(assembly: Assembly) -> Assembly:
        worn = max((gauges.metres or 0 for gauges in assembly.since.values()), default=0)
        return evolve(assembly, odometer=worn + 1_234_567 * numbers[assembly.id])

    journeys = (
        evolve(each, rides=tuple(map(with_diagrams, each.rides))) for each in problem.schedule.journeys
    )
    fleet = tuple(map(with_odometer, problem.assemblies))
    return evolve(problem, schedule=Schedule(tuple(journeys)), assemblies=fleet)


def unlabelled(problem: Problem) -> Problem:
    return rebuilt(problem, lambda part: part.default if part.step in LABELS else part.value)


def shifted(value: T, minutes: int = WEEK) -> T:
    return with_quantities(value, "instant", lambda at: at + minutes)


def a_week_later(problem: Problem) -> Problem | None:
    """None if the clocks change during the period or the week after it, since night then falls elsewhere."""
    days = range(problem.period.start, problem.period.end + WEEK + DAY, DAY)
    return shifted(problem) if len({clock_time(at, problem.timezone) for at in days}) == 1 else None


def with_scaled_costs(problem: Problem) -> Problem | None:
    """None if the price of wear, an empty ride or a round trip is rounded, since rounding does not scale.

    None, too, if a cost would pass its limit.
    """
    rates = [terms.cost_per_km for terms in (problem.rules.empty_rides, problem.rules.round_trips) if terms]
    if _prices_wear(problem) or any(rate * 2 * x.metres % 1000 for rate in rates for x in problem.net.lines):
        return None
    with suppress(AxiomError):
        return with_quantities(problem, "cost", lambda cost: cost * SCALE)
    return None


def _prices_wear(problem: Problem) -> bool:
    return any(limits.is_priced for kind in problem.assembly_types for limits in kind.requires.values())


def with_a_spare(problem: Problem) -> Problem | None:
    """A fresh twin of the first assembly stands at the first station.

    None if just by standing it would pay for grace, or have too little left to be handed over.
    """
    minutes = problem.period.end - problem.period.start
    for limits in problem.type_of(problem.assemblies[0].id).requires.values():
        wanted = limits.handover[Gauge.ELAPSED]
        is_short = wanted is not None and minutes + wanted > (limits.ceiling(Gauge.ELAPSED) or 0)
        if is_short or limits.grace_price(Gauge.ELAPSED, minutes):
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
