"""Small random networks with every kind of term, and all their paths by enumeration."""

import math
from itertools import product
from random import Random

from railspec.solvers.routing.builder import Builder, Link
from railspec.solvers.routing.network import CLOCK, METRES, NONE, Term


def random_network(seed, vehicles=2, rides=3, price=lambda cost: cost):
    """Vehicles shuttle between two lanes, and can have either counter reset while they wait.

    `price` is applied to every cost.
    """
    random, builder = Random(seed), Builder([METRES, CLOCK])
    limits, graces = (
        (random.randint(7, 16), random.randint(12, 24)),
        (random.randint(0, 3), random.randint(0, 5)),
    )
    riding = builder.rule({c: Term(most=limits[c] + graces[c]) for c in (0, 1)})
    priced = [
        Term(
            limit=limit,
            unused_cost=price(random.choice((0, 7, 23))),
            grace=grace,
            grace_cost=price(random.choice((0, 9))),
        )
        for limit, grace in zip(limits, graces, strict=True)
    ]
    for _ in range(vehicles):
        lane, at = random.randrange(2), 0
        builder.vehicle(
            (lane, 0), [random.randint(0, 8), random.randint(0, 12)], price(random.choice((0, 0, 6)))
        )
        for _ in range(rides):
            departs = at + random.randint(0, 5)
            at, metres = departs + random.randint(1, 3), random.randint(1, 5)
            builder.add(Link((lane, departs), (1 - lane, at), riding, 0, builder.job(), metres, read_at=at))
            lane = 1 - lane
    for _ in range(3):
        lane, shared = random.randrange(2), []
        for at in random.sample(range(5 * rides), 3):
            counters = random.choice(((0,), (1,), (0, 1), (0, 1)))
            terms = {
                c: priced[c]._replace(resets=1, least=random.choice((0, 0, limits[c] // 2))) for c in counters
            }
            link = Link((lane, at), (lane, at + 1), builder.rule(terms), price(random.randint(1, 12)))
            shared.append(builder.add(link._replace(read_at=at, reset_at=at + 1)))
        builder.at_most(shared, random.randint(1, 2))
    for lane in (0, 1):
        builder.end(lane, builder.rule({c: priced[c]._replace(unused_cost=0) for c in (0, 1)}), 8 * rides)
    return builder.build(is_timetable=seed % 2 == 0)


def all_paths(network, vehicle):
    """Each path that the vehicle can take, with its cost."""
    arcs = network.arcs

    def onwards(node):
        if node == network.sink:
            yield ()
            return
        if arcs.onward[node] != NONE:
            yield from onwards(arcs.onward[node])
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            yield from ((arc, *rest) for rest in onwards(arcs.head[arc]))

    costs = {path: network.cost_of(vehicle, path) for path in onwards(network.start[vehicle])}
    return {path: cost for path, cost in costs.items() if cost < math.inf}


def optimum(network):
    """The least cost of paths that fit together."""
    options = [
        [(cost, network.load([path])) for path, cost in all_paths(network, vehicle).items()]
        for vehicle in network.vehicles
    ]
    best = math.inf
    for choice in product(*options):
        if (cost := sum(cost for cost, _ in choice)) < best:
            load = sum(load for _, load in choice)
            best = cost if (network.lower <= load).all() and (load <= network.upper).all() else best
    return best
