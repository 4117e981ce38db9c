"""The laws' own account of the elapsed time, which shares nothing with `roll`."""

import pytest
from attrs import evolve

from railspec.domain import Gauge, Gauges
from railspec.domain import events as e
from railspec.planning.laws.recorded import Life, is_named, rides_are_as_recorded
from tests import tiny as t
from tests.tiny import KM, at, booking, tiny


def life(*variants, kept=(), **events):
    """x has run 50 km, and its rides of 30 km arrive at 30, 90 and 150."""
    problem = tiny(*variants)
    return Life(problem, e.Events(**events), problem.covers, "x", problem.duties["x"].tasks, kept)


def km(of, minutes):
    return tuple(metres / KM for metres in of.reading("check", Gauge.DISTANCE, at(minutes)))


def odometer(minutes, shown, name="x"):
    return e.Reading(name, at(minutes), odometer=shown * KM)


COUNTED = t.assembly("x", odometer=1000 * KM)


def test_a_repair_is_known_under_its_longer_name():
    assert [is_named(work, "door") for work in ("door", "door (45 min)", "doors")] == [True, True, False]


def test_work_is_that_of_the_assembly_and_the_type_which_ends_in_the_period():
    events = {
        "overruns": [e.Overrun("x", at(160), at(230)), e.Overrun("y", at(10), at(99))],
        "unbooked_work": [
            e.UnbookedWork(name, "check", at(minutes)) for name, minutes in (("x", 40), ("y", 50))
        ],
    }
    kept = [booking("x", minutes) for minutes in (-60, -59, 10, 160)] + [booking("x", 100, "clean")]
    works = [(start - t.START, end - t.START) for start, end in life(kept=kept, **events).works("check")]
    assert works == [(-59, 1), (10, 70), (160, 230), (40, 40)]


def test_an_assembly_is_broken_from_its_breakdown_until_later_work_has_ended():
    breakdowns = [e.Breakdown("x", at(40), "clean"), e.Breakdown("y", at(0), "clean")]
    broken = life(kept=[booking("x", 20, "clean"), booking("x", 100, "clean")], breakdowns=breakdowns)
    assert [broken.is_broken(at(minutes)) for minutes in (39, 40, 119, 120)] == [False, True, True, False]
    from_before = life(t.assembly("x", needs_repair="check"), kept=[booking("x", 20, "clean")])
    assert from_before.is_broken(at(0))
    assert from_before.is_broken(at(50))


def test_a_reading_counts_from_its_moment_and_outranks_work_that_ends_then():
    readings = [
        e.Reading(name, at(40), {"check": Gauges(shown * KM)}) for name, shown in (("x", 7), ("y", 9))
    ]
    read = life(readings=readings, unbooked_work=[e.UnbookedWork("x", "check", at(40))])
    assert [km(read, minutes) for minutes in (39, 40, 100)] == [(80, 80), (7, 7), (37, 37)]
    assert km(life(unbooked_work=[e.UnbookedWork("x", "check", at(0))]), 40) == (30, 30)


def test_odometers_correct_the_distance_exactly_until_there_is_a_reset():
    readings = [odometer(100, 1058), odometer(40, 1035), odometer(50, 5, "y")]
    counted = life(COUNTED, readings=readings)
    assert [km(counted, minutes) for minutes in (39, 40, 100)] == [(80, 80), (85, 85), (108, 108)]
    assert counted.reading("check", Gauge.RUNNING, at(100)) == (60, 60)


@pytest.mark.parametrize(("reset", "between"), [(40, (23, 35)), (41, (23, 30))])
def test_after_a_reset_a_difference_may_be_older_or_newer(reset, between):
    events = {"readings": [odometer(40, 1035), odometer(100, 1058)]}
    assert (
        km(life(COUNTED, unbooked_work=[e.UnbookedWork("x", "check", at(reset))], **events), 100) == between
    )


@pytest.mark.parametrize(("worn", "between"), [(7, (30, 30)), (6, (29, 36))])
def test_a_difference_that_would_take_the_first_reading_below_zero_leaves_a_range(worn, between):
    assert km(life(COUNTED, t.worn("x", worn), readings=[odometer(40, 1023)]), 40) == between


def turn(train, station):
    return e.ShortTurn(train, at(0), station)


def extra(arrives):
    return e.ExtraTrain("x0", "End", at(1), "Hub", at(arrives), ("x",))


def failure(minutes, arrives):
    return e.LineFailure("x", at(minutes), "clean", at(arrives))


@pytest.mark.parametrize(
    ("events", "fits"),
    [
        ({}, True),
        ({"delays": [e.Delay("x60", at(60), 0), e.Delay("later", at(900), 5)]}, True),
        ({"delays": [e.Delay("x60", at(60), 5)]}, False),
        ({"extra_trains": [extra(30)]}, True),
        ({"extra_trains": [extra(31)]}, False),
        ({"extra_trains": [extra(25)], "delays": [e.Delay("x0", at(1), 5)]}, False),
        ({"short_turns": [turn("x0", "Hub")], "delays": [e.Delay("x0", at(0), 5)]}, True),
        ({"short_turns": [turn("x0", "Hub"), turn("x60", "Hub")]}, False),
        (
            {"failures": [failure(70, 90), failure(60, 99), failure(90, 99)], "extra_trains": [extra(31)]},
            True,
        ),
        ({"failures": [failure(70, 99)]}, False),
    ],
)
def test_the_rides_must_show_each_event(events, fits):
    tasks = {name: duty.tasks for name, duty in tiny().duties.items()}
    assert rides_are_as_recorded(tiny(), e.Events(**events), tasks) is fits


@pytest.mark.parametrize(
    ("minutes", "station", "fits"), [(10, "Hub", True), (11, "Hub", False), (10, "Works", False)]
)
def test_a_spare_must_have_an_empty_ride_to_its_station(minutes, station, fits):
    """Only y's first ride, to Hub at 10, is empty."""
    first, *rest = tiny().duties["y"].tasks
    spares = [e.SentSpare("y", at(0), "Hub"), e.SentSpare("y", at(minutes), station)]
    assert (
        rides_are_as_recorded(tiny(), e.Events(spares=spares), {"y": [evolve(first, empty=True), *rest]})
        is fits
    )
