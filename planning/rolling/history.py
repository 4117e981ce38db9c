"""The account of the elapsed time: what the gauges read, who is broken down, and which rules were broken."""

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from railspec.domain.duty import Duty, Task
from railspec.domain.events import Breakdown, Events, Reading
from railspec.domain.maintenance import Booking, Order, Requirement
from railspec.domain.network import in_km
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.planning.meters import Meter
from railspec.planning.problem import Problem
from railspec.planning.rolling.outcome import Notice, Topic
from railspec.planning.rules import is_excused
from railspec.planning.verdict import Rule, Violation


@frozen
class Work:
    """Maintenance as it is really done. `booked` is its booking, and `booking` one that ends when it does."""

    assembly: str
    type: str
    began: Instant
    ends: Instant
    booked: Booking | None = None
    booking: Booking | None = None


@frozen
class History:
    """One assembly, on the `duty` that it really ran, with the `works` that it keeps.

    Each of its `orders` comes with the time from which work counts towards it.
    """

    problem: Problem
    name: str
    duty: Duty
    elapsed: Interval
    works: Sequence[Work]
    readings: Sequence[Reading]
    breakdowns: Sequence[Breakdown]
    orders: Sequence[tuple[Order, Instant]]

    @classmethod
    def of(
        cls, problem: Problem, name: str, duty: Duty, elapsed: Interval, works: Sequence[Work], events: Events
    ) -> "History":
        """Each repair in `events` must be a maintenance type of `problem`."""
        repair = problem.assembly[name].needs_repair
        earlier = [] if repair is None else [Breakdown(name, elapsed.start, repair)]
        defects = [defect for defect in events.defects if defect.assembly == name]
        new = [stop for stop in events.stops() if stop.assembly == name]
        orders = [(order, elapsed.start - 1) for order in problem.orders_of(name)]
        orders += [(Order(name, d.needs_repair, d.by), d.at) for d in defects if d.by is not None]
        return cls(
            problem,
            name,
            duty,
            elapsed,
            [work for work in works if work.assembly == name],
            sorted((r for r in events.readings if r.assembly == name), key=lambda r: r.at),
            earlier + sorted(new, key=lambda b: b.at),
            orders,
        )

    @property
    def new_breakdowns(self) -> Sequence[Breakdown]:
        """Those that the plan did not know of."""
        return self.breakdowns[self.problem.assembly[self.name].needs_repair is not None :]

    def covering(self, maintenance_type: str) -> list[Work]:
        return [work for work in self.works if maintenance_type in self.problem.covers[work.type]]

    def reading(self, maintenance_type: str, gauge: Gauge, at: Instant) -> int:
        """The checker's reading, but counted on from the latest recorded one if there is any."""
        resets = [work.ends for work in self.covering(maintenance_type)]
        worn = self.problem.assembly[self.name].worn(maintenance_type, gauge)
        counter = Meter(self.duty, gauge, self.elapsed.start, worn, resets)
        for index, taken in enumerate(r for r in self.readings if r.at <= at):
            shown = taken.since.get(maintenance_type, NO_GAUGES)[gauge]
            if shown is None and gauge is Gauge.DISTANCE:
                shown = self._by_odometer(counter, index)
            if shown is not None:
                later = [reset for reset in resets if reset > taken.at]
                counter = evolve(counter, start=taken.at, since=shown, resets=later)
        return counter.reading(at)

    def odometer(self, at: Instant, readings: int | None = None) -> int | None:
        """The odometer, counted on from the latest of so many readings. None if it has never been given."""
        known = self._last_odometer(at, readings)
        return known and known[1] + self.duty.wear(Gauge.DISTANCE, known[0], at)

    def _last_odometer(self, at: Instant, readings: int | None) -> tuple[Instant, int] | None:
        given = [(self.elapsed.start, self.problem.assembly[self.name].odometer)]
        given += [(taken.at, taken.odometer) for taken in self.readings[:readings] if taken.at <= at]
        return next(((then, metres) for then, metres in reversed(given) if metres is not None), None)

    def _by_odometer(self, counter: Meter, index: int) -> int | None:
        """A distance as a reading of the odometer corrects it.

        If it has been reset or read since the odometer last was, nobody knows on which side of that the
        difference arose. It is then never lowered, and raised only if the assembly has ridden since.
        """
        taken = self.readings[index]
        known, counted = self._last_odometer(taken.at, index), self.odometer(taken.at, index)
        if taken.odometer is None or known is None or counted is None:
            return None
        off, reset = taken.odometer - counted, counter.last_reset(taken.at)
        if (since := counter.start if reset is None else reset) > known[0]:
            off = max(off, 0) if self.duty.wear(Gauge.DISTANCE, since, taken.at) else 0
        return max(counter.reading(taken.at) + off, 0)

    def left(self, at: Instant) -> dict[Gauge, int]:
        """On each gauge that has a limit, how far it can go from `at` without more maintenance."""
        found: dict[Gauge, int] = {}
        for work, limits in self.problem.type_of(self.name).requires.items():
            for gauge, _ in limits.named():
                rest = (limits.ceiling(gauge) or 0) - self.reading(work, gauge, at)
                found[gauge] = min(rest, found.get(gauge, rest))
        return found

    def is_broken(self, at: Instant) -> bool:
        return any(broke.at <= at < self.repaired(broke) for broke in self.breakdowns)

    def since(self) -> dict[str, Gauges]:
        """At the new start, every gauge that has been given a value or that a rule depends on."""
        requires = self.problem.type_of(self.name).requires
        named = [
            *requires.items(),
            *((maintenance_type, rule.not_before) for maintenance_type, rule in requires.items()),
        ]
        named += self.problem.assembly[self.name].since.items()
        named += (entry for taken in self.readings for entry in taken.since.items())
        found: dict[str, dict[str, int]] = {}
        for maintenance_type, gauges in named:
            for gauge, _ in gauges.named():
                found.setdefault(maintenance_type, {})[gauge.value] = self.reading(
                    maintenance_type, gauge, self.elapsed.end
                )
        return {maintenance_type: Gauges(**amounts) for maintenance_type, amounts in found.items()}

    def repaired(self, breakdown: Breakdown) -> Instant:
        """When the first work ends that mends a breakdown."""
        ends = (work.ends for work in self.covering(breakdown.needs_repair))
        return min((end for end in ends if end > breakdown.at), default=FOREVER)

    def repairs_needed(self) -> list[str]:
        """The types that it still needs at the new start, less any that another of them includes."""
        maintenance_types = dict.fromkeys(
            b.needs_repair for b in self.breakdowns if self.repaired(b) > self.elapsed.end
        )
        return [
            k
            for k in maintenance_types
            if not any(k in self.problem.covers[other] for other in maintenance_types if other != k)
        ]

    def started(self, order: Order, since: Instant) -> Instant | None:
        """When the work on an order began, if it has."""
        works = [work for work in self.covering(order.type) if work.ends > since]
        starts = [work.began for work in works if work.began < self.elapsed.end or not work.booked]
        return min(starts, default=None)

    def breaches(self) -> Iterator[Violation]:
        """Each ride that departed broken down or arrived over a limit, and each deadline that passed."""
        for task in self.duty.tasks_in(self.elapsed):
            yield from self._rode_broken(task)
            for maintenance_type, requirement in sorted(self.problem.type_of(self.name).requires.items()):
                if not is_excused(self.problem, task):
                    yield from self._rode_over(task, maintenance_type, requirement)
        for order, since in self.orders:
            at = self.started(order, since)
            if order.by < (self.elapsed.end if at is None else at):
                message = f"{self.name} did not start its {order.type} by {self.problem.when(order.by)}."
                late = None if at is None else at - order.by
                yield Violation(
                    Rule.ORDER_MISSED, message, (self.name,), order.by, type=order.type, amount=late
                )

    def notices(self) -> Iterator[Notice]:
        """The breakdowns that are new, and the readings that differ from what was counted."""
        name, when = self.name, self.problem.when
        for broke in self.new_breakdowns:
            state = "has had" if self.repaired(broke) <= self.elapsed.end else "still needs"
            message = f"{name} broke down at {when(broke.at)}, and {state} its {broke.needs_repair}."
            yield Notice(broke.at, Topic.BROKEN_DOWN, message, (name,))
        for index, taken in enumerate(self.readings):
            before = evolve(self, readings=self.readings[:index])
            if taken.odometer is not None and taken.odometer != (counted := before.odometer(taken.at)):
                shows = f"{name}'s odometer reads {in_km(taken.odometer)} at {when(taken.at)}"
                differs = "none was known before, so it corrects no wear"
                if counted is not None:
                    differs = _against_count(Gauge.DISTANCE, taken.odometer - counted)
                yield Notice(taken.at, Topic.READING, f"{shows}: {differs}.", (name,))
            for maintenance_type, gauges in taken.since.items():
                for gauge, shown in gauges.named():
                    if off := shown - before.reading(maintenance_type, gauge, taken.at):
                        message = (
                            f"{name} reads {gauge.spell(shown)} since its {maintenance_type} "
                            f"at {when(taken.at)}: {_against_count(gauge, off)}."
                        )
                        yield Notice(taken.at, Topic.READING, message, (name,))

    def _rode_broken(self, task: Task) -> Iterator[Violation]:
        needed = [b.needs_repair for b in self.breakdowns if b.at <= task.departs < self.repaired(b)]
        if needed and not task.empty:
            at, repair = task.departs, needed[0]
            ride = self.problem.names.task(task)
            message = f"{self.name} ran {ride} at {self.problem.when(at)}, but needed {repair}."
            yield Violation(Rule.NOT_REPAIRED, message, (self.name,), at, task.origin, type=repair)

    def _rode_over(self, task: Task, maintenance_type: str, requirement: Requirement) -> Iterator[Violation]:
        at, station, names = task.arrives, task.destination, self.problem.names
        for gauge, _ in requirement.named():
            limit = requirement.ceiling(gauge) or 0
            if (excess := self.reading(maintenance_type, gauge, at) - limit) > 0:
                message = (
                    f"{self.name} was {gauge.spell(excess)} over its {maintenance_type} limit "
                    f"of {gauge.spell(limit)} when {names.task(task)} reached {names.station(station)} "
                    f"at {self.problem.when(at)}."
                )
                yield Violation(
                    Rule.LIMIT_EXCEEDED,
                    message,
                    (self.name,),
                    at,
                    station,
                    None,
                    maintenance_type,
                    gauge,
                    excess,
                )


def _against_count(gauge: Gauge, off: int) -> str:
    return f"{gauge.spell(abs(off))} {'more' if off > 0 else 'less'} than was counted"
