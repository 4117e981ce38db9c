"""The planning board: duties that can be edited, and need not chain until they are a problem again."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import Factory, define, evolve, frozen

from railspec.domain.changes import Ban, Occupation, renamed
from railspec.domain.duty import Duty, Task, tasks_of
from railspec.domain.events import NO_EVENTS, Events
from railspec.domain.exchange import Exchange, empty_journey
from railspec.domain.names import EXTRA, Names
from railspec.domain.network import Route, in_km
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import Gauges
from railspec.planning.problem import Problem
from railspec.planning.rolling.history import History, Work
from railspec.planning.rolling.outcome import Notice, Topic

TURNAROUND = 5
"""An assembly that has stood for fewer minutes is in no swap, and is the last choice for a new duty."""


@frozen
class Step:
    """A place in a ride or, without a `ride`, an occupied time. `seat` numbers journey, ride and place."""

    start: Instant
    end: Instant
    origin: str
    destination: str
    ride: Ride | None = None
    seat: tuple[int, ...] = ()

    @property
    def order(self) -> tuple[Instant, tuple[int, ...], Instant]:
        return self.start, self.seat, self.end


@frozen
class Hold:
    """A time in which an assembly cannot leave a station, whichever duty it has."""

    assembly: str
    station: str
    time: Interval


@define
class Row:
    """One assembly's steps. `reserve` holds after the old period, and `next_reserve` after the new one.

    `diagram` is the last task of its duty that belongs to a diagram.
    """

    station: str
    steps: list[Step]
    reserve: Mapping[str, Gauges]
    next_reserve: Mapping[str, Gauges] = Factory(dict)
    diagram: Task | None = None

    def add(self, *steps: Step) -> None:
        """Those that it has keep their order, even where a delay has put them out of time."""
        for step in steps:
            index = len(self.steps)
            while index and self.steps[index - 1].order > step.order:
                index -= 1
            self.steps.insert(index, step)


class Board:
    """All that rolling edits, with the notices that it gives on the way. `now` is the new period's start.

    `altered` has each ride that an event has moved or added, as it runs. `recorded` are the rides whose
    arrival is known, `failed` those that a failure has ended, and `proposed` the places that a swap has
    filled. `trades` are the times at which events made two assemblies trade duties.
    """

    def __init__(self, problem: Problem, events: Events = NO_EVENTS, now: Instant | None = None) -> None:
        self.problem, self.events = problem, events
        self.now = problem.period.end if now is None else now
        self.journeys: list[Journey] = []
        self._names: Names | None = None
        self.cancelled: set[tuple[int, ...]] = set()
        self.altered: dict[tuple[int, ...], Ride] = {}
        self.recorded: set[tuple[int, ...]] = set()
        self.extras: dict[tuple[int, ...], str] = {}
        self.failed: set[tuple[int, ...]] = set()
        self.proposed: set[tuple[int, ...]] = set()
        self.trades: list[tuple[Instant, str, str]] = []
        self.works: list[Work] = []
        self.holds: list[Hold] = []
        self.workshops, self.bans, self.pins = problem.workshops, problem.bans, problem.pins
        self.notices: list[Notice] = []
        self.rows = {
            name: Row(duty.station, [], duty.reserve, diagram=last_of_a_diagram(duty.tasks))
            for name, duty in problem.duties.items()
        }
        for journey in problem.schedule.journeys:
            for name, step in self.enter(journey):
                self.rows[name].steps.append(step)
        for name, duty in problem.duties.items():
            self.rows[name].steps.sort(key=lambda step: step.order)
            self.rows[name].add(*(_occupying(time, duty.station_at(time.start)) for time in duty.occupied))

    def tell(self, at: Instant, topic: Topic, message: str, *assemblies: str) -> None:
        self.notices.append(Notice(at, topic, message, assemblies))

    def enter(self, journey: Journey) -> list[tuple[str, Step]]:
        """Put a journey in the schedule. Its steps, each with the name that it bears, still need a row."""
        self.journeys.append(journey)
        if journey.name:
            self._names = None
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

    def train(self, step: Step) -> str:
        return self.journeys[step.seat[0]].train

    @property
    def names(self) -> Names:
        """Those of the problem, and of the trains that have been entered since."""
        self._names = self._names or evolve(self.problem.names, journeys=tuple(self.journeys))
        return self._names

    def called(self, step: Step) -> str:
        """The ride of a step, within a sentence."""
        return self.names.ride(self.train(step), step.origin, step.start)

    def task(self, step: Step) -> Task:
        """A place in a ride, as a duty has it."""
        return [task for _, task in tasks_of(self.train(step), self.ride(step.seat))][step.seat[2]]

    def next_diagram(self, name: str, at: Instant) -> str | None:
        """The first diagram that an assembly runs from `at` on."""
        tasks = (self.task(step) for step in self.run(name) if step.ride and step.start >= at)
        return next((task.diagram for task in tasks if task.diagram), None)

    def timetabled(self, seat: tuple[int, ...]) -> Ride:
        return self.journeys[seat[0]].rides[seat[1]]

    def ride(self, seat: tuple[int, ...]) -> Ride:
        """A ride as it runs."""
        return self.altered.get(seat[:2]) or self.timetabled(seat)

    def riders(self, ride: tuple[int, ...]) -> list[str]:
        """The assemblies that have a place in a ride."""
        return [name for name, row in self.rows.items() if any(step.seat[:2] == ride for step in row.steps)]

    def history(self, name: str) -> History:
        """An assembly's history as the board has it so far, with the work that its steps leave room for."""
        problem = self.problem
        duty = Duty(self.rows[name].station, tuple(self.task(step) for step in self.run(name) if step.ride))
        own = (work for work in self.works if work.assembly == name)
        works = [work for work in own if not work.booking or problem.can_keep(duty, work.booking)]
        return History.of(problem, name, duty, Interval(problem.period.start, self.now), works, self.events)

    def alter(self, seat: tuple[int, ...], ride: Ride) -> None:
        """Let a ride run otherwise. If it is the empty ride of a change, the change's time moves with it."""
        j, r = seat[:2]
        before, self.altered[j, r] = self.ride(seat), ride
        late = ride.departs - before.departs
        for name in self.riders((j, r)):
            steps = self.rows[name].steps
            for n, step in enumerate(steps):
                if step.seat[:2] == (j, r):
                    steps[n] = Step(
                        ride.departs, ride.arrives, ride.origin, ride.destination, ride, step.seat
                    )
                elif before.empty and not step.ride and step.start == before.departs:
                    steps[n] = evolve(step, start=step.start + late, end=step.end + late)

    def make(self, exchange: Exchange) -> None:
        """Carry out a change of the plan."""
        names, rides = exchange.change.assemblies, exchange.empty_rides()
        if len(names) == 2:
            self.trade(*names, exchange.time.start)
        movements = exchange.movements()
        for end, (name, movement) in enumerate(((names[0], movements[0]), (names[-1], movements[-1]))):
            empty = [step for _, step in self.enter(rides[end])] if rides else []
            self.rows[name].add(_occupying(movement.time, exchange.stations[end]), *empty)

    def trade(self, x: str, y: str, at: Instant, keeps: Mapping[str, int] | None = None) -> None:
        """From `at` on, each has the other's rides, occupied times, reserve, pins and bans.

        `keeps` says how many of its steps an assembly keeps, where a delay has put them out of time.
        No pin lies before `at`, since the plan has made those.
        """
        old, other = {x: self.rows[x], y: self.rows[y]}, {x: y, y: x}
        cut = {name: self.steps_before(name, at) for name in old} | dict(keeps or {})
        for name, own in old.items():
            taken = old[other[name]]
            steps = own.steps[: cut[name]] + taken.steps[cut[other[name]] :]
            self.rows[name] = evolve(taken, station=own.station, steps=steps)
        self.trades.append((at, x, y))
        self.bans = tuple(piece for ban in self.bans for piece in _traded(ban, other, at))
        self.pins = tuple(
            evolve(pin, duties=renamed(pin.duties, lambda name: other.get(name, name))) for pin in self.pins
        )

    def steps_before(self, name: str, at: Instant) -> int:
        """How many steps of its row an assembly has behind it, or under way, at `at`."""
        steps = self.rows[name].steps
        later = (n for n, step in enumerate(steps) if step.start >= at and not self.is_cancelled(step))
        first = next(later, len(steps))
        while first and steps[first - 1].start >= at:
            first -= 1
        return first

    def send_empty(
        self, name: str, ends: tuple[str, str], route: Route, by: Instant, why: str, index: int | None = None
    ) -> None:
        """Add an empty ride that arrives `by` then, in its turn or at `index`. `why` is for its notice."""
        step = self.empty_ride(name, ends, route, by - route.minutes)
        if index is None:
            self.rows[name].add(step)
        else:
            self.rows[name].steps.insert(index, step)
        self.extras[step.seat] = f"({in_km(route.metres)}) at {self.problem.when(step.start)}, {why}"

    def empty_ride(self, name: str, ends: tuple[str, str], route: Route, at: Instant) -> Step:
        """Put an empty ride in the schedule. Its step still needs a row."""
        ((_, step),) = self.enter(evolve(empty_journey(name, *ends, at, route), train=extra_train(*ends)))
        return step

    def extra_rides(self) -> Iterator[Notice]:
        """The empty rides that were added, under the names of those who have them in the end."""
        for name in self.rows if self.extras else ():
            for step in (step for step in self.run(name) if step.seat in self.extras):
                here, there = map(self.names.station, (step.origin, step.destination))
                ride = f"from {here} to {there} {self.extras[step.seat]}"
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
            stretches: list[list[Ride]] = [[]]
            for r in range(len(journey.rides)):
                ride, last = self.ride((j, r)), stretches[-1]
                if (j, r) in self.cancelled or (last and last[-1].destination != ride.origin):
                    stretches.append([])
                if (j, r) not in self.cancelled:
                    stretches[-1].append(_run_by(ride, seated, j, r))
            yield from (with_rides(journey, tuple(rides)) for rides in stretches if rides)


def extra_train(origin: str, destination: str) -> str:
    """The train of an empty ride that rolling adds."""
    return f"extra-{origin}-{destination}"


def is_one_off(problem: Problem, journey: Journey) -> bool:
    """Whether it is an extra train, or an empty ride that a change, an event or a join brought about."""
    ride = journey.rides[0]
    return journey.name == EXTRA or (
        ride.empty
        and (
            journey.train == extra_train(ride.origin, ride.destination)
            or any(ride.departs in time for time in problem.duties[ride.assemblies[0]].occupied)
        )
    )


def last_of_a_diagram(tasks: Sequence[Task]) -> Task | None:
    return next((task for task in reversed(tasks) if task.diagram), None)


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
