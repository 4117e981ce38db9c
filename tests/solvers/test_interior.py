"""The interior point method and its factor, against SciPy's own."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_matrix, diags, vstack

from railspec.solvers.auto.flow import envelope
from railspec.solvers.auto.flow.envelope import Envelope
from railspec.solvers.auto.flow.interior import Rows, ever_better_prices
from railspec.solvers.graph.options import TooLargeError
from tests.solvers.known import unlimited


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr(envelope, "ROWS", 4)


@pytest.mark.parametrize("size", [1, 4, 23])
def test_the_factor_solves_one_matrix_after_another(size):
    dice, rows = np.random.default_rng(size), np.arange(size)
    first = np.maximum(rows - dice.integers(0, 9, size), 0)
    factor = Envelope(first)
    for _ in range(2):
        lower = np.tril(dice.normal(size=(size, size))) * (rows >= first[:, None])
        matrix, right = lower + lower.T + 20 * np.eye(size), dice.normal(size=size)
        assert factor.factor(csr_matrix(matrix), 0, unlimited())
        assert matrix @ factor.solve(right) == pytest.approx(right)


def test_a_matrix_without_a_factor_or_with_too_large_a_one_is_refused(monkeypatch):
    assert not Envelope(np.zeros(2, int)).factor(diags([1.0, -1.0]).tocsr(), 0, unlimited())
    monkeypatch.setattr(envelope, "MOST_ENTRIES", 10)
    with pytest.raises(TooLargeError):
        Envelope(np.zeros(4, int))


@pytest.mark.parametrize("seed", range(5))
def test_the_last_prices_are_worth_the_least_cost(seed):
    dice, width = np.random.default_rng(seed), 60
    near = csr_matrix(dice.integers(-1, 2, (15, width)) * (dice.random((15, width)) < 0.3), dtype=float)
    apart = csr_matrix((dice.choice((-1.0, 1.0), 30), (np.arange(30) // 5, np.arange(30))), shape=(6, width))
    matrix = vstack(rows := Rows(near, apart, csr_matrix(dice.random((1, width)))))
    right, cost = matrix @ dice.random(width), dice.integers(0, 100, width).astype(float)
    *_, prices = ever_better_prices(rows, right, cost, unlimited())
    assert right @ prices == pytest.approx(linprog(cost, A_eq=matrix, b_eq=right).fun, rel=1e-5)
    assert (matrix.T @ prices <= cost + 1e-4).all()
