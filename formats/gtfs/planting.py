"""Wear under which some changes are needed and a plan exists: the plan is made first, the wear to fit it.

An assembly is made due by leaving it an allowance on one gauge. That takes it as far as its planted
booking, but not to the end of its own duty. If it is to need a change, the allowance does not even take it
to the first stand at a workshop on its own duty. No assembly is in two changes, so each is necessary.

Every assembly also keeps its handover: by its age, or by a booking that ends within the period.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random

from attrs import evolve

from railspec.domain.changes import Change, EmptyRide
from railspec.domain.duty import Duty, Stand
from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.planning.core.changes import exchange_of
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.impossibilities import change_violations
from railspec.planning.search.openings import on_grid, openings

DUE_ONE_IN = 8
STANDS_TRIED = 30
PARTNERS_TRIED = 10


def plant(problem: Problem, level: str, seed: int) -> tuple[Problem, Plan]:
    """Wear out a new fleet. Its types require only `level`, with limits that no period can use up."""
    planter = _Planter(problem, level, Random(seed))
    for assembly_type in problem.assembly_types:
        planter.plant([assembly.id for assembly in problem.assemblies if assembly.type == assembly_type.id])
    if not planter.changes:
        any(planter.divert(name, planter.empty_rides(name)) for name in problem.assembly)
    worn = tuple(map(planter.worn, problem.assemblies))
    return evolve(problem, assemblies=worn), Plan(tuple(planter.changes), tuple(planter.bookings))


class _Planter:
    def __init__(self, problem: Problem, level: str, random: Random) -> None:
        self.problem, self.level, self.random = problem, level, random
        self.changes: list[Change] = []
        self.bookings: list[Booking] = []
        self.changed: dict[str, Duty] = {}
        self.allowances: dict[str, tuple[Gauge, int]] = {}
        self.stands: defaultdict[tuple[str, str], list[tuple[str, Stand]]] = defaultdict(list)
        for name, duty in problem.duties.items():
            for stand in duty.stands(problem.period):
                self.stands[problem.assembly[name].type, stand.station].append((name, stand))

    def plant(self, fleet: list[str]) -> None:
        """Half of those that fall due need a change, as far as the duties allow."""
        self.random.shuffle(fleet)
        due = -(-len(fleet) // DUE_ONE_IN)
        for name in fleet:
            if 2 * len(self.allowances.keys() & fleet) < due:
                self.divert(name, self._meetings(name))
        for name in fleet:
            if len(self.allowances.keys() & fleet) < due and self._is_free(name):
                self._book(
                    name, self.problem.duties[name], self.problem.period.start, self.problem.period.end
                )

    def divert(self, name: str, changes: Iterator[Change]) -> bool:
        """Plant the first of these changes that can be made necessary."""
        problem = self.problem
        own = openings(problem, name, problem.duties[name], ())
        chance = min((opening.starts[0] for opening in own), default=problem.period.end)
        for change in changes:
            if change.at >= chance or not all(map(self._is_free, change.assemblies)):
                continue
            exchange = exchange_of(problem, problem.duties, change)
            if exchange and not any(change_violations(problem, problem.duties, change)):
                duties = exchange.effect(problem.duties)
                if self._book(name, duties[name], change.at, chance):
                    self.changes.append(change)
                    self.changed |= duties
                    return True
        return False

    def empty_rides(self, name: str) -> Iterator[Change]:
        assembly_type = self.problem.assembly[name].type
        for stand in self._some_stands(name):
            for station in sorted({shop.station for shop in self.problem.workshops} - {stand.station}):
                for other, at in self._partners(name, stand, self.stands[assembly_type, station]):
                    yield EmptyRide((name, other), at)

    def worn(self, assembly: Assembly) -> Assembly:
        """Whoever is not due has a random age at which it lasts on both its old and its new duty."""
        name = assembly.id
        duties = self.problem.duties[name], self.changed.get(name, self.problem.duties[name])
        age, since = self.random.uniform(0.7 if name in self.allowances else 0, 1), {}
        for gauge, limit in self.problem.type_of(name).requires[self.level].named():
            since[gauge.value] = int(age * (limit - max(self._needed(name, duty, gauge) for duty in duties)))
            if name in self.allowances and self.allowances[name][0] is gauge:
                since[gauge.value] = limit - self.allowances[name][1]
        return evolve(assembly, since={self.level: Gauges(**since)})

    def _needed(self, name: str, duty: Duty, gauge: Gauge) -> int:
        """What an assembly must have left at the start, to run a duty without a booking."""
        period, handover = (
            self.problem.period,
            self.problem.type_of(name).requires[self.level].handover[gauge],
        )
        at_the_end = 0 if handover is None else duty.wear(gauge, period.start, period.end) + handover
        return max(self._reading(duty, gauge, period.end), at_the_end)

    def _is_free(self, name: str) -> bool:
        return name not in self.changed and name not in self.allowances

    def _meetings(self, name: str) -> Iterator[Change]:
        assembly_type = self.problem.assembly[name].type
        for stand in self._some_stands(name):
            for other, at in self._partners(name, stand, self.stands[assembly_type, stand.station]):
                yield Change(self.problem.kind_at(at), (name, other), at, stand.station)

    def _some_stands(self, name: str) -> list[Stand]:
        """The first stand, and some of the longest."""
        stands = list(self.problem.duties[name].stands(self.problem.period))
        longest = sorted(stands[1:], key=lambda stand: stand.time.start - stand.time.end)[:STANDS_TRIED]
        return self.random.sample(longest, len(longest)) + stands[:1]

    def _partners(
        self, name: str, stand: Stand, others: Sequence[tuple[str, Stand]]
    ) -> list[tuple[str, Instant]]:
        """Some assemblies that stand at the same time, each with the first grid point that they share."""
        found = [
            (other, shared[0])
            for other, theirs in others
            if other != name and theirs.time.overlaps(stand.time)
            if (shared := on_grid(self.problem, max(stand.time.start, theirs.time.start), stand.time.end))
        ]
        return self.random.sample(found, min(len(found), PARTNERS_TRIED))

    def _book(self, name: str, duty: Duty, after: Instant, fails_before: Instant) -> bool:
        """Book an assembly on `duty`, if some allowance gets it there and yet fails on its own duty."""
        problem, own = self.problem, self.problem.duties[name]
        requirement = problem.type_of(name).requires[self.level]
        gauges = [gauge for gauge, _ in requirement.named()]
        done_by = FOREVER if requirement.handover == NO_GAUGES else problem.period.end
        self.random.shuffle(gauges)
        for opening in openings(problem, name, duty, ()):
            taken = list(problem.times_at(opening.workshop.id, self.bookings))
            free = (
                at
                for at in opening.starts
                if after <= at <= done_by - opening.service.minutes
                and opening.workshop.has_room(opening.time(at), taken)
            )
            if (at := next(free, None)) is None:
                continue
            for gauge in gauges:
                enough, too_much = (
                    self._reading(duty, gauge, at),
                    self._reading(own, gauge, self._last_breach(own, fails_before)),
                )
                if enough < too_much:
                    self.allowances[name] = gauge, self.random.randrange((enough + too_much) // 2, too_much)
                    self.bookings.append(opening.booking(at))
                    return True
            break
        return False

    def _last_breach(self, duty: Duty, before: Instant) -> Instant:
        """A time just after the last departure, before `before`, of a ride that may not pass a limit."""
        counts_all, start = not self.problem.rules.overdue_runs_empty, self.problem.period.start
        tasks = (task for task in duty.tasks if task.departs < before and (counts_all or not task.empty))
        return max((task.departs + 1 for task in tasks), default=start)

    def _reading(self, duty: Duty, gauge: Gauge, before: Instant) -> int:
        """What the period has added to a gauge on the last arrival of a ride that departs before `before`."""
        start = self.problem.period.start
        tasks = duty.tasks_in(Interval(start, before)) if before > start else ()
        return duty.wear(gauge, start, tasks[-1].arrives) if tasks else 0
