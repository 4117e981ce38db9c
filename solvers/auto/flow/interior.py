"""Prices for the flow's program, by an interior point method. A fault here can only weaken a bound.

It has Mehrotra's predictor and corrector, and Gondzio's further correctors. The libraries that we have take
several times as long on these programs, since they do not know their shape, and give no prices until the end.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, hstack, identity, vstack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from railspec.solvers.auto.flow.envelope import Envelope
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats

MOST_STEPS, CORRECTORS = 60, 2
TOLERANCE, FLOOR, MOST_WEIGHT, MOST_PRICE = 1e-7, 1e-12, 1e9, 1e13


class Rows(NamedTuple):
    """Most rows are `near` to few others. No column is in two that lie `apart`. One row is `long`."""

    near: csr_matrix
    apart: csr_matrix
    long: csr_matrix


class Point(NamedTuple):
    flow: Floats
    prices: Floats
    slack: Floats

    def reach(self, way: "Point") -> tuple[float, float]:
        """How much of a way the flow can go, and how much the prices can, before something is negative."""
        return 1 / float((-way.flow / self.flow).max(initial=1)), 1 / float(
            (-way.slack / self.slack).max(initial=1)
        )

    def moved(self, way: "Point", primal: float, dual: float) -> "Point":
        return Point(
            self.flow + primal * way.flow, self.prices + dual * way.prices, self.slack + dual * way.slack
        )


def ever_better_prices(rows: Rows, right: Floats, cost: Floats, clock: Clock) -> Iterator[Floats]:
    """For the least cost of x ≥ 0 with `rows` x = `right`. If there is no such x, they grow without end."""
    scale, system = cost.max(initial=1), Normal(rows)
    cost = cost / scale
    point = Point(np.full(len(cost), 0.1), np.zeros(len(right)), cost + 1)
    for _ in range(MOST_STEPS):
        lack, excess = (
            right - system.matrix @ point.flow,
            cost - system.transposed @ point.prices - point.slack,
        )
        value, products = cost @ point.flow, point.flow * point.slack
        if np.abs(lack).max() < 100 * TOLERANCE and products.sum() < TOLERANCE * (value + 1 / scale):
            return
        with np.errstate(all="ignore"):
            if not system.weigh(1 / (point.slack / point.flow + 1 / MOST_WEIGHT), clock):
                return
            way = _corrected(system, point, lack, excess, clock)
            share = 0.99 if products.mean() < 10 * TOLERANCE else 0.95
            point = point.moved(way, *(share * part for part in point.reach(way)))
        if not np.abs(point.prices).max() < MOST_PRICE:
            return
        yield scale * point.prices


def _corrected(system: "Normal", point: Point, lack: Floats, excess: Floats, clock: Clock) -> Point:
    def newton(towards: Floats) -> Point:
        """The way that mends `lack` and `excess`, and adds `towards` to the products of flow and slack."""
        clock.tick()
        left = excess - towards / point.flow
        prices = system.solve(lack + system.matrix @ (system.weights * left))
        flow = system.weights * (system.transposed @ prices - left)
        return Point(flow, prices, (towards - point.slack * flow) / point.flow)

    products = point.flow * point.slack
    way = newton(-products)
    end = point.moved(way, *point.reach(way))
    target = products.mean() * (end.flow @ end.slack / products.sum()) ** 3
    way = newton(towards := target - products - way.flow * way.slack)
    for _ in range(CORRECTORS):
        end = point.moved(way, *(min(1.5 * part + 0.1, 1) for part in point.reach(way)))
        products = end.flow * end.slack
        towards = towards + np.maximum(products.clip(target / 10, 10 * target) - products, -10 * target)
        if sum(point.reach(better := newton(towards))) < 1.01 * sum(point.reach(way)):
            break
        way = better
    return way


class Normal:
    """The equations A W Aᵀ y = r. The rows that lie apart are eliminated first, and the long one last."""

    def __init__(self, rows: Rows) -> None:
        touched = hstack([abs(rows.near), abs(rows.near) @ abs(rows.apart).T], format="csr")
        pattern = (touched @ touched.T + identity(touched.shape[0])).tocsr()
        self._order = order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
        first = np.minimum.reduceat(np.argsort(order)[pattern.indices], pattern.indptr[:-1])[order]
        self._envelope, self._rows = Envelope(first), rows._replace(near=rows.near[order])
        self.matrix = vstack(rows, format="csr")
        self.transposed, self._near_columns = self.matrix.T.tocsr(), self._rows.near.T.tocsr()

    def weigh(self, weights: Floats, clock: Clock) -> bool:
        """False if the equations cannot be solved any more."""
        (near, apart, long), self.weights = self._rows, weights
        weighed = _scaled(near, weights)
        self._links, self._pivots = weighed @ apart.T, abs(apart) @ weights + FLOOR
        left = hstack([weighed, _scaled(self._links, -1 / self._pivots)], format="csr")
        clock.tick()
        rest = left @ vstack([self._near_columns, self._links.T.tocsr()], format="csr")
        if not self._envelope.factor(rest, FLOOR, clock):
            return False
        self._border = self.matrix @ (weights * long.toarray()[0])
        self._pull = self._solve_short(self._border[:-1])
        return True

    def solve(self, right: Floats) -> Floats:
        short, border, corner = self._solve_short(right[:-1]), self._border[:-1], self._border[-1]
        last = (right[-1] - border @ short) / max(corner - border @ self._pull, FLOOR * corner)
        return np.append(short - last * self._pull, last)

    def _solve_short(self, right: Floats) -> Floats:
        near, apart = np.empty(len(self._order)), right[len(self._order) :]
        ordered = self._envelope.solve(right[self._order] - self._links @ (apart / self._pivots))
        near[self._order] = ordered
        return np.append(near, (apart - ordered @ self._links) / self._pivots)


def _scaled(matrix: csr_matrix, by_column: Floats) -> csr_matrix:
    return csr_matrix((matrix.data * by_column[matrix.indices], matrix.indices, matrix.indptr), matrix.shape)
