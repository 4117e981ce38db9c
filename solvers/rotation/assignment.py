"""The Maintenance Assignment Model (13) to (16): keep who follows whom, and choose the services anew."""

from collections import defaultdict
from collections.abc import Iterator

from railspec.solvers.mip import Ints, Program
from railspec.solvers.rotation.arcs import Arcs
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.nodes import UNLIMITED
from railspec.solvers.rotation.regions import Loads
from railspec.solvers.rotation.resource import add_resource_flow


def assignment_model(graph: Hypergraph, chosen: Ints) -> tuple[Program, Ints]:
    """The program, and the connections that its first variables stand for. It only proposes rotations."""
    table, program = graph.connections, Program()
    pair, columns = graph.between(table.tail[chosen], table.head[chosen])
    variables = program.variables(len(columns), graph.in_units(table.cost[columns]))
    program.put(program.rows(len(chosen), 1, 1)[pair], variables)
    add_resource_flow(program, loads := Loads(graph, columns))
    for services in _within_reach(graph, loads.arcs):
        program.row(((service, 1) for service in services), lower=1)
    return program, columns


def _within_reach(graph: Hypergraph, arcs: Arcs) -> Iterator[list[int]]:
    """For each slot, the services that even the freshest unit there could reach. It must take one.

    The flow implies this for whole numbers. Saying it makes the linear relaxation nearly exact.
    """
    nodes = graph.nodes
    services, direct = defaultdict(list), {}
    for owner, tail, head, serviced, before, _ in zip(*(column.tolist() for column in arcs), strict=True):
        if serviced:
            services[tail].append((before, owner))
        else:
            direct[tail] = before, head
    for start in sorted({*services, *direct}):
        if nodes.limit[start] == UNLIMITED or not nodes.metres[start]:
            continue
        slot, left, reached = start, int(nodes.limit[start] - graph.least_since[start]), []
        while left >= 0:
            reached += [owner for before, owner in services[slot] if before <= left]
            if slot not in direct or direct[slot][1] == start:
                break
            before, slot = direct[slot]
            left -= before + int(nodes.metres[slot])
        yield reached
