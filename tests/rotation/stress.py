"""Small rotation problems built to catch a shortcut that discards too much, or a cost that is not held."""

import random

from attrs import evolve

from railspec.domain import Line, Net, Station
from railspec.domain.rotation import Fleet, Offer, Terms
from railspec.domain.time import DAY
from railspec.planning.rotation.check import check_rotation, links_of, stretches
from tests.rotation.small import KM, PAIR, SOLO, drawn, every_rotation, shuttle, trip

MOST = 10**9
"""The greatest price that a file may hold."""


def repriced(problem, price):
    """The problem with `price` applied to each of its prices."""
    terms = ("short_turn_cost", "coupling_cost", "empty_cost_per_km", "irregular_cost")
    return evolve(
        problem,
        fleets=[
            evolve(x, cost_per_day=price(x.cost_per_day), cost_per_km=price(x.cost_per_km))
            for x in problem.fleets
        ],
        offers=[evolve(x, cost=price(x.cost)) for x in problem.offers],
        terms=evolve(problem.terms, **{name: price(getattr(problem.terms, name)) for name in terms}),
    )


def dear(seed):
    """Prices from 0 to the greatest, with no common divisor, so that single units decide."""
    dice = random.Random(seed)
    return repriced(drawn(seed, 3), lambda _: dice.choice((0, 1, 7, MOST // 7, MOST - 2, MOST - 1, MOST)))


def waiting(seed):
    """Every turn may be short, and a short turn may cost more than a vehicle."""
    dice, problem = random.Random(seed), drawn(seed, 3)
    terms = {"short_turn_minutes": dice.choice((200, DAY)), "short_turn_cost": dice.choice((15, 3000, 5000))}
    return evolve(problem, terms=evolve(problem.terms, **terms))


def scattered(seed, metres=KM, count=3):
    """Workshops that trade price against distance, trips shorter than the lines, and some of no length."""
    dice, names = random.Random(seed), "ABCD"
    lines = [Line(ends, dice.randint(1, 60) * metres, dice.choice((20, 300))) for ends in ("AB", "BC", "CD")]
    trips = []
    while count:
        units = PAIR if count > 1 and dice.random() < 0.15 else SOLO
        origin, destination = dice.sample(names, 2)
        made = trip(f"t{count}", origin, dice.randrange(DAY), destination, units)
        trips.append(evolve(made, metres=dice.choice((0, 5, 30, 70)) * metres))
        count -= len(units)
    return shuttle(
        net=Net([Station(name) for name in names], lines),
        trips=trips,
        fleets=[Fleet("u", dice.randint(60, 260) * metres, dice.choice((0, 300)), dice.choice((0, 1)))],
        offers=[
            Offer("u", f"at {site}", site, "check", dice.choice((30, 900)), dice.choice((1, 200, 900)))
            for site in dice.sample(names, 2)
        ],
        terms=Terms(empty_cost_per_km=dice.choice((0, 3))),
    )


def tight(seed, metres=KM):
    """The limit is the longest stretch of what would be the best rotation, or one metre less."""
    problem = scattered(seed, metres)
    verdicts = ((check_rotation(problem, each), each) for each in every_rotation(problem))
    valid = [(verdict.figures.cost.total, each) for verdict, each in verdicts if verdict]
    cycles = links_of(problem, min(valid, key=lambda pair: pair[0])[1]) if valid else ()
    longest = max((length for links in cycles for _, length in stretches(links)), default=metres)
    return evolve(problem, fleets=[evolve(problem.fleets[0], metres=max(1, longest - seed % 2))])


def vast(seed):
    """So long that a metre is below any back end's tolerance."""
    return tight(seed, 3 * 10**9)


def vast_and_dear(seed):
    """One connection may cost more than floats can hold."""
    dice = random.Random(seed)
    problem = scattered(seed, dice.choice((10**7, 10**8, 3 * 10**9)))
    return repriced(problem, lambda _: dice.choice((1, MOST - 1, MOST)))
