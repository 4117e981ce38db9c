"""A generated stand-in for the Sprinter case of Maróti and Kroon, whose data is not public.

The sizes are the paper's: 47 units, about 800 tasks and 800 elementary scenarios a day, two maintenance
tasks each morning, and two urgent units for each of those mornings. All else is assumed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import accumulate, chain, product
from random import Random

from attrs import evolve, frozen

from railspec import domain
from railspec.domain.time import DAY
from railspec.domain.zones import time_zone
from railspec.planning import Problem, Rules

MOST_DAYS = 7
MOST_SCALE = 50

UNITS = 47
TASKS_A_DAY = 800
SCENARIOS_A_DAY = 800
LEAST_SPARE = 4
BUFFER = 10
"""The minutes that a change takes."""
TRACKS = 2
TURNAROUND = 5
SLOTS = (30, 40, 40, 50, 50)
"""The minutes that a ride may take, rounded up to ten."""
TIMEZONE = "Europe/Amsterdam"
MONDAY = domain.instant(datetime(2026, 3, 2, tzinfo=time_zone(TIMEZONE)))
DAWN, WORKSHOP_OPENS, WORKSHOP_CLOSES = 5 * 60, 6 * 60, 12 * 60
RUSH_HOURS = (domain.DailyWindow(7 * 60, 9 * 60), domain.DailyWindow(16 * 60, 18 * 60))
LIMIT_KM, MOST_KM_A_DAY = 30_000, 1_800

STATIONS, HUBS, WORKS = 8, 3, "works"
"""A region has stations numbered from 0, of which the first are hubs, and a workshop beside station 0."""
SERVICES = (
    *((0, end, 0) for end in (1, 2, 3, 4)),
    *((1, end, 0) for end in (2, 5, 7)),
    (2, 6, 0),
    (3, 5, 1),
    (6, 4, 3),
)
"""The half-hourly services of a region: from, to, and how many regions further on they end."""


@frozen
class _Run:
    """A ride of the daily timetable, in minutes since midnight, with the number of units that it takes."""

    origin: str
    departs: int
    destination: str
    arrives: int
    metres: int
    units: int = 1
    empty: bool = False


def sprinter_case(seed: int, days: int = 3, scale: int = 1, step_minutes: int = 10) -> Problem:
    """The case for `days` mornings of maintenance, on `scale` regions that share their units.

    The seed decides the timetable, the costs and the urgent units. The grid has no bearing on them.
    Every case has a plan: each urgent unit can ride empty to a workshop in the night before its deadline.
    """
    for name, value, most in (("days", days, MOST_DAYS), ("scale", scale, MOST_SCALE)):
        if not 1 <= value <= most:
            raise ValueError(f"{name} must be from 1 to {most}, not {value}")
    if step_minutes < 1 or 60 % step_minutes:
        raise ValueError(f"the step must divide an hour, and {step_minutes} minutes does not")
    random = Random(f"sprinter {seed}")
    stations = [station for region in range(scale) for station in _stations(random, region)]
    lines, runs = _timetable(random, scale)
    period = domain.Interval(MONDAY + DAWN, MONDAY + days * DAY + WORKSHOP_CLOSES)
    homes = _homes(random, runs, UNITS * scale)
    journeys = tuple(_circulate(runs, homes, period))
    orders = tuple(_orders(random, homes, journeys, days, scale))
    return Problem(
        note=(
            f"Generated, not real: the sprinter case with seed {seed}, {days} days and scale {scale}. Its "
            "sizes follow Maróti and Kroon, Maintenance Routing for Train Units: the Scenario Model."
        ),
        timezone=TIMEZONE,
        period=period,
        rules=Rules(step_minutes, empty_rides=domain.EmptyRideTerms(1000, buffer_minutes=BUFFER)),
        net=domain.Net(tuple(stations), tuple(lines)),
        maintenance_types=(domain.MaintenanceType("check"),),
        assembly_types=(
            domain.AssemblyType(
                "sprinter",
                {"check": domain.Requirement(metres=1000 * LIMIT_KM)},
                domain.ExchangeDifficulty(solo=0, last=4, first=9, middle=40),
            ),
        ),
        workshops=tuple(_workshop(region, days) for region in range(scale)),
        assemblies=tuple(_assemblies(random, homes, orders, days)),
        schedule=domain.Schedule(journeys),
        orders=orders,
    )


def _name(region: int, station: int | str) -> str:
    return f"R{region + 1}-{station}"


def _stations(random: Random, region: int) -> Iterator[domain.Station]:
    """Busy stations are dearer, all are dearer in the rush hours, and the busiest then allows no change."""
    for number in range(STATIONS):
        day_cost = random.randint(8, 45) if number < HUBS else random.randint(3, 25)
        extra_cost = random.randint(20, 100)
        yield domain.Station(
            _name(region, number),
            day_change=domain.ChangeTerms(BUFFER, day_cost),
            night_change=domain.ChangeTerms(BUFFER, random.randint(2, max(3, day_cost * 2 // 3))),
            shunting_windows=tuple(
                domain.ShuntingWindow(rush.opens, rush.closes, extra_cost if number else 0, not number)
                for rush in RUSH_HOURS
            ),
        )
    terms = domain.ChangeTerms(BUFFER, random.randint(2, 8))
    yield domain.Station(_name(region, WORKS), day_change=terms, night_change=terms)


def _workshop(region: int, days: int) -> domain.Workshop:
    mornings = (MONDAY + day * DAY for day in range(1, days + 1))
    return domain.Workshop(
        _name(region, WORKS),
        _name(region, WORKS),
        (domain.Service("sprinter", "check", WORKSHOP_CLOSES - WORKSHOP_OPENS, cost=100),),
        TRACKS,
        tuple(domain.Interval(day + WORKSHOP_OPENS, day + WORKSHOP_CLOSES) for day in mornings),
    )


def _timetable(random: Random, scale: int) -> tuple[list[domain.Line], list[_Run]]:
    """One day's runs. Services are drawn again, one at a time, until the day has the paper's sizes."""
    ends = [
        (_name(region, origin), _name((region + further) % scale, destination))
        for region in range(scale)
        for origin, destination, further in SERVICES
    ]
    services = [_service(random, *pair, SLOTS) for pair in ends]
    links, transfers = zip(*(_transfers(random, region) for region in range(scale)), strict=True)
    while True:
        runs = [run for _, out, back in services for run in out + back] + list(chain(*transfers))
        surplus = -SCENARIOS_A_DAY
        if sum(_fleet(runs).values()) <= (UNITS - LEAST_SPARE) * scale:
            round_trips = [trip for _, out, back in services for trip in zip(out, back[2:], strict=False)]
            runs = _doubled(random, runs, round_trips, scale)
            surplus += _meetings(runs) // scale
        if 0 <= surplus <= SCENARIOS_A_DAY // 16:  # some fall in forbidden hours
            return [*(line for line, _, _ in services), *links], runs
        for index in random.sample(range(len(ends)), scale):
            # Longer rides keep more units on the move, so that fewer meet.
            services[index] = _service(random, *ends[index], SLOTS[1:] if surplus > 0 else SLOTS[:3])


def _service(
    random: Random, here: str, there: str, slots: Sequence[int]
) -> tuple[domain.Line, list[_Run], list[_Run]]:
    """Trains leave just after a multiple of ten minutes and arrive just before one.

    So a ten-minute grid loses no elementary scenario, as in the paper's smaller graph.
    """
    slot = random.choice(slots)
    metres = slot * random.randint(750, 950)
    directions = []
    for origin, destination in ((here, there), (there, here)):
        first, late, early = DAWN + 10 * random.randint(1, 6), random.randint(0, 4), random.randint(1, 5)
        starts = range(first, first + 18 * 60, 30)
        directions.append([_Run(origin, at + late, destination, at + slot - early, metres) for at in starts])
    return domain.Line((here, there), metres, slot - 10), directions[0], directions[1]


def _transfers(random: Random, region: int) -> tuple[domain.Line, list[_Run]]:
    """The regular plan's maintenance tasks: units go to the workshop at night, and return after noon."""
    hub, works, metres = _name(region, 0), _name(region, WORKS), 6000
    runs = []
    for track in range(TRACKS):
        goes = 19 * 60 + 120 * track + 10 * random.randint(0, 11)
        returns = WORKSHOP_CLOSES + 10 + 60 * track + 10 * random.randint(0, 5)
        runs.append(_Run(hub, goes, works, goes + 8, metres, empty=True))
        runs.append(_Run(works, returns, hub, returns + 8, metres, empty=True))
    return domain.Line((hub, works), metres, 8), runs


def _movements(runs: Iterable[_Run]) -> defaultdict[str, list[tuple[int, int]]]:
    """For each station, when it gives units (a positive number) and when it has them back."""
    movements = defaultdict(list)
    for run in runs:
        movements[run.origin].append((run.departs, run.units))
        movements[run.destination].append((run.arrives + TURNAROUND, -run.units))
    return movements


def _needed(movements: Iterable[tuple[int, int]]) -> int:
    return max(accumulate((units for _, units in sorted(movements)), initial=0))


def _fleet(runs: Iterable[_Run]) -> dict[str, int]:
    """The fewest units that each station must hold at dawn."""
    return {station: _needed(movements) for station, movements in _movements(runs).items()}


def _meetings(runs: Sequence[_Run]) -> int:
    """How many pairs of units stand together for long enough to change, in one day."""
    pairs, fleet = 0, _fleet(runs)
    for station, movements in _movements(runs).items():
        since = [-DAY] * fleet[station]
        for at, units in sorted(movements):
            since += [at - TURNAROUND] * -units
            for _ in range(units):
                arrived = since.pop()
                pairs += len(since) if arrived + BUFFER <= at else 0
    return pairs


def _doubled(
    random: Random, runs: Sequence[_Run], round_trips: list[tuple[_Run, _Run]], scale: int
) -> list[_Run]:
    """Add a second unit to round trips, those in the rush hours first, as far as the fleet allows."""
    random.shuffle(round_trips)
    round_trips.sort(key=lambda trip: not any(run.departs in rush for run, rush in product(trip, RUSH_HOURS)))
    movements, fleet = _movements(runs), _fleet(runs)
    doubles: set[_Run] = set()
    for trip in round_trips:
        if len(runs) + len(doubles) >= TASKS_A_DAY * scale:
            break
        busier = {station: movements[station] + more for station, more in _movements(trip).items()}
        larger = fleet | {station: _needed(busier[station]) for station in busier}
        if sum(larger.values()) <= UNITS * scale:
            movements.update(busier)
            fleet = larger
            doubles.update(trip)
    return [evolve(run, units=2) if run in doubles else run for run in runs]


def _homes(random: Random, runs: Sequence[_Run], units: int) -> dict[str, str]:
    """Where each unit starts. Any that the timetable can do without stand by."""
    places = [station for station, count in _fleet(runs).items() for _ in range(count)]
    places += random.choices([place for place in places if not place.endswith(WORKS)], k=units - len(places))
    return {str(2001 + index): place for index, place in enumerate(places)}


def _circulate(
    runs: Sequence[_Run], homes: Mapping[str, str], period: domain.Interval
) -> Iterator[domain.Journey]:
    """The regular plan. Each train takes the units that were the last to be ready, whatever their line."""
    waiting: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for unit, station in homes.items():
        waiting[station][unit] = period.start
    in_order = sorted(enumerate(runs, start=1000), key=lambda entry: entry[1].departs)
    for midnight, (train, run) in product(range(MONDAY, period.end, DAY), in_order):
        departs, arrives, here = midnight + run.departs, midnight + run.arrives, waiting[run.origin]
        if departs in period:
            ready = sorted((unit for unit in here if here[unit] <= departs), key=here.__getitem__)
            units = tuple(ready[-run.units :])
            for unit in units:
                del here[unit]
                waiting[run.destination][unit] = arrives + TURNAROUND
            ride = domain.Ride(run.origin, departs, run.destination, arrives, run.metres, units, run.empty)
            yield domain.Journey(str(train), (ride,))


def _orders(
    random: Random, homes: Mapping[str, str], journeys: Sequence[domain.Journey], days: int, scale: int
) -> Iterator[domain.Order]:
    """For each maintenance task, a unit that spends the night before in its region.

    No unit is drawn twice, nor one that the regular plan has taken to a workshop by then.
    """
    taken: set[str] = set()
    for midnight in range(MONDAY + DAY, MONDAY + (days + 1) * DAY, DAY):
        rides = (ride for journey in journeys for ride in journey.rides if ride.departs < midnight + DAWN)
        beds = {**homes, **{unit: ride.destination for ride in rides for unit in ride.assemblies}}
        serviced = {unit for unit, station in beds.items() if station.endswith(WORKS)}
        taken |= serviced
        for region in range(scale):
            near = [unit for unit in beds if beds[unit].startswith(_name(region, "")) and unit not in taken]
            for unit in random.sample(near, min(TRACKS, len(near))):
                taken.add(unit)
                yield domain.Order(unit, "check", midnight + WORKSHOP_OPENS)


def _assemblies(
    random: Random, homes: Mapping[str, str], orders: Sequence[domain.Order], days: int
) -> Iterator[domain.Assembly]:
    """Urgent units are the most worn. As in the paper, deadlines bind, and no unit can reach its limit."""
    urgent, most = {order.assembly for order in orders}, LIMIT_KM - MOST_KM_A_DAY * (days + 1)
    for unit, station in homes.items():
        km = most - random.randint(0, 500) if unit in urgent else random.randint(0, most - 500)
        yield domain.Assembly(unit, "sprinter", station, {"check": domain.Gauges(metres=1000 * km)})
