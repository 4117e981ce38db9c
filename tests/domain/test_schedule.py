"""Trains, schedules, duties and what a change does to two of them."""

from attrs import evolve

from railspec.domain import Duty, Gauge, Gauges, Position, Route, Stand, Task
from railspec.domain.changes import distance_cost
from railspec.domain.duty import tasks_of
from railspec.domain.exchange import empty_journey, new_plan
from railspec.domain.schedule import active_assemblies, assembly_plan, horizon
from railspec.domain.train import position
from tests.tiny import KM, SWAP, X_RIDES, at, empty_ride, ride, span, spare, tiny


def test_position_in_a_train():
    assert [position("abc", name) for name in "abcd"] == [
        Position.FIRST,
        Position.MIDDLE,
        Position.LAST,
        None,
    ]
    assert [position("ab", name) for name in "ab"] == [Position.FIRST, Position.LAST]
    assert position("a", "a") is Position.SOLO


def test_a_ride_lists_its_assemblies_in_train_order():
    (run,) = ride("yx", "End", 0, "Hub", 30).rides
    task = Task("7", "End", at(0), "Hub", at(30), 30 * KM)
    assert (run.assemblies, run.empty, task.place, task.position) == (("y", "x"), False, 0, Position.SOLO)
    assert list(tasks_of("7", run)) == [
        ("y", evolve(task, position=Position.FIRST)),
        ("x", evolve(task, place=1, position=Position.LAST)),
    ]


def test_an_assembly_plan_holds_the_rides_that_depart_in_the_period():
    backwards = evolve(tiny().schedule, journeys=tiny().schedule.journeys[::-1])
    first, second, _ = (journey.rides[0] for journey in X_RIDES)
    assert assembly_plan(backwards, "x", span(0, 120)) == (first, second)
    assert assembly_plan(backwards, "x", span(1, 61)) == (second,)
    twice = evolve(backwards, journeys=(ride("x", "End", 1, "Hub", 2), *X_RIDES[:1] * 2))
    assert assembly_plan(twice, "x", span(0, 9))[:2] == (first, first)


def test_active_assemblies_depart_in_the_period():
    schedule = tiny(spare).schedule
    assert active_assemblies(schedule, span(0, 10)) == {"x"}
    assert active_assemblies(schedule, span(0, 11)) == {"x", "y"}


def test_the_horizon_follows_the_last_arrival():
    assert horizon(tiny().schedule) == at(221)
    assert len(list(tiny().schedule.rides())) == 6


def test_a_duty_is_idle_from_arrival_to_departure():
    duty = evolve(tiny().duties["x"], occupied=(span(100, 110),))
    idle = [m for m in range(-10, 160) if duty.is_idle(span(m, m + 1))]
    assert idle == [*range(-10, 0), *range(30, 60), *range(90, 100), *range(110, 120), *range(150, 160)]
    assert not duty.is_idle(span(50, 95))
    assert [duty.station_at(at(m)) for m in (0, 1, 60, 61)] == ["End", "Hub", "Hub", "End"]
    assert [duty.is_idle_at(name, span(30, 60)) for name in ("Hub", "End")] == [True, False]


def test_stands_are_cut_to_the_time_asked_for_and_round_what_is_busy():
    duty = evolve(tiny().duties["x"], occupied=(span(100, 110),))
    assert list(duty.stands(span(-5, 155), [span(30, 35)])) == [
        Stand("End", span(-5, 0)),
        Stand("Hub", span(35, 60)),
        Stand("End", span(90, 100)),
        Stand("End", span(110, 120)),
        Stand("Hub", span(150, 155)),
    ]
    assert list(duty.stands(span(40, 50))) == [Stand("Hub", span(40, 50))]
    assert list(duty.stands(span(60, 90))) == []
    assert list(Duty("Hub").stands(span(0, 9))) == [Stand("Hub", span(0, 9))]


def test_a_ride_wears_in_full_as_it_departs():
    duty = tiny().duties["y"]
    assert [duty.wear(gauge, at(10), at(61)) for gauge in Gauge] == [20 * KM, 40, 51]
    assert [duty.wear(gauge, at(11), at(60)) for gauge in Gauge] == [0, 0, 49]
    assert [duty.next_task(at(m)) for m in (60, 61, 201)] == [*duty.tasks[1:], None]


def test_a_new_plan_is_one_duty_before_the_change_and_the_other_after():
    x = evolve(tiny().duties["x"], occupied=(span(30, 40), span(100, 110)))
    y = evolve(tiny().duties["y"], occupied=(span(35, 40), span(50, 55)), reserve={"check": Gauges(1)})
    occupied = (span(30, 40), span(40, 50), span(50, 55))
    assert new_plan(x, y, span(40, 50)) == Duty("End", (x.tasks[0], *y.tasks[1:]), occupied, y.reserve)


def test_an_empty_ride_enters_the_new_plan():
    journey = empty_journey("x", "Hub", "Works", at(150), Route(10 * KM, 20))
    x, y = tiny().duties.values()
    between = Task("empty-Hub-Works", "Hub", at(150), "Works", at(170), 10 * KM, empty=True)
    assert journey.rides[0].empty
    assert new_plan(x, y, span(150, 180), journey).tasks == (*x.tasks, between, y.tasks[2])


def test_a_change_names_its_parts():
    assert (SWAP.urgent, SWAP.substitute, SWAP.at, SWAP.station) == ("x", "y", at(30), "Hub")
    assert [str(SWAP), str(empty_ride("yx", 0))] == ["the day change of x and y", "the empty ride of y and x"]


def test_the_price_of_a_distance_rounds_up():
    assert [distance_cost(2, metres) for metres in (0, 1, 500, 501)] == [0, 1, 1, 2]
    assert [distance_cost(price, 5_000_000) for price in (0, 1)] == [0, 5000]
