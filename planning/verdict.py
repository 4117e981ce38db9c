"""What the checker says: a verdict, and each way in which the plan falls short."""

from enum import StrEnum
from typing import Literal

from attrs import frozen

from railspec.domain.time import Instant
from railspec.domain.wear import Gauge
from railspec.planning.plan import Cost, Plan


class Rule(StrEnum):
    """The stable names of the rules that a plan can break."""

    # Possible
    UNKNOWN_NAME = "unknown-name"
    OFF_GRID = "off-grid"
    OUTSIDE_PERIOD = "outside-period"
    NOT_IDLE = "not-idle"
    WRONG_STATION = "wrong-station"
    SAME_ASSEMBLY = "same-assembly"
    DIFFERENT_TYPES = "different-types"
    WRONG_KIND = "wrong-kind"
    CHANGE_NOT_ALLOWED = "change-not-allowed"
    NO_ROUTE = "no-route"
    NO_WORKSHOP = "no-workshop"
    BACK_TOO_EARLY = "back-too-early"
    SHUNTING_FORBIDDEN = "shunting-forbidden"
    SERVICE_NOT_OFFERED = "service-not-offered"
    WORKSHOP_CLOSED = "workshop-closed"
    WORKSHOP_FULL = "workshop-full"
    WRONG_WEEKDAY = "wrong-weekday"
    SHIFT_CROSSED = "shift-crossed"
    SHIFT_FULL = "shift-full"
    NO_TIME_TO_SHUNT = "no-time-to-shunt"
    TOO_EARLY = "too-early"
    FIXED_RIDE_LOST = "fixed-ride-lost"
    CHANGE_BANNED = "change-banned"
    PIN_MISSED = "pin-missed"
    # Sufficient
    NOT_REPAIRED = "not-repaired"
    LIMIT_EXCEEDED = "limit-exceeded"
    RESERVE_SHORT = "reserve-short"
    HANDOVER_SHORT = "handover-short"
    ORDER_MISSED = "order-missed"
    DUE_NOT_MAINTAINED = "due-not-maintained"
    # Necessary
    CHANGE_UNNECESSARY = "change-unnecessary"
    NECESSITY_UNDECIDED = "necessity-undecided"


@frozen
class Violation:
    """One broken rule: one plain sentence, and the things, time and amount concerned.

    `amount` is on `gauge` (metres or minutes) where there is one. Otherwise it is in minutes, or in
    bookings for a full workshop. An unnecessary change has a `witness`: a smaller plan that suffices.
    """

    rule: Rule
    message: str
    assemblies: tuple[str, ...]
    at: Instant
    station: str | None = None
    workshop: str | None = None
    type: str | None = None
    gauge: Gauge | None = None
    amount: int | None = None
    witness: Plan | None = None


@frozen
class Verdict:
    """The three checks, in order. A check is None when an earlier one failed."""

    possible: bool
    sufficient: bool | None = None
    necessary: bool | Literal["undecided"] | None = None
    cost: Cost | None = None
    violations: tuple[Violation, ...] = ()

    @property
    def valid(self) -> bool:
        return self.necessary is True

    @property
    def witness(self) -> Plan | None:
        """A possible and sufficient plan with fewer changes, if one showed a change to be unnecessary."""
        return next((found.witness for found in self.violations if found.witness is not None), None)

    def __bool__(self) -> bool:
        """So that ``if check(problem, plan):`` means what it reads."""
        return self.valid
