"""What rolling gives, and how it refuses."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Literal

from attrs import frozen

from railspec.domain.axioms import AxiomError, Fault
from railspec.domain.time import Instant, Interval
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.verdict import Violation


class Topic(StrEnum):
    """The stable names of the things that a planner is told."""

    READING = "reading"
    CANCELLED = "cancelled"
    EXCHANGED = "exchanged"
    BROKEN_DOWN = "broken-down"
    EMPTY_RIDE = "empty-ride"
    BOOKING_RELEASED = "booking-released"
    ORDER_ADDED = "order-added"
    RIDE_UNFIXED = "ride-unfixed"
    PIN_DROPPED = "pin-dropped"
    TIMETABLE = "timetable"


@frozen(order=True)
class Notice:
    """Something that rolling took in, assumed or gave up. It breaks no rule."""

    at: Instant
    topic: Topic
    message: str
    assemblies: tuple[str, ...] = ()


@frozen
class Rolled:
    """The next `problem`, and the account of the `elapsed` time.

    `done` is the part of the plan that started in that time, less the bookings that could not be kept.
    `reopened` is the part that was not agreed: a first guess at the next plan.
    """

    problem: Problem
    elapsed: Interval
    done: Plan
    reopened: Plan
    breaches: tuple[Violation, ...]
    notices: tuple[Notice, ...]


class RollError(AxiomError):
    """The events, or the timetable to append, do not fit the problem. `culprit` says which."""

    def __init__(self, faults: Iterable[Fault], culprit: Literal["events", "timetable"] = "events") -> None:
        super().__init__(faults)
        self.culprit = culprit

    @classmethod
    def of_timetable(cls, *messages: str) -> "RollError":
        return cls((Fault("timetable", (), message) for message in messages), "timetable")
