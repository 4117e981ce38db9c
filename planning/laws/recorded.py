"""The elapsed time as the plan and the record tell it, for the laws of rolling."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import frozen

from railspec.domain.duty import Task
from railspec.domain.events import Events
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.laws.splicing import wear_on
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem


def tasks_as_planned(problem: Problem, plan: Plan, events: Events) -> dict[str, list[Task]]:
    """The planned duties without the cancelled rides, and traded at each unplanned exchange."""
    struck = {
        (cancellation.train, ride.departs)
        for cancellation in events.cancellations
        for ride in problem.schedule.rides()
        if cancellation.strikes(ride)
    }
    duties = carry_out(problem, plan.changes).duties
    tasks = {
        name: [t for t in duty.tasks if (t.train, t.departs) not in struck] for name, duty in duties.items()
    }
    for exchange in sorted(events.exchanges, key=lambda exchange: exchange.at):
        (x, y), at = exchange.assemblies, exchange.at
        tasks[x], tasks[y] = (
            [task for task in tasks[own] if task.departs < at] + [t for t in tasks[other] if t.departs >= at]
            for own, other in ((x, y), (y, x))
        )
    return tasks


def is_named(maintenance_type: str, repair: str) -> bool:
    """Whether a type is the repair of an event. One that takes other minutes has those in its name."""
    return maintenance_type == repair or maintenance_type.startswith(f"{repair} (")


@frozen
class Life:
    """One assembly, on its `tasks` and with the bookings that it `kept`. `covers` knows the repairs too."""

    problem: Problem
    events: Events
    covers: Mapping[str, frozenset[str]]
    name: str
    tasks: Sequence[Task]
    kept: Sequence[Booking]

    def works(self, wanted: str) -> Iterator[tuple[Instant, Instant]]:
        """The start and the end of all work that does a maintenance type."""
        problem, name = self.problem, self.name
        late = {event.at: event.ends for event in self.events.overruns if event.assembly == name}
        works = [(b.type, b.at, late.get(b.at, problem.time_of(b).end)) for b in self.kept]
        works = [work for work in works if work[2] > problem.period.start]
        works += [
            (done.type, done.at, done.at) for done in self.events.unbooked_work if done.assembly == name
        ]
        return ((start, end) for done, start, end in works if wanted in self.covers[done])

    def is_broken(self, at: Instant) -> bool:
        repair = self.problem.assembly[self.name].needs_repair
        broke = [(stop.at, stop.needs_repair) for stop in self.events.stops() if stop.assembly == self.name]
        broke += [(self.problem.period.start, repair)] if repair else []
        return any(since <= at and not self.is_repaired(work, since, at) for since, work in broke)

    def is_repaired(self, repair: str, since: Instant, at: Instant) -> bool:
        types = (work for work in self.covers if is_named(work, repair))
        return any(since < end <= at for work in types for _, end in self.works(work))

    def reading(self, work: str, gauge: Gauge, at: Instant) -> tuple[int, int]:
        """The least and the most that a gauge can show. They differ only through readings of the odometer."""
        known = [(self.problem.period.start, 0, self.problem.assembly[self.name].worn(work, gauge))]
        known += [(end, 1, 0) for _, end in self.works(work)]
        known += [
            (reading.at, 2, shown)
            for reading in self.events.readings
            if reading.assembly == self.name
            and (shown := reading.since.get(work, NO_GAUGES)[gauge]) is not None
        ]
        since, how, base = max(entry for entry in known if entry[0] <= at)
        counted = base + wear_on(self.tasks, gauge, since, at)
        offs = [
            metres - earlier - wear_on(self.tasks, gauge, then, now)
            for (then, earlier), (now, metres) in pairwise(self.odometers(at))
            if gauge is Gauge.DISTANCE and now >= since
        ]
        lowest, highest = (sum(pick(off, 0) for off in offs) for pick in (min, max))
        if not how and base + lowest >= 0:
            return counted + sum(offs), counted + sum(offs)
        return counted + lowest, counted + highest

    def odometers(self, at: Instant) -> list[tuple[Instant, int]]:
        """Each that is known by `at`, in time order."""
        given = [(self.problem.period.start, self.problem.assembly[self.name].odometer)]
        own = (reading for reading in self.events.readings if reading.assembly == self.name)
        given += [(reading.at, reading.odometer) for reading in sorted(own, key=lambda reading: reading.at)]
        return [(then, metres) for then, metres in given if metres is not None and then <= at]


def rides_are_as_recorded(problem: Problem, events: Events, tasks: Mapping[str, Sequence[Task]]) -> bool:
    """Whether `tasks`, which are all that have not arrived before the period, show each event of a ride.

    A failure may undo what the other events say of its train, and a short turn what a delay says.
    """
    every = [task for own in tasks.values() for task in own]
    arrivals = {(task.train, task.arrives) for task in every}
    ends = {(task.train, task.destination) for task in every}
    due = {(j.train, ride.departs): ride.arrives for j in problem.schedule.journeys for ride in j.rides}
    due |= {(extra.train, extra.departs): extra.arrives for extra in events.extra_trains}
    known = [(extra.train, extra.arrives) for extra in events.extra_trains]
    known += [(d.train, due[key] + d.minutes) for d in events.delays if (key := (d.train, d.departs)) in due]
    if events.failures:
        return not any(
            task.departs < failure.at < task.arrives != failure.arrives
            for failure in events.failures
            for task in tasks[failure.assembly]
        )
    return (
        (bool(events.short_turns) or arrivals >= set(known))
        and all((turn.train, turn.station) in ends for turn in events.short_turns)
        and all(
            any(
                task.empty and task.departs >= spare.at and task.destination == spare.station
                for task in every
            )
            for spare in events.spares
        )
    )
