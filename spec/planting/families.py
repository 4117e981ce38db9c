"""Small timetables with no plan in mind. Each is built to lead solvers into another of their deep parts."""

from itertools import pairwise
from typing import Any

from attrs import evolve

from railspec.domain.maintenance import Shift
from railspec.domain.schedule import Ride
from railspec.domain.time import DAY, DailyWindow, Interval, clock_time
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.problem import Problem
from railspec.spec.edits import put
from railspec.spec.planting.chance_rules import with_rules
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import Frame
from railspec.spec.planting.sketch import Sketch

GAUGES = (Gauge.DISTANCE, Gauge.DISTANCE, Gauge.RUNNING, Gauge.ELAPSED)


def crossing(dice: Dice, frame: Frame | None = None) -> Problem:
    """Duties meet at a hub, and only some go on to a workshop. Changes compete for the same few."""
    sketch = Sketch(dice, frame, units=dice.between(7, 9), stations=3)
    works, hub, far = sketch.stations
    sketch.allow_changes([hub, *dice.some((works, far), 40)])
    if dice.chance(15):
        sketch.allow_empty_rides()
    sketch.workshop(works, dice.pick((1, 1, 2)), tracks=dice.pick((1, 1, None)))

    def lead() -> list[tuple[str, int]]:
        return dice.pick(([(hub, 2)], [(hub, 1)], [(far, 0), (hub, 1)], [(hub, 2)]))

    needy = [
        sketch.duty([*lead(), (far, dice.below(2)), (hub, dice.between(1, 2)), (far, 0)])
        for _ in range(dice.pick((1, 1, 2)))
    ]
    for _ in range(dice.pick((len(needy), 2))):
        sketch.duty([*lead(), (works, dice.between(2, 3)), (hub, 1), (works, 0)][: dice.between(2, 5)])
    for level in sketch.levels:
        for gauge in dict.fromkeys(dice.pick(GAUGES) for _ in range(dice.pick((1, 1, 2)))):
            uses = {name: sketch.use(name, gauge) or [0] for name in sketch.first_station}
            most = max(use[-1] for use in uses.values())
            left = {name: most + dice.pick((most, most, 0, -1)) for name in uses}
            left |= {name: uses[name][-1] - 1 for name in needy if dice.chance(85)}
            sketch.limit(level.id, gauge, dice.pick((10 * most, 2 * most, most)), left)
    return with_rules(dice, sketch.problem())


def rounds(dice: Dice, frame: Frame | None = None) -> Problem:
    """Everyone passes the same workshops, whose slots are few and differ in price.

    Under a short limit, one service in the middle of the round lasts, but an early one has to be repeated.
    Under a long one, the first slot would do for all. Who gets which is a matter for the exact model.
    """
    stops = dice.pick((3, 3, 4))
    sketch = Sketch(dice, frame, units=2 * stops + 2, stations=stops + 1, fine_percent=5, levels_percent=8)
    *shops, home = sketch.stations
    sketch.allow_changes(dice.some(sketch.stations, 10))
    for station in shops:
        room: dict[str, Any] = dice.pick(
            ({"shifts": _shifts(sketch)}, {"shifts": _shifts(sketch)}, {"tracks": 1}, {})
        )
        sketch.workshop(station, most_units=1, **room)
    for _ in range(dice.pick((2, 3, 3))):
        way = shops if dice.chance(60) else dice.shuffled(shops)
        sketch.duty([(home, dice.below(2)), *((shop, 1) for shop in way), (home, 0)], metres=10_000)
    gauge = dice.pick((Gauge.DISTANCE, Gauge.DISTANCE, Gauge.DISTANCE, Gauge.RUNNING))
    ride = 10_000 if gauge is Gauge.DISTANCE else sketch.pace.unit
    for level in sketch.levels:
        left = {name: ride * dice.pick((2, 2, 2, 1, 3)) for name in sketch.first_station}
        sketch.limit(level.id, gauge, ride * dice.pick((2, stops - 1, 100)), left)
    return with_rules(dice, sketch.problem(), densities=(0, 0, 8, 25))


def bypass(dice: Dice, frame: Frame | None = None, *, contested: bool = False) -> Problem:
    """A duty passes two workshops, and a shorter one goes round the first, where a rival wants the room.

    So there are two ways to the same stand: a cheap one that arrives fresh, and a dear one that arrives worn.
    If it is `contested`, the first workshop has room for only one of the two, so the dear way is needed.
    """
    sketch = Sketch(dice, frame, units=dice.between(8, 9), stations=4, fine_percent=5, levels_percent=8)
    first, hub, second, home = sketch.stations
    sketch.allow_changes([home, hub])
    room: dict[str, Any] = dice.pick(
        ({"shifts": _shifts(sketch)}, {"shifts": _shifts(sketch)}, {"tracks": 1})
    )
    if contested:
        room = {"shifts": (Shift(sketch.period.start, sketch.period.end, 1),)}
    sketch.workshop(first, most_units=1, **room)
    sketch.workshop(second, most_units=1, tracks=dice.pick((1, None)))
    stands = [(home, 1), (first, 1), (hub, 1), (second, 1), (home, 0)]
    last = (40_000,) if contested else (40_000, 40_000, 10_000)
    main = sketch.duty(stands, metres=(10_000, 10_000, 10_000, dice.pick(last)))
    lengths = (dice.pick((1_000, 5_000, 2_000 if contested else 10_000)), dice.pick(last))
    short = sketch.duty([(home, dice.between(1, 3)), (hub, 4), (home, 0)], metres=lengths)
    rival = sketch.duty([(first, 3), (hub, 0)] if dice.below(4) == 3 and not contested else [(first, 0)])
    sketch.order(rival, sketch.at(dice.between(2, 6)))
    left = {main: dice.pick((15_000, 20_000, 25_000))} | dict.fromkeys(dice.some([short], 20), 50_000)
    for level in sketch.levels:
        sketch.limit(
            level.id, Gauge.DISTANCE, dice.pick((10**9 if contested else 60_000, 10**7, 10**7)), left
        )
    return with_rules(dice, sketch.problem(maintain_due_percent=30), densities=(0, 0, 8, 25))


def queue(dice: Dice, frame: Frame | None = None) -> Problem:
    """All stand at one station with one track, so that changes and bookings must wait for each other."""
    sketch = Sketch(dice, frame, units=dice.between(6, 7), stations=2, fine_percent=30)
    works, away = sketch.stations
    sketch.allow_changes([works])
    sketch.workshop(works, dice.pick((1, 2, 2)), tracks=1)
    needy = [sketch.duty([(works, dice.between(1, 4)), (away, 0)]) for _ in range(2)]
    sketch.duty(dice.pick(([(works, 0)], [(away, 0), (works, 0)], [(works, 5), (away, 0)])))
    gauge = dice.pick(GAUGES)
    most = 2 * max(sketch.use(name, gauge)[-1] for name in needy)
    left = {name: sketch.use(name, gauge)[0] - 1 for name in dice.some(needy, 85)}
    sketch.limit(dice.pick(sketch.levels).id, gauge, dice.pick((10 * most, most)), left)
    for name in dice.some(sketch.first_station, 30):
        sketch.order(name, sketch.at(dice.between(2, 5)))
    return with_rules(dice, sketch.problem())


def idle(dice: Dice, frame: Frame | None = None) -> Problem:
    """Long stands joined by empty rides, where wear may be wanted: to reach a lower end, or use up life."""
    units = dice.between(6, 9)
    sketch = Sketch(dice, frame, units, stations=dice.pick((2, 2, 3)), levels_percent=15)
    works, *others = sketch.stations
    sketch.allow_changes(dice.some(sketch.stations, 30))
    sketch.allow_empty_rides()
    late = Interval(sketch.at(dice.between(2, units - 2)), sketch.period.end)
    sketch.workshop(
        works, most_units=1, open=dice.pick((None, (late,), (Interval(*map(sketch.at, (0, 1))), late)))
    )
    first = sketch.duty([(dice.pick((works, works, others[0])), 0)])
    second = sketch.duty([(others[0], units - dice.below(3)), (works, 0)])
    if dice.chance(15):
        sketch.duty([(dice.pick(sketch.stations), 0)])
    gauge, line = dice.pick(GAUGES), sketch.lines[0]
    trip = line.metres if gauge is Gauge.DISTANCE else line.minutes
    needy, by = [first, *dice.some([second], 20)], sketch.at(units - dice.between(1, 2))
    sketch.limit("check", gauge, 12 * trip, dict.fromkeys(needy, 8 * trip))
    for name in needy:
        sketch.order(name, by)
    if second in needy:  # nothing tells the two apart
        sketch.workshop(others[0], most_units=1)
    problem = sketch.problem()
    lower = Gauges(**{gauge.value: (4 + dice.between(0, 4)) * trip - dice.below(2)})
    requirement = evolve(problem.assembly_types[0].requires["check"], not_before=lower)
    return with_rules(dice, put(problem, ("assembly_types", 0, "requires", "check"), requirement))


def lattice(dice: Dice, frame: Frame | None = None) -> Problem:
    """All meet at every station, on rides that are short in km or in minutes, but seldom in both.

    One assembly has just enough left, on each of two gauges, for a way to the workshop that is not direct.
    """
    hops = dice.pick((2, 2, 3))
    sketch = Sketch(dice, frame, units=3 * hops + 2, stations=hops + 2, fine_percent=0, levels_percent=8)
    *hubs, works, away = sketch.stations
    sketch.allow_changes(hubs)
    if dice.chance(60):
        sketch.terms = dict.fromkeys(hubs, sketch.terms[hubs[0]])
    sketch.workshop(works, most_units=1)
    ways: list[list[Ride]] = []
    for last in (away, works, dice.pick((away, away, works))):
        name = sketch.duty([(hubs[0], 0)])
        for hop, (origin, destination) in enumerate(pairwise([*hubs, last])):
            minutes = dice.between(1, 2 * sketch.pace.unit)
            metres = 1_000 * (2 * sketch.pace.unit - minutes) + dice.pick((1_000, 1_000, 9_000))
            is_long = last == destination == away or (last == away and not ways)
            minutes, metres = (2 * sketch.pace.unit, 300_000) if is_long else (minutes, metres)
            sketch.ride(name, origin, sketch.at(3 * hop + 1), destination, minutes, metres)
        ways.append(sketch.rides_of(name))
    way = [ways[2][0], *(dice.pick(ways[1:])[hop] for hop in range(1, hops - 1)), ways[1][-1]]
    level = dice.pick(sketch.levels).id
    for gauge in (Gauge.DISTANCE, Gauge.RUNNING):
        use = sum(r.metres if gauge is Gauge.DISTANCE else r.arrives - r.departs for r in way)
        most = 2 * sketch.use("u1", gauge)[-1]
        sketch.limit(level, gauge, most, {"u1": use + dice.pick((0, 0, 0, use // 2))})
    return with_rules(dice, sketch.problem(), densities=(0, 0, 8, 25))


def relay(dice: Dice, frame: Frame | None = None, *, hurried: bool = False) -> Problem:
    """Each assembly can bear only some of the rides that are left, and there is just time to sort them out.

    So changes and empty rides must follow each other without a pause, and in the right order. If it is
    `hurried`, one duty leaves a turn early, so that no other order will do.
    """
    size, turns = dice.pick((3, 3, 3, 4)), dice.pick((2, 2, 3))
    turns, early = (2, [dice.below(size)]) if hurried else (turns, dice.some(range(size), 15))
    sketch = Sketch(dice, frame, units=turns + 3, stations=4, fine_percent=10, levels_percent=0)
    works, here, there, away = sketch.stations
    sketch.allow_changes([here, *dice.some([there], 50)])
    if dice.chance(80):
        sketch.allow_empty_rides()
    if sketch.empty_rides and dice.chance(70):  # a change takes as long as an empty ride
        buffer = sketch.empty_rides.buffer_minutes
        minutes = max(sketch.pace.unit, buffer + 1)
        sketch.lines[1] = evolve(sketch.lines[1], minutes=minutes - buffer)
        day, night = (evolve(terms, minutes=minutes) for terms in sketch.terms[here])
        sketch.terms[here] = day, night
    sketch.workshop(works, most_units=1)
    lengths = dice.shuffled(range(100_000, 100_000 * (size + 1), 100_000))
    for number, metres in enumerate(lengths):
        station = there if number >= 2 and sketch.empty_rides else here
        end = works if metres == min(lengths) or dice.chance(50) else away
        sketch.duty([(station, turns - (number in early)), (end, 0)], metres)
    by = dice.pick((1, size - 1))
    bearable = zip(sketch.first_station, lengths[by:] + lengths[:by], strict=True)
    left = {name: metres + 45_000 for name, metres in bearable}  # with room for empty rides
    sketch.limit("check", Gauge.DISTANCE, 1_000_000, left)
    problem = sketch.problem(maintain_due_percent=30)
    if not frame and dice.chance(50):  # only the first turn is by night
        dawn = clock_time(sketch.at(1), problem.timezone)
        problem = put(problem, ("rules", "night"), DailyWindow((dawn - 300) % DAY, dawn))
        problem = put(problem, ("net", "stations", 1, dice.pick(("day_change", "night_change"))), None)
    return with_rules(dice, problem, densities=(0, 0, 8, 25))


def _shifts(sketch: Sketch) -> tuple[Shift, ...]:
    """One or two, each for a single assembly."""
    cuts = [sketch.period.start, *sketch.dice.some([sketch.at(4)], 25), sketch.period.end]
    return tuple(Shift(start, end, 1) for start, end in pairwise(cuts))
