"""Theorem 2: a formula is satisfiable exactly when the Scenario Model built from it has a solution."""

from collections import defaultdict
from itertools import product
from random import Random

import pytest
from ortools.sat.python import cp_model

from railspec.domain import Duty, Interval, Task
from railspec.solvers.scenario.library import (
    Maintenance,
    Scenario,
    ScenarioModel,
    Stay,
    UrgentUnit,
    build_graph,
    solve_binary_program,
)

DUTY = Duty("S", tuple(Task("t", "S", 2 * layer, "S", 2 * layer + 1, 0) for layer in range(4)))
"""Four tasks, with one minute between them: room for one change each."""


def change(layer, duties):
    stays = [Stay(duty, "S", 2 * layer + 1, 2 * layer + 2) for duty in duties]
    return Scenario(Scenario.cycle(stays), cost=0, minutes=1)


def reduction(clauses):
    """Each literal has a box of two duties: an upper one through u and v, and a lower one through w and z."""
    boxes, scenarios, urgent = defaultdict(list), [], []
    for index, clause in enumerate(clauses):
        uppers, lowers = ([f"{side} {index}.{place}" for place in range(3)] for side in ("upper", "lower"))
        exits = [up if literal > 0 else low for literal, up, low in zip(clause, uppers, lowers, strict=True)]
        scenarios += [change(0, uppers), change(0, uppers[::-1]), change(2, exits), change(2, exits[::-1])]
        urgent.append(UrgentUnit(uppers[0], {Maintenance(exits[0], 6, 7)}))
        for literal, upper, lower in zip(clause, uppers, lowers, strict=True):
            boxes[abs(literal)] += (upper, lower)
    scenarios += [change(1, ring) for ring in boxes.values()]
    duties = {duty: DUTY for ring in boxes.values() for duty in ring}
    maintenance = [task for unit in urgent for task in unit.maintenance]
    return ScenarioModel(Interval(0, 7), duties, scenarios, maintenance, urgent), boxes


def is_satisfiable(clauses):
    model = cp_model.CpModel()
    variables = defaultdict(lambda: model.new_bool_var(""))
    for clause in clauses:
        model.add_bool_or(variables[x] if x > 0 else ~variables[-x] for x in clause)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return {cp_model.OPTIMAL: True, cp_model.INFEASIBLE: False}[solver.solve(model)]


def formula(seed):
    """Clauses may repeat a literal, so that many formulas this short cannot be satisfied."""
    random = Random(seed)
    pairs = (random.choices((1, 2, 3, -1, -2, -3), k=2) for _ in range(random.randint(4, 12)))
    return [(*pair, random.choice((*pair, *pair, 4, -4))) for pair in pairs]


EVERY_SIGN = list(product((1, -1), (2, -2), (3, -3)))
FORMULAS = [EVERY_SIGN, EVERY_SIGN[1:], *map(formula, range(30))]


def test_the_formulas_are_of_both_kinds():
    assert 5 <= sum(map(is_satisfiable, FORMULAS)) <= len(FORMULAS) - 5


@pytest.mark.parametrize("clauses", FORMULAS)
def test_the_model_has_a_solution_exactly_when_the_formula_has(clauses):
    model, boxes = reduction(clauses)
    assert len(model.duties) == 6 * len(clauses)
    assert len(model.scenarios) == len(boxes) + 4 * len(clauses)
    result = solve_binary_program(build_graph(model), backend="scip")
    assert (result.bound is not None) == (result.solution is not None) == is_satisfiable(clauses)
    if result.solution:
        crossed = {duty for change in result.solution.changes if change.at == 3 for duty in change.successor}
        is_true = {variable: ring[0] not in crossed for variable, ring in boxes.items()}
        assert all(any(is_true[abs(x)] == (x > 0) for x in clause) for clause in clauses)
