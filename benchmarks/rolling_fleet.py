"""An invented depot for the rolling benchmark: diagrams that follow each other, and exams every few days."""

from datetime import datetime
from random import Random

from attrs import evolve, frozen

from railspec.domain import (
    Assembly,
    AssemblyType,
    ChangeTerms,
    EmptyRideTerms,
    Gauges,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Requirement,
    Ride,
    Schedule,
    Service,
    Station,
    Workshop,
    instant,
    time_zone,
)
from railspec.domain.time import DAY
from railspec.planning import Problem, Rules
from railspec.planning.rolling.calendar import days_later

ZONE, KM, HOUR = "Europe/London", 1000, 60
FIRST = instant(datetime(2026, 3, 2, 4, tzinfo=time_zone(ZONE)))
"""A Monday at 04:00. Each day starts at that hour, and the clocks change in the fourth week."""

BRANCHES = {"Harbour": (50, 45), "Hill": (38, 40), "Moor": (64, 60), "Depot": (4, 10)}
LIMITS = {"A exam": Requirement(2000 * KM, elapsed_minutes=4 * DAY), "B exam": Requirement(20_000 * KM)}


def morning(day):
    return days_later(FIRST, day, ZONE)


@frozen
class Diagram:
    """Trips from Central to a branch and back, so many on a weekday. It may start at the depot."""

    number: str
    branch: str
    starts: int
    trips: int
    from_depot: bool

    def rides(self, day, to_depot):
        """Each as (train, origin, departure, destination). A weekend day has two trips fewer."""
        at, minutes = morning(day) + self.starts, BRANCHES[self.branch][1]
        if self.from_depot:
            yield f"5{self.number}0", "Depot", at - 30, "Central"
        for trip in range(self.trips - 2 * (day % 7 > 4)):
            yield f"2{self.number}{2 * trip}", "Central", at, self.branch
            yield f"2{self.number}{2 * trip + 1}", self.branch, at + minutes + 15, "Central"
            at += 2 * minutes + 45
        if to_depot:
            yield f"5{self.number}9", "Central", at - 10, "Depot"


@frozen
class Depot:
    """Each unit runs the next diagram on the next day. The spares start at Central."""

    seed: int
    diagrams: tuple[Diagram, ...]
    spares: int

    @classmethod
    def drawn(cls, seed, diagrams=8, spares=2):
        random = Random(f"depot {seed}")

        def diagram(n):
            branch = random.choice(["Harbour", "Hill", "Moor"])
            trips = random.randint(3, 5 if branch == "Moor" else 6)
            return Diagram(str(11 + n), branch, 2 * HOUR + 5 * random.randrange(24), trips, n % 4 == 0)

        return cls(seed, tuple(map(diagram, range(diagrams))), spares)

    def timetable(self, first, last):
        """The problem from the morning of one day to that of another, with no wear."""
        count, journeys = len(self.diagrams), []
        for day in range(first, last):
            for unit in range(count):
                diagram, following = (self.diagrams[(unit + day + n) % count] for n in (0, 1))
                for train, origin, at, destination in diagram.rides(day, following.from_depot):
                    km, minutes = BRANCHES[destination if origin == "Central" else origin]
                    run = origin, at, destination, at + minutes, km * KM, [f"U{unit + 1:02}"]
                    ride = Ride(*run, empty=train[0] == "5", diagrams=[diagram.number])
                    journeys.append(Journey(train, [ride]))
        terms = {"day_change": ChangeTerms(10, 40), "night_change": ChangeTerms(15, 5)}
        services = Service("unit", "A exam", 120, 100), Service("unit", "B exam", 360, 600)
        nights = [Interval(morning(day) - 9 * HOUR, morning(day) + HOUR) for day in range(first, last + 1)]
        return Problem(
            timezone=ZONE,
            period=Interval(morning(first), morning(last)),
            rules=Rules(
                step_minutes=5,
                empty_rides=EmptyRideTerms(100, 2, 5),
                round_trips=EmptyRideTerms(20, 2, 5),
                overdue_runs_empty=True,
            ),
            net=Net(
                [Station(name, **terms) for name in ("Central", *BRANCHES)],
                [Line(("Central", name), km * KM, minutes) for name, (km, minutes) in BRANCHES.items()],
            ),
            maintenance_types=[MaintenanceType("A exam"), MaintenanceType("B exam", ["A exam"])],
            assembly_types=[AssemblyType("unit", LIMITS)],
            workshops=[Workshop("Shed", "Depot", services, 2, nights, minutes_before=10, minutes_after=10)],
            assemblies=[
                Assembly(f"U{n + 1:02}", "unit", None if n < count else "Central")
                for n in range(count + self.spares)
            ],
            schedule=Schedule(journeys),
        )

    def first_problem(self, days):
        """Each unit has had its A exam in one of the last three nights, and can run its first day."""
        random, problem = Random(f"wear {self.seed}"), self.timetable(0, days)

        def worn(assembly):
            nights = random.randrange(3)
            light = Gauges(nights * 450 * KM, elapsed_minutes=nights * DAY + 2 * HOUR)
            heavy = Gauges(random.randrange(1000, 18_000) * KM)
            return evolve(assembly, since={"A exam": light, "B exam": heavy}, odometer=10**8 + heavy.metres)

        return evolve(problem, assemblies=[worn(assembly) for assembly in problem.assemblies])
