"""The one limit that the flow follows for a type of assembly, and how what is left of it is rounded."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import accumulate

from railspec.domain.time import FOREVER, Instant
from railspec.solvers.auto.flow.links import Link, Links, Point
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import ELAPSED, Limit

Wear = tuple[float, bool]
"""What is left, as in `Left`, and whether a booking is still owed."""


def tightest(graph: Graph) -> dict[str, Limit]:
    """For each type of assembly, the limit that its duties use up most often. Some types have none."""
    stands, period, shares = graph.stands, graph.problem.period, dict[tuple[str, Limit], float]()
    for resources in graph.resources_of.values():
        rides = stands.rest_of_duty(resources.source)
        for limit in (limit for limit in resources.limits if limit.gauge):
            used = period.end - period.start if limit.gauge is ELAPSED else limit.use(rides) if rides else 0
            key = stands.type_at(resources.source), limit
            shares[key] = shares.get(key, 0) + used / (limit.amount + 1)
    return dict(sorted(shares, key=shares.__getitem__))


class Rounding:
    """What is left is only ever rounded up, so no path of a real assembly is lost.

    A deadline goes to a multiple of `unit`, and on to just before the next arrival at a goal. The latter
    costs little, since an assembly that passes its deadline anywhere comes to its next goal too late. Metres
    and running minutes go to where the duty's odometer will read such a multiple, so rides add no error.
    """

    def __init__(self, links: Links, assembly_type: str, limit: Limit, unit: int) -> None:
        self.links, self.limit, self.unit = links, limit, unit
        self.stands, self.problem = stands, problem = links.stands, links.stands.problem
        services = (
            s for shop in problem.workshops for s in shop.services if s.assembly_type == assembly_type
        )
        self._services = list(services)
        self.price = self._cheapest(limit.type)
        """What the flow pays for any booking."""
        self._most_left = cache(self._most_left_at)
        self._wanted, self._odometer = {}, dict[int, int]()
        for name in (name for name, assembly in problem.assembly.items() if assembly.type == assembly_type):
            reserve = links.graph.resources_of[name].reserve(limit, stands.sink[name])
            end = problem.period.end if limit.gauge is ELAPSED else 0
            self._wanted[stands.sink[name]] = -math.inf if reserve is None else reserve + end
            nodes = range(stands.source[name], stands.sink[name] + 1)
            uses = (limit.use(leg) if (leg := stands.leg[node]) else 0 for node in nodes)
            self._odometer.update(zip(nodes, accumulate(uses, initial=0), strict=False))
        every = (link for leaving in links.leaving.values() for link in leaving)
        arrivals = {link.leg.judged_at for link in every if links.is_a_goal(link.head.place)}
        self._judged = sorted(arrivals.union(self._wanted.values()))

    def first(self, name: str) -> Wear:
        """An agreed booking is taken to have been done already, with all that it will leave."""
        limit, resources, covers = self.limit, self.links.graph.resources_of[name], self.problem.covers
        assert limit.gauge
        left: float = limit.amount - self.problem.assembly[name].worn(limit.type, limit.gauge)
        left += self.problem.period.start if limit.gauge is ELAPSED else 0
        resets = [a.resets for a in resources.agreed if a.resets is not None and limit.type in covers[a.type]]
        if resets:
            left = self._fresh(max(resets)) if limit.gauge is ELAPSED else math.inf
        owes = not resets and any(limit.type in covers[debt.type] for debt in resources.debts)
        return self._at(Point(resources.source, 0), self._deadline(left)), owes

    def surcharge(self, name: str) -> int:
        """What an assembly's dearest debt costs beyond the price that the flow may have paid for it."""
        debts = self.links.graph.resources_of[name].debts
        return max([self.price, *(self._cheapest(debt.type) for debt in debts)]) - self.price

    def steps(self, point: Point, wear: Wear) -> Iterator[tuple[Link, Wear]]:
        """Each link that can be taken, with the wear after it."""
        (left, owes), limit, covers = wear, self.limit, self.problem.covers
        for link in self.links.leaving.get(point, ()):
            if link.service is None:
                after = min(left, self._most_left(link.leaves)) - limit.use(link.leg)
                if not limit.is_passed(after, link.leg):
                    yield link, (self._at(link.head, after), owes)
            elif limit.type in covers[link.service]:
                yield link, (self._at(link.head, self._deadline(self._fresh(link.ends))), False)

    def may_end(self, point: Point, wear: Wear) -> bool:
        return point.place in self._wanted and wear[0] >= self._wanted[point.place] and not wear[1]

    def _cheapest(self, maintenance_type: str) -> int:
        covers = self.problem.covers
        return min((s.cost for s in self._services if maintenance_type in covers[s.type]), default=0)

    def _fresh(self, at: Instant) -> int:
        return self.limit.amount + (at if self.limit.gauge is ELAPSED else 0)

    def _most_left_at(self, at: Instant) -> float:
        """No booking has ended later than now, unless it is an agreed one, which counts from the start."""
        is_known = self.limit.gauge is ELAPSED and at < FOREVER and not self.problem.bookings
        return self._deadline(self._fresh(at)) if is_known else math.inf

    def _deadline(self, left: float) -> float:
        if self.limit.gauge is not ELAPSED:
            return left
        place = bisect_right(self._judged, left + (self.problem.period.start - left) % self.unit)
        return self._judged[place] - 1 if place < len(self._judged) else math.inf

    def _at(self, point: Point, left: float) -> float:
        """Assemblies that are over the limit are all alike, since none may ride or end so."""
        is_deadline = self.limit.gauge is ELAPSED
        if left < (self.links.since(point) if is_deadline else 0):
            return -math.inf
        if is_deadline or left == math.inf:
            return left
        odometer = self._odometer[self.links.node[point.place]]
        return min(left + -(left + odometer) % self.unit, self.limit.amount)
