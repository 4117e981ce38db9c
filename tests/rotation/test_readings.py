"""The readings of spec/rotations.md: what the printed text would do, and what we do."""

import re

import numpy as np
from attrs import evolve

from railspec.domain.rotation import Fleet
from railspec.planning.rotation.check import RotationRule, check_rotation
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Outcome, Program
from railspec.solvers.rotation import rotate
from railspec.solvers.rotation.assignment import assignment_model
from railspec.solvers.rotation.cuts import CycleCut, separate
from railspec.solvers.rotation.hypergraph import Hypergraph
from tests.rotation.small import DAILY, KM, OFFER, cheapest, rotation, shuttle
from tests.rotation.stress import tight
from tests.shared import ROOT

LOOSE = shuttle(fleets=[Fleet("u", 900 * KM)])


def out_and_back(graph):
    """The two connections of the shuttle, without a service."""
    table = graph.connections
    return np.flatnonzero((table.tail != table.head) & (table.workshop < 0))


def test_the_loop_goes_on_while_the_gap_is_open():
    reports = []
    answer = rotate(tight(6), gap=0, exchanges=False, progress=lambda _, *report: reports.append(report))
    assert reports[0][0] is None  # as printed, it could end here
    assert reports[-1] == (answer.bound, answer.bound) == (cheapest(tight(6)),) * 2


def test_without_a_reset_no_cycle_could_be_repaired():
    printed = Program()
    a, b = printed.variables(2, upper=900, integer=False)
    printed.row([(b, 1), (a, -1)], lower=100)
    printed.row([(a, 1), (b, -1)], lower=100)
    assert printed.solve("glop", Clock(60)).outcome is Outcome.INFEASIBLE
    graph = Hypergraph(LOOSE, Clock(60))
    program, columns = assignment_model(graph, out_and_back(graph))
    values = program.solve("scip", Clock(60)).values
    assert graph.rotation(columns[values[: len(columns)] > 0.5]) == rotation(DAILY)


def test_a_cycle_without_a_service_is_cut_off():
    graph = Hypergraph(LOOSE, Clock(60))
    assert separate(graph, out_and_back(graph)) == [CycleCut((0, 1))]


def test_the_way_to_a_workshop_and_the_way_back_belong_to_different_stretches():
    twice = rotation([evolve(DAILY[0], workshop="b"), DAILY[1]])
    offers = [OFFER, evolve(OFFER, workshop="b", station="B", minutes=30)]
    assert check_rotation(shuttle(offers=offers, fleets=[Fleet("u", 110 * KM)]), twice)
    verdict = check_rotation(shuttle(offers=offers, fleets=[Fleet("u", 109 * KM)]), twice)
    assert [breach.amount for breach in verdict.breaches] == [KM, KM]


def test_the_page_names_every_rule_and_only_tests_that_exist():
    page = (ROOT / "spec/rotations.md").read_text(encoding="utf-8")
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/rotation/*.py"))
    assert re.findall(r"^\| `([a-z-]+)` \|", page, re.MULTILINE) == list(RotationRule)
    assert [name for name in re.findall(r"`(test_\w+)`", page) if f"def {name}(" not in tests] == []
