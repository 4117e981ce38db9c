"""Annealing on the graph of stands: what it calls a plan is one, under every rule, compiled or not."""

import json
import math

import pytest
from attrs import astuple

from railspec.formats import problem_from_json, read_problem
from railspec.planning import Cost, Status, check
from railspec.planning.core.sufficient import suffices
from railspec.solvers import SolverError, solve
from railspec.solvers.auto import help as auto_help
from railspec.solvers.auto.annealing import cooling
from railspec.solvers.auto.annealing.cooling import ANNEAL, Annealer
from railspec.solvers.auto.annealing.metropolis import Mood, anneal
from railspec.solvers.auto.annealing.records import Step
from railspec.solvers.auto.flow import bound
from railspec.solvers.common.compiled import Kernel, packed, unpacked
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Graph
from railspec.solvers.trim import trimmed
from tests.shared import ROOT
from tests.solvers.known import BEST_WEEK, WEEK, known, unlimited, week

pytestmark = pytest.mark.xdist_group("annealing")

NUMBERS = range(40)


@pytest.fixture
def plain(monkeypatch):
    """A loop that another test has had compiled would get larger batches."""
    monkeypatch.setattr(cooling, "ANNEAL", Kernel(anneal))


def annealed(graph, batches, seed=0):
    """Each best state in turn, as a plan with the cost that annealing gives it."""
    annealer, last = Annealer(graph, unlimited(), seed), None
    for _ in range(batches):
        annealer.work()
        if annealer.best is not last:
            last = annealer.best
            yield graph.plan(annealer.paths(last)), last.cost, graph.cost(annealer.paths(last))


@pytest.mark.usefixtures("plain")
def test_every_best_state_suffices_and_most_reach_the_least_change_cost():
    reached = []
    for graph, best in filter(None, map(known, NUMBERS)):
        found = list(annealed(graph, 100))
        for plan, own, real in found:
            assert suffices(graph.problem, plan)
            assert own.changes == real.changes >= best.changes
            assert own.maintenance <= real.maintenance
        reached.append(bool(found) and found[-1][1].changes == best.changes)
    assert sum(reached) >= 0.7 * len(reached)


@pytest.mark.usefixtures("plain")
@pytest.mark.parametrize("seed", range(3))
def test_a_week_has_a_plan_long_before_the_loop_is_compiled(seed):
    graph = week()
    plan, cost, _ = next(annealed(graph, 1000, seed))
    verdict = check(graph.problem, trimmed(graph.problem, plan))
    assert verdict.valid
    assert BEST_WEEK <= verdict.cost <= cost


def with_a_spare(**more):
    """A document of a problem in which nothing is due, but for what is added about the spare Q."""
    document = json.loads((ROOT / "examples" / "tiny.json").read_text(encoding="utf-8"))
    document["assemblies"][0]["since"], document["period"] = {}, {"start": at("06:00"), "end": at("16:00")}
    station = document["stations"][0]["id"]
    more["assemblies"] = [{"id": "Q", "type": "q", "station": station, **more.pop("spare", {})}]
    more["workshops"] = [shop | {"station": station} for shop in more["workshops"]]
    return problem_from_json(document | {key: document.get(key, []) + more[key] for key in more})


def at(time):
    return f"2026-03-02T{time}"


def shed(name, kind, minutes, **more):
    services = [{"assembly_type": "q", "type": kind, "minutes": minutes, "cost": 10}]
    return {"id": name, "services": services, **more}


AGREED_TOO_LATE = {
    "maintenance_types": [{"id": "wash"}],
    "assembly_types": [{"id": "q"}],
    "workshops": [shed("shed", "wash", 30, minutes_before=20)],
    "orders": [{"assembly": "Q", "type": "wash", "by": at("10:00")}],
    "bookings": [{"assembly": "Q", "type": "wash", "workshop": "shed", "at": at("10:10")}],
}
LIGHT = {"elapsed_minutes": 100_000, "not_before": {"elapsed_minutes": 5000}}
HOURS = [{"start": at("06:00"), "end": at("11:00")}, {"start": at("12:00"), "end": at("14:00")}]
PAID_BY_A_HEAVIER_TYPE = {
    "maintenance_types": [{"id": "light"}, {"id": "heavy", "includes": ["light"]}],
    "assembly_types": [{"id": "q", "requires": {"light": LIGHT}}],
    "spare": {"since": {"light": {"elapsed_minutes": 6000}}},
    "workshops": [shed("shed", "light", 30, open=HOURS), shed("hall", "heavy", 60)],
    "orders": [
        {"assembly": "Q", "type": "heavy", "by": at("07:00")},
        {"assembly": "Q", "type": "light", "by": at("10:00")},
    ],
}


@pytest.mark.usefixtures("plain")
@pytest.mark.parametrize("more", [AGREED_TOO_LATE, PAID_BY_A_HEAVIER_TYPE])
def test_an_order_gets_exactly_the_booking_that_it_needs(more):
    problem = with_a_spare(**more)
    plan, _, _ = next(annealed(Graph(problem, unlimited()), 1))
    assert check(problem, plan).cost == Cost(0, 10)
    assert check(problem, plan).valid


def test_a_plan_of_annealing_that_does_not_suffice_is_passed_over(monkeypatch):
    def without_bookings(annealer, found):
        return {name: path._replace(bookings=()) for name, path in honest(annealer, found).items()}

    honest, incumbent = Annealer.paths, Incumbent(week(), unlimited())
    monkeypatch.setattr(Annealer, "paths", without_bookings)
    for name, value in (
        ("FIRST_PLAN_SECONDS", 0),
        ("START_SECONDS", math.inf),
        ("HEAD_START_SECONDS", math.inf),
    ):
        monkeypatch.setattr(auto_help, name, value)
    with auto_help.Help(incumbent, seed=0) as take_help:
        take_help()
        assert take_help._annealer.best
    assert incumbent.best is None


def test_the_compiled_loop_makes_the_same_moves():
    annealer = Annealer(week(), unlimited(), seed=1)
    annealer.compile()
    ANNEAL._compiler.join()
    layout, state, mood = annealer.layout, annealer.state, Mood(10.0, 2000.0, 0.001)
    compiled = packed(state)
    ANNEAL.run(packed(layout), compiled, 15_000, mood)
    anneal(layout, state, 15_000, mood)
    assert ANNEAL.is_compiled
    assert compiled.counts[0].tolist() == astuple(state.counts[0])
    assert unpacked(Step, compiled.best) == state.best
    assert state.counts[0].steps > 0


def test_auto_proves_the_best_week(monkeypatch):
    """Flows get all the time that they need, and annealing goes on until it meets their bound."""
    monkeypatch.setattr(bound, "SHARE", math.inf)
    for module, name in (
        (auto_help, "FIRST_PLAN_SECONDS"),
        (auto_help, "START_SECONDS"),
        (bound, "START_SECONDS"),
    ):
        monkeypatch.setattr(module, name, 0)
    answer = solve(read_problem(WEEK), time_limit=3600)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, BEST_WEEK)


def test_a_fault_in_the_thread_of_annealing_is_not_lost(monkeypatch):
    def work(annealer):
        raise ZeroDivisionError

    monkeypatch.setattr(Annealer, "work", work)
    monkeypatch.setattr(Annealer, "compile", lambda annealer: None)
    for name in ("FIRST_PLAN_SECONDS", "START_SECONDS", "HEAD_START_SECONDS"):
        monkeypatch.setattr(auto_help, name, 0)
    with pytest.raises(SolverError, match="ZeroDivisionError"):
        solve(read_problem(WEEK), time_limit=3600)
