"""Optional rules, thrown at a problem with no plan in mind. They may move its optimum, or leave it none."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise

from attrs import evolve

from railspec.domain.axioms import AxiomError, Place
from railspec.domain.changes import Ban, Pin
from railspec.domain.maintenance import AssemblyType, Order, Shift, Workshop
from railspec.domain.network import ShuntingWindow
from railspec.domain.time import DAY, Interval, clock_time, weekday
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.edits import put, try_put
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.options import OPTIONS

DENSITIES = (0, 8, 8, 20, 20, 45, 85)
"""The percentage of the rules that a problem gets."""


def with_rules(dice: Dice, problem: Problem, densities: Sequence[int] = DENSITIES) -> Problem:
    """A rule that would not be lawful is left out."""
    for rule in dice.some(RULES, dice.pick(densities)):
        problem = rule(dice, problem) or problem
    return problem


def _of_the_options(feature: Feature) -> Callable[[Dice, Problem], Problem | None]:
    """One of the proposals of `options`, of those that need no plan."""
    (option,) = (option for option in OPTIONS if option.feature is feature)

    def rule(dice: Dice, problem: Problem) -> Problem | None:
        with suppress(AxiomError):
            return next(iter(option.propose(dice, problem, Plan())), None)
        return None

    return rule


def _some_time(dice: Dice, problem: Problem, most_steps: int = 3) -> Interval:
    start = dice.pick(problem.grid) + dice.pick((0, 0, 1))
    return Interval(start, start + problem.rules.step_minutes * dice.between(1, most_steps))


def _some_workshop(dice: Dice, problem: Problem) -> tuple[Place, Workshop]:
    index = dice.below(len(problem.workshops))
    return ("workshops", index), problem.workshops[index]


def _some_limit(dice: Dice, problem: Problem) -> tuple[str, Gauge, int]:
    level, requirement = dice.pick(list(problem.assembly_types[0].requires.items()))
    return level, *dice.pick(list(requirement.named()))


def _newcomer(dice: Dice, problem: Problem) -> Problem | None:
    """One more assembly: a spare, or of another type that wants a workshop too, or coupled to a train."""
    name, (place, shop) = f"u{len(problem.assemblies) + 1}", _some_workshop(dice, problem)
    kind, station, journeys = dice.pick(("emu", "dmu", "dmu")), shop.station, list(problem.schedule.journeys)
    if dice.chance(60):
        index = dice.below(len(journeys))
        (ride,) = journeys[index].rides
        coupled = evolve(ride, assemblies=tuple(dice.shuffled((*ride.assemblies, name))))
        journeys[index], station = evolve(journeys[index], rides=(coupled,)), ride.origin
    problem = evolve(
        problem,
        assembly_types=(*problem.assembly_types, AssemblyType("dmu")),
        assemblies=(*problem.assemblies, Assembly(name, kind, station)),
        schedule=evolve(problem.schedule, journeys=tuple(journeys)),
    )
    if kind == "emu" or station != shop.station:
        return problem
    service = evolve(shop.services[0], assembly_type=kind)
    problem = put(problem, (*place, "services"), (*shop.services, service))
    return evolve(problem, orders=(*problem.orders, Order(name, service.type, problem.period.end)))


def _opening_hours(dice: Dice, problem: Problem) -> Problem | None:
    """Several slots, with a gap between them or none."""
    (place, _), period, gap = _some_workshop(dice, problem), problem.period, _some_time(dice, problem, 1)
    slots = ((period.start, gap.start), (dice.pick((gap.start, gap.end)), period.end))
    return try_put(problem, (*place, "open"), tuple(Interval(a, b) for a, b in slots if a < b))


def _shifts(dice: Dice, problem: Problem) -> Problem | None:
    (place, _), period = _some_workshop(dice, problem), problem.period
    cuts = sorted({period.start, dice.pick(problem.grid), period.end})
    return try_put(
        problem, (*place, "shifts"), tuple(Shift(a, b, dice.pick((1, 2, None))) for a, b in pairwise(cuts))
    )


def _tracks(dice: Dice, problem: Problem) -> Problem | None:
    return try_put(problem, (*_some_workshop(dice, problem)[0], "tracks"), dice.pick((1, 2)))


def _weekdays(dice: Dice, problem: Problem) -> Problem | None:
    place, shop = _some_workshop(dice, problem)
    day = weekday(dice.pick(problem.grid), problem.timezone)
    return try_put(problem, (*place, "services", dice.below(len(shop.services)), "weekdays"), (day,))


def _shunting_window(dice: Dice, problem: Problem) -> Problem | None:
    time, forbidden = _some_time(dice, problem, 2), dice.chance(30)
    hours = (clock_time(at, problem.timezone) for at in (time.start, time.end))
    opens, closes = hours
    window = ShuntingWindow(opens, (closes + (opens == closes)) % DAY, 0 if forbidden else 30, forbidden)
    place = ("net", "stations", dice.below(min(2, len(problem.net.stations))), "shunting_windows")
    return try_put(problem, place, (window,))


def _ban(dice: Dice, problem: Problem) -> Problem | None:
    time, station = _some_time(dice, problem, 2), dice.pick((None, dice.pick(problem.net.stations).id))
    duties = tuple(dice.shuffled(problem.assembly)[: dice.below(3)])
    return evolve(problem, bans=(Ban(time.start, time.end, station, duties),))


def _pin(dice: Dice, problem: Problem) -> Problem | None:
    """Of two duties that stand together where changes are made."""
    for at in dice.shuffled(problem.grid):
        one, other, *_ = dice.shuffled(problem.assembly)
        pair, kind = (one, other), problem.kind_at(at)
        station = problem.net.station[problem.duties[pair[0]].station_at(at)]
        terms = getattr(station, f"{kind}_change")
        if terms and all(
            problem.duties[x].is_idle_at(station.id, Interval(at, at + terms.minutes)) for x in pair
        ):
            return evolve(problem, pins=(Pin(kind, pair, at, station.id),))
    return None


def _lower_end(dice: Dice, problem: Problem) -> Problem | None:
    level, gauge, limit = _some_limit(dice, problem)
    place = ("assembly_types", 0, "requires", level, "not_before", gauge.value)
    return try_put(problem, place, limit * dice.pick((1, 2, 3)) // 6)


def _reserve(dice: Dice, problem: Problem) -> Problem | None:
    level, gauge, limit = _some_limit(dice, problem)
    index = dice.pick([i for i, assembly in enumerate(problem.assemblies) if assembly.type == "emu"])
    reserve = Gauges(**{gauge.value: limit * dice.pick((0, 1, 2)) // 6})
    return try_put(problem, ("assemblies", index, "reserve", level), reserve)


def _order(dice: Dice, problem: Problem) -> Problem | None:
    by = dice.pick(problem.grid[len(problem.grid) // 2 :])
    order = Order(dice.pick(problem.assemblies[:3]).id, dice.pick(problem.maintenance_types).id, by)
    return evolve(problem, orders=(*problem.orders, order))


def _breakdown(dice: Dice, problem: Problem) -> Problem | None:
    """Of an assembly that stands at a workshop, or has no ride to run."""
    shops = {shop.station for shop in problem.workshops}
    able = [
        i for i, a in enumerate(problem.assemblies) if a.station in shops or not problem.duties[a.id].tasks
    ]
    repair = dice.pick(problem.maintenance_types).id
    return try_put(problem, ("assemblies", dice.pick(able), "needs_repair"), repair) if able else None


RULES = (
    _newcomer,
    _opening_hours,
    _shifts,
    _tracks,
    _weekdays,
    _shunting_window,
    _ban,
    _pin,
    _reserve,
    _order,
    _breakdown,
    _of_the_options(Feature.EXCHANGE_DIFFICULTY),
    _of_the_options(Feature.AGREED_BOOKINGS),
    _of_the_options(Feature.APPLIED_CHANGES),
    _of_the_options(Feature.FIXED_RIDES),
    _of_the_options(Feature.GRACE),
    _of_the_options(Feature.UNUSED_LIFE),
    _lower_end,
)
