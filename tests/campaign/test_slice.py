"""A slice of the campaign, and that the campaign can fail."""

import json

import pytest
from attrs import evolve

from railspec.formats import read_problem
from railspec.planning import Answer, Cost, Plan, Status
from railspec.solvers import Progress
from railspec.solvers.registry import as_solver
from railspec.spec.planting.setting import DEPOT_RULES
from tests.campaign.__main__ import main
from tests.campaign.cases import draw
from tests.campaign.faults import FAULTS
from tests.campaign.judging import ENTRANTS, SOUND, ending_of_the_search, try_entrant, try_solver
from tests.campaign.running import problem_of
from tests.effort import sized

AMPLE_SECONDS = 600


@pytest.mark.parametrize("first", range(1, sized(61, 121), 20))
def test_no_solver_makes_a_false_claim(first):
    for number in range(first, first + 20):
        case = problem_of(0, number)
        assert ending_of_the_search(case) == ("proved", "")
        for name in (name for name, entrant in ENTRANTS.items() if number % entrant.one_in == 0):
            outcome = try_entrant(name, case, number, AMPLE_SECONDS if ENTRANTS[name].one_in <= 10 else None)
            assert outcome.kind in SOUND, (number, name, outcome)


@pytest.mark.parametrize(
    ("fault", "number", "name", "kind", "seconds"),
    [
        ("corridor", 85, "auto-unaided", "false infeasible", AMPLE_SECONDS),
        ("there-and-back", 40, "cp-sat", "false infeasible", AMPLE_SECONDS),
        ("overflow", 11, "auto", "no proof", 1),  # its gap never closes, however long it runs
    ],
)
def test_a_fault_that_is_put_back_is_found(fault, number, name, kind, seconds):
    case = draw(0, number)
    assert try_entrant(name, case, number, AMPLE_SECONDS).kind == "proved"
    with FAULTS[fault]():
        assert try_entrant(name, case, number, seconds).kind == kind


def dearer(cost):
    return evolve(cost, maintenance=cost.maintenance + 1)


LIES = {
    "false infeasible": lambda case, _: Answer(Status.INFEASIBLE),
    "invalid plan": lambda case, _: Answer(Status.FEASIBLE, Plan(), Cost()),
    "false cost": lambda case, _: Answer(Status.FEASIBLE, case.best, dearer(case.cost)),
    "false bound": lambda case, tell: tell(Progress(0, None, dearer(case.cost))) or Answer(Status.UNKNOWN),
    "no proof": lambda case, _: Answer(Status.FEASIBLE, case.best, case.cost),
    "crash": lambda case, _: 1 / 0,
}


@pytest.mark.parametrize("kind", LIES)
def test_each_kind_of_lie_is_seen(kind):
    case = next(case for number in range(100) if (case := draw(0, number)).best)
    liar = as_solver(lambda problem, progress: LIES[kind](case, progress))
    assert try_solver(liar, case, seconds=1, seed=0).kind == kind


def test_a_plan_that_is_not_best_may_not_be_called_optimal():
    case = next(case for number in range(100) if (case := draw(0, number)).best)
    liar = as_solver(lambda problem: Answer(Status.OPTIMAL, case.best, case.cost))
    assert try_solver(liar, evolve(case, cost=Cost(-1)), seconds=1, seed=0).kind == "false optimal"


def test_the_plan_of_exhaustive_search_is_judged_too():
    case = next(case for number in range(100) if (case := draw(0, number)).best)
    assert ending_of_the_search(evolve(case, best=Plan()))[0] == "invalid plan"
    assert ending_of_the_search(evolve(case, cost=dearer(case.cost)))[0] == "false cost"


def test_the_command_can_keep_to_the_rules_of_a_depot(tmp_path):
    assert main(["--depot", "--count", "4", "--solvers", "--folder", str(tmp_path)]) == 0
    records = [json.loads(line) for line in (tmp_path / "depot-seed-0.jsonl").read_text().split("\n") if line]
    assert [bool(DEPOT_RULES.intersection(record["features"])) for record in records] == [True] * 4


def test_the_command_saves_a_problem_that_shows_a_fault(tmp_path, capsys):
    options = ["--first", "40", "--count", "1", "--solvers", "cp-sat", "--folder", str(tmp_path)]
    assert main(options) == 0
    assert main([*options, "--put-back", "there-and-back"]) == 1
    assert "1 problems show a fault" in capsys.readouterr().out
    assert read_problem(tmp_path / "seed-0-problem-40.json") == draw(0, 40).problem
