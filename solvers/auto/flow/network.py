"""The flow's network, whose states are a point and some wear."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from railspec.domain.time import Instant
from railspec.solvers.auto.flow.links import NONE, Links, Point
from railspec.solvers.auto.flow.wear import Rounding, Wear
from railspec.solvers.clock import Clock
from railspec.solvers.exact import TooDearError
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Objective
from railspec.solvers.mip import Ints

MOST_COST = 2**40

ARCS_OF_A_STATE = 11
"""The size of a network is counted in arcs. A state slows its solution as much as so many."""

END = 0
"""The state that every assembly must reach."""


class Network:
    """Its arcs are columns of a table: `tail`, `head`, `cost`, and the `side` and `starts` of their links."""

    def __init__(
        self,
        links: Links,
        roundings: Mapping[str, Rounding],
        weights: Objective,
        most_arcs: float,
        clock: Clock,
    ) -> None:
        self.graph, self.changes, stands = links.graph, links.changes, links.stands
        number, waiting = dict[tuple[Point, Wear], int](), list[tuple[Rounding, Point, Wear]]()

        def state(rounding: Rounding, point: Point, wear: Wear) -> int:
            if (found := number.setdefault((point, wear), len(number) + 1)) > len(waiting):
                waiting.append((rounding, point, wear))
            return found

        followed = [
            (name, source, rounding)
            for name, source in stands.source.items()
            if (rounding := roundings.get(stands.type_at(source)))
        ]
        self.sources = [state(each, Point(source, 0), each.first(name)) for name, source, each in followed]
        self.follows_all = len(followed) == len(stands.source)
        self.offset = weights.maintenance * sum(each.surcharge(name) for name, _, each in followed)
        """What every plan costs beyond its arcs."""
        arcs: list[tuple[int, int, int, int, int]] = []
        uses, rows = [], dict[tuple[str, Instant], int]()
        shops, self.size = stands.problem.workshop, 0
        for tail, (rounding, point, wear) in enumerate(waiting, start=1):  # the list grows
            clock.tick()
            self.size = max(len(arcs), ARCS_OF_A_STATE * len(number))
            if self.size > most_arcs:
                raise TooLargeError(f"the flow would have more than {most_arcs:,.0f} arcs")
            if rounding.may_end(point, wear):
                arcs.append((tail, END, 0, NONE, 0))
            for link, after in rounding.steps(point, wear):
                if link.cuts and shops[link.workshop].tracks is not None:
                    uses += [(rows.setdefault((link.workshop, c), len(rows)), len(arcs)) for c in link.cuts]
                cost = weights.maintenance * rounding.price if link.service else weights.changes * link.cost
                if cost > MOST_COST:
                    raise TooDearError("the flow", cost, MOST_COST)
                arcs.append((tail, state(rounding, link.head, after), cost, link.side, link.starts))
        self.states, table = len(number) + 1, np.array(arcs, dtype=np.int64).reshape(-1, 5)
        is_kept = self._leads_to_the_end(table[:, 0], table[:, 1])
        self.tail, self.head, self.cost, self.side, self.starts = table[is_kept].T
        row, arc = np.array(uses, dtype=np.int64).reshape(-1, 2).T
        self.uses = csr_matrix((np.ones_like(row), (row, arc)), shape=(len(rows), len(arcs)))[:, is_kept]
        self.tracks = [shops[name].tracks or 0 for name, _ in rows]

    def _leads_to_the_end(self, tail: Ints, head: Ints) -> Ints:
        backwards = csr_matrix((np.ones(len(tail)), (head, tail)), shape=(self.states, self.states))
        return np.flatnonzero(np.isin(head, breadth_first_order(backwards, END, return_predecessors=False)))
