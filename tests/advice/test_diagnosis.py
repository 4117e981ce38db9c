"""Conflicts, remedies and best efforts. Where it can, a test edits the problem itself to confirm a claim."""

import pytest
from attrs import evolve

from railspec.domain import (
    Ban,
    ChangeKind,
    Gauges,
    Pin,
    Requirement,
    Schedule,
    Service,
    Shift,
    ShuntingWindow,
    Weekday,
)
from railspec.planning import Answer, Rule, Status, check, is_possible
from railspec.report.reasons import diagnosis_lines
from railspec.solvers import solve
from railspec.solvers.advice import best_effort, diagnose
from railspec.solvers.auto.overbooking import overbooking
from tests.advice.cases import HUB_CLOSED, stranded, two_for_one_track
from tests.tiny import (
    KM,
    X_RIDES,
    Y_RIDES,
    assembly,
    at,
    booking,
    joined_by,
    nothing_due,
    one_track,
    order,
    reserve,
    shop,
    span,
    spare,
    spare_at_works,
    station,
    tiny,
    unit,
    worn,
)


def kinds(clauses):
    return sorted(clause.kind for clause in clauses)


def remedies(problem):
    found = diagnose(problem)
    assert found.complete
    assert found.conflict.minimal
    assert all(remedy.smallest for remedy in found.remedies)
    return [[(e.kind, e.amount) for e in remedy.easings] for remedy in found.remedies]


def test_a_problem_with_a_plan_has_no_diagnosis():
    assert diagnose(tiny()) is None


def test_a_conflict_holds_only_what_is_to_blame():
    innocent = Ban(at(0), at(240), "End")
    problem = tiny(
        one_track, worn("y", 5), spare_at_works, bans=(innocent, HUB_CLOSED), orders=(order("w", 150),)
    )
    conflict = diagnose(problem).conflict
    assert kinds(conflict.demands) == ["ban", "limit", "wear"]
    assert [d.station or d.assemblies for d in conflict.demands if d.kind != "limit"] == [("x",), "Hub"]


def test_so_many_km_more_is_exactly_enough():
    assert remedies(stranded()) == [[("ban", None)], [("wear", 40)]]
    assert solve(tiny(worn("x", 10), bans=(HUB_CLOSED,)), "reference").plan
    assert not solve(tiny(worn("x", 11), bans=(HUB_CLOSED,)), "reference").plan


def test_one_more_track_or_a_later_deadline():
    found = diagnose(two_for_one_track())
    assert kinds(found.conflict.demands) == ["order", "order", "tracks"]
    assert [remedy.easings[0].message for remedy in found.remedies] == [
        "Give shop 1 more track.",
        "Put off the order for the check of v by 40 min, to 2026-03-02 07:00.",
        "Put off the order for the check of w by 40 min, to 2026-03-02 07:00.",
    ]


def ordered_at_works(*variants, by=20, **fields):
    return tiny(nothing_due, spare_at_works, *variants, orders=(order("w", by),), **fields)


FIXED = evolve(X_RIDES[1], rides=(evolve(X_RIDES[1].rides[0], fixed=True),))
ON_SUNDAYS = (Service("unit", "check", 60, weekdays=(Weekday.SUNDAY,)),)


@pytest.mark.parametrize(
    ("problem", "remedy"),
    [
        (ordered_at_works(shop(open=(span(50, 200),))), ("opening-hours", 30)),
        (ordered_at_works(shop(shifts=(Shift(at(0), at(200), 0),))), ("shift-size", 1)),
        (ordered_at_works(shop(shifts=(Shift(at(100), at(200)),))), ("shifts", None)),
        (ordered_at_works(shop(services=ON_SUNDAYS)), ("weekdays", None)),
        (
            ordered_at_works(unit(requires={"check": Requirement(200 * KM, not_before=Gauges(150 * KM))})),
            ("not-before", None),
        ),
        (
            ordered_at_works(one_track, joined_by("v", "Works"), bookings=(booking("v", 0),)),
            ("agreed-booking", None),
        ),
        (
            tiny(station("Hub", shunting_windows=(ShuntingWindow(0, 720, forbidden=True),))),
            ("shunting", None),
        ),
        (tiny(schedule=Schedule((X_RIDES[0], FIXED, X_RIDES[2], *Y_RIDES))), ("fixed-ride", None)),
        (tiny(pins=(Pin(ChangeKind.DAY, ("x", "y"), at(0), "Hub"),)), ("pin", None)),
        (tiny(nothing_due, reserve("x", 25), bans=(HUB_CLOSED,)), ("reserve", 15)),
        (tiny(assembly("x", needs_repair="clean")), ("repair", None)),
        (tiny(nothing_due, unit(requires={"check": Requirement(85 * KM)}), bans=(HUB_CLOSED,)), ("limit", 5)),
        (tiny(spare, shop(open=())), ("due", None)),
        (
            tiny(nothing_due, joined_by("s", "End"), spare_at_works, orders=(order("s", 150),)),
            ("empty-rides", None),
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_every_kind_of_demand_has_its_remedy(problem, remedy):
    assert [remedy] in remedies(problem)


def test_two_conflicts_take_two_easings_together():
    problem = tiny(spare_at_works, shop(open=(span(50, 200),)), bans=(HUB_CLOSED,), orders=(order("w", 20),))
    (together,) = remedies(problem)
    assert sorted(together) == [("ban", None), ("order", 30)]


def test_a_solver_that_gives_up_proves_nothing():
    assert diagnose(stranded(), lambda problem: None) is None


def test_a_conflict_is_not_called_minimal_on_trials_that_settled_nothing():
    def never_finds_a_plan(problem):
        answer = solve(problem)
        return Answer(Status.UNKNOWN) if answer.plan else answer

    found = diagnose(stranded(), never_finds_a_plan)
    assert kinds(found.conflict.demands) == ["ban", "limit", "wear"]
    assert (found.conflict.minimal, found.remedies, found.complete) == (False, (), False)
    assert next(diagnosis_lines(found)).endswith("each is to blame: never_finds_a_plan gave no reason.")


def test_a_remedy_is_not_called_smallest_without_proof():
    found = diagnose(stranded(), lambda problem: solve(problem).plan, proof="")
    assert {r.easings[0].kind: r.smallest for r in found.remedies} == {"ban": True, "wear": False}


def test_without_time_nothing_is_claimed():
    found = diagnose(stranded(), time_limit=1e-9, proof="")
    assert (found.conflict.minimal, found.remedies, found.complete) == (False, (), False)
    assert not best_effort(stranded(), time_limit=1e-9).least


def test_counting_refutes_only_what_does_not_fit():
    assert "room" in overbooking(two_for_one_track(), 100)
    assert overbooking(tiny(shop(open=())), 100) == "no workshop can do the check of x in time"
    assert not overbooking(evolve(two_for_one_track(), orders=(order("v", 20), order("w", 60))), 100)


def test_a_best_effort_breaks_one_order_by_as_little_as_it_can():
    problem = two_for_one_track()
    effort = best_effort(problem)
    assert [(breach.rule, breach.amount) for breach in effort.breaches] == [(Rule.ORDER_MISSED, 40)]
    assert effort.least
    assert is_possible(problem, effort.plan)
    assert not check(problem, effort.plan).valid


def test_a_best_effort_gives_up_an_order_before_a_limit():
    effort = best_effort(
        tiny(shop(tracks=1, open=(span(80, 140),)), spare_at_works, orders=(order("w", 80),))
    )
    assert [(breach.rule, breach.assemblies) for breach in effort.breaches] == [(Rule.ORDER_MISSED, ("w",))]


def test_a_best_effort_parks_what_it_cannot_maintain():
    effort = best_effort(tiny(spare, shop(open=())))
    assert [breach.rule for breach in effort.breaches] == [Rule.DUE_NOT_MAINTAINED]


def test_a_best_effort_drops_only_a_pin_that_cannot_be_made():
    effort = best_effort(tiny(pins=(Pin(ChangeKind.DAY, ("x", "y"), at(0), "Hub"),)))
    assert [breach.rule for breach in effort.breaches] == [Rule.PIN_MISSED]
    assert check(tiny(), effort.plan).valid
