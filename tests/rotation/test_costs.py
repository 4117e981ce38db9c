"""Any legal cost, and how a gap is stated."""

import pytest
from attrs import evolve

from railspec.domain.rotation import Fleet
from railspec.formats.rotation_files import rotations_to_json
from railspec.planning import Status
from railspec.report.rotation import rotation_lines
from railspec.solvers.clock import CannotGoOnError
from railspec.solvers.mip import Program
from railspec.solvers.rotation import rotate
from tests.rotation.small import (
    KM,
    OFFER,
    cheapest,
    drawn,
    shuttle,
)
from tests.rotation.stress import MOST, dear, repriced, vast, vast_and_dear

METHODS = ("cut", "flow")


def verdict(problem, seed):
    answer = rotate(problem, METHODS[seed % 2], gap=0, exchanges=seed % 3 == 0, time_limit=3600)
    return answer.status, answer.bound, answer.choices[0].cost if answer.choices else None


def right(optimum):
    return Status.INFEASIBLE if optimum is None else Status.OPTIMAL, optimum, optimum


@pytest.mark.parametrize("seed", range(8))
def test_multiplying_all_costs_changes_no_status_and_scales_the_optimum(seed):
    """The distances are whole km, so no cost is rounded."""
    optimum = cheapest(problem := drawn(seed, 3))
    for factor in (100, MOST // 2000):
        scaled = repriced(problem, factor.__mul__)
        assert verdict(scaled, seed) == right(optimum and optimum * factor)


@pytest.mark.parametrize(
    ("family", "seed"), [*((dear, n) for n in range(12)), *((vast, n) for n in range(6))]
)
def test_the_last_unit_of_a_huge_cost_or_a_huge_limit_counts(family, seed):
    assert verdict(problem := family(seed), seed) == right(cheapest(problem))


def test_costs_that_cannot_be_held_are_named_and_nothing_false_is_said():
    statuses = set()
    for seed in range(12):
        optimum = cheapest(problem := vast_and_dear(seed))
        answer = rotate(problem, METHODS[seed % 2], gap=0, exchanges=seed % 3 == 0, time_limit=3600)
        statuses.add(answer.status)
        if answer.status is Status.FEASIBLE:
            assert answer.bound <= optimum <= answer.choices[0].cost
            assert answer.reason.startswith("the hypergraph cannot hold these costs exactly")
        else:
            assert (answer.status, answer.bound) == right(optimum)[:2]
    assert {Status.FEASIBLE, Status.OPTIMAL} <= statuses


@pytest.mark.parametrize("method", METHODS)
def test_if_scip_fails_cp_sat_gives_the_proof(method, monkeypatch):
    def solve(program, backend, *arguments, solve=Program.solve, **options):
        if backend == "scip":
            raise CannotGoOnError("SCIP failed")
        return solve(program, backend, *arguments, **options)

    monkeypatch.setattr(Program, "solve", solve)
    answer = rotate(shuttle(fleets=[Fleet("u", 900 * KM)]), method, gap=0)
    assert (answer.status, answer.bound) == (Status.OPTIMAL, 2620)


def test_gaps_are_stated_on_the_avoidable_cost_and_never_rounded_to_none():
    answer = rotate(problem := shuttle(), gap=0)
    assert (answer.unavoidable_cost, answer.choices[0].cost) == (2500, 2620)
    short = evolve(answer, status=Status.FEASIBLE, bound=2590, reason="the time ran out")
    text, document = "\n".join(rotation_lines(problem, short)), rotations_to_json(short)
    assert "gap       25.0% of the 120 that may be avoidable (1.2% of the whole cost)" in text
    assert "stopped   the time ran out" in text
    assert [document[key] for key in ("unavoidable_cost", "avoidable_gap", "gap")] == [2500, 0.25, 0.011451]

    answer = rotate(shuttle(offers=[evolve(OFFER, cost=MOST)]), gap=0)
    assert rotations_to_json(evolve(answer, bound=answer.bound - 1))["gap"] == 1e-6
