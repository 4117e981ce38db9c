"""Spares that are sent, and records that do not fit their problem, in the depot of test_real_day.py."""

import pytest
from attrs import evolve

from railspec.domain import AxiomError, Gauges, Schedule
from railspec.domain import events as e
from railspec.planning.rolling import RollError, roll
from tests import tiny as t
from tests.rolling.test_real_day import SHUTTLE, delay, depot, duty, rolled, told
from tests.rolling.test_trains import extra
from tests.rolling.test_workshops import refusal
from tests.tiny import KM, at, ride


def spare(minutes, relieves="x", name="w", station="Hub"):
    return e.SentSpare(name, at(minutes), station, relieves)


@pytest.mark.parametrize(("leaves", "takes"), [(10, 80), (60, 80), (61, 300)])
def test_a_spare_takes_the_first_train_from_its_station_that_it_is_in_time_for(leaves, takes):
    result = rolled(70, spares=[spare(leaves)])
    assert duty(result, "w")[-6 + (0, 40, 80, 120, 300).index(takes)][:2] == ("Hub", takes)
    assert told(result, "spare-sent").endswith(f"has the duty of x from {result.problem.when(at(takes))}.")


def test_a_spare_passes_over_a_cancelled_train():
    cancellations = [e.Cancellation(f"x{minutes}", at(minutes)) for minutes in (80, 120)]
    result = rolled(70, spares=[spare(10)], cancellations=cancellations)
    assert told(result, "spare-sent").endswith("from 2026-03-02 11:00.")


def test_a_spare_may_leave_as_its_own_ride_arrives():
    result = rolled(160, spares=[spare(150, None, "x", "Works")])
    assert duty(result, "x")[0] == ("Hub", 150, "Works", 170)


@pytest.mark.parametrize(
    ("variant", "sent", "words"),
    [
        (
            t.island,
            spare(5, name="i"),
            "i stands at Isle at 2026-03-02 06:05, from where no lines lead to Hub",
        ),
        (t.other_type, spare(5, name="o", station="End"), "o is of type other and x of type unit"),
        (t.other_type, spare(290), "x has no train from Hub once w gets there at 2026-03-02 11:10"),
    ],
)
def test_a_spare_that_cannot_have_been_sent_is_refused(variant, sent, words):
    assert words in refusal(300, depot(variant), spares=[sent])


def test_an_event_meets_the_duties_as_earlier_ones_left_them():
    """x is held from 80 to 90, so it can fail on that ride at 115."""
    events = {"delays": [delay(40, 20)], "failures": [e.LineFailure("x", at(115), "clean", at(120))]}
    result = rolled(120, depot(spares=(), schedule=Schedule(SHUTTLE[:3])), **events)
    assert told(result, "failed").startswith("x failed on train x80")


def test_an_extra_train_may_not_leave_before_the_period():
    assert "2026-03-02 05:50 is before the period" in refusal(
        50, depot(), extra_trains=[extra(-10, names=("s",))]
    )
    assert duty(rolled(10, extra_trains=[extra(0, names=("s",))]), "s") == [("Hub", 0, "Works", 20)]


def test_a_name_for_people_is_answered_with_its_id():
    problem = depot(t.station("Hub", name="Central"), t.shop(id="works-Hub", station="Hub"))
    assert "'Central' is a station's name; give its id, 'Hub'" in refusal(
        50, problem, spares=[spare(5, station="Central")]
    )
    closures = [e.Closure(at(0), at(5), "Central works")]
    assert "'Central works' is a workshop's name; give its id, 'works-Hub'" in refusal(
        50, problem, closures=closures
    )
    assert "unknown assembly" in refusal(50, problem, spares=[spare(5, name="Central works")])


def test_a_breakdown_cannot_name_a_new_repair_and_is_not_told_to():
    assert "minutes" not in refusal(50, depot(), breakdowns=[e.Breakdown("s", at(5), "door")])


def test_an_odometer_may_read_what_it_did_at_the_latest_maintenance_and_no_less():
    since = {"check": Gauges(300 * KM), "clean": Gauges(100 * KM), "paint": Gauges(elapsed_minutes=5)}
    problem = depot(maintenance_types=[*t.tiny().maintenance_types, t.MaintenanceType("paint")])
    requires = {work: t.Requirement(metres=500 * KM, elapsed_minutes=9999) for work in since}
    problem = t.assembly("s", since=since, odometer=1000 * KM)(t.unit(requires=requires)(problem))

    def readings(metres):
        return [e.Reading("s", at(5), odometer=metres), e.Reading("w", at(5), odometer=0)]

    assert rolled(10, problem, readings=readings(900 * KM)).problem.assembly["s"].odometer == 900 * KM
    assert "is below the 900 km" in refusal(10, problem, readings=readings(900 * KM - 1))


def test_events_at_the_edge_of_what_can_be_said():
    assert e.LineFailure("x", at(5), "clean", at(5)).arrives == at(5)
    with pytest.raises(AxiomError, match="one or two different assemblies"):
        e.MissedChange(("x", "y", "z"), at(5))
    for key, event in ("extra_trains", extra(0)), ("short_turns", e.ShortTurn("x0", at(0), "Hub")):
        with pytest.raises(AxiomError, match="is in the record twice"):
            e.Events(**{key: [event, evolve(event, arrives=at(25))]})


def test_a_record_may_not_leave_the_schedule_without_a_ride():
    problem = depot(schedule=Schedule([ride("x", "Hub", 0, "End", 30)]))
    failures = [e.LineFailure("x", at(5), "clean", at(20), "Hub")]
    assert "no ride would be left" in refusal(50, problem, failures=failures)


TRIPS = t.plan(t.trip("s", 100, 130), t.trip("s", 200, 230), t.trip("s", 300, 330))
AGREED = roll(depot(), TRIPS, days=0, to=at(10)).problem


def test_a_missed_round_trip_takes_back_both_its_rides_and_no_other_trips():
    result = rolled(210, AGREED, missed_changes=[e.MissedChange(("s",), at(200))])
    assert duty(result, "s") == [("Hub", 300, "Works", 320), ("Works", 330, "Hub", 350)]
    assert (result.agreed_changes, result.breaches) == (1, ())


def test_a_change_that_was_never_agreed_is_met_with_the_nearest_that_was():
    words = "no round trip of s was agreed for 2026-03-02 09:10; did you mean 2026-03-02 09:20?"
    assert words in refusal(400, AGREED, missed_changes=[e.MissedChange(("s",), at(190))])


@pytest.mark.parametrize("change", [t.empty_ride("sw", 100), t.swap("sx", 160)])
def test_half_of_an_exchange_is_no_round_trip(change):
    done = t.plan(change, t.empty_ride("sw", 200)) if "w" in change.assemblies else t.plan(change)
    with pytest.raises(RollError, match=r"no round trip of s was agreed for [\d :-]+ \("):
        rolled(400, depot(t.empty_rides), done, missed_changes=[e.MissedChange(("s",), change.at)])


def test_a_change_that_was_not_pinned_is_missed_without_a_breach():
    done = t.plan(t.swap("sx", 160), t.swap("sx", 200))
    missed = [e.MissedChange(("s", "x"), at(200))]
    assert rolled(220, depot(pins=[t.pin("sx", 160)]), done, missed_changes=missed).breaches == ()


def test_reopened_changes_follow_their_duties_through_an_exchange_and_through_each_other():
    """q has taken the duty of x, which was to go to s and then on to r."""
    problem = depot(t.joined_by("q", "Hub"), t.joined_by("r", "Hub"))
    done = t.plan(t.swap("xs", 160), t.swap("sr", 200), t.swap("xr", 220))
    result = rolled(100, problem, done, exchanges=[e.UnplannedExchange(("x", "q"), at(75))])
    assert ["".join(change.assemblies) for change in result.reopened.changes] == ["qs", "sr", "qr"]
