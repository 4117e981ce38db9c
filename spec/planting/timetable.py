"""A railway whose trains run daily: its net, depots and fleet, before anything wears."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from attrs import evolve, frozen

from railspec.domain.changes import EmptyRideTerms
from railspec.domain.maintenance import AssemblyType, Service, Workshop
from railspec.domain.network import ChangeTerms, Line, Net, Station
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import DAY, DailyWindow, Interval, clock_time
from railspec.domain.train import Assembly
from railspec.planning.problem import USUAL_NIGHT, Problem, Rules
from railspec.solvers.protocol import Feature
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import STATIONS, draw_calendar, draw_levels, with_shunting

MOST_RIDES = 1500
"""The larger the fleet and the longer the period, the fewer rides there are in a day."""

SERVICES = {"metro": (9_000, 700), "regional": (45_000, 1_200), "intercity": (260_000, 2_400)}
"""The usual metres of a line, and the metres that a train runs in a minute."""

DAY_BEGINS = 4 * 60


@frozen
class Leg:
    """A ride of a diagram. Its times count from the beginning of the day."""

    origin: str
    departs: int
    destination: str
    arrives: int
    metres: int


def draw_timetable(dice: Dice, features: frozenset[Feature], assemblies: int, days: int) -> Problem:
    """Each set of coupled assemblies runs one diagram a day, and the next of its type on the day after."""
    timezone, midnight = draw_calendar(dice, days)
    start = midnight + (DAY_BEGINS - clock_time(midnight, timezone)) % DAY
    service, net = _net(dice, min(len(STATIONS), dice.between(3, 4 + assemblies // 8)))
    kinds = ("emu", "dmu", "hst")[: dice.pick((2, 2, 3)) if Feature.MIXED_TYPES in features else 1]
    kinds, levels = kinds[: max(1, assemblies // 3)], draw_levels(dice, features)
    depots = [station.id for station in net.stations[: dice.pick((1, 1, 2, 3))]]
    spares = dice.between(1, 1 + assemblies // 12) if Feature.SPARES in features and assemblies > 3 else 0
    fleet = [Assembly(str(2101 + n), kinds[n % len(kinds)]) for n in range(assemblies - spares)]
    rides_a_day = max(2, min(dice.pick((4, 2, 6, 12)), MOST_RIDES // (assemblies * days)))
    journeys = []
    for kind in kinds:
        sets = list(_sets(dice, [a.id for a in fleet if a.type == kind], Feature.COUPLED_TRAINS in features))
        homes = [depots[0], *(dice.pick((dice.pick(depots), *net.station)) for _ in sets[1:])]
        turn = dice.pick((0, 0, 1))  # with 0, each set keeps its diagram
        diagrams = [
            _diagram(dice, net, home, homes[(n + turn) % len(homes)], rides_a_day)
            for n, home in enumerate(homes)
        ]
        first = 100 * (1 + 100 * kinds.index(kind))
        for n, names in enumerate(sets):
            for day in range(days):
                number = (n + turn * day) % len(sets)
                for index, leg in enumerate(diagrams[number]):
                    train = str(first + 100 * number + index)
                    journeys.append(Journey(train, (_ride(leg, start + day * DAY, names),), service))
    fleet += [Assembly(str(2901 + n), dice.pick(kinds), dice.pick(depots)) for n in range(spares)]
    workshops = (
        Workshop(
            f"{depot} depot",
            depot,
            tuple(
                Service(kind, level.id, dice.pick((45, 60, 90, 125, 240)), dice.pick((100, 0, 350, 4_800)))
                for kind in kinds
                for level in levels
            ),
        )
        for depot in depots
    )
    if Feature.SHUNTING_TIME in features:
        workshops = (with_shunting(dice, workshop, 20) for workshop in workshops)
    return Problem(
        note="Generated.",
        timezone=timezone,
        period=Interval(start, start + days * DAY),
        rules=_rules(dice, features),
        net=net,
        maintenance_types=levels,
        assembly_types=tuple(map(AssemblyType, kinds)),
        workshops=tuple(workshops),
        assemblies=tuple(fleet),
        schedule=Schedule(tuple(journeys)),
    )


def _rules(dice: Dice, features: frozenset[Feature]) -> Rules:
    night = dice.pick((USUAL_NIGHT, DailyWindow(20 * 60, 6 * 60), DailyWindow(0, 4 * 60 + 30)))
    terms = EmptyRideTerms(dice.pick((1_000, 200)), dice.pick((2, 0, 9)), dice.pick((10, 0, 25)))
    step = dice.pick((10, 5, 15, 30, 1))
    rules = Rules(step, night, not dice.chance(15), terms if Feature.EMPTY_RIDES in features else None)
    if Feature.ROUND_TRIPS in features:
        trips = EmptyRideTerms(dice.pick((300, 20)), dice.pick((2, 0, 9)), dice.pick((10, 0, 25)))
        rules = evolve(rules, round_trips=trips)
    return evolve(rules, overdue_runs_empty=Feature.OVERDUE_RUNS_EMPTY in features)


def _net(dice: Dice, size: int) -> tuple[str, Net]:
    service, names = dice.pick(list(SERVICES)), STATIONS[:size]
    usual, speed = SERVICES[service]
    ends = [(dice.pick(names[:n]), names[n]) for n in range(1, size)] + dice.some(combinations(names, 2), 15)
    lengths = [dice.between(usual // 3, usual * 3 // 2) for _ in ends]
    lines = (Line(pair, metres, 1 + metres // speed) for pair, metres in zip(ends, lengths, strict=True))
    stations = (
        Station(
            name,
            f"{name} Central",
            ChangeTerms(dice.pick((10, 5, 20)), dice.pick((40, 25, 90))),
            ChangeTerms(dice.pick((20, 10, 45)), dice.pick((5, 10, 30))),
        )
        for name in names
    )
    return service, Net(tuple(stations), tuple(lines))


def _sets(dice: Dice, names: list[str], may_couple: bool) -> Iterator[tuple[str, ...]]:
    while names:
        size = dice.pick((1, 1, 2, 3)) if may_couple else 1
        yield tuple(names[:size])
        names = names[size:]


def _diagram(dice: Dice, net: Net, home: str, end: str, rides: int) -> list[Leg]:
    """A day's rides from one night's stand to the next. If they take too long, they run faster."""
    stops = [home]
    for left in reversed(range(rides - 1)):
        stops.append(dice.pick([s for s in net.station if s != stops[-1] and (left or s != end)]))
    legs, now = [], dice.between(45, 240)
    for origin, destination in pairwise([*stops, end]):
        route = net.route(origin, destination)
        assert route is not None  # the net is connected
        minutes = route.minutes + dice.below(10)
        legs.append(Leg(origin, now, destination, now + minutes, route.metres))
        now += minutes + dice.pick((12, 25, 25, 40, 70, 200))
    length, most = legs[-1].arrives, dice.pick((18, 20, 22)) * 60
    if length <= most:
        return legs
    return [
        evolve(leg, departs=leg.departs * most // length, arrives=leg.arrives * most // length + 1)
        for leg in legs
    ]


def _ride(leg: Leg, day: int, names: tuple[str, ...]) -> Ride:
    return Ride(leg.origin, day + leg.departs, leg.destination, day + leg.arrives, leg.metres, names)
