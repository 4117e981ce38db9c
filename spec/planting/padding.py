"""Duties that cannot help: days of shuttle trains before and after a small problem, and onlookers."""

from collections.abc import Iterator
from itertools import cycle, pairwise

from attrs import evolve, frozen

from railspec.domain.axioms import AxiomError
from railspec.domain.maintenance import AssemblyType, Requirement
from railspec.domain.network import Line, Net, Station
from railspec.domain.schedule import Journey, Ride, Schedule, horizon
from railspec.domain.time import DAY, Instant, Interval
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, NO_PRICES, Gauge, Gauges
from railspec.planning.meters import covering, meters
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import plus

FAR, FARTHER = "Moor", "Ness"
"""Where the shuttles run. Nothing can be done there, and an empty ride between the two outlasts any stand."""

LONGEST_STAND = DAY // 2
SHUTTLE_METRES = (85_000, 30_500, 410_000)


@frozen
class Padding:
    """A small problem within a longer period, through the rest of which its assemblies run shuttle trains.

    The two have the same valid plans, at the same costs. In `whole()`, a duty stands where a change or a
    booking is possible only during the period of `core`. The wear of the shuttles before it is in the core's
    `since`. That of the shuttles after it is in the core's reserves: both ask that the last reading is within
    the limit, with any handover to spare. The later shuttles run empty, so where the overdue may do that,
    only a handover asks anything of them. Grace is free, since its price would be read at another end.
    """

    core: Problem
    period: Interval
    before: dict[str, list[Ride]]
    after: dict[str, list[Ride]]

    @classmethod
    def around(cls, dice: Dice, problem: Problem, plan: Plan, period: Interval) -> "Padding | None":
        """Limits rise for the shuttles, so that `plan` mostly still suffices. None if it does not fit."""
        try:
            problem, metres = _cut(problem), dice.pick(SHUTTLE_METRES)
            if max(problem.period.end, horizon(problem.schedule)) >= period.end:
                return None
            before, after = {}, {}
            for name, duty in problem.duties.items():
                is_broken, is_overdue = (
                    problem.assembly[name].needs_repair is not None,
                    _is_overdue(problem, name),
                )
                early = _shuttles(period.start, problem.period.start, name, metres, is_broken or is_overdue)
                if early and is_overdue and not problem.rules.overdue_runs_empty:
                    return None  # the shuttles would breach a limit, and the core would not
                before[name] = [*early[:-1], *(evolve(ride, destination=duty.station) for ride in early[-1:])]
                free = max([problem.period.end, *(task.arrives for task in duty.tasks)])
                late = _shuttles(free, period.end, name, metres, empty=True)
                after[name] = [evolve(late[0], origin=duty.station_at(free)), *late[1:]]
            draft = cls(problem, period, before, after)
            return evolve(draft, core=draft._worn(plan))
        except AxiomError:
            return None

    def whole(self) -> Problem:
        core = self.core
        fleet = []
        for assembly in core.assemblies:
            since = dict(assembly.since)
            for level, gauge in _gauges_of(core, assembly.id):
                since[level] = plus(since[level], gauge, -self._use_before(assembly.id, gauge))
            fleet.append(evolve(assembly, station=None, since=since, reserve={}))
        journeys = (
            Journey(f"{name}/{(ride.departs - self.period.start) % DAY}", (ride,))
            for shuttles in (self.before, self.after)
            for name, rides in shuttles.items()
            for ride in rides
        )
        line = Line((FAR, FARTHER), 85_000, LONGEST_STAND + 1)
        return evolve(
            core,
            period=self.period,
            net=Net((*core.net.stations, Station(FAR), Station(FARTHER)), (*core.net.lines, line)),
            assemblies=tuple(fleet),
            schedule=Schedule((*core.schedule.journeys, *journeys)),
        )

    def _worn(self, plan: Plan) -> Problem:
        """An assembly that the plan books has as little left as before. Others can run the shuttles too."""
        core, names = self.core, list(self.core.assembly)
        minutes = self.period.end - self.period.start
        room = dict.fromkeys(Gauge, 2 * minutes)  # more than any shuttles use, and the same for every part
        room[Gauge.DISTANCE] = max(SHUTTLE_METRES) * 2 * (minutes // LONGEST_STAND + 2)
        most_after = {gauge: max(self._use_after(name, gauge) for name in names) for gauge in Gauge}

        def raised(limits: Requirement) -> Requirement:
            for gauge, _ in limits.named():
                limits = plus(limits, gauge, room[gauge])
            return evolve(limits, grace_cost=NO_PRICES)

        def worn(assembly: Assembly) -> Assembly:
            name, since, reserve = assembly.id, dict(assembly.since), dict[str, Gauges]()
            for level, gauge in _gauges_of(core, name):
                is_booked = bool(covering(core, level, plan.bookings_of(name)))
                more = room[gauge] - (0 if is_booked else most_after[gauge])
                since[level] = plus(since.get(level, NO_GAUGES), gauge, more)
                handover = core.type_of(name).requires[level].handover[gauge]
                if handover is not None or not core.rules.overdue_runs_empty:
                    wanted = self._use_after(name, gauge) + (handover or 0)
                    reserve[level] = plus(reserve.get(level, NO_GAUGES), gauge, wanted)
            return evolve(assembly, since=since, reserve=reserve)

        kinds = (
            evolve(kind, requires={level: raised(limits) for level, limits in kind.requires.items()})
            for kind in core.assembly_types
        )
        return evolve(core, assembly_types=tuple(kinds), assemblies=tuple(map(worn, core.assemblies)))

    def _use_before(self, name: str, gauge: Gauge) -> int:
        return _use(self.before[name], gauge, self.core.period.start - self.period.start)

    def _use_after(self, name: str, gauge: Gauge) -> int:
        return _use(self.after[name], gauge, self.after[name][-1].arrives - self.core.period.end)


def with_onlookers(dice: Dice, problem: Problem, number: int) -> Problem:
    """With assemblies of a type that needs nothing. They run through the same stations, and help nobody."""
    period, stations, journeys, fleet = problem.period, list(problem.net.station), [], []
    for name in (f"{900 + n}-onlooker" for n in range(number)):
        fleet.append(Assembly(name, "railbus"))
        length = min(DAY // 2, max(2, (period.end - period.start) // dice.between(1, 5)))
        ends = pairwise(cycle(dice.shuffled(stations)[:2]))
        for departs, (origin, destination) in zip(
            range(period.start, period.end, length), ends, strict=False
        ):
            ride = Ride(origin, departs, destination, departs + length // 2, 40_000, (name,))
            journeys.append(Journey(f"{name}/{origin}", (ride,)))
    return evolve(
        problem,
        assembly_types=(*problem.assembly_types, AssemblyType("railbus")),
        assemblies=tuple(dice.shuffled((*problem.assemblies, *fleet))),
        schedule=Schedule((*problem.schedule.journeys, *journeys)),
    )


def _cut(problem: Problem) -> Problem:
    """Without all that lies outside the period, but for the end of a ride that is under way as it ends."""
    period = problem.period
    journeys = (
        Journey(journey.train, (evolve(ride, departs=max(ride.departs, period.start)),))
        for journey in problem.schedule.journeys
        for ride in journey.rides
        if period.overlaps(Interval(ride.departs, ride.arrives))
    )
    schedule = Schedule(tuple(journeys))
    riding = {name for ride in schedule.rides() for name in ride.assemblies}
    fleet = (
        evolve(a, station=None if a.id in riding else problem.duties[a.id].station_at(period.start))
        for a in problem.assemblies
    )
    return evolve(
        problem,
        schedule=schedule,
        assemblies=tuple(fleet),
        bookings=tuple(b for b in problem.bookings if period.encloses(problem.stay_of(b))),
        occupied=tuple(time for time in problem.occupied if period.encloses(time)),
    )


def _is_overdue(problem: Problem, name: str) -> bool:
    found = meters(problem, name, problem.duties[name], ())
    return any(meter.since > ceiling for _, meter, ceiling in found)


def _shuttles(start: Instant, end: Instant, name: str, metres: int, empty: bool) -> list[Ride]:
    """Rides of which the first departs at `start`, and the last arrives at `end`."""
    departures, ends = range(start, end, LONGEST_STAND), pairwise(cycle((FAR, FARTHER)))
    return [
        Ride(origin, at, destination, end if at == departures[-1] else at + 95, metres, (name,), empty)
        for at, (origin, destination) in zip(departures, ends, strict=False)
    ]


def _use(rides: list[Ride], gauge: Gauge, elapsed: int) -> int:
    if gauge is Gauge.ELAPSED:
        return elapsed
    return sum(ride.metres if gauge is Gauge.DISTANCE else ride.arrives - ride.departs for ride in rides)


def _gauges_of(problem: Problem, name: str) -> Iterator[tuple[str, Gauge]]:
    """Those whose reading matters."""
    for level, limits in problem.type_of(name).requires.items():
        yield from ((level, g) for g in Gauge if limits[g] is not None or limits.not_before[g] is not None)
