"""Every change is of one of four classes, however it was made."""

import copy
import pickle

import pytest
from attrs import evolve

from railspec.domain import AxiomError, Change, ChangeKind, DayChange, EmptyRide, NightChange, RoundTrip

PAIR = ("x", "y")
TWINS = [
    (Change(ChangeKind.DAY, PAIR, 5, "Hub"), DayChange(PAIR, 5, "Hub")),
    (Change("night", list(PAIR), 5, station="Hub"), NightChange(PAIR, 5, "Hub")),
    (Change(kind=ChangeKind.EMPTY_RIDE, assemblies=PAIR, at=5), EmptyRide(PAIR, 5)),
    (Change("round_trip", ["x"], 5, "Works", 9), RoundTrip(("x",), 5, "Works", 9)),
]


@pytest.mark.parametrize(("released", "own"), TWINS)
def test_the_released_way_makes_the_same_value(released, own):
    for twin in released, released.variant, pickle.loads(pickle.dumps(own)), copy.deepcopy(own), evolve(own):
        assert (type(twin), twin, hash(twin)) == (type(own), own, hash(own))
        assert isinstance(twin, Change)


def test_a_pickle_of_the_released_class_gives_the_same_value():
    bare = DayChange(PAIR, 5, "Hub")
    object.__setattr__(bare, "__class__", Change)
    assert b"DayChange" not in (stored := pickle.dumps(bare))
    assert pickle.loads(stored) == DayChange(PAIR, 5, "Hub")


def test_a_change_of_kind_is_a_change_of_class():
    day, night, empty, trip = (own for _, own in TWINS)
    assert evolve(day, kind=ChangeKind.NIGHT) == night != day
    assert evolve(night, kind=ChangeKind.EMPTY_RIDE, station=None) == empty
    assert evolve(empty, kind=ChangeKind.DAY, station="Hub") == day
    assert evolve(trip, kind=ChangeKind.DAY, assemblies=PAIR, station="Hub", back=None) == day


def test_the_classes_can_be_matched_by_position():
    def parts(change):
        match change:
            case DayChange(pair, at, station) | NightChange(pair, at, station):
                return pair, at, station
            case EmptyRide(pair, at):
                return pair, at
            case RoundTrip((name,), at, station, back):
                return name, at, station, back

    assert [parts(released) for released, _ in TWINS] == [
        (PAIR, 5, "Hub"),
        (PAIR, 5, "Hub"),
        (PAIR, 5),
        ("x", 5, "Works", 9),
    ]


def test_each_class_keeps_the_axioms_and_is_frozen():
    for build in (
        lambda: DayChange(PAIR, 5, None),
        lambda: EmptyRide(("x",), 5),
        lambda: EmptyRide(PAIR, 0.5),
    ):
        with pytest.raises(AxiomError):
            build()
    with pytest.raises(AttributeError):
        TWINS[0][1].at = 6


def test_a_users_subclass_stays_what_it_is():
    class Noted(Change):
        pass

    noted = Noted(ChangeKind.DAY, PAIR, 5, "Hub")
    assert (type(noted), noted.variant) == (Noted, TWINS[0][1])
