"""The resource flow (3) to (6): the km since the last service travel along the chosen arcs."""

import math

import numpy as np

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.mip import Program
from railspec.solvers.rotation.regions import Loads

RESOURCE_FLOW = Shortcut("rotation.resource-flow")
"""The flow cuts off no rotation. Without it, `flow` meets the limits by cuts.

Put on each chosen arc its unit's reading, above the least that it can be. That balances at every slot, and
fits the room that the limit leaves. A slot is left by one arc, so arcs out of it can share a flow. A back
end's tolerance lets more through, which the checker and the cuts then refuse. This assumes one km limit for a
fleet, which a service resets.
"""


def add_resource_flow(program: Program, loads: Loads) -> None:
    """Track the share of the limit that is used, where the first variables choose the connections.

    The flow on an arc is the reading on arrival at its tail, less the least that it can be, which makes
    (3) as tight as the graph allows. All services out of a slot share one flow, since it ends there.
    """
    arcs, count = loads.arcs, loads.count
    keys = arcs.tail * (count + 1) + np.where(arcs.serviced, count, arcs.head)
    keys, flow = np.unique(keys, return_inverse=True)
    tails, heads = np.divmod(keys, count + 1)
    flows = program.variables(len(keys), integer=False)

    coupling = program.rows(len(keys), -math.inf, 0)
    program.put(coupling, flows)
    program.put(coupling[flow], arcs.owner, -loads.room)

    balance, onwards = program.rows(count, 0, 0), heads < count
    program.put(balance[tails], flows)
    program.put(balance[heads[onwards]], flows[onwards], -1)
    program.put(balance[arcs.head], arcs.owner, -loads.gain)
