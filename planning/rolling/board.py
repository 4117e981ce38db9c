"""The planning board: duties that can be edited, and need not chain until they are a problem again."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from attrs import Factory, define, evolve, frozen

from railspec.domain.changes import Ban, Occupation
from railspec.domain.exchange import Exchange, empty_journey
from railspec.domain.network import Route, in_km
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import Gauges
from railspec.planning.problem import Problem
from railspec.planning.rolling.outcome import Notice, Topic


@frozen
class Step:
    """A place in a ride or, without a `ride`, an occupied time. `seat` numbers journey, ride and place."""

    start: Instant
    end: Instant
    origin: str
    destination: str
    ride: Ride | None = None
    seat: tuple[int, ...] = ()


@define
class Row:
    """One assembly's steps. `reserve` holds after the old period, and `next_reserve` after the new one."""

    station: str
    steps: list[Step]
    reserve: Mapping[str, Gauges]
    next_reserve: Mapping[str, Gauges] = Factory(dict)

    def add(self, *steps: Step) -> None:
        self.steps = sorted((*self.steps, *steps), key=lambda step: (step.start, step.seat, step.end))


class Board:
    """All that rolling edits, with the notices that it gives on the way."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.journeys: list[Journey] = []
        self.cancelled: set[tuple[int, ...]] = set()
        self.extras: dict[tuple[int, ...], str] = {}
        self.broken = {assembly.id for assembly in problem.assemblies if assembly.needs_repair}
        self.workshops, self.bans, self.pins = problem.workshops, problem.bans, problem.pins
        self.notices: list[Notice] = []
        self.rows = {name: Row(duty.station, [], duty.reserve) for name, duty in problem.duties.items()}
        for journey in problem.schedule.journeys:
            for name, step in self.enter(journey):
                self.rows[name].steps.append(step)
        for name, duty in problem.duties.items():
            self.rows[name].add(*(_occupying(time, duty.station_at(time.start)) for time in duty.occupied))

    def tell(self, at: Instant, topic: Topic, message: str, *assemblies: str) -> None:
        self.notices.append(Notice(at, topic, message, assemblies))

    def enter(self, journey: Journey) -> list[tuple[str, Step]]:
        """Put a journey in the schedule. Its steps, each with the name that it bears, still need a row."""
        self.journeys.append(journey)
        number = len(self.journeys) - 1
        return [
            (name, Step(ride.departs, ride.arrives, ride.origin, ride.destination, ride, (number, r, place)))
            for r, ride in enumerate(journey.rides)
            for place, name in enumerate(ride.assemblies)
        ]

    def is_cancelled(self, step: Step) -> bool:
        return step.seat[:2] in self.cancelled

    def run(self, name: str) -> list[Step]:
        """The steps that an assembly really takes."""
        return [step for step in self.rows[name].steps if not self.is_cancelled(step)]

    def station_at(self, name: str, at: Instant) -> str:
        """Where an assembly is at `at`, or will be once the ride under way arrives."""
        rides = [step for step in self.run(name) if step.ride and step.start < at]
        return rides[-1].destination if rides else self.rows[name].station

    def make(self, exchange: Exchange) -> None:
        """Carry out a change of the plan."""
        names, rides = exchange.change.assemblies, exchange.empty_rides()
        if len(names) == 2:
            self.trade(*names, exchange.time.start)
        movements = exchange.movements()
        for end, (name, movement) in enumerate(((names[0], movements[0]), (names[-1], movements[-1]))):
            empty = [step for _, step in self.enter(rides[end])] if rides else []
            self.rows[name].add(_occupying(movement.time, exchange.stations[end]), *empty)

    def trade(self, x: str, y: str, at: Instant) -> None:
        """From `at` on, each has the other's rides, occupied times, reserve, pins and bans.

        No pin lies before `at`, since the plan has made those.
        """
        old, other = {x: self.rows[x], y: self.rows[y]}, {x: y, y: x}
        for name, own in old.items():
            taken = old[other[name]]
            steps = [s for s in own.steps if s.start < at] + [s for s in taken.steps if s.start >= at]
            self.rows[name] = evolve(taken, station=own.station, steps=steps)
        self.bans = tuple(piece for ban in self.bans for piece in _traded(ban, other, at))
        self.pins = tuple(
            evolve(pin, duties=(other.get(one, one), other.get(two, two)))
            for pin in self.pins
            for one, two in (pin.duties,)
        )

    def send_empty(self, name: str, ends: tuple[str, str], route: Route, by: Instant, why: str) -> None:
        """Add an empty ride that arrives just in time. `why` is for its notice."""
        journey = evolve(empty_journey(name, *ends, by - route.minutes, route), train=extra_train(*ends))
        ((_, step),) = self.enter(journey)
        self.rows[name].add(step)
        self.extras[step.seat] = f"({in_km(route.metres)}) at {self.problem.when(step.start)}, {why}"

    def extra_rides(self) -> Iterator[Notice]:
        """The empty rides that were added, under the names of those who have them in the end."""
        for name in self.rows if self.extras else ():
            for step in (step for step in self.run(name) if step.seat in self.extras):
                ride = f"from {step.origin} to {step.destination} {self.extras[step.seat]}"
                yield Notice(step.start, Topic.EMPTY_RIDE, f"{name} is taken to ride empty {ride}.", (name,))

    def as_problem(self, period: Interval) -> Problem:
        """The board as a problem without bookings. Every row must chain by now."""
        rows = self.rows
        return evolve(
            self.problem,
            period=period,
            workshops=self.workshops,
            assemblies=tuple(
                evolve(assembly, station=rows[name].station, reserve=rows[name].reserve)
                for name, assembly in self.problem.assembly.items()
            ),
            schedule=Schedule(tuple(self._journeys())),
            bookings=(),
            occupied=tuple(
                Occupation(step.start, step.end, name)
                for name, row in rows.items()
                for step in row.steps
                if not step.ride
            ),
            pins=self.pins,
            bans=self.bans,
        )

    def _journeys(self) -> Iterator[Journey]:
        """A journey that lost a ride in its middle becomes two."""
        seated = {step.seat: name for name, row in self.rows.items() for step in row.steps}
        for j, journey in enumerate(self.journeys):
            rides = [
                None if (j, r) in self.cancelled else _run_by(ride, seated, j, r)
                for r, ride in enumerate(journey.rides)
            ]
            for runs, stretch in groupby(rides, key=bool):
                if runs:
                    yield with_rides(journey, tuple(filter(None, stretch)))


def extra_train(origin: str, destination: str) -> str:
    """The train of an empty ride that rolling adds."""
    return f"extra-{origin}-{destination}"


def is_one_off(problem: Problem, journey: Journey) -> bool:
    """Whether it is an empty ride that a change, a cancellation or an earlier join brought about."""
    ride = journey.rides[0]
    return ride.empty and (
        journey.train == extra_train(ride.origin, ride.destination)
        or any(ride.departs in time for time in problem.duties[ride.assemblies[0]].occupied)
    )


def with_rides(journey: Journey, rides: tuple[Ride, ...]) -> Journey:
    return journey if rides == journey.rides else evolve(journey, rides=rides)


def _run_by(ride: Ride, seated: Mapping[tuple[int, ...], str], journey: int, index: int) -> Ride:
    train = tuple(seated[journey, index, place] for place in range(len(ride.assemblies)))
    return ride if train == ride.assemblies else evolve(ride, assemblies=train, fixed=False)


def _occupying(time: Interval, station: str) -> Step:
    return Step(time.start, time.end, station, station)


def _traded(ban: Ban, other: Mapping[str, str], at: Instant) -> Iterator[Ban]:
    duties = tuple(other.get(name, name) for name in ban.duties)
    if ban.end <= at or duties == ban.duties:
        yield ban
        return
    if ban.start < at:
        yield evolve(ban, end=at)
    yield evolve(ban, start=max(ban.start, at), duties=duties)
