import pytest

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Outcome, Program


def covering(least):
    """Minimise x + 2y + 3z with x + y ≥ least and x + z ≤ 3, built in blocks and one by one."""
    program = Program()
    pair, last = program.variables(2, [1, 2], upper=5), program.variable(3)
    program.put(program.rows(1, lower=least), pair)
    program.row([(pair[0], 1), (last, 1)], upper=3)
    return program


@pytest.mark.parametrize("backend", ["highs", "scip", "sat"])
def test_integer_back_ends_agree(backend):
    solution = covering(6.5).solve(backend, Clock(60))
    assert (solution.outcome, solution.objective, solution.bound) == (Outcome.SOLVED, 11, 11)
    assert solution.values.round().tolist() == [3, 4, 0]
    assert covering(9).solve(backend, Clock(60)).outcome == Outcome.INFEASIBLE


def test_the_relaxation_has_dual_values():
    solution = covering(6.5).solve("glop", Clock(60))
    assert (solution.objective, solution.duals.tolist()) == (10, [2, -1])


def test_with_no_time_left_nothing_is_claimed():
    solution = covering(9).solve("sat", Clock(0))
    assert (solution.outcome, solution.values, solution.bound) == (Outcome.STOPPED, None, float("-inf"))
