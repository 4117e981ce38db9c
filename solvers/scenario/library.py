"""The Scenario Model as a library: state a model, build its graph, and solve or bound it."""

from railspec.solvers.scenario.flow_bound import flow_bound
from railspec.solvers.scenario.graph import Graph, build_graph
from railspec.solvers.scenario.heuristic import iterated_shortest_paths, route_one_unit
from railspec.solvers.scenario.model import (
    Capacity,
    Maintenance,
    Objective,
    Scenario,
    ScenarioModel,
    Solution,
    Stay,
    TimedScenario,
    Transition,
    UrgentUnit,
    independent,
)
from railspec.solvers.scenario.program import ProgramResult, solve_binary_program
from railspec.solvers.scenario.scenarios import elementary_scenarios, stays_of
from railspec.solvers.scenario.translation import model_of

__all__ = [
    "Capacity",
    "Graph",
    "Maintenance",
    "Objective",
    "ProgramResult",
    "Scenario",
    "ScenarioModel",
    "Solution",
    "Stay",
    "TimedScenario",
    "Transition",
    "UrgentUnit",
    "build_graph",
    "elementary_scenarios",
    "flow_bound",
    "independent",
    "iterated_shortest_paths",
    "model_of",
    "route_one_unit",
    "solve_binary_program",
    "stays_of",
]
