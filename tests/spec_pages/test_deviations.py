"""Each test runs a formula as our copy of the paper prints it, shows it fail, and shows our reading hold."""

import math
from itertools import pairwise

import pytest

from railspec.domain import AxiomError, Gauge, Line, Net, Position, Requirement, Service, Station
from railspec.domain.schedule import active_assemblies, assembly_plan
from railspec.domain.train import position
from railspec.domain.urgency import (
    distance_to_maintenance,
    is_in_station,
    is_maintenance_possible,
    maintenance_stations,
    remaining_distance,
    urgency,
)
from railspec.planning import Plan, apply_changes, check, gen_changes
from railspec.planning.core.changes import carry_out
from railspec.planning.generate import some_change_is_needed
from railspec.planning.laws.paper import must_change, reaches_maintenance
from tests import tiny as t
from tests.tiny import CHECK, KM, PLAN, SWAP, at, booking, broken, empty_ride, order, plan, span, swap, tiny


def implies(premise, conclusion):
    return not premise or conclusion


def aplan(problem, name, start=0, end=240):
    return assembly_plan(problem.schedule, name, span(start, end))


def printed_is_m_pos(rides, stations, minutes):
    return any(a.destination in stations and a.arrives + minutes < b.departs for a, b in pairwise(rides))


def printed_dis_to_ms(rides, stations):
    return 0 if rides[0].origin in stations else rides[0].metres + printed_dis_to_ms(rides[1:], stations)


def is_m_pos(problem, name):
    return is_maintenance_possible(problem.workshops, problem.duties[name], problem.period, "unit", "check")


def dis_to_ms(problem, name):
    return distance_to_maintenance(problem.workshops, problem.duties[name], problem.period, "unit", "check")


def urgency_of(problem, name):
    return urgency(problem.assembly[name], problem.type_of(name), "check")


def test_the_three_predicates_have_no_bodies():
    """All that is left of them is that both assemblies are in some set, which tells no two plans apart."""
    problem, plans = tiny(), [plan(swap(minutes=60)), plan(SWAP), PLAN]
    active = active_assemblies(problem.schedule, problem.period)
    assert all(set(change.assemblies) <= active for found in plans for change in found.changes)
    assert [check(problem, found).sufficient for found in plans] == [None, False, True]


def test_necessity_by_distance_rejects_a_change_that_frees_a_substitute():
    problem = tiny(t.spare, t.rules(maintain_due=False), t.worn("y", 80), orders=[order("x", 80)])
    assert not must_change(problem, "y", "check")
    assert broken(problem, SWAP, CHECK) == ["limit-exceeded"]
    assert broken(problem, SWAP, swap("ys", 40), CHECK) == []


def test_necessity_by_distance_rejects_a_change_that_a_full_workshop_forces():
    late = t.joined_by("e", "Hub", t.ride("e", "Hub", 120, "Works", 140))
    problem = tiny(
        t.nothing_due, t.one_track, t.spare_at_works, late, t.worn("y", 80), bookings=[booking("w", 100)]
    )
    assert not must_change(problem, "y", "check")
    assert some_change_is_needed(problem)
    assert broken(problem, swap("ye"), booking("y", 160)) == []


def test_an_empty_ride_may_be_needed_where_a_day_change_is_possible():
    problem = tiny(
        t.nothing_due,
        t.empty_rides,
        t.spare_at_works,
        t.shop(open=[span(180, 240)]),
        orders=[order("x", 180)],
    )
    assert check(problem, plan(SWAP)).possible
    assert not check(problem, plan(SWAP, booking("x", 180))).possible
    assert broken(problem, empty_ride("xw", 150), booking("x", 180)) == []


def test_is_m_pos_refuses_an_exact_fit():
    problem = tiny(t.shop(services=[Service("unit", "check", 120)]))
    assert not printed_is_m_pos(aplan(problem, "y"), {"Works"}, 120)
    assert is_m_pos(problem, "y")


def test_is_m_pos_sees_no_stand_before_the_first_ride_or_after_the_last():
    problem = tiny(period=span(0, 200))
    assert not printed_is_m_pos(aplan(problem, "y", 0, 200), {"Works"}, 60)
    assert is_m_pos(problem, "y")


def test_alpha_5_forbids_solo_trains():
    train = next(tiny().schedule.rides()).assemblies
    assert not len(train) > 1
    assert position(train, "x") is Position.SOLO


def test_alpha_3_holds_of_a_station_on_no_line():
    stations, lines = "ABC", [Line(("A", "B"), 1, 1)]
    every_line = [*lines, Line(("B", "C"), 1, 1)]  # the type L is not bound to the net's lines
    assert all(any(s in line.between for line in every_line) for s in stations)
    with pytest.raises(AxiomError, match="α3"):
        Net(map(Station, stations), lines)


def test_alpha_11_as_an_implication_holds_without_any_workshop():
    assert any(
        implies(s in tiny().net.station, s in maintenance_stations((), "unit", "check")) for s in ("Hub", "Q")
    )
    with pytest.raises(AxiomError, match="α11"):
        tiny(workshops=())


def test_alpha_11_demands_a_workshop_for_a_type_that_needs_none():
    problem = tiny(t.other_type)
    assert not any(maintenance_stations(problem.workshops, "other", kind) for kind in problem.covers)
    assert check(problem, PLAN).valid


def test_is_in_sta_is_true_of_a_station_never_visited():
    rides, station, now = aplan(tiny(), "x"), "Works", at(40)
    assert any(
        implies(
            i + 1 < len(rides),
            i + 1 < len(rides)
            and rides[i].arrives <= now <= rides[i + 1].departs
            and rides[i].destination == station,
        )
        for i in range(9)
    )
    assert not is_in_station(tiny().duties["x"], station, now)


def test_alpha_10_fails_for_the_greatest_importance_itself():
    greatest = urgency_of(tiny(t.worn("x", 101)), "x")
    assert not all(importance < greatest for importance in (1, greatest))
    with pytest.raises(AxiomError, match="α10"):
        Requirement(importance=greatest)


def test_mnt_urg_divides_by_zero_when_nothing_remains():
    problem = tiny(t.worn("x", 100))
    left = remaining_distance(problem.assembly["x"], problem.type_of("x"), "check")
    with pytest.raises(ZeroDivisionError):
        _ = math.inf if left < 0 else 1 / left
    assert urgency_of(problem, "x") == math.inf


def test_dis_to_ms_is_undefined_without_a_workshop_on_the_way():
    with pytest.raises(IndexError):
        printed_dis_to_ms(aplan(tiny(), "x"), {"Works"})
    assert dis_to_ms(tiny(), "x") is None


def test_dis_to_ms_counts_a_stop_that_is_too_short():
    assert printed_dis_to_ms(aplan(tiny(), "y"), {"Works"}) == 0
    assert dis_to_ms(tiny(), "y") == 20 * KM


def test_a_plan_may_be_the_empty_list():
    def printed_post(rides):
        return all("x" in a.assemblies and a.destination == b.origin for a, b in pairwise(rides))

    assert printed_post(())
    assert printed_post(aplan(tiny(), "y")[:1])
    assert len(aplan(tiny(), "x")) == 3


def test_gen_chgs_may_return_nothing():
    def printed_post(plans):
        return all(check(tiny(), found).valid for found in plans)

    assert printed_post([])
    assert len(list(gen_changes(tiny()))) == 1


def test_gen_chgs_admits_a_set_that_helps_nobody():
    """Its postcondition speaks of each change, so the empty set meets it while x overruns."""
    assert all(check(tiny(), plan(change)).valid for change in Plan().changes)
    assert not check(tiny(), Plan()).valid


def test_app_chgs_equations_fail_for_an_assembly_in_two_changes():
    problem = tiny(t.spare, t.rules(maintain_due=False), t.worn("y", 80), orders=[order("x", 80)])
    after = apply_changes(problem, plan(SWAP, swap("ys", 40), CHECK))

    def runs(rides):
        return [(run.origin, run.departs) for run in rides]

    by_first, by_second = (
        aplan(problem, "y", 0, m) + aplan(problem, other, m) for other, m in (("x", 30), ("s", 40))
    )
    assert runs(by_first) != runs(by_second) == runs(aplan(after, "y"))


def test_app_chgs_demands_a_change_for_a_fresh_assembly():
    problem = tiny(t.nothing_due)
    assert all(urgency_of(problem, name) > 0 for name in "xy")
    assert apply_changes(problem, Plan()).schedule == problem.schedule


def test_app_chgs_leaves_out_the_empty_rides():
    problem = tiny(t.nothing_due, t.empty_rides, t.spare_at_works, orders=[order("x", 180)])
    after = apply_changes(problem, plan(empty_ride("xw", 150), booking("x", 180)))
    printed = aplan(problem, "x", 0, 150) + aplan(problem, "w", 150)
    assert (printed[-1].destination, aplan(after, "x")[-1].destination) == ("Hub", "Works")


def test_sufficiency_of_the_urgent_assembly_lets_the_substitute_overrun():
    problem = tiny(t.worn("y", 40))
    assert reaches_maintenance(problem, "x", carry_out(problem, [SWAP]).duties["x"], "check")
    assert [v.assemblies for v in check(problem, PLAN).violations] == [("y",)]


def test_sufficiency_by_distance_knows_no_capacity():
    problem = tiny(t.one_track, t.spare_at_works, bookings=[booking("w", 100)])
    assert reaches_maintenance(problem, "x", carry_out(problem, [SWAP]).duties["x"], "check")
    assert not any(check(problem, plan(SWAP, booking("x", m))).possible for m in range(80, 150, 10))


def test_a_limit_on_running_time_has_no_function():
    problem = tiny(t.nothing_due, t.limits(running_minutes=89))
    assert not must_change(problem, "x", "check")
    assert check(problem, Plan()).violations[0].gauge is Gauge.RUNNING


def test_act_asms_leaves_out_spares():
    problem = tiny(t.spare, t.rules(maintain_due=False))
    assert "s" not in active_assemblies(problem.schedule, problem.period)
    assert broken(problem, swap("xs")) == []
