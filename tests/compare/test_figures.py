"""Judging and measuring, on replies that are written by hand."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railspec.planning import Answer, Cost, Plan, Status
from railspec.planning.unavoidable import unavoidable_cost
from railspec.report.standings.page import render_standings
from railspec.report.standings.plots import BOTTOM, LEFT, RIGHT, TOP, plots_of
from railspec.report.standings.text import standings_lines
from railspec.report.standings.wording import percent
from railspec.spec import Flaw, known_cases
from railspec.spec.comparison.contests import judged
from railspec.spec.comparison.document import comparison_to_json
from railspec.spec.comparison.gaps import Gap, gap_of
from railspec.spec.comparison.running import Comparison
from railspec.spec.comparison.scores import median_seconds, score_of
from railspec.spec.kit.replies import Failure, Reply
from railspec.spec.kit.subject import subject_of
from railspec.spec.kit.trials import Trial
from tests.report.browser import CHROMIUM, chromium
from tests.shared import ROOT
from tests.tiny import CHECK, PLAN, SWAP, booking, nothing_due, order, pin, plan, tiny

UNSEARCHED = Trial(tiny(), large=True)
DEARER = plan(SWAP, CHECK, booking(minutes=140, kind="clean"))


def says(status, plan=None, bound=None, seconds=2):
    first = None if plan is None else seconds / 2
    return Reply(Answer(Status(status), plan, bound=bound), seconds=seconds, first_plan_seconds=first)


def comparison_of(**replies):
    rows = (dict(zip(replies, row, strict=True)) for row in zip(*replies.values(), strict=True))
    contests = [judged(f"p{number}", UNSEARCHED, row) for number, row in enumerate(rows)]
    return Comparison(dict.fromkeys(replies, subject_of("reference")), contests, {})


@pytest.mark.parametrize("order", [("right", "wrong"), ("wrong", "right")])
@pytest.mark.parametrize(
    ("claim", "flaw"),
    [
        (says("optimal", DEARER), Flaw.FALSE_OPTIMAL),
        (says("infeasible"), Flaw.FALSE_INFEASIBLE),
        (says("unknown", bound=Cost(40, 101)), Flaw.BOUND_TOO_HIGH),
    ],
)
def test_a_plan_refutes_a_claim_whichever_came_first(order, claim, flaw):
    replies = {"right": says("feasible", PLAN), "wrong": claim}
    assert judged("p", UNSEARCHED, {"wrong": claim}).results["wrong"].finding is None
    results = judged("p", UNSEARCHED, {name: replies[name] for name in order}).results
    wrong = results["wrong"]
    assert (wrong.finding.flaw, wrong.refuted_by, wrong.finding.trial.truth.plan) == (flaw, "right", PLAN)
    assert (wrong.is_proved, wrong.proof_seconds, results["right"].finding) == (False, None, None)
    assert (wrong.cost is not None) == (flaw is Flaw.FALSE_OPTIMAL)


def test_a_plan_that_is_not_valid_refutes_nothing_and_sets_no_best():
    contest = judged("p", UNSEARCHED, {"a": says("optimal", Plan()), "b": says("optimal", PLAN)})
    a, b = contest.results.values()
    assert (a.finding.flaw, a.cost, a.first_plan_seconds) == (Flaw.INSUFFICIENT, None, None)
    assert (b.is_proved, contest.best, contest.gap("a")) == (True, Cost(40, 100), Gap(1, 1))


def test_exhaustive_search_refutes_a_lone_solver_but_declining_is_no_fault():
    replies = {"a": says("optimal", DEARER), "b": says("unsupported")}
    contest = judged("p", Trial(tiny()), replies)
    a, b = contest.results.values()
    assert (a.finding.flaw, a.refuted_by, b.finding) == (Flaw.FALSE_OPTIMAL, None, None)
    assert contest.best == Cost(40, 100)


@pytest.mark.parametrize(
    ("cost", "best", "unavoidable", "gap"),
    [
        ((80, 300), (80, 300), (0, 100), (0, 0)),
        ((80, 500), (80, 300), (0, 100), (0, 0.5)),
        ((100, 200), (80, 300), (0, 100), (0.2, 1)),
        ((1100, 0), (1050, 0), (1000, 0), (0.5, 1)),
        ((0, 0), (0, 0), (0, 0), (0, 0)),
        ((1, 0), (0, 0), (0, 0), (1, 1)),
    ],
)
def test_gaps(cost, best, unavoidable, gap):
    assert gap_of(Cost(*cost), Cost(*best), Cost(*unavoidable)) == Gap(*gap)


COSTS = st.builds(Cost, st.integers(0, 4), st.integers(0, 4))


@given(st.lists(COSTS, min_size=3, max_size=3).map(sorted), COSTS)
def test_a_better_plan_never_has_the_greater_gap(costs, unavoidable):
    gaps = [gap_of(cost, costs[0], unavoidable) for cost in (*costs, None)]
    assert gaps == sorted(gaps)
    assert (gaps[1] == Gap(0, 0)) == (costs[1] == costs[0])


def test_pins_and_maintenance_that_is_due_or_ordered_cannot_be_avoided():
    assert unavoidable_cost(tiny(nothing_due)) == Cost(0, 0)
    assert unavoidable_cost(tiny(pins=[pin()])) == Cost(40, 100)
    assert unavoidable_cost(tiny(orders=[order(name, 90, "clean") for name in "xy"])) == Cost(0, 107)


@given(known_cases())
def test_no_plan_avoids_what_is_unavoidable(case):
    least, cost = unavoidable_cost(case.problem), case.known.cost
    assert cost is None or (least.changes <= cost.changes and least.maintenance <= cost.maintenance)


def test_a_median_counts_what_never_happened():
    times = [[1, 3, None], [1, None], [1, None, None], [1, 3], []]
    assert list(map(median_seconds, times)) == [3, None, None, 2, None]


@pytest.fixture(scope="module")
def comparison():
    """The third problem is solved by nobody, and the last is proved to have no plan."""
    best, nothing = says("optimal", PLAN, seconds=4), says("unknown")
    return comparison_of(
        steady=[best, best, nothing, says("infeasible")],
        choosy=[says("optimal", PLAN, seconds=0.1), says("unsupported"), Failure("hang", "<b>"), nothing],
    )


def test_solving_only_the_easy_problems_flatters_no_figure(comparison):
    steady, choosy = (score_of(comparison, name) for name in ("steady", "choosy"))
    assert (steady.share_solved, steady.share_proved, steady.gap) == (2 / 3, 3 / 4, Gap(1 / 3, 1 / 3))
    assert (choosy.share_solved, choosy.share_proved, choosy.gap) == (1 / 3, 1 / 4, Gap(2 / 3, 2 / 3))
    assert (steady.first_plan_seconds, steady.proof_seconds, steady.late, steady.unconfirmed) == (2, 4, 2, 3)
    assert (choosy.first_plan_seconds, choosy.proof_seconds) == (None, None)
    assert (choosy.declined, choosy.faults) == (1, {"hang": 1})


def test_the_table(comparison):
    lines = [" ".join(line.split()) for line in standings_lines(comparison_to_json(comparison))]
    assert (
        lines[0]
        == "4 problems, 1 for which a solver claims that there is no plan; a limit of 3 s and seed 0."
    )
    assert "steady 2/3 (66%) 3/4 (75%) 2/3 (66%) 33.4% 33.4% 2.00 s 4.00 s 0" in lines
    assert "steady overran the time limit on 2 problems." in lines
    assert [percent(gap) for gap in (0, 1e-12, 0.07, 1)] == ["0.0%", "0.1%", "7.0%", "100.0%"]


def test_every_refuted_claim_is_listed():
    many = comparison_of(a=[says("infeasible")] * 5, b=[says("feasible", PLAN)] * 5)
    text = "\n".join(standings_lines(comparison_to_json(many)))
    assert text.count("false-infeasible, refuted by the plan of b.") == 5


def test_a_line_rises_to_the_share_reached(comparison):
    solved, proved, changes, _ = plots_of(comparison_to_json(comparison))
    third = round(BOTTOM - (BOTTOM - TOP) / 3)
    assert re.fullmatch(rf"M{LEFT} {BOTTOM}.0H[\d.]+V{third}.0H{RIGHT}", solved.lines[1])
    assert proved.lines[0].count("V") == 2
    assert changes.lines[1] == f"M{LEFT} {third}.0H{RIGHT}"


def test_the_page_stands_alone_and_escapes_what_a_solver_says(comparison):
    page = render_standings(comparison_to_json(comparison))
    assert (page.count("<figure>"), page.count("&lt;b&gt;")) == (4, 1)
    assert not re.search(r"<script|https?:|src=", page)
    assert "0 problems" in render_standings(comparison_to_json(comparison_of(a=[])))


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_the_page_fits_a_phone_and_a_desk(comparison):
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(render_standings(comparison_to_json(comparison)))
        for width in (360, 1400):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("figure svg").first.bounding_box()["width"] > 300


def test_the_guide_names_every_key(comparison):
    document, guide = comparison_to_json(comparison), (ROOT / "docs/compare.md").read_text(encoding="utf-8")
    keys = {*document, *(key for part in document.values() if isinstance(part, list) for key in part[0])}
    assert [key for key in keys if f"`{key}`" not in guide] == []
