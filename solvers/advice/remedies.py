"""The least that would give a plan to a problem that has none."""

from collections.abc import Sequence

from railspec.planning.advice import Remedy
from railspec.planning.plan import Plan, Status
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.advice.easing import Demand, Easings
from railspec.solvers.advice.relaxable import agreed_bookings, permissions
from railspec.solvers.advice.trials import Finding, Trials, without
from railspec.solvers.clock import OUT_OF_TIME

TIME_FOR_SEVERAL = 0.3
"""The share of the time that is kept for easing several demands, as long as no single one has helped."""

MOST_UNSETTLED = 20
"""A longer remedy that was not narrowed down in time is no more than a list of what was not yet tried."""

LEAST_HARM_FIRST = ("ban", "pin", "tracks", "shift-size", "order", "opening-hours", "shunting-time")
"""Remedies of these kinds are tried and listed first."""

PERMISSIONS = ("round-trips", "overdue-runs-empty", "empty-rides")
"""These put no passenger at risk, and are listed next. They are tried later, as they widen the search."""

ONLY_THE_CONFLICT = Shortcut("advice.only-the-conflict")
"""A demand outside the conflict is not tried as a remedy.

The conflict has no plan with all the others waived, so it has none with one of them eased (see `Demand`).
This does not hold for a permission to ride empty or for releasing an agreed booking, so those are tried too.
"""


class Remedies:
    """What has been `found` so far, and the single remedies that are neither confirmed nor ruled out."""

    def __init__(self, trials: Trials, conflict: Sequence[Demand], demands: Sequence[Demand]) -> None:
        self._trials, self._conflict, self._demands = trials, conflict, demands
        bookings = list(agreed_bookings(trials.problem))
        self._unlikely = [booking for booking in bookings if not _bears_on(booking, conflict)]
        blamed = conflict if ONLY_THE_CONFLICT else demands
        self._permissions = list(permissions(trials.problem))
        likely = (*blamed, *self._permissions, *without(bookings, self._unlikely))
        self.unsettled = [*sorted(likely, key=_rank), *self._unlikely]
        self.found: list[Remedy] = []

    def search(self) -> None:
        """If no single easing will do, there are more conflicts: ease several."""
        helpful: dict[Demand, Plan] = {}
        with self._trials.until_stopped():
            self._try_each(helpful)
        for demand, plan in helpful.items():
            self._keep({demand: None}, plan, len(self._trials.doubts))
        self.found.sort(key=lambda remedy: _place(remedy.easings[0].kind))
        if not self.found:
            self._try_several()
        if helpful.keys().isdisjoint(self._permissions):
            self._try_together(self._permissions)  # such as a round trip of an assembly that is overdue
        self.unsettled.sort(key=lambda demand: _place(demand.clause.kind))

    def _try_each(self, helpful: dict[Demand, Plan]) -> None:
        trials, clock = self._trials, self._trials.clock
        time_to_leave = TIME_FOR_SEVERAL * clock.left
        for demand in list(self.unsettled):
            has_milder = demand.clause.kind == "limit" and any(d.clause.kind == "wear" for d in helpful)
            if has_milder or (helpful and demand in self._unlikely):
                self.unsettled.remove(demand)
            elif not helpful and clock.left < time_to_leave:
                trials.doubts.append(clock.why_stopped or OUT_OF_TIME)
                return
            elif isinstance(found := trials.find({demand: None}), Plan):
                helpful[demand] = found
            elif found is Status.INFEASIBLE:
                self.unsettled.remove(demand)

    def _try_several(self) -> None:
        """Easings of one kind, such as a track more at each workshop; or else of any kinds."""
        blamed = sorted(self._conflict, key=_rank)
        kinds = dict.fromkeys(demand.clause.kind for demand in blamed if demand.clause.kind != "limit")
        alike = ([demand for demand in self._demands if demand.clause.kind == kind] for kind in kinds)
        for group in (*alike, sorted(self._demands, key=_rank, reverse=True)):
            if self._try_together(group):
                return

    def _try_together(self, group: Sequence[Demand]) -> bool:
        """Keep as few of a group as make a remedy, if they do."""
        trials = self._trials
        found: Finding = Status.UNKNOWN
        with trials.until_stopped():  # a later group may have been settled before the time ran out
            found = trials.find(dict.fromkeys(group)) if len(group) > 1 else found
        if not isinstance(found, Plan):
            return False
        doubts = len(trials.doubts)
        easings, plan = trials.keep_most(group, found)
        is_short = len(easings) <= MOST_UNSETTLED
        return (is_short or not trials.cut_short(doubts)) and self._keep(easings, plan, doubts)

    def _keep(self, waived: Easings, plan: Plan, doubts: int) -> bool:
        """Lessen a remedy, and keep it if the checker passes its plan. Doubts count from the given one."""
        trials = self._trials
        easings, plan = trials.lessen(waived, plan)
        if not easings:
            trials.doubts.append("the solver found a plan for the problem that it had called infeasible")
        if not (easings and trials.confirms(easings, plan)):
            return False
        clauses, why = tuple(d.eased_by(amount) for d, amount in easings.items()), trials.cut_short(doubts)
        self.found.append(Remedy(clauses, smallest=not why, cut_short=why))
        if len(easings) == 1:
            self.unsettled = without(self.unsettled, easings)
        return True


def _bears_on(booking: Demand, conflict: Sequence[Demand]) -> bool:
    """Whether an agreed booking is of an assembly in the conflict, or in a workshop that is full."""
    (name,), workshop = booking.clause.assemblies, booking.clause.workshop
    return any(
        name in clause.assemblies or (clause.kind in ("tracks", "shift-size") and clause.workshop == workshop)
        for clause in (demand.clause for demand in conflict)
    )


def _place(kind: str) -> int:
    first = (*LEAST_HARM_FIRST, *PERMISSIONS)
    return first.index(kind) if kind in first else len(first)


def _rank(demand: Demand) -> int:
    """Changing a limit for a whole type comes last."""
    kind = demand.clause.kind
    return (
        LEAST_HARM_FIRST.index(kind)
        if kind in LEAST_HARM_FIRST
        else len(LEAST_HARM_FIRST) + (kind == "limit")
    )
