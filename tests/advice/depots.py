"""Variants of the tiny problem with round trips and diagrams, and the stored problems of a small depot."""

from pathlib import Path

from attrs import evolve

from railspec.domain import ChangeKind, EmptyRideTerms, Pin, RoundTrip, Schedule
from tests import tiny as t

FILES = Path(__file__).parent / "files"

round_trips = t.rules(round_trips=EmptyRideTerms(30, buffer_minutes=10))

TRIP = RoundTrip(("x",), t.at(30), "Works", t.at(120))
TRIP_PLAN = t.plan(TRIP, t.booking(minutes=50))
PINNED_TRIP = Pin(ChangeKind.ROUND_TRIP, ("x",), TRIP.at, "Works", TRIP.back)


def long_stand(*variants, **fields):
    """x stands at Hub from 30 to 160, and then runs to 110 km. y never comes. `TRIP_PLAN` is valid."""
    rides = t.X_RIDES[0], t.ride("x", "Hub", 160, "End", 190)
    alone = t.tiny(assemblies=t.tiny().assemblies[:1], schedule=Schedule(rides))
    return t.tiny(lambda _: alone, round_trips, *variants, **fields)


def with_diagrams(problem):
    """The duty of x is diagram 12, and that of y is 14."""

    def numbered(ride):
        return evolve(ride, diagrams=tuple({"x": "12", "y": "14"}[name] for name in ride.assemblies))

    journeys = [evolve(j, rides=tuple(map(numbered, j.rides))) for j in problem.schedule.journeys]
    return evolve(problem, schedule=Schedule(tuple(journeys)))
