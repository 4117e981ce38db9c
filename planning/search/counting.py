"""A quick proof that bookings cannot suffice: more are needed than there is room for.

A search would learn that eight services do not go into seven gaps only by trying every assignment.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import networkx as nx
from attrs import evolve

from railspec.planning.search.needs import Need
from railspec.planning.search.openings import Opening, on_grid
from railspec.planning.search.placing import Placed, Placer, compete
from railspec.planning.shortcuts import Shortcut

COUNTING = Shortcut("planning.counting")
"""Needs that no one booking can meet together take a booking each, and each booking lies in one pocket.

A pocket holds no more bookings than it would of its shortest service, with no shift or lower limit in their
way. So if the needs cannot be matched to that room, no bookings meet them.
"""

Pocket = list[Opening]
"""Openings of one assembly, or of one workshop, that overlap in a chain. They are in time order."""


def lacks_room(placer: Placer, options: Mapping[Need, Sequence[Opening]]) -> bool:
    """Whether the assemblies' stands, or else the workshops' tracks, hold too few bookings."""
    if not COUNTING:
        return False
    demands = _separate(options.values())
    every = [opening for demand in demands for opening in demand]
    stands = [(pocket, _room_in_stand(pocket)) for pocket in _pockets(every, lambda o: o.assembly)]
    tracks = [
        (pocket, _room_on_tracks(placer, pocket)) for pocket in _pockets(every, lambda o: o.workshop.id)
    ]
    return min(_most_met(demands, stands), _most_met(demands, tracks)) < len(demands)


def _separate(demands: Iterable[Sequence[Opening]]) -> list[Sequence[Opening]]:
    """The options of some needs, of which no two can be met by one booking."""
    chosen, claimed = [], defaultdict[object, list[Opening]](list)
    for demand in sorted(demands, key=lambda demand: sum(len(opening.starts) for opening in demand)):
        if not any(compete(opening, other) for opening in demand for other in claimed[opening.job]):
            chosen.append(demand)
            for opening in demand:
                claimed[opening.job].append(opening)
    return chosen


def _pockets(openings: Iterable[Opening], owner: Callable[[Opening], str]) -> Iterator[Pocket]:
    pocket: Pocket = []
    for opening in sorted(openings, key=lambda opening: (owner(opening), opening.starts[0])):
        if pocket and (owner(opening) != owner(pocket[0]) or opening.starts[0] >= _end(pocket)):
            yield pocket
            pocket = []
        pocket.append(opening)
    yield pocket


def _end(pocket: Pocket) -> int:
    return max(opening.span.end for opening in pocket)


def _room_in_stand(pocket: Pocket) -> int:
    return (_end(pocket) - pocket[0].starts[0]) // min(opening.service.minutes for opening in pocket)


def _room_on_tracks(placer: Placer, pocket: Pocket) -> int:
    """How many of its shortest service fit, each for another assembly, beside the fixed bookings."""
    shortest = min(pocket, key=lambda opening: opening.service.minutes)
    starts = on_grid(placer.problem, pocket[0].starts[0], _end(pocket) - shortest.service.minutes + 1)
    placed: Placed = {}
    for number in range(len(pocket)):
        probe = evolve(shortest, assembly=str(number), starts=starts, lower_limits=(), shifts=frozenset())
        if (at := placer.earliest(probe, placed)) is not None:
            placed[probe] = at
    return len(placed)


def _most_met(demands: Sequence[Sequence[Opening]], rooms: Sequence[tuple[Pocket, int]]) -> int:
    """The largest matching of demands to pockets, as a flow."""
    graph: nx.DiGraph[object] = nx.DiGraph()
    for number, demand in enumerate(demands):
        graph.add_edge("source", ("demand", number), capacity=1)
        graph.add_edges_from((("demand", number), opening) for opening in demand)
    for number, (pocket, room) in enumerate(rooms):
        graph.add_edges_from((opening, ("pocket", number)) for opening in pocket)
        graph.add_edge(("pocket", number), "sink", capacity=room)
    return int(nx.maximum_flow_value(graph, "source", "sink"))
