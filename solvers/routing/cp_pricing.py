"""Pricing by constraint programming, as Hong and Kim do it, on CP-SAT."""

import math
from collections.abc import Sequence

import numpy as np

from railspec.solvers.back_ends.sat import CAREFUL, EXACT
from railspec.solvers.back_ends.waiting import Call
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.mip import Floats
from railspec.solvers.or_tools import loading_or_tools
from railspec.solvers.routing.branches import Branch, FollowOn, Takes
from railspec.solvers.routing.network import CLOCK, FAR, NONE, Network, Path, Term
from railspec.solvers.routing.pricing import NO_OFFER, Offer

with loading_or_tools():
    from ortools.sat.python import cp_model

FINEST = 2**24
"""CP-SAT takes whole costs, so they are multiplied by a power of two up to this, and rounded down."""


class ConstraintPricer:
    """It is exact whatever the effort."""

    def __init__(self, network: Network, clock: Clock) -> None:
        self.network, self.clock = network, clock
        self.restrict(())

    def restrict(self, branches: Sequence[Branch]) -> None:
        self._routes = [_Route(self.network, v, branches, self.clock) for v in self.network.vehicles]

    def remember(self, paths: Sequence[Path]) -> None:
        """An exact search has no use for them."""

    def offers(self, prices: Floats, effort: int) -> list[Offer]:
        earned = self.network.usage @ prices
        return [route.cheapest(earned) for route in self._routes]


class _Route:
    """One vehicle's path, as a circuit that closes from the sink. Counters have a variable at each node."""

    def __init__(self, network: Network, vehicle: int, branches: Sequence[Branch], clock: Clock) -> None:
        self.network, self.vehicle, self.clock, self.model = network, vehicle, clock, cp_model.CpModel()
        model, arcs, reached = self.model, network.arcs, network.reached(vehicle)
        self.start, self.nodes = (
            int(network.start[vehicle]),
            [*np.flatnonzero(reached[:-1]).tolist(), network.sink],
        )
        usable = np.flatnonzero(reached[arcs.tail] & ~network.barred[vehicle]).tolist()
        self.taken = {arc: model.new_bool_var("") for arc in usable}
        self.waits = [
            (n, int(arcs.onward[n]), model.new_bool_var("")) for n in self.nodes if arcs.onward[n] != NONE
        ]
        self.moves = [(int(arcs.tail[arc]), int(arcs.head[arc]), taken) for arc, taken in self.taken.items()]
        skips = [(node, node, model.new_bool_var("")) for node in self.nodes[1:-1]]
        clock.tick()
        model.add_circuit([*self.waits, *self.moves, *skips, (network.sink, self.start, True)])
        hired = model.new_bool_var("")
        for arc, taken in self.taken.items():
            if arcs.head[arc] != network.sink:
                model.add_implication(taken, hired)
        self.prices: list[cp_model.LinearExprT] = [int(network.hire[vehicle]) * hired]
        self.most_prices = int(network.hire[vehicle])
        for counter in range(len(arcs.gauge)):
            self._count(counter)
        for branch in branches:
            if isinstance(branch, Takes) and branch.vehicle == vehicle:
                model.add(self.taken.get(branch.arc, model.new_constant(0)) == int(branch.holds))
        if follow_ons := [branch for branch in branches if isinstance(branch, FollowOn)]:
            self._follow(follow_ons)

    def cheapest(self, earned: Floats) -> Offer:
        self.clock.tick()
        costs = (self.network.cost - earned)[list(self.taken)]
        room = 2**60 / (np.abs(costs).sum() + self.most_prices + 1)
        scale = 1 << int(math.log2(np.clip(room, 1, FINEST)))
        weights = np.floor(costs * scale).astype(np.int64).tolist()
        arcs_cost = cp_model.LinearExpr.weighted_sum(list(self.taken.values()), weights)
        self.model.minimize(arcs_cost + scale * cp_model.LinearExpr.sum(self.prices))
        solver = cp_model.CpSolver()
        solver.parameters.merge_text_format(f"num_workers:1 {EXACT} {CAREFUL}")
        status = Call(lambda: solver.solve(self.model), solver.stop_search, self.clock).result(math.inf)
        if status == cp_model.INFEASIBLE:
            return NO_OFFER
        if status == cp_model.MODEL_INVALID:
            raise CannotGoOnError("CP-SAT cannot hold these costs and counters. Give them in a larger unit")
        if status != cp_model.OPTIMAL:
            self.clock.tick()
            raise CannotGoOnError(f"CP-SAT could not price a path: it answered {solver.status_name(status)}")
        path = tuple(arc for arc, taken in self.taken.items() if solver.boolean_value(taken))
        cost = self.network.cost_of(self.vehicle, path)
        value = cost - earned[list(path)].sum()
        exact = (self.network.cost - earned)[list(path)]
        return Offer(path, cost, value, value - (exact - np.floor(exact * scale) / scale).sum())

    def _carried(self, first: int, low: int, high: int) -> dict[int, cp_model.IntVar]:
        """A variable at each node, which waiting leaves as it is."""
        self.clock.tick()
        held = {node: self.model.new_int_var(low, high, "") for node in self.nodes}
        self.model.add(held[self.start] == first)
        for node, onward, waits in self.waits:
            self.model.add(held[onward] == held[node]).only_enforce_if(waits)
        return held

    def _count(self, counter: int) -> None:
        model, arcs, gauge = self.model, self.network.arcs, self.network.arcs.gauge[counter]
        worn = int(self.network.worn[self.vehicle, counter])
        if gauge == CLOCK:
            held = self._carried(worn, int(arcs.fresh.min(initial=worn)), int(arcs.fresh.max(initial=worn)))
        else:
            held = self._carried(worn, 0, worn + int(arcs.wear[:, gauge].sum()))
        for arc, (tail, head, taken) in zip(self.taken, self.moves, strict=True):
            self.clock.tick()
            term, reading = (
                Term(*arcs.terms[arcs.rule[arc], counter].tolist()),
                held[tail] + int(arcs.wear[arc, gauge]),
            )
            if term.least > -FAR or term.most < FAR:
                model.add_linear_constraint(reading, term.least, term.most).only_enforce_if(taken)
            kept, fresh = (held[tail], int(arcs.fresh[arc])) if gauge == CLOCK else (reading, 0)
            model.add(held[head] == (fresh if term.resets else kept)).only_enforce_if(taken)
            if term.unused_cost and term.limit:
                self._charge(term.unused_cost, term.limit - reading, term.limit, taken)
            if term.grace_cost and term.grace:
                used = model.new_int_var(-(2**50), term.grace, "")
                model.add_min_equality(used, [reading - term.limit, term.grace])
                self._charge(term.grace_cost, used, term.grace, taken)

    def _charge(self, cost: int, part: cp_model.LinearExprT, whole: int, taken: cp_model.IntVar) -> None:
        """A share of a cost, rounded up."""
        share, price = self.model.new_int_var(0, whole, ""), self.model.new_int_var(0, cost, "")
        self.model.add(share >= part).only_enforce_if(taken)
        self.model.add(whole * price >= cost * share)
        self.prices.append(price)
        self.most_prices += cost

    def _follow(self, follow_ons: Sequence[FollowOn]) -> None:
        """Carry the last job along the path, and let the branches say what may come after it."""
        network, model, origin = self.network, self.model, self.network.jobs + self.vehicle
        last = self._carried(origin, 0, origin)
        for arc, (tail, head, taken) in zip(self.taken, self.moves, strict=True):
            self.clock.tick()
            job = int(network.arcs.job[arc])
            model.add(last[head] == (last[tail] if job == NONE else job)).only_enforce_if(taken)
            for first, second, holds in follow_ons if job != NONE or head == network.sink else ():
                if job == second and holds:
                    model.add(last[tail] == first).only_enforce_if(taken)
                elif job == second or holds:
                    model.add(last[tail] != first).only_enforce_if(taken)
