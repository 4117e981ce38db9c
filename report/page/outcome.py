"""What a plan leads to, as far as it can be followed. The checker's violations say how far that is."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property

from attrs import frozen

from railspec.domain.changes import Change
from railspec.domain.exchange import Duties, Exchange
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import change_cost
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule, Violation


class Fate(StrEnum):
    """What becomes of a change or a booking. After an impossible change, its assemblies are not judged."""

    POSSIBLE = "possible"
    IMPOSSIBLE = "not possible"
    UNJUDGED = "not judged"


@frozen
class Step:
    """A change with its number on the page. Only a possible one has an exchange and a cost."""

    number: int
    change: Change
    fate: Fate
    exchange: Exchange | None = None
    cost: int | None = None


@frozen
class Visit:
    """A booking, planned or agreed. It has no `time` if it names a service that does not exist.

    `stay` is that time with the shunting before and after it, if the workshop asks for any.
    """

    booking: Booking
    planned: bool
    fate: Fate
    time: Interval | None
    stay: Interval | None = None


@frozen
class Outcome:
    """Every duty and booking once the possible changes are made.

    `unknown_from` holds the assemblies with a change that cannot be made, and the time of the first.
    """

    problem: Problem
    duties: Duties
    steps: Sequence[Step]
    visits: Sequence[Visit]
    unknown_from: Mapping[str, Instant]

    def known_until(self, name: str) -> Instant:
        """Up to when, within the period, it is known what an assembly does."""
        period = self.problem.period
        return max(period.start, min(period.end, self.unknown_from.get(name, period.end)))

    def kept(self, name: str) -> list[Booking]:
        """The bookings that maintain an assembly: possible ones, and those over before its way is unknown."""
        return [
            visit.booking
            for visit in self._visits_of[name]
            if visit.fate is Fate.POSSIBLE
            or (visit.fate is Fate.UNJUDGED and visit.time and visit.time.end <= self.known_until(name))
        ]

    @cached_property
    def _visits_of(self) -> defaultdict[str, list[Visit]]:
        found = defaultdict(list)
        for visit in self.visits:
            found[visit.booking.assembly].append(visit)
        return found


def follow(problem: Problem, plan: Plan, impossibilities: Sequence[Violation] = ()) -> Outcome:
    """Carry out all of a plan that `impossibilities` do not speak against."""
    of_no_change = (Rule.PIN_MISSED, Rule.FIXED_RIDE_LOST)
    refused = {(v.assemblies, v.at, v.station) for v in impossibilities if v.rule not in of_no_change}
    unknown_from: dict[str, Instant] = {}
    fates = []
    for change in in_time_order(plan.changes):
        fate = _fate(
            change.assemblies, unknown_from, (change.assemblies, change.at, change.station) in refused
        )
        if fate is not Fate.POSSIBLE:
            unknown_from = dict.fromkeys(change.assemblies, change.at) | unknown_from
        fates.append((change, fate))

    roster = carry_out(problem, (change for change, fate in fates if fate is Fate.POSSIBLE))
    made = {exchange.change: (exchange, change_cost(problem, exchange)) for exchange in roster.exchanges}
    steps = [
        Step(number, change, fate, *made[change]) if fate is Fate.POSSIBLE else Step(number, change, fate)
        for number, (change, fate) in enumerate(fates, start=1)
    ]
    visits = sorted(
        _visits(problem, plan, impossibilities, unknown_from), key=lambda v: (v.booking.at, v.booking)
    )
    return Outcome(problem, roster.duties, steps, visits, unknown_from)


def _visits(
    problem: Problem, plan: Plan, impossibilities: Sequence[Violation], lost: Mapping[str, Instant]
) -> Iterator[Visit]:
    refused = {(*v.assemblies, v.type, v.workshop, v.at) for v in impossibilities}
    for planned, bookings in (False, problem.bookings), (True, plan.bookings):
        for booking in bookings:
            name, workshop = booking.assembly, booking.workshop
            exists = name in problem.assembly and workshop in problem.workshop and problem.offers(booking)
            fate = _fate((name,), lost, (name, booking.type, workshop, booking.at) in refused)
            time, stay = (problem.time_of(booking), problem.stay_of(booking)) if exists else (None, None)
            yield Visit(booking, planned, fate, time, None if stay == time else stay)


def _fate(assemblies: Sequence[str], lost: Mapping[str, Instant], refused: bool) -> Fate:
    if any(name in lost for name in assemblies):
        return Fate.UNJUDGED
    return Fate.IMPOSSIBLE if refused else Fate.POSSIBLE
