"""A new optional rule is one class. The checker, the core and `reference` follow it; other solvers refuse it.

These rules are switched on by a problem's note, which stands in for a field of their own.
"""

import pytest
from attrs import fields_dict

from railspec import Plan, Rule, Status, Violation, check, gen_changes, solve
from railspec.planning import Cost, Problem, core
from railspec.planning.allocation import demand_of
from railspec.planning.allocation.demand import SHARED
from railspec.planning.laws import costs
from railspec.planning.rules import RULES
from railspec.planning.rules.base import OptionalRule
from railspec.solvers import reference, solver_names
from railspec.solvers.routing.allocate import allocate
from tests import tiny as t
from tests.tiny import CHECK, PLAN, SWAP, at, booking, plan, tiny


class LateStarts(OptionalRule):
    feature, is_local = "late-starts", True

    def is_used(self, problem):
        return problem.note == self.feature

    def start_breaches(self, problem, booking):
        if self.is_used(problem) and booking.at != at(130):
            yield Rule.WORKSHOP_CLOSED, "work starts only at 08:10", None


class FavouredAssembly(OptionalRule):
    """It tells assemblies apart, so the quick searches cannot follow it."""

    feature = "favoured-assembly"

    def is_used(self, problem):
        return problem.note == self.feature

    def shortfalls(self, problem, name, duty, bookings):
        if self.is_used(problem) and name == "x" and not any(booking.type == "clean" for booking in bookings):
            yield Violation(Rule.ORDER_MISSED, "x must be cleaned by hand.", ("x",), problem.period.end)


class Rest(OptionalRule):
    """Of two bookings that clash, it blames only the later."""

    feature = "rest"

    def is_used(self, problem):
        return problem.note == self.feature

    def room_breaches(self, problem, booking, others):
        if self.is_used(problem) and any(problem.time_of(other).end == booking.at for other in others):
            yield Rule.WORKSHOP_FULL, "the crew rests", None


@pytest.fixture(autouse=True)
def added(monkeypatch):
    """`reference` has every member of `Feature`, to which these rules would add theirs."""
    rules = [LateStarts(), FavouredAssembly(), Rest()]
    features = reference.solver.features | {rule.feature for rule in rules}
    monkeypatch.setattr(reference, "solver", t.evolve(reference.solver, features=features))
    RULES.extend(rules)
    yield
    del RULES[-len(rules) :]


@pytest.mark.parametrize(
    ("note", "variants", "best"),
    [
        ("late-starts", (), plan(SWAP, booking(minutes=130))),
        ("favoured-assembly", (), plan(SWAP, CHECK, booking(minutes=140, kind="clean"))),
        ("favoured-assembly", (t.nothing_due,), plan(SWAP, booking(kind="clean"))),
    ],
)
def test_the_checker_and_exhaustive_search_follow_it(note, variants, best):
    problem = tiny(*variants, note=note)
    assert not check(problem, PLAN).sufficient
    assert (verdict := check(problem, best)).valid
    answer = solve(problem, reference.solver, time_limit=600)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, verdict.cost)


def test_a_witness_keeps_it():
    problem = tiny(t.nothing_due, note="late-starts", orders=[t.order("y", 240)])
    (violation,) = check(problem, plan(SWAP, t.swap(minutes=40), booking("y", 130))).violations[:1]
    assert violation.witness.bookings == (booking("y", 130),)


def test_gen_changes_follows_it():
    problem = tiny(t.nothing_due, t.rules(step_minutes=30), note="favoured-assembly")
    assert [found.changes for found in gen_changes(problem)] == [(SWAP,)]


@pytest.mark.parametrize("name", sorted(set(solver_names()) - {"reference"}))
def test_a_solver_that_lacks_it_says_so(name):
    answer = solve(tiny(note="late-starts"), name)
    assert (answer.status, "late-starts" in answer.reason) == (Status.UNSUPPORTED, True)


def test_allocate_says_so_too():
    found = allocate(demand_of(tiny(note="late-starts")))
    assert (found.status, "late-starts" in found.reason) == (Status.UNSUPPORTED, True)


def test_a_new_field_of_a_problem_needs_a_place_in_a_demand():
    carried = {*SHARED, "net", "assemblies", "schedule", "orders", "bookings"}
    assert fields_dict(Problem).keys() - carried == {"occupied", "pins", "bans"}


@pytest.mark.parametrize(("agreed_at", "is_possible"), [(20, False), (140, False), (150, True)])
def test_a_rule_that_blames_one_of_two_bookings_holds_whichever_is_agreed(agreed_at, is_possible):
    problem = tiny(t.spare_at_works, lambda p: t.evolve(p, note="rest", bookings=[booking("w", agreed_at)]))
    assert check(problem, PLAN).possible == core.is_possible(problem, PLAN) == is_possible


def test_it_is_off_unless_a_problem_asks_for_it():
    assert check(tiny(), PLAN).valid
    assert check(tiny(t.nothing_due), Plan()).valid


class Surcharge(OptionalRule):
    feature = "surcharge"

    def is_used(self, problem):
        return problem.note == self.feature

    def change_cost(self, *_):
        return 1

    def wear_cost(self, problem, name, duty, planned):
        return len(planned)


@pytest.mark.parametrize("law", [costs.each_change_pays_its_terms, costs.each_booking_pays_its_service])
def test_only_a_new_price_that_is_in_use_excuses_a_higher_cost(law):
    def excused(extra, note, *variants):
        problem = tiny(*variants, note=note)
        return law(problem, PLAN, Cost(40 + extra, 100 + extra))

    assert not excused(1, "rest")
    assert not excused(1, None, t.limits(metres=100 * t.KM, grace=t.Gauges(t.KM)))
    RULES.append(Surcharge())
    try:
        assert [excused(extra, "surcharge") for extra in (-1, 0, 1)] == [False, True, True]
        assert not excused(1, None)
    finally:
        RULES.pop()
