"""`auto` and `cp-sat` under round trips, overdue empty rides, a handover and time to shunt."""

import math
from functools import partial
from itertools import count

import pytest
from attrs import evolve

from railspec import solvers
from railspec.domain import Ban, ChangeKind, Gauges, Pin, Schedule, ShuntingWindow
from railspec.domain.time import DAY
from railspec.formats import read_problem
from railspec.planning import Cost, Status, warnings_of
from railspec.solvers.auto import help as auto_help
from railspec.solvers.auto.relaxation import Relaxation
from railspec.solvers.auto.search import STEPS_BETWEEN_PLANS
from railspec.solvers.clock import OutOfTimeError
from tests.shared import ROOT
from tests.tiny import (
    KM,
    at,
    booking,
    joined_by,
    limits,
    order,
    plan,
    ride,
    round_trips,
    rules,
    shop,
    station,
    tiny,
    trip,
    worn,
)

solve, replan = (partial(function, time_limit=600) for function in (solvers.solve, solvers.replan))

EXACT = pytest.mark.parametrize("solver", ["auto", "cp-sat"])
ALL = pytest.mark.parametrize("solver", ["auto", "cp-sat", "reference"])
A_DAY, NOTHING = (600 * KM, DAY), (0, 0)
TRIP = 340
"""From Hub to Works and back."""

overdue = rules(overdue_runs_empty=True)


def planners(name, *, trips=True, overdue=True, handover=None, shunting=0):
    """A planner's case, with the rules of a depot. `handover` has metres and elapsed minutes."""

    def handing_over(limits):
        metres, minutes = handover or (None, None)
        return evolve(
            limits, handover=Gauges(limits.metres and metres, None, limits.elapsed_minutes and minutes)
        )

    problem = read_problem(ROOT / "tests/advice/files" / f"{name}.json")
    terms = problem.rules.empty_rides if trips else None
    return evolve(
        problem,
        rules=evolve(problem.rules, round_trips=terms, overdue_runs_empty=overdue),
        assembly_types=[
            evolve(each, requires={work: handing_over(limits) for work, limits in each.requires.items()})
            for each in problem.assembly_types
        ],
        workshops=[evolve(w, minutes_before=shunting, minutes_after=shunting) for w in problem.workshops],
    )


def outline(answer):
    if answer.plan is None:
        return answer.status
    assert answer.status == Status.OPTIMAL
    return [c.kind for c in answer.plan.changes], sorted({b.assembly for b in answer.plan.bookings})


@EXACT
@pytest.mark.parametrize(
    ("name", "switches", "expected"),
    [
        ("depot-nearby", {"trips": False}, "infeasible"),
        ("depot-nearby", {}, (["round_trip"], ["U1"])),
        ("depot-nearby", {"handover": A_DAY, "shunting": 10}, (["round_trip"], ["U1"])),
        ("depot-nearby", {"shunting": 10 * 60}, "infeasible"),
        ("overdue", {"overdue": False}, "infeasible"),
        ("overdue", {"trips": False}, (["empty_ride"], ["U1"])),
        ("overdue", {"trips": False, "handover": A_DAY, "shunting": 10}, (["empty_ride"], ["U1"])),
        ("ends-overdue", {}, ([], [])),
    ],
)
def test_a_planner_gets_the_plan_that_the_rules_allow(name, switches, expected, solver):
    assert outline(solve(planners(name, **switches), solver)) == expected


@EXACT
@pytest.mark.parametrize("handover", [NOTHING, A_DAY])
def test_a_handover_has_both_units_examined_before_they_run_out(handover, solver):
    problem = planners("ends-overdue", handover=handover, shunting=10)
    answer = solve(problem, solver)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(30, 0))
    assert {b.assembly for b in answer.plan.bookings} == {"Spare", "U1"}
    assert warnings_of(problem, answer.plan) == []


@pytest.mark.parametrize("handover", [NOTHING, A_DAY])
def test_a_week_of_repeated_exams_has_a_plan_at_the_first_attempt_and_without_annealing(
    handover, monkeypatch
):
    def stop_at_a_plan(progress):
        assert progress.cost, "a bound came before any plan"
        raise OutOfTimeError

    monkeypatch.setattr(auto_help, "MANY_WAYS", math.inf)
    problem = planners("week-ends-overdue", handover=handover, shunting=10)
    answer = solve(problem, progress=stop_at_a_plan)
    assert len(answer.plan.bookings) > len(problem.assemblies)
    assert [w for w in warnings_of(problem, answer.plan) if w.kind == "ends-overdue"] == []


def test_a_week_with_round_trips_is_improved_before_its_bound_has_converged(monkeypatch):
    steps, step, costs = count(), Relaxation.step, []

    def a_few_steps(relaxation):
        if next(steps) == STEPS_BETWEEN_PLANS:
            raise OutOfTimeError
        return step(relaxation)

    monkeypatch.setattr(auto_help, "MANY_WAYS", math.inf)
    monkeypatch.setattr(Relaxation, "step", a_few_steps)
    problem = planners("week-ends-overdue", handover=A_DAY, shunting=10)
    solve(problem, progress=lambda progress: costs.append(progress.cost.changes))
    assert costs[-1] < 0.8 * costs[0]


def alone(*variants, leaves=120, km=80, **fields):
    """x stands at Hub, 10 km from Works, and then has 30 km to run. A trip with a check takes 110 minutes."""
    last = Schedule((ride("x", "Hub", leaves, "End", leaves + 30),))
    only_x = partial(evolve, assemblies=tiny().assemblies[:1], schedule=last)
    return tiny(only_x, worn("x", km), round_trips, *variants, **fields)


def cost(problem, solver):
    answer = solve(problem, solver)
    assert answer.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return answer.cost and (answer.cost.changes, answer.cost.maintenance)


def window(start, end, **terms):
    """A shunting window at Works, in minutes from the period's start at 06:00."""
    return station("Works", shunting_windows=[ShuntingWindow(360 + start, 360 + end, **terms)])


@ALL
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        pytest.param(alone(leaves=110), (TRIP, 100), id="home just in time"),
        pytest.param(alone(leaves=109), None, id="a minute late"),
        pytest.param(alone(km=90), (TRIP, 100), id="arrives at its limit"),
        pytest.param(alone(km=91), None, id="arrives over its limit"),
        pytest.param(alone(overdue, km=200), (TRIP, 100), id="overdue runs empty"),
        pytest.param(alone(shop(minutes_before=10)), (TRIP, 100), id="shunted in"),
        pytest.param(alone(shop(minutes_before=1, minutes_after=1)), None, id="shunted in and out"),
        pytest.param(alone(bans=[Ban(at(20), at(80))], leaves=110), (TRIP, 100), id="banned while away"),
        pytest.param(alone(bans=[Ban(at(20), at(81))], leaves=110), None, id="banned on the way back"),
        pytest.param(alone(window(10, 90, extra_cost=7)), (TRIP + 7, 100), id="waits for a window to close"),
        pytest.param(alone(window(10, 91, extra_cost=7)), (TRIP + 14, 100), id="pays a window twice"),
        pytest.param(alone(limits(metres=100 * KM, handover=Gauges(60 * KM))), (TRIP, 100), id="hands over"),
        pytest.param(
            alone(limits(metres=100 * KM, handover=Gauges(61 * KM))), None, id="hands over too little"
        ),
    ],
)
def test_a_round_trip_keeps_every_rule_to_the_minute_and_the_km(problem, expected, solver):
    assert cost(problem, solver) == expected


@ALL
def test_one_stand_holds_a_trip_for_its_wear_and_another_for_the_check(solver):
    late = limits(metres=100 * KM, not_before=Gauges(95 * KM))
    problem = alone(late, km=69, leaves=200, orders=[order("x", 200)])
    assert outline(solve(problem, solver)) == (["round_trip"] * 2, ["x"])


@ALL
def test_a_substitute_covers_while_the_other_goes_to_keep_an_agreed_booking(solver):
    """x cannot run its ride to Works, where it is expected. It takes the spare's duty, and goes by itself."""
    long_way = Schedule((ride("x", "Hub", 10, "Works", 30, km=25),))
    problem = alone(joined_by("s", "Hub"), schedule=long_way, bookings=[booking("x", 40)])
    assert outline(solve(problem, solver)) == (["day", "round_trip"], [])


@ALL
def test_an_agreed_booking_that_is_over_before_the_next_grid_point_is_worth_a_trip(solver):
    quick = shop(services=[evolve(tiny().workshops[0].services[0], minutes=30)])
    long_way = Schedule((ride("x", "Hub", 10, "Works", 30, km=25),))
    variants = joined_by("s", "Hub"), quick, rules(step_minutes=60)
    problem = evolve(alone(*variants, schedule=long_way), bookings=[booking("x", 80)])
    assert outline(solve(problem, solver)) == (["day", "round_trip"], [])


@ALL
def test_a_pinned_trip_is_used_for_a_booking_but_for_no_change(solver):
    pinned = [Pin(ChangeKind.ROUND_TRIP, ("x",), at(0), "Works", at(80))]
    assert cost(alone(pins=pinned), solver) == (TRIP, 100)
    short = [evolve(pinned[0], back=at(70))]
    there = joined_by("w", "Works"), station("Works", day_change=tiny().net.station["Hub"].day_change)
    assert cost(alone(*there, pins=short, leaves=100), solver) is None


@EXACT
def test_a_pinned_trip_that_cannot_be_made_is_explained(solver):
    answer = solve(alone(pins=[Pin(ChangeKind.ROUND_TRIP, ("x",), at(0), "Works", at(100))]), solver)
    assert (answer.status, "a pin cannot be kept" in answer.reason) == (Status.INFEASIBLE, True)


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "routing-mip", "branch-and-price", "reference"])
@pytest.mark.parametrize(("km", "expected"), [(70, (0, 100)), (71, None)])
def test_only_the_rides_up_to_the_last_with_passengers_are_judged(km, expected, solver):
    """x runs on empty to Works without a stop, and needs its check there for a last ride."""
    first, empty, last = (
        ride("x", "End", 0, "Hub", 30),
        ride("x", "Hub", 30, "Works", 50),
        ride("x", "Works", 110, "Hub", 130),
    )
    rides = Schedule((first, evolve(empty, rides=[evolve(empty.rides[0], empty=True)]), last))
    assert cost(alone(overdue, rules(round_trips=None), km=km, schedule=rides), solver) == expected


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "routing-mip", "branch-and-price", "reference"])
@pytest.mark.parametrize(("leaves", "expected"), [(70, (0, 100)), (69, None)])
def test_shunting_from_work_before_the_period_delays_the_next_booking(leaves, expected, solver):
    """The agreed check ends as the period starts, so it resets nothing. x is free 5 minutes later."""
    last = Schedule((ride("x", "Works", leaves + 5, "Hub", leaves + 25),))
    problem = alone(shop(minutes_after=5), rules(round_trips=None), km=95, schedule=last)
    assert cost(evolve(problem, bookings=[booking("x", -60)]), solver) == expected


def test_replanning_keeps_a_round_trip_at_its_times_unless_it_is_banned():
    problem, previous = alone(leaves=200), plan(trip("x", 40, 150), booking("x", 70))
    assert solve(problem).plan.changes != previous.changes
    assert replan(problem, previous).plan == previous
    (moved,) = replan(evolve(problem, bans=[Ban(at(150), at(160))]), previous).plan.changes
    assert (moved.is_round_trip, moved.back == at(150)) == (True, False)


def test_replanning_counts_a_new_round_trip_as_three_changes():
    """A trip is cheaper than the change that lets a spare cover, but disturbs more."""
    dear = evolve(tiny().net.station["Hub"].day_change, cost=1000)
    problem = alone(joined_by("s", "Hub"), station("Hub", day_change=dear), rules(maintain_due=False))
    assert [change.kind for change in solve(problem).plan.changes] == ["round_trip"]
    assert [change.kind for change in replan(problem, plan()).plan.changes] == ["day"]
