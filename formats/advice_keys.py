"""The optional keys of a plan file that explain it. No verdict depends on them."""

from attrs import frozen

from railspec.domain.changes import Change
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.planning.advice import Clause, Conflict, Remedy
from railspec.planning.outlook import Concern
from railspec.planning.plan import Cost
from railspec.planning.verdict import Rule


@frozen
class BreachEntry:
    rule: Rule
    message: str
    assemblies: tuple[str, ...]
    at: Instant


@frozen
class WarningEntry:
    kind: Concern
    message: str
    assembly: str
    type: str


@frozen
class ReasonEntry:
    """`change` counts the plan's changes in time order, from 1."""

    change: int
    needed_by: tuple[str, ...]
    without: tuple[BreachEntry, ...]
    pinned: bool = False
    crowded: bool = False


@frozen
class AlternativeEntry:
    changes: tuple[Change, ...]
    bookings: tuple[Booking, ...]
    cost: Cost


@frozen(kw_only=True)
class AdviceKeys:
    reasons: tuple[ReasonEntry, ...] = ()
    alternatives: tuple[AlternativeEntry, ...] = ()
    no_more_alternatives: bool = False
    alternatives_cut_short: str | None = None
    nearest: bool | None = None
    conflict: Conflict | None = None
    remedies: tuple[Remedy, ...] | None = None
    no_single_remedy: bool = False
    remedies_cut_short: str | None = None
    unsettled_remedies: tuple[Clause, ...] = ()
    valid: bool | None = None
    breaches: tuple[BreachEntry, ...] = ()
    easings: tuple[Clause, ...] = ()
    least_harmful: bool | None = None
    best_effort_cut_short: str | None = None
    warnings: tuple[WarningEntry, ...] = ()
