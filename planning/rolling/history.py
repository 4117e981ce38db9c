"""The account of the elapsed time: what the gauges read, who is broken down, and which rules were broken."""

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from railspec.domain.duty import Task
from railspec.domain.events import Breakdown, Events, Reading
from railspec.domain.maintenance import Booking, Order, Requirement
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.planning.meters import covering, meter
from railspec.planning.problem import Problem
from railspec.planning.rolling.outcome import Notice, Topic
from railspec.planning.verdict import Rule, Violation


@frozen
class History:
    """One assembly, on the duty that it really ran in `problem`, with the `bookings` that it keeps."""

    problem: Problem
    name: str
    elapsed: Interval
    bookings: Sequence[Booking]
    readings: Sequence[Reading]
    breakdowns: Sequence[Breakdown]

    @classmethod
    def of(
        cls, problem: Problem, name: str, elapsed: Interval, bookings: Sequence[Booking], events: Events
    ) -> "History":
        repair = problem.assembly[name].needs_repair
        earlier = [] if repair is None else [Breakdown(name, elapsed.start, repair)]
        return cls(
            problem,
            name,
            elapsed,
            [booking for booking in bookings if booking.assembly == name],
            sorted((r for r in events.readings if r.assembly == name), key=lambda r: r.at),
            earlier + sorted((b for b in events.breakdowns if b.assembly == name), key=lambda b: b.at),
        )

    @property
    def new_breakdowns(self) -> Sequence[Breakdown]:
        """Those that the plan did not know of."""
        return self.breakdowns[self.problem.assembly[self.name].needs_repair is not None :]

    def reading(self, maintenance_type: str, gauge: Gauge, at: Instant) -> int:
        """The checker's reading, but counted on from the latest recorded one if there is any."""
        counter = meter(
            self.problem, self.name, self.problem.duties[self.name], self.bookings, maintenance_type, gauge
        )
        for taken in self.readings:
            if taken.at <= at and (shown := taken.since.get(maintenance_type, NO_GAUGES)[gauge]) is not None:
                resets = [reset for reset in counter.resets if reset > taken.at]
                counter = evolve(counter, start=taken.at, since=shown, resets=resets)
        return counter.reading(at)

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
        """When the first booking ends that mends a breakdown."""
        repairs = covering(self.problem, breakdown.needs_repair, self.bookings)
        ends = (self.problem.time_of(booking).end for booking in repairs)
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

    def started(self, order: Order) -> Instant | None:
        """When the work on an order began, if it has."""
        starts = (booking.at for booking in covering(self.problem, order.type, self.bookings))
        return min((at for at in starts if at < self.elapsed.end), default=None)

    def breaches(self) -> Iterator[Violation]:
        """Each ride that departed broken down or arrived over a limit, and each deadline that passed."""
        for task in self.problem.duties[self.name].tasks_in(self.elapsed):
            yield from self._rode_broken(task)
            for maintenance_type, requirement in sorted(self.problem.type_of(self.name).requires.items()):
                yield from self._rode_over(task, maintenance_type, requirement)
        for order in self.problem.orders_of(self.name):
            at = self.started(order)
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
            for maintenance_type, gauges in taken.since.items():
                for gauge, shown in gauges.named():
                    if off := shown - before.reading(maintenance_type, gauge, taken.at):
                        message = (
                            f"{name} reads {gauge.spell(shown)} since its {maintenance_type} "
                            f"at {when(taken.at)}: {gauge.spell(abs(off))} "
                            f"{'more' if off > 0 else 'less'} than was counted."
                        )
                        yield Notice(taken.at, Topic.READING, message, (name,))

    def _rode_broken(self, task: Task) -> Iterator[Violation]:
        needed = [b.needs_repair for b in self.breakdowns if b.at <= task.departs < self.repaired(b)]
        if needed and not task.empty:
            at, repair = task.departs, needed[0]
            message = f"{self.name} ran train {task.train} at {self.problem.when(at)}, but needed {repair}."
            yield Violation(Rule.NOT_REPAIRED, message, (self.name,), at, task.origin, type=repair)

    def _rode_over(self, task: Task, maintenance_type: str, requirement: Requirement) -> Iterator[Violation]:
        at, station = task.arrives, task.destination
        for gauge, _ in requirement.named():
            limit = requirement.ceiling(gauge) or 0
            if (excess := self.reading(maintenance_type, gauge, at) - limit) > 0:
                message = (
                    f"{self.name} was {gauge.spell(excess)} over its {maintenance_type} limit "
                    f"of {gauge.spell(limit)} when train {task.train} reached {station} "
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
