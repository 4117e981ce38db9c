"""The aircraft instances of Tassel, Gebser and Rbaia, and their own rules. Nothing here uses railspec."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

RUSH_COST, MAINTENANCE_COST = 500, 101


class Flight(NamedTuple):
    origin: int
    start: int
    destination: int
    end: int
    turn: int


class Instance(NamedTuple):
    """Times are in seconds. `first` and `used` are by aircraft."""

    flights: Mapping[int, Flight]
    first: Mapping[int, int]
    used: Mapping[int, int]
    bases: frozenset[int]
    length: int
    limit: int


Routes = Mapping[int, Sequence[tuple[int, bool]]]
"""For each aircraft its flights in order, each with whether maintenance follows it."""


def read_instance(path: Path) -> Instance:
    facts = defaultdict(list)
    for name, arguments in re.findall(
        r"(\w+)\(([^)]*)\)", re.sub(r"%\*.*?\*%", "", path.read_text(), flags=re.S)
    ):
        facts[name].append([int(x) for x in arguments.split(",") if x.strip().isdigit()])
    if len(facts["maintenance"]) != 1:
        raise ValueError(f"{path} does not have exactly one kind of maintenance")
    columns = [dict(facts[name]) for name in ("airport_start", "start", "airport_end", "end", "tat")]
    return Instance(
        {flight: Flight(*(column[flight] for column in columns)) for flight in columns[0]},
        {aircraft: flight for flight, aircraft in facts["first"]},
        dict(facts["start_maintenance_counter"]),
        frozenset(airport for (airport,) in facts["airport_maintenance"]),
        facts["length_maintenance"][0][0],
        facts["limit_counter"][0][0],
    )


def score(instance: Instance, routes: Routes) -> int:
    """The cost of some routes. Raises ValueError if they break a rule."""
    if Counter(flight for route in routes.values() for flight, _ in route) != Counter(list(instance.flights)):
        raise ValueError("not every flight is flown exactly once")
    if {aircraft: route[0][0] for aircraft, route in routes.items() if route} != instance.first:
        raise ValueError("an aircraft does not start with its first flight")
    return sum(_score_route(instance, aircraft, route) for aircraft, route in routes.items())


def _score_route(instance: Instance, aircraft: int, route: Sequence[tuple[int, bool]]) -> int:
    covered_until = instance.flights[route[0][0]].end + instance.limit - instance.used[aircraft]
    if any(kept and instance.flights[flight].destination not in instance.bases for flight, kept in route):
        raise ValueError(f"aircraft {aircraft} is maintained at an airport that cannot do it")
    cost = MAINTENANCE_COST * sum(maintained for _, maintained in route)
    for (before, maintained), (number, _) in pairwise(route):
        landed, flight = instance.flights[before], instance.flights[number]
        ground = flight.start - landed.end
        if flight.origin != landed.destination or ground < 0:
            raise ValueError(f"flight {number} cannot follow flight {before}")
        if maintained and ground < instance.length:
            raise ValueError(f"there is no time for maintenance after flight {before}")
        if maintained:
            covered_until = max(covered_until, landed.end + instance.limit)
        if flight.end > covered_until:
            raise ValueError(f"flight {number} is not covered by maintenance")
        cost += RUSH_COST * (ground < landed.turn)
    return cost
