"""What an assembly is due for next, and the order in which needs and warnings are listed."""

import pytest
from attrs import evolve

from railspec.domain import Gauge, Gauges, MaintenanceType, Requirement, Schedule, Service, Workshop
from railspec.planning import Plan
from railspec.planning.most_urgent import most_urgent_first, needs_of
from railspec.planning.next_due import Due, next_due
from railspec.planning.outlook import Concern, EndWarning, warnings_of, worst_first
from tests import tiny as t
from tests.tiny import KM, at, booking, order, tiny


def due(problem, name="x", minutes=0, *bookings):
    return next_due(problem, name, problem.duties[name], bookings, at(minutes), ("check", "clean"))


def test_work_is_due_by_the_departure_of_the_first_ride_that_would_pass_the_limit():
    assert due(tiny()) == Due("check", "50 km left", at(60), 0.5)
    assert [due(tiny(), "x", minutes).by for minutes in (60, 61)] == [at(60), at(120)]
    assert [due(tiny(t.worn("x", km))).state for km in (100, 101)] == ["0 km left", "1 km over"]
    assert due(tiny(t.limits(metres=0))).spare == -50 * KM


@pytest.mark.parametrize(("worn", "state"), [(100, ""), (300, ""), (301, "overdue")])
def test_a_limit_in_elapsed_time_is_due_when_it_runs_out(worn, state):
    found = due(tiny(t.limits(elapsed_minutes=300), t.worn("x", elapsed_minutes=worn)))
    assert (found.state, found.by) == (state, at(300 - worn))


@pytest.mark.parametrize(("km", "by"), [(10, None), (11, at(240))])
def test_work_that_only_a_reserve_needs_is_due_by_the_end(km, by):
    assert due(tiny(t.nothing_due, t.reserve("x", km))).by == by


@pytest.mark.parametrize(
    ("variant", "first"),
    [(t.worn("x", 50), "check"), (t.reserve("x", 11), "check"), (t.worn("x", 5), "clean")],
)
def test_what_falls_due_in_the_period_comes_before_an_order_for_later(variant, first):
    assert due(tiny(t.nothing_due, variant, orders=[order("x", 241, "clean")])).type == first


def test_a_repair_is_due_by_the_next_passenger_ride_until_it_is_done():
    empty = t.edited(t.Y_RIDES[0], empty=True)
    problem = tiny(
        t.assembly("y", needs_repair="clean"), schedule=Schedule((*t.X_RIDES, empty, *t.Y_RIDES[1:]))
    )
    assert due(problem, "y") == due(problem, "y", 60) == Due("clean", "broken down", at(60))
    assert due(problem, "y", 100, booking("y", 80, "clean")).type == "check"


def test_an_order_is_due_until_its_work_has_ended():
    problem, clean = tiny(orders=[order("y", 200, "clean")]), booking("y", 80, "clean")
    assert [due(problem, "y", minutes, clean).type for minutes in (99, 100)] == ["clean", "check"]


def test_needs_are_each_missed_order_and_the_first_overrun():
    problem = tiny(orders=[order("y", 100), order("y", 200)])
    assert [(need.rule.value, need.at - t.START) for need in needs_of(problem)] == [
        ("limit-exceeded", 90),
        ("order-missed", 100),
        ("order-missed", 200),
    ]


def test_at_one_moment_the_most_worn_assembly_decides():
    problem = tiny(t.spare, t.worn("y", 5))
    (need,) = needs_of(problem)
    worn, fresh = (evolve(need, assemblies=tuple(names)) for names in ("xs", "y"))
    unknown, no_work = evolve(need, assemblies=("nobody",)), evolve(need, type=None)
    assert most_urgent_first(problem, [unknown, no_work, fresh, worn]) == [worn, fresh, unknown, no_work]


def test_warnings_are_ranked_by_their_share_of_the_limit():
    problem = tiny(t.limits(metres=100 * KM, running_minutes=80, elapsed_minutes=0))

    def warning(gauge, amount, kind=Concern.OUT_OF_REACH):
        return EndWarning(kind, "", "x", "check", gauge, amount, "Hub")

    ranked = [
        warning(Gauge.DISTANCE, 1, Concern.ENDS_OVERDUE),
        warning(Gauge.ELAPSED, 1),
        warning(Gauge.RUNNING, 60),
        warning(Gauge.DISTANCE, KM),
        warning(Gauge.DISTANCE, 1),
        warning(Gauge.DISTANCE, None),
    ]
    assert worst_first(problem, reversed(ranked)) == ranked


def test_work_that_is_in_hand_or_done_elsewhere_hides_no_other_warning():
    """The types are judged in the order of their names."""
    requires = {work: Requirement(metres=100 * KM) for work in ("audit", "check", "paint")}
    types = [MaintenanceType(work) for work in (*requires, "clean")]
    problem = tiny(t.spare_at_works, maintenance_types=types, bookings=[booking("w", 230)])
    problem = t.assembly("w", since={"paint": Gauges(101 * KM)})(t.unit(requires=requires)(problem))
    assert [each.type for each in warnings_of(problem, Plan()) if each.assembly == "w"] == ["paint"]


@pytest.mark.parametrize(
    ("limit", "departs", "away"),
    [
        (Gauges(metres=125 * KM), 230, "30 km"),
        (Gauges(elapsed_minutes=250), 230, "50 min"),
        (Gauges(elapsed_minutes=250), 240, None),
    ],
)
def test_the_way_to_the_nearest_workshop_starts_where_the_last_ride_ends(limit, departs, away):
    """x leaves for End, which is 30 km and 30 minutes from a second workshop at Hub."""
    last = t.ride("x", "Hub", departs, "End", departs + 30)
    requirement = t.limits(metres=limit.metres, elapsed_minutes=limit.elapsed_minutes)
    problem = tiny(t.nothing_due, requirement, schedule=Schedule((*t.X_RIDES, last, *t.Y_RIDES)))
    near = Workshop("near", "Hub", [Service("unit", "check", 60)])
    warnings = warnings_of(evolve(problem, workshops=[*problem.workshops, near]), Plan())
    told = [warning.message.partition(" for it is ")[2] for warning in warnings if warning.assembly == "x"]
    assert told == ([f"{away} away."] if away else [])


def test_an_assembly_that_overruns_one_type_on_two_gauges_has_one_need():
    assert len(needs_of(tiny(t.limits(metres=100 * KM, running_minutes=80)))) == 1
