"""Each real fault fits the source, and the kit names it. `benchmarks.conformance` lets campaigns look."""

import pytest

from railspec.spec import Flaw, verify
from tests.kit.planted import PLANTED, ROOT

AT_ONCE = {
    "agreed-moments-dropped": Flaw.IMPOSSIBLE,
    "tracks-any-agreed": Flaw.IMPOSSIBLE,
    "freed-once": Flaw.FALSE_OPTIMAL,
    "dominance-lexicographic": Flaw.FALSE_INFEASIBLE,
    "reserve-last-wins": Flaw.INSUFFICIENT,
    "there-and-back": Flaw.FALSE_INFEASIBLE,
}
"""These show however long the solver may take."""


@pytest.mark.parametrize("name", PLANTED)
def test_the_edits_fit_the_source(name):
    for path, _, _ in (solver := PLANTED[name]).edits:
        source = (ROOT / path).read_text(encoding="utf-8")
        assert compile(edited := solver.rewritten(path, source), path, "exec")
        assert edited != source


@pytest.mark.parametrize("name", AT_ONCE)
def test_a_fault_shows_on_its_problem(name):
    solver = PLANTED[name]
    assert (
        verify(solver, replay=ROOT / solver.shown_by, shrink=False, time_limit=600).finding.flaw
        is AT_ONCE[name]
    )


def test_a_solver_that_stalls_short_of_the_optimum_is_not_exact():
    solver = PLANTED["unused-forgets-shift"]  # it never ends, however long it runs
    assert (
        verify(solver, replay=ROOT / solver.shown_by, shrink=False, time_limit=0.3).finding.flaw
        is Flaw.NOT_EXACT
    )
