"""Each event of a real day, from the record through `roll` to the repaired plan.

    End ──30 km, 30 min── Hub ──10 km, 20 min── Works

x shuttles between Hub and End with ten minutes to turn. s is a spare at Hub, and w one at Works.
"""

import re

import pytest
from attrs import evolve

from railspec import replan
from railspec.domain import (
    Assembly,
    Ban,
    ChangeTerms,
    EmptyRideTerms,
    Gauges,
    Journey,
    Pin,
    RoundTrip,
    Schedule,
)
from railspec.domain import events as e
from railspec.domain.time import DAY
from railspec.planning import Plan, check
from railspec.planning.rolling import Repeat, RollError, roll
from railspec.report.roll import rolled_lines
from tests import tiny as t
from tests.rolling.test_events import breaches, km, topics
from tests.tiny import KM, PLAN, at, booking, order, plan, ride, span, tiny

SHUTTLE = [
    ride("x", *(("Hub", start, "End") if n % 2 == 0 else ("End", start, "Hub")), start + 30)
    for n, start in enumerate((0, 40, 80, 120, 300, 340))
]
TRIP = RoundTrip(("x",), at(160), "Works", at(250))
EXAM = booking("x", 180)


def depot(*variants, spares=("s", "w"), **fields):
    fleet = [Assembly("x", "unit"), Assembly("s", "unit", "Hub"), Assembly("w", "unit", "Works")]
    problem = tiny(
        t.limits(metres=500 * KM),
        t.rules(round_trips=EmptyRideTerms(10), overdue_runs_empty=True),
        period=span(0, 480),
        assemblies=[a for a in fleet if a.id in ("x", *spares)],
        schedule=Schedule(SHUTTLE),
    )
    for variant in variants:
        problem = variant(problem)
    return evolve(problem, **fields)


DUE = depot(t.worn("x", 350), spares=())
ROUND = plan(TRIP, EXAM)


def rolled(minutes, problem=None, done=None, reopen=True, **events):
    problem = problem or depot()
    return roll(problem, done or Plan(), e.Events(**events), days=0, to=at(minutes), reopen=reopen)


def repaired(result):
    """The plan that `solve --from` gives next."""
    answer = replan(result.problem, result.reopened, time_limit=600)
    assert answer.plan is not None, answer
    assert check(result.problem, answer.plan).valid
    return answer.plan


def duty(result, name):
    """The rides still to arrive, as (origin, departure, destination, arrival)."""
    tasks = result.problem.duties[name].tasks
    return [(k.origin, k.departs - t.START, k.destination, k.arrives - t.START) for k in tasks]


def told(result, topic):
    (message,) = (notice.message for notice in result.notices if notice.topic == topic)
    return message


def delay(departs, minutes, leaving=0):
    return e.Delay(f"x{departs}", at(departs), minutes, leaving)


def test_a_delay_within_the_turn_moves_only_its_ride():
    result = rolled(60, delays=[delay(40, 10)])
    assert duty(result, "x")[:2] == [("End", 40, "Hub", 80), ("Hub", 80, "End", 110)]
    assert (topics(result), repaired(result)) == (["delayed"], Plan())


def test_a_delay_that_breaks_a_turn_gets_a_swap_with_the_spare_that_stands_there():
    result = rolled(60, delays=[delay(40, 20)])
    assert (duty(result, "x"), duty(result, "s")[0]) == ([("End", 40, "Hub", 90)], ("Hub", 80, "End", 110))
    assert told(result, "swap-proposed") == (
        "x is free at Hub at 2026-03-02 07:30, too late for train x80. "
        "Proposed: s takes it from Hub at 2026-03-02 07:20, and the two trade duties."
    )
    assert repaired(result) == Plan()


@pytest.mark.parametrize("unfit", [t.worn("s", 490), t.assembly("s", needs_repair="clean")])
def test_a_swap_passes_over_a_worn_or_broken_spare_for_one_from_elsewhere(unfit):
    result = rolled(50, depot(unfit), delays=[delay(40, 20)])
    assert duty(result, "w")[:2] == [("Works", 60, "Hub", 80), ("Hub", 80, "End", 110)]


def test_no_swap_is_proposed_where_changes_are_banned():
    result = rolled(60, depot(bans=[Ban(at(70), at(90), "Hub")]), delays=[delay(40, 20)])
    assert "swap-proposed" not in topics(result)


def test_with_no_other_assembly_the_delay_runs_on_until_the_turns_have_made_it_up():
    result = rolled(60, depot(spares=()), delays=[delay(40, 25)])
    assert [departs for _, departs, _, _ in duty(result, "x")] == [40, 95, 125, 300, 340]
    assert topics(result) == ["delayed", "held-up", "held-up"]


def test_a_turn_that_broke_in_the_past_was_waited_for_unless_an_exchange_is_recorded():
    waited = rolled(200, delays=[delay(40, 20)])
    assert [task.departs - t.START for task in waited.runs["x"]] == [0, 40, 90, 120]
    swapped = rolled(200, delays=[delay(40, 20)], exchanges=[e.UnplannedExchange(("x", "s"), at(80))])
    assert (km(swapped, "x"), km(swapped, "s"), topics(swapped)) == (60, 60, ["delayed", "exchanged"])


def test_a_train_under_way_waits_for_its_own_first_part():
    through = Journey("7", [SHUTTLE[0].rides[0], ride("q", "End", 40, "Hub", 70).rides[0]])
    fleet = [Assembly("x", "unit"), Assembly("q", "unit"), Assembly("s", "unit", "End")]
    result = rolled(
        10, depot(assemblies=fleet, schedule=Schedule([through])), delays=[e.Delay("7", at(0), 20)]
    )
    assert (duty(result, "q"), duty(result, "s")) == ([("End", 50, "Hub", 80)], [])


def test_a_delay_counts_on_the_clocks_and_can_be_the_cause_of_a_breach():
    problem = depot(t.limits(elapsed_minutes=75, running_minutes=500))
    result = rolled(50, problem, delays=[delay(40, 6)])
    assert breaches(result) == [("limit-exceeded", "x", 76)]
    assert result.problem.assembly["x"].since["check"].running_minutes == 66


def test_after_a_swap_the_reopened_plan_goes_with_the_duties():
    result = rolled(
        60, depot(t.worn("x", 350), t.worn("s", 400), spares=("s",)), ROUND, delays=[delay(40, 20)]
    )
    assert result.reopened.changes == (evolve(TRIP, assemblies=("s",)),) == repaired(result).changes


def test_a_delay_that_misses_a_round_trip_gets_it_planned_again_later():
    result = rolled(140, DUE, ROUND, delays=[delay(120, 20)])
    (trip,) = repaired(result).changes
    assert (trip.is_round_trip, trip.at >= at(170)) == (True, True)


def test_a_missed_booking_resets_nothing_and_is_booked_again():
    result = rolled(
        190,
        DUE,
        evolve(ROUND, changes=[evolve(TRIP, back=at(270))]),
        missed_bookings=[e.MissedBooking("x", at(180))],
    )
    assert (result.done.bookings, result.problem.orders) == ((), (order("x", 480),))
    assert told(result, "booking-released").endswith("is released: it was missed.")
    again = repaired(result)
    assert (again.changes, [(b.assembly, b.type) for b in again.bookings]) == ((), [("x", "check")])


def test_a_booking_that_is_open_again_cannot_be_missed_and_the_refusal_says_why():
    missed = [e.MissedBooking("x", at(180))]
    with pytest.raises(RollError, match="this booking has not begun, so it is open again"):
        rolled(170, DUE, ROUND, missed_bookings=missed)
    assert rolled(170, DUE, ROUND, reopen=False, missed_bookings=missed).problem.orders == (order("x", 480),)


def test_a_missed_booking_that_was_made_up_for_leaves_no_order():
    missed, done = [e.MissedBooking("x", at(180))], [e.UnbookedWork("x", "check", at(290))]
    assert rolled(295, DUE, ROUND, missed_bookings=missed, unbooked_work=done).problem.orders == ()


def test_an_overrun_resets_at_its_end_and_holds_up_what_follows():
    problem = depot(t.limits(elapsed_minutes=1000), spares=(), orders=[order("x", 180)])
    result = rolled(400, problem, ROUND, overruns=[e.Overrun("x", at(180), at(260))])
    assert result.problem.assembly["x"].since["check"].elapsed_minutes == 140
    assert ([task.departs - t.START for task in result.runs["x"]][4:7], result.breaches) == (
        [160, 260, 300],
        (),
    )


changes_at_works = t.station("Works", day_change=ChangeTerms(10, 5))


def with_diagram(problem):
    journeys = [evolve(j, rides=[evolve(r, diagrams=("12",)) for r in j.rides]) for j in SHUTTLE]
    return evolve(problem, schedule=Schedule(journeys))


@pytest.mark.parametrize("ends", [290, 450])
def test_after_an_overrun_the_spare_in_the_depot_takes_the_empty_ride_out_and_the_diagram(ends):
    problem = depot(with_diagram, changes_at_works, spares=("w",))
    result = rolled(240, problem, ROUND, overruns=[e.Overrun("x", at(180), at(ends))])
    assert (duty(result, "x"), duty(result, "w")[:2]) == (
        [],
        [("Works", 250, "Hub", 270), ("Hub", 300, "End", 330)],
    )
    assert "too late for the empty ride from Works of diagram 12. Proposed: w" in told(
        result, "swap-proposed"
    )
    assert (topics(result), repaired(result)) == (["overrun", "swap-proposed"], Plan())


def test_an_empty_ride_waits_if_it_is_still_in_time_for_its_train():
    result = rolled(
        240, depot(changes_at_works, spares=("w",)), ROUND, overruns=[e.Overrun("x", at(180), at(280))]
    )
    assert (duty(result, "x")[0], duty(result, "w")) == (("Works", 280, "Hub", 300), [])


@pytest.mark.parametrize("now", [240, 280])
def test_the_way_back_waits_for_a_long_overrun_and_a_spare_takes_the_train(now):
    result = rolled(now, depot(spares=("s",)), ROUND, overruns=[e.Overrun("x", at(180), at(450))])
    assert (duty(result, "x"), duty(result, "s")[0]) == (
        [("Works", 450, "Hub", 470)],
        ("Hub", 300, "End", 330),
    )
    assert repaired(result) == Plan()


def test_a_spare_and_an_exchange_name_the_diagram():
    result = rolled(200, depot(with_diagram), spares=[e.SentSpare("w", at(55), "Hub", "x")])
    assert told(result, "spare-sent").endswith("and takes diagram 12 from x at 2026-03-02 07:20.")
    result = rolled(200, depot(with_diagram), exchanges=[e.UnplannedExchange(("x", "s"), at(80))])
    assert told(result, "exchanged").endswith("07:20. s takes diagram 12.")


def test_an_overrun_that_goes_on_keeps_its_assembly_and_its_track():
    work = plan(booking("w", 0), booking("v", 60))
    problem = depot(t.one_track, t.joined_by("v", "Works"), orders=[order("w", 0), order("v", 400)])
    result = rolled(30, problem, work, reopen=False, overruns=[e.Overrun("w", at(0), at(100))])
    assert [result.problem.time_of(b).end for b in result.problem.bookings] == [at(100)]
    assert not any(result.problem.duties["w"].is_free(span(n, n + 1)) for n in (30, 39))
    assert (result.problem.orders, told(result, "booking-released")[-17:]) == (
        (order("v", 400),),
        "no track is free.",
    )
    assert [(b.assembly, b.at >= at(100)) for b in repaired(result).bookings] == [("v", True)]


def test_unbooked_work_resets_meets_orders_and_repairs_so_that_nothing_is_left_to_plan():
    problem = evolve(DUE, orders=[order("x", 400, "clean")])
    events = {
        "breakdowns": [e.Breakdown("x", at(70), "clean")],
        "unbooked_work": [e.UnbookedWork("x", "check", at(75))],
    }
    result = rolled(100, problem, ROUND, **events)
    assert (km(result, "x"), result.breaches, result.problem.orders) == (30, (), ())
    assert repaired(result) == Plan()


@pytest.mark.parametrize("was_agreed", [False, True])
def test_a_change_that_was_not_made_is_made_at_the_next_chance(was_agreed):
    problem, done = tiny(), PLAN
    if was_agreed:
        problem, done = roll(problem, done, days=0, to=at(10)).problem, Plan()
    result = rolled(40, problem, done, missed_changes=[e.MissedChange(("y", "x"), at(30))])
    assert (duty(result, "x")[0], result.problem.occupied) == (("Hub", 60, "End", 90), ())
    assert (result.done.changes, result.agreed_changes) == ((), 0)
    assert [(set(c.assemblies), c.at >= at(40)) for c in repaired(result).changes] == [({"x", "y"}, True)]


def test_a_round_trip_that_was_not_made_adds_no_km_and_breaks_its_pin():
    pinned = evolve(DUE, pins=[Pin(TRIP.kind, ("x",), TRIP.at, "Works", TRIP.back)])
    result = rolled(170, pinned, ROUND, missed_changes=[e.MissedChange(("x",), at(160))])
    assert (km(result, "x"), breaches(result)) == (470, [("pin-missed", "x", 160)])
    assert [change.is_round_trip for change in repaired(result).changes] == [True]


def test_an_empty_ride_that_was_not_made_leaves_both_where_they_were():
    done = plan(t.empty_ride("sw", 10))
    result = rolled(100, depot(t.empty_rides), done, missed_changes=[e.MissedChange(("s", "w"), at(10))])
    assert [(result.problem.assembly[n].station, km(result, n)) for n in "sw"] == [("Hub", 0), ("Works", 0)]


def test_a_spare_from_elsewhere_rides_empty_and_takes_the_duty():
    events = {
        "breakdowns": [e.Breakdown("x", at(50), "clean")],
        "spares": [e.SentSpare("w", at(55), "Hub", "x")],
    }
    result = rolled(200, **events)
    assert (km(result, "w"), km(result, "x"), result.breaches) == (70, 60, ())
    assert (duty(result, "x"), len(duty(result, "w")), repaired(result)) == ([], 2, Plan())


def test_a_spare_that_relieves_nobody_only_moves():
    result = rolled(60, spares=[e.SentSpare("w", at(50), "Hub", arrives=at(75))])
    assert duty(result, "w") == [("Works", 50, "Hub", 75)]


def test_after_a_failure_on_the_line_the_next_train_gets_another_assembly():
    result = rolled(60, failures=[e.LineFailure("x", at(50), "gearbox", at(130), minutes=90)])
    assert (duty(result, "x"), result.problem.assembly["x"].needs_repair) == (
        [("End", 40, "Hub", 130)],
        "gearbox",
    )
    assert (len(duty(result, "s")), repaired(result)) == (4, Plan())


def test_an_assembly_that_is_out_of_service_is_fetched_for_its_repair():
    failure = e.LineFailure("x", at(50), "gearbox", at(130), minutes=90)
    result = rolled(60, depot(period=span(0, 2 * DAY)), failures=[failure])
    assert result.problem.orders == (order("x", 2 * DAY, "gearbox"),)
    assert [(b.assembly, b.type) for b in repaired(result).bookings] == [("x", "gearbox")]


def test_a_failed_train_may_be_taken_back_or_to_another_station():
    back = rolled(
        20,
        failures=[e.LineFailure("x", at(10), "clean", at(60), "Hub")],
        cancellations=[e.Cancellation("x40", at(40))],
    )
    assert (km(back, "x"), back.problem.duties["x"].occupied) == (0, (span(0, 60),))
    assert [set(change.assemblies) for change in repaired(back).changes] == [{"x", "s"}, {"x"}]
    shed = rolled(60, failures=[e.LineFailure("x", at(50), "clean", at(130), "Works")])
    assert (km(shed, "x"), duty(shed, "x")) == (70, [("End", 40, "Works", 130)])


def test_a_defect_with_a_deadline_stays_in_service_and_is_repaired_in_time():
    result = rolled(60, depot(spares=()), defects=[e.Defect("x", at(50), "door", 45, at(250))])
    assert (result.problem.orders, result.breaches) == ((order("x", 250, "door"),), ())
    mended = repaired(result)
    (work,) = mended.bookings
    assert (work.type, result.problem.service_of(work).minutes, mended.changes[0].is_round_trip) == (
        "door",
        45,
        True,
    )


def test_a_defect_without_a_deadline_is_a_breakdown_and_resets_no_gauge():
    result = rolled(160, depot(spares=()), defects=[e.Defect("x", at(150), "door", 45)])
    after = roll(result.problem, repaired(result), days=0, to=at(300)).problem
    assert (result.problem.assembly["x"].needs_repair, after.assembly["x"].needs_repair) == ("door", None)
    assert after.assembly["x"].since["check"] == Gauges(140 * KM)


def test_repairs_of_one_name_and_other_lengths_are_kept_apart():
    defects = [e.Defect(name, at(10), "door", minutes) for name, minutes in (("s", 45), ("w", 90), ("x", 45))]
    following = rolled(20, defects=defects).problem
    assert [a.needs_repair for a in following.assemblies] == ["door", "door", "door (90 min)"]


def test_work_before_a_defect_does_not_meet_its_deadline():
    events = {
        "unbooked_work": [e.UnbookedWork("s", "clean", at(5))],
        "defects": [e.Defect("s", at(9), "clean", by=at(50))],
    }
    assert breaches(rolled(60, **events)) == [("order-missed", "s", 50)]


@pytest.mark.parametrize("reopen", [False, True])
def test_a_closure_moves_the_work_and_ends_by_itself(reopen):
    problem = depot(orders=[order("w", 400)])
    result = rolled(
        20, problem, plan(booking("w", 50)), reopen, closures=[e.Closure(at(30), at(200), "shop")]
    )
    mended = repaired(result)
    assert [b.at >= at(200) for b in mended.bookings] == [True]
    assert roll(result.problem, mended, days=0, to=at(200)).problem.workshops == problem.workshops


def test_a_closure_is_not_repeated_with_the_timetable():
    problem = depot(t.shop(open=[span(100, 400)]), period=span(0, DAY))
    closed = e.Events(closures=[e.Closure(at(DAY), at(3 * DAY), "shop")])
    hours = []
    for day in range(1, 6):
        problem = roll(problem, Plan(), closed if day == 1 else e.Events(), timetable=Repeat()).problem
        hours.append(problem.workshops[0].is_open(span(day * DAY + 100, day * DAY + 400)))
    assert hours == [False, False, True, True, True]


def test_a_closure_beyond_the_known_hours_must_be_recorded_again():
    result = rolled(20, depot(t.shop(open=[span(100, 400)])), closures=[e.Closure(at(0), at(DAY), "shop")])
    assert any("record its closure again" in notice.message for notice in result.notices)


def test_an_extra_train_wears_its_assembly_and_the_plan_makes_room_for_that():
    extra = e.ExtraTrain("9", "Hub", at(160), "End", at(190), ["x"])
    result = rolled(100, depot(t.worn("x", 310)), extra_trains=[extra])
    assert duty(result, "x")[2:4] == [("Hub", 160, "End", 190), ("End", 270, "Hub", 300)]
    assert not check(result.problem, Plan()).valid
    assert len(repaired(result).changes) >= 1


def test_an_extra_train_is_not_repeated():
    extra = e.ExtraTrain("9", "Hub", at(DAY + 160), "End", at(DAY + 190), ["s"], 31 * KM)
    one = roll(depot(period=span(0, DAY)), Plan(), e.Events(extra_trains=[extra]), timetable=Repeat())
    two = roll(one.problem, Plan(), timetable=Repeat())
    trains = [{j.train for j in each.problem.schedule.journeys} for each in (one, two)]
    assert (trains[0] - trains[1], km(two, "s") >= 31) == ({"9"}, True)


LONG = [
    ride("x", "Works", 0, "End", 100),
    ride("x", "End", 110, "Works", 210),
    ride("x", "Works", 300, "Hub", 320),
]


def test_a_train_turned_short_works_back_from_there_and_saves_the_exam():
    problem = depot(t.worn("x", 420), schedule=Schedule(LONG), spares=())
    result = rolled(20, problem, plan(booking("x", 210)), short_turns=[e.ShortTurn("x0", at(0), "Hub")])
    assert duty(result, "x")[:2] == [("Works", 0, "Hub", 40), ("Hub", 170, "Works", 210)]
    assert (km(result, "x"), repaired(result)) == (430, Plan())


def test_a_train_may_be_turned_at_one_of_its_stops():
    legs = (
        (("Works", 0, "Hub", 20), ("Hub", 25, "End", 55)),
        (("End", 60, "Hub", 90), ("Hub", 95, "Works", 115)),
    )
    journeys = [
        Journey(n, [ride("x", *leg).rides[0] for leg in own]) for n, own in zip("78", legs, strict=True)
    ]
    turn = e.ShortTurn("7", at(0), "Hub", at(50))
    result = rolled(10, depot(schedule=Schedule(journeys)), short_turns=[turn])
    assert duty(result, "x") == [("Works", 0, "Hub", 50), ("Hub", 95, "Works", 115)]


def counted(name, metres, **more):
    return t.assembly(name, odometer=metres * KM, **more)


def odometer(name, minutes, shown):
    return e.Reading(name, at(minutes), odometer=shown * KM)


def test_the_odometer_counts_every_ride_and_a_reading_of_it_corrects_the_wear():
    problem = counted("x", 7000)(DUE)
    assert rolled(400, problem, ROUND).problem.assembly["x"].odometer == 7200 * KM
    result = rolled(100, problem, readings=[odometer("x", 75, 7065)])
    assert (result.problem.assembly["x"].odometer, km(result, "x")) == (7095 * KM, 445)
    assert told(result, "reading").endswith("5 km more than was counted.")


@pytest.mark.parametrize(("minutes", "off", "wear"), [(245, 5, 0), (280, 5, 15), (280, -5, 10)])
def test_a_difference_that_may_be_older_than_the_exam_never_lowers_the_wear(minutes, off, wear):
    shown = 7130 + 10 * (minutes > 250) + off
    assert (
        km(rolled(minutes, counted("x", 7000)(DUE), ROUND, readings=[odometer("x", minutes, shown)]), "x")
        == wear
    )


def test_a_first_odometer_corrects_nothing_and_says_so():
    result = rolled(100, readings=[odometer("x", 75, 7065)])
    assert (result.problem.assembly["x"].odometer, km(result, "x")) == (7095 * KM, 90)
    assert "none was known before" in told(result, "reading")


def test_agreed_work_is_counted():
    done = plan(TRIP, EXAM, t.swap("sq", 100), t.empty_ride("sw", 200))
    agreed = rolled(10, depot(t.empty_rides, t.joined_by("q", "Hub")), done, reopen=False).problem
    result = rolled(400, agreed, plan(t.swap("qx", 380)))
    assert next(rolled_lines(result)).endswith(
        ": 4 changes and 1 booking, with 3 changes and 1 booking agreed earlier."
    )
    halfway = rolled(190, agreed)
    assert (halfway.agreed_changes, rolled(400, halfway.problem).agreed_changes) == (2, 1)


@pytest.mark.parametrize("excused", [False, True])
def test_an_overdue_empty_ride_is_a_breach_unless_the_rules_excuse_it(excused):
    problem = depot(t.worn("x", 380), t.rules(overdue_runs_empty=excused))
    assert breaches(rolled(290, problem, ROUND)) == ([] if excused else [("limit-exceeded", "x", 180)])


def test_shunting_that_spans_the_new_start_still_binds():
    problem, work = depot(t.shop(minutes_before=20, minutes_after=20)), booking("w", 30)
    assert rolled(20, problem, plan(work)).problem.bookings == (work,)
    after = rolled(100, problem, plan(work)).problem
    assert "no-time-to-shunt" in t.broken(after, booking("w", 120, "clean"))
    assert rolled(110, after).problem.bookings == ()


def test_a_pinned_round_trip_stays_pinned_to_its_duty():
    pin = Pin(TRIP.kind, ("x",), TRIP.at, "Works", TRIP.back)
    result = rolled(100, depot(pins=[pin]), plan(TRIP), exchanges=[e.UnplannedExchange(("x", "s"), at(75))])
    assert result.problem.pins == (evolve(pin, duties=("s",)),)


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ({"delays": [e.Delay("x40", at(41), 5)]}, "did you mean 2026-03-02 06:40"),
        ({"delays": [delay(40, 5, 35)]}, "would arrive before it leaves"),
        ({"delays": [delay(40, 5)], "cancellations": [e.Cancellation("x40", at(40))]}, "is cancelled"),
        ({"delays": [delay(0, 200)]}, "3 h 10 min after train x40 at 2026-03-02 06:40; was that cancelled"),
        ({"delays": [delay(0, 50), delay(40, 5)]}, "cannot arrive with it at 2026-03-02 07:15"),
        ({"missed_bookings": [e.MissedBooking("x", at(185))]}, "no agreed booking at 2026-03-02 09:05; did"),
        ({"overruns": [e.Overrun("x", at(180), at(240))]}, "must be after the planned end"),
        ({"overruns": [e.Overrun("x", at(180), at(245))],
          "missed_changes": [e.MissedChange(("x",), at(160))]},
         "it does not stand at Works throughout"),
        ({"unbooked_work": [e.UnbookedWork("x", "check", at(10))]}, "x is on train x0"),
        ({"unbooked_work": [e.UnbookedWork("x", "chek", at(35))]}, "did you mean 'check'"),
        ({"missed_changes": [e.MissedChange(("x",), at(150))]}, "did you mean 2026-03-02 08:40"),
        ({"missed_changes": [e.MissedChange(("x", "s"), at(160))]}, "no change of x and s was agreed"),
        ({"spares": [e.SentSpare("s", at(5), "Hub", "x")]}, "record an exchange instead"),
        ({"spares": [e.SentSpare("x", at(5), "Works")]}, "x is on train x0"),
        ({"spares": [e.SentSpare("w", at(5), "Hub", "s")]}, "s has no train from Hub"),
        ({"spares": [e.SentSpare("w", at(5), "Hubb")]}, "unknown station 'Hubb'"),
        ({"failures": [e.LineFailure("s", at(5), "check", at(9))]}, "s is on no ride"),
        ({"failures": [e.LineFailure("x", at(n), "check", at(35)) for n in (5, 6)]}, "has failed already"),
        ({"failures": [e.LineFailure("x", at(5), "check", at(100), "Hub")]}, "cannot be at End by"),
        ({"defects": [e.Defect("x", at(5), "door")]}, "a new kind of repair needs its minutes"),
        ({"defects": [e.Defect("x", at(5), "check", 5)]}, "check is a planned exam"),
        ({"defects": [e.Defect("x", at(5), "clean", workshop="shop")]}, "must give its minutes"),
        ({"defects": [e.Defect("x", at(201), "door", 5)]}, "is not in the elapsed time"),
        ({"closures": [e.Closure(at(-60), at(0), "shop")]}, "is over before the period"),
        ({"closures": [e.Closure(at(0), at(5), "shed")]}, "unknown workshop 'shed'"),
        ({"extra_trains": [e.ExtraTrain("9", "Hub", at(5), "End", at(35), ["x"])]}, "x is on train x0"),
        ({"extra_trains": [e.ExtraTrain("9", "End", at(5), "Hub", at(35), ["s"])]}, "s is left at Hub"),
        ({"extra_trains": [e.ExtraTrain("x0", "Hub", at(0), "End", at(35), ["s"])]}, "schedule already"),
        ({"short_turns": [e.ShortTurn("x0", at(0), "Works")]}, "Works is not on the way of train x0"),
        ({"short_turns": [e.ShortTurn("x0", at(0), "End")]}, "short of its end"),
        ({"readings": [odometer("x", 35, 6000)]}, "is below the 6,650 km that it showed at its last"),
        ({"readings": [odometer("x", 75, 7030), odometer("x", 35, 7031)]}, "is below the 7,031 km of"),
    ],
)  # fmt: skip
def test_what_cannot_have_happened_is_refused(events, words):
    with pytest.raises(RollError, match=re.escape(words)):
        rolled(200, depot(t.worn("x", 350), counted("x", 7000)), ROUND, **events)


def test_a_failed_assembly_is_not_taken_to_run_a_train_late():
    with pytest.raises(RollError, match="No other can take train x80 at 2026-03-02 07:20; cancel it"):
        rolled(60, depot(spares=()), failures=[e.LineFailure("x", at(50), "check", at(100))])
