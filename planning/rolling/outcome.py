"""What rolling gives, and how it refuses."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Literal

from attrs import frozen

from railspec.domain.axioms import AxiomError, Fault, FrozenMap, Place
from railspec.domain.duty import Task
from railspec.domain.maintenance import Booking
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
    DELAYED = "delayed"
    HELD_UP = "held-up"
    SWAP_PROPOSED = "swap-proposed"
    TURNED_SHORT = "turned-short"
    EXTRA_TRAIN = "extra-train"
    CHANGE_MISSED = "change-missed"
    SPARE_SENT = "spare-sent"
    FAILED = "failed"
    DEFECT = "defect"
    OVERRUN = "overrun"
    WORK_DONE = "work-done"
    CLOSED = "closed"
    OFF_DIAGRAM = "off-diagram"
    HANDOVER = "handover"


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

    `done` is the part of the plan that started in that time, less what was missed or could not be kept.
    `reopened` is the part that was not agreed: a first guess at the next plan.
    `agreed_changes` and `agreed_bookings` started in that time too, but were in the problem already.
    `runs` has the rides on which each assembly set out in that time.
    """

    problem: Problem
    elapsed: Interval
    done: Plan
    reopened: Plan
    breaches: tuple[Violation, ...]
    notices: tuple[Notice, ...]
    agreed_changes: int = 0
    agreed_bookings: tuple[Booking, ...] = ()
    runs: Mapping[str, tuple[Task, ...]] = FrozenMap()


class RollError(AxiomError):
    """The events, or the timetable to append, do not fit the problem. `culprit` says which."""

    def __init__(self, faults: Iterable[Fault], culprit: Literal["events", "timetable"] = "events") -> None:
        super().__init__(faults)
        self.culprit = culprit

    @classmethod
    def of_timetable(cls, *messages: str) -> "RollError":
        return cls((Fault("timetable", (), message) for message in messages), "timetable")


def refuse(faults: Iterable[tuple[Place, str]]) -> None:
    """Raise the faults of some events, if there are any."""
    if found := [Fault("event", place, message) for place, message in faults]:
        raise RollError(found)
