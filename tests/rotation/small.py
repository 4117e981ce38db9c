"""Small rotation problems: one by hand, many drawn at random, and a search that tries every rotation.

Works ──10 km, 20 min── A ──100 km, 60 min── B
"""

import random
from itertools import permutations, product

import numpy as np
from attrs import evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Requirement,
    Ride,
    Schedule,
    Service,
    Station,
    Workshop,
)
from railspec.domain.rotation import Cycle, Fleet, Offer, Rotation, Step, Terms, Trip
from railspec.domain.time import DAY
from railspec.planning import Problem
from railspec.planning.rotation.check import check_rotation, links_of
from railspec.planning.rotation.problem import RotationProblem
from tests.tiny import KM, START

MIDNIGHT = START - 6 * 60
NET = Net(
    [Station(name) for name in ("Works", "A", "B")],
    [Line(("Works", "A"), 10 * KM, 20), Line(("A", "B"), 100 * KM, 60)],
)
SOLO, PAIR = ("u",), ("u", "u")


def trip(name, origin, departs, destination, *compositions, km=100, **more):
    at = MIDNIGHT + departs
    return Trip(name, origin, at, destination, at + 60, km * KM, compositions or (SOLO,), **more)


OUT, BACK = trip("out", "A", 480, "B"), trip("back", "B", 600, "A")
OFFER = Offer("u", "works", "Works", "check", 120, 100)


def shuttle(**changes):
    """Out and back once a day, with a limit that just lasts from the workshop and back."""
    usual = {"fleets": [Fleet("u", 220 * KM)], "offers": [OFFER], "trips": [OUT, BACK]}
    return RotationProblem(**{"start": MIDNIGHT, "days": 1, "net": NET, **usual, **changes})


def busy(**changes):
    """Twelve trips each way, with a limit that makes services a real choice."""
    outs = [trip(f"out{n}", "A", 300 + 70 * n, "B") for n in range(12)]
    backs = [trip(f"back{n}", "B", 330 + 75 * n, "A") for n in range(12)]
    return shuttle(**{"trips": outs + backs, "fleets": [Fleet("u", 900 * KM)], **changes})


def rotation(*cycles, fleet="u"):
    return Rotation([Cycle(fleet, steps) for steps in cycles])


DAILY = (Step("out"), Step("back", 0, "works", 1))


def source_of(problem, **changes):
    """The ordinary problem with the same trips and rules, and new assemblies for every trip."""
    trains = {t.id: [(f"{t.id}.{n}", f) for n, f in enumerate(t.compositions[0])] for t in problem.trips}
    rides = {
        t.id: Ride(t.origin, t.departs, t.destination, t.arrives, t.metres, [x for x, _ in trains[t.id]])
        for t in problem.trips
    }
    sites = {offer.workshop: offer.station for offer in problem.offers}
    offers = {name: [x for x in problem.offers if x.workshop == name] for name in sites}
    source = Problem(
        period=Interval(problem.start, problem.start + problem.minutes),
        net=problem.net,
        maintenance_types=[MaintenanceType("check")],
        assembly_types=[
            AssemblyType(x.id, {"check": Requirement(x.metres)} if x.metres else {}) for x in problem.fleets
        ],
        workshops=[
            Workshop(name, station, [Service(x.fleet, x.type, x.minutes, x.cost) for x in offers[name]])
            for name, station in sites.items()
        ],
        assemblies=[Assembly(*unit) for train in trains.values() for unit in train],
        schedule=Schedule([Journey(name, [ride]) for name, ride in rides.items()]),
    )
    return evolve(source, **changes)


def drawn(seed, units=4):
    """A problem whose trips take at most `units` units, however they are composed."""
    dice, stations = random.Random(seed), list(NET.station)
    days, names = dice.choice((1, 2)), dice.choice(("u", "u", "uv"))
    choices = [*product(names), *product(names, repeat=2)] if dice.random() < 0.6 else list(product(names))
    trips = []
    while units:
        fitting = [units_ for units_ in choices if len(units_) <= units]
        allowed = dice.sample(fitting, dice.randint(1, min(2, len(fitting))))
        units -= max(map(len, allowed))
        trips.append(_drawn_trip(dice, f"t{len(trips)}", days, trips, allowed))
    sites = dice.sample(stations, dice.choice((1, 1, 2)))
    return RotationProblem(
        start=MIDNIGHT,
        days=days,
        net=NET,
        fleets=[
            Fleet(
                x, dice.choice((None, *(k * KM for k in (150, 220, 300, 420, 700)))), dice.choice((9, 2000))
            )
            for x in names
        ],
        offers=[
            Offer(x, f"at {site}", site, "check", dice.choice((30, 400)), dice.choice((0, 100, 900)))
            for x in names
            for site in sites
        ],
        trips=trips,
        terms=Terms(
            turn_minutes=dice.choice((0, 10)),
            short_turn_minutes=dice.choice((0, 30)),
            coupling_minutes=dice.choice((0, 25)),
            empty_rides=dice.random() < 0.85,
            irregular_cost=dice.choice((30, 700)),
        ),
    )


def _drawn_trip(dice, name, days, trips, allowed):
    km, last, luck = dice.choice((0, 40, 100, 100, 130)), trips[-1] if trips else None, dice.random()
    if last and days > 1 and luck < 0.45:
        again = (last.departs - MIDNIGHT + DAY) % (days * DAY)
        return trip(name, last.origin, again, last.destination, *allowed, km=km)
    origin = last.destination if last and luck < 0.8 else dice.choice(list(NET.station))
    destination = dice.choice([station for station in NET.station if station != origin])
    if last and luck < 0.7:
        soon = (last.arrives - MIDNIGHT + dice.choice((0, 10, 30, 60))) % (days * DAY)
        return trip(name, origin, soon, destination, *allowed, km=km, follows=last.id if luck < 0.5 else None)
    return trip(name, origin, dice.randrange(0, days * DAY, 10), destination, *allowed, km=km)


def cheapest(problem):
    """The least cost of any valid rotation, or None. It knows the checker, and nothing of the hypergraph."""
    verdicts = (check_rotation(problem, each) for each in every_rotation(problem))
    return min((verdict.figures.cost.total for verdict in verdicts if verdict), default=None)


def every_rotation(problem):
    for trains in product(*(t.compositions for t in problem.trips)):
        units = [
            (t, *unit) for t, train in zip(problem.trips, trains, strict=True) for unit in enumerate(train)
        ]
        for following in permutations(range(len(units))):
            if all(units[one][2] == units[other][2] for one, other in enumerate(following)):
                shops = ([None, *(x.workshop for x in problem.offers if x.fleet == u[2])] for u in units)
                for workshops in product(*shops):
                    yield from _timed(problem, units, following, workshops)


def covers(graph):
    """Every choice of connections that covers each trip once, feasible for maintenance or not."""
    nodes, table = graph.nodes, graph.connections
    ends = [[set(nodes.ports[port]) - {-1} for port in ports] for ports in (table.tail, table.head)]

    def joined(tails, heads):
        if not tails:
            yield []
        for n in range(len(table)) if tails else ():
            if min(tails) in ends[0][n] and ends[0][n] <= tails and ends[1][n] <= heads:
                yield from ([n, *rest] for rest in joined(tails - ends[0][n], heads - ends[1][n]))

    def composed(trips):
        if not trips:
            yield set()
        for run in (run for run in nodes.runs if run.trips == trips[:1]):
            yield from ({*run.slots, *rest} for rest in composed(trips[1:]))

    for slots in composed(list(range(len(graph.problem.trips)))):
        yield from map(np.array, joined(slots, slots))


def _timed(problem, units, following, workshops):
    """With every number of wraps from too few for a pair to enough for any unit to turn at ease."""
    orders, left = [], list(range(len(units)))
    while left:
        orders.append([left[0]])
        while following[orders[-1][-1]] != orders[-1][0]:
            orders[-1].append(following[orders[-1][-1]])
        left = [unit for unit in left if unit not in orders[-1]]

    def built(wraps):
        steps = [Step(t.id, place, workshops[n], wraps[n]) for n, (t, place, _) in enumerate(units)]
        return Rotation([Cycle(units[order[0]][2], [steps[n] for n in order]) for order in orders])

    if any(breach.rule != "turn-too-short" for breach in check_rotation(problem, built([0] * 9)).breaches):
        return
    options, ease = {}, 2 * problem.terms.coupling_minutes + problem.terms.short_turn_minutes
    for order, links in zip(orders, links_of(problem, built([0] * 9)), strict=True):
        for unit, link in zip(order, links, strict=True):
            least, most = (-((link.wait - link.way.minutes - x) // problem.minutes) for x in (0, ease))
            options[unit] = range(least, most + 1)
    yield from map(built, product(*(options[unit] for unit in range(len(units)))))
