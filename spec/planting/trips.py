"""Small timetables in which an assembly stands near a workshop that its duty does not take it to."""

from attrs import evolve

from railspec.domain.changes import distance_cost
from railspec.domain.maintenance import Booking
from railspec.domain.network import ChangeTerms, Line
from railspec.domain.time import Instant, Interval, next_on_grid
from railspec.domain.wear import Gauge
from railspec.planning.problem import Problem
from railspec.spec.edits import put, try_put
from railspec.spec.planting import families
from railspec.spec.planting.chance_rules import with_rules
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import STATIONS, Frame, Pace, draw_round_trips
from railspec.spec.planting.sketch import Sketch

HOME, WORKS, FAR = STATIONS[:3]
"""A line joins the workshop to each of the others."""

LONG = 100_000
"""The metres of a timetabled ride. It is longer than any way to the workshop, in minutes too."""

DENSITIES = (0, 8, 8, 25)


def errand(dice: Dice, frame: Frame | None = None) -> Problem:
    """A stand just holds a round trip. Two assemblies may queue for the track, or one may need two trips.

    Another duty may offer a change instead: at home, by an empty ride, or to one that is away, in vain.
    """
    yard = _Yard(dice, frame)
    needy, again = dice.pick(((1, False), (1, False), (1, True), (2, False)))
    for number in range(needy):
        name = yard.duty([(HOME, 0)])
        yard.leave(name, HOME, yard.home_again(HOME, yard.period.start, waiting=number), FAR)
        if again:
            yard.leave(name, FAR, yard.home_again(FAR, yard.rides_of(name)[-1].arrives), HOME)
    left = dict.fromkeys(yard.first_station, yard.way(HOME) + yard.slack())
    if dice.chance(60 if needy == 1 else 25):
        yard.duty([(HOME, 1), (WORKS, 0)], yard.lines[0].metres - 1)
        yard.allow_changes([HOME])
        yard.terms[HOME] = yard.dearer(yard.terms[HOME][0]), yard.dearer(yard.terms[HOME][1])
        left["u1"] -= dice.chance(30)
    elif needy == 1:
        yard.duty(dice.pick(([(WORKS, 0)], [(WORKS, 6), (FAR, 0)])))
        yard.allow_changes([WORKS])
        if dice.chance(50):
            yard.allow_empty_rides()
    if dice.chance(20):
        yard.workshop(FAR, most_units=1)
    between = yard.between_trips()
    yard.limit("check", yard.gauge, between + dice.pick((0, 0, 1)) if again else 10 * between, left)
    return with_rules(dice, yard.finished(), DENSITIES)


def cover(dice: Dice, frame: Frame | None = None, *, twice: bool = False) -> Problem:
    """An assembly cannot run its next ride. Another covers, and from that one's stand it makes a round trip.

    Its own duty may have led to an agreed booking, which the trip then has to keep. If `twice`, a third
    assembly needs a trip as well.
    """
    yard = _Yard(dice, frame)
    there, is_agreed = dice.pick((HOME, HOME, FAR)), dice.chance(55)
    yard.allow_changes([HOME])
    if there == FAR:
        yard.lines.append(Line((HOME, FAR), 1_000, yard.minutes()))
        yard.allow_empty_rides()
    name, other = yard.duty([(HOME, 0)]), yard.duty([(there, 0)])
    yard.leave(name, HOME, yard.at(1) + (there == FAR), WORKS if is_agreed else FAR)
    free = yard.at(2 if is_agreed or there == FAR else 1)
    at = max(yard.rides_of(name)[0].arrives, free + yard.line(there).minutes) + dice.below(2)
    home = yard.home_again(there, free, agreed=at if is_agreed else None)
    if dice.chance(70):
        yard.leave(other, there, home, HOME if there == FAR else FAR)
    left = {name: yard.way(there) + yard.slack() + (yard.way(FAR, HOME) if there == FAR else 0)}
    if twice:
        third = yard.duty([(FAR, 0)])
        yard.leave(third, FAR, yard.home_again(FAR, yard.period.start), HOME)
        left[third] = yard.way(FAR) + yard.slack()
    yard.limit("check", yard.gauge, 10 * yard.between_trips(), left)
    problem = yard.finished(home, maintain_due_percent=100)
    if is_agreed:
        problem = try_put(problem, ("bookings",), (Booking(name, "check", "shop1", at),)) or problem
    return with_rules(dice, problem, DENSITIES)


def detour(dice: Dice, frame: Frame | None = None) -> Problem:
    """Long stands and lower ends of limits, so that a round trip may be made just for its wear."""
    problem = families.idle(dice, frame)
    step = problem.rules.step_minutes
    terms = frame.rules.round_trips if frame else draw_round_trips(dice, Pace(step, step, ragged=False))
    empty_rides = dice.pick((None, None, problem.rules.empty_rides))
    return put(problem, ("rules",), evolve(problem.rules, round_trips=terms, empty_rides=empty_rides))


class _Yard(Sketch):
    """One `gauge` is limited. The period ends when the timetable is written."""

    def __init__(self, dice: Dice, frame: Frame | None) -> None:
        super().__init__(dice, frame, units=5, stations=3, fine_percent=8, levels_percent=10)
        self.gauge = dice.pick((Gauge.DISTANCE, *families.GAUGES))
        self.allow_round_trips()
        self.workshop(WORKS, most_units=1, tracks=dice.pick((1, None)))

    def line(self, one: str, other: str = WORKS) -> Line:
        return next(line for line in self.lines if set(line.between) == {one, other})

    def way(self, one: str, other: str = WORKS) -> int:
        """What riding a line adds to the gauge."""
        line = self.line(one, other)
        return line.metres if self.gauge is Gauge.DISTANCE else line.minutes

    def slack(self) -> int:
        """On the clock, an assembly also ages while it waits."""
        return self.dice.pick((0, 0, 1, self.pace.unit)) + 2 * self.pace.unit * (self.gauge is Gauge.ELAPSED)

    def dearer(self, terms: ChangeTerms) -> ChangeTerms:
        """A unit more than a round trip from home, or as much, or a unit less."""
        trips = self.round_trips
        cost = trips.cost + distance_cost(trips.cost_per_km, 2 * self.line(HOME).metres) if trips else 1
        return evolve(terms, cost=max(1, cost + self.dice.pick((1, 1, 1, 0, -1))))

    def between_trips(self) -> int:
        """The wear from a service, over a timetabled ride, to the next."""
        ride = {Gauge.DISTANCE: LONG, Gauge.RUNNING: 2 * self.pace.unit, Gauge.ELAPSED: 5 * self.pace.unit}
        return self.way(HOME) + ride[self.gauge] + self.way(FAR)

    def home_again(
        self, station: str, free: Instant, waiting: int = 0, agreed: Instant | None = None
    ) -> Instant:
        """When the earliest round trip ends, if it waits for so many others, or for an `agreed` start."""
        minutes, now = self.line(station).minutes, free
        service = self.workshops[0].services[0].minutes
        lengths = (minutes, *(service,) * (1 + waiting), minutes)
        if agreed is not None:
            now, lengths = agreed + service, (minutes,)
        for length in lengths:
            now = next_on_grid(now, self.period.start, self.pace.step) + length
        buffer = self.round_trips.buffer_minutes if self.round_trips else 0
        return now + buffer + self.dice.slack(self.pace.unit)

    def leave(self, name: str, origin: str, departs: Instant, destination: str) -> None:
        self.ride(name, origin, departs, destination, 2 * self.pace.unit, LONG)

    def finished(self, home: Instant = 0, maintain_due_percent: int = 70) -> Problem:
        """The period ends as the last ride has departed, or when an assembly is `home`."""
        departures = (journey.rides[0].departs + 1 for journey in self.journeys)
        self.period = Interval(self.period.start, max(home, *departures))
        return self.problem(maintain_due_percent)
