"""A plan, its cost, and what a solver claims about it."""

from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING

from attrs import frozen

from railspec.domain.axioms import Lawful
from railspec.domain.changes import Change
from railspec.domain.maintenance import Booking

if TYPE_CHECKING:
    from railspec.domain.certificate import Certificate


@frozen
class Plan(Lawful):
    """The paper's change set CS, with the bookings that show it suffices. Their order means nothing."""

    changes: tuple[Change, ...] = ()
    bookings: tuple[Booking, ...] = ()

    def bookings_of(self, assembly: str) -> list[Booking]:
        return [booking for booking in self.bookings if booking.assembly == assembly]


def in_time_order(changes: Iterable[Change]) -> list[Change]:
    """The order in which changes are carried out. It does not depend on how they were listed."""
    return sorted(changes, key=lambda c: (c.at, sorted(c.assemblies), c.kind, c.station or "", c.back or 0))


@frozen(order=True)
class Cost:
    """Plans are ranked by the cost of their changes, then by that of their maintenance."""

    changes: int = 0
    maintenance: int = 0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.changes + other.changes, self.maintenance + other.maintenance)


class Status(StrEnum):
    """What a solver claims."""

    OPTIMAL = "optimal"
    """No possible and sufficient plan ranks better, on this problem's grid."""
    FEASIBLE = "feasible"
    """The plan passes the three checks."""
    INFEASIBLE = "infeasible"
    """No plan passes. Merely having found none is `UNKNOWN`."""
    UNKNOWN = "unknown"
    """The solver gave up or ran out of time."""
    UNSUPPORTED = "unsupported"
    """The problem uses a feature that the solver lacks, or is too large for it."""

    @property
    def has_plan(self) -> bool:
        return self in (Status.OPTIMAL, Status.FEASIBLE)


@frozen
class Answer:
    """A solver's word, which is never trusted. `bound` claims that no plan ranks better than that cost.

    A `certificate` is evidence for those claims, which `check_certificate` can confirm.
    """

    status: Status
    plan: Plan | None = None
    cost: Cost | None = None
    bound: Cost | None = None
    reason: str | None = None
    certificate: "Certificate | None" = None
