"""The kinds of timetable. Each is built to lead solvers into another of their deep parts."""

from itertools import pairwise

from attrs import evolve

from railspec.domain.maintenance import Shift
from railspec.domain.time import Interval
from railspec.domain.wear import Gauge, Gauges
from railspec.spec.edits import put
from railspec.spec.planting import plant
from tests.campaign.rules import with_rules
from tests.campaign.sketch import Sketch

GAUGES = (Gauge.DISTANCE, Gauge.DISTANCE, Gauge.RUNNING, Gauge.ELAPSED)


def planted(dice):
    """The conformance kit's problems, in which every rule is as tight as one plan allows."""
    return plant(dice).problem


def crossing(dice):
    """Duties meet at a hub, and only some go on to a workshop. Changes compete for the same few."""
    sketch = Sketch(dice, units=dice.between(7, 9), stations=3)
    works, hub, far = sketch.stations
    sketch.allow_changes([hub, *dice.some((works, far), 40)])
    if dice.chance(15):
        sketch.allow_empty_rides()
    sketch.workshop(works, dice.pick((1, 1, 2)), tracks=dice.pick((1, 1, None)))

    def lead():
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


def rounds(dice):
    """Everyone passes the same workshops, whose slots are few and differ in price.

    Under a short limit, one service in the middle of the round lasts, but an early one has to be repeated.
    Under a long one, the first slot would do for all. Who gets which is a matter for the exact model.
    """
    stops = dice.pick((3, 3, 4))
    sketch = Sketch(dice, units=2 * stops + 2, stations=stops + 1, fine_percent=5, levels_percent=8)
    *shops, home = sketch.stations
    sketch.allow_changes(dice.some(sketch.stations, 10))
    for station in shops:
        room = dice.pick(({"shifts": _shifts(sketch)}, {"shifts": _shifts(sketch)}, {"tracks": 1}, {}))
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


def bypass(dice):
    """A duty passes two workshops, and a shorter one goes round the first, where a rival wants the room.

    So there are two ways to the same stand: a cheap one that arrives fresh, and a dear one that arrives worn.
    """
    sketch = Sketch(dice, units=dice.between(8, 9), stations=4, fine_percent=5, levels_percent=8)
    first, hub, second, home = sketch.stations
    sketch.allow_changes([home, hub])
    room = dice.pick(({"shifts": _shifts(sketch)}, {"shifts": _shifts(sketch)}, {"tracks": 1}))
    sketch.workshop(first, most_units=1, **room)
    sketch.workshop(second, most_units=1, tracks=dice.pick((1, None)))
    stands = [(home, 1), (first, 1), (hub, 1), (second, 1), (home, 0)]
    main = sketch.duty(stands, metres=(10_000, 10_000, 10_000, dice.pick((40_000, 40_000, 10_000))))
    lengths = (dice.pick((1_000, 5_000, 10_000)), dice.pick((40_000, 40_000, 10_000)))
    short = sketch.duty([(home, dice.between(1, 3)), (hub, 4), (home, 0)], metres=lengths)
    rival = sketch.duty(dice.pick(([(first, 0)], [(first, 0)], [(first, 0)], [(first, 3), (hub, 0)])))
    sketch.order(rival, sketch.at(dice.between(2, 6)))
    left = {main: dice.pick((15_000, 20_000, 25_000))} | dict.fromkeys(dice.some([short], 20), 50_000)
    for level in sketch.levels:
        sketch.limit(level.id, Gauge.DISTANCE, dice.pick((60_000, 10**7, 10**7)), left)
    return with_rules(dice, sketch.problem(maintain_due_percent=30), densities=(0, 0, 8, 25))


def queue(dice):
    """All stand at one station with one track, so that changes and bookings must wait for each other."""
    sketch = Sketch(dice, units=dice.between(6, 7), stations=2, fine_percent=30)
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


def idle(dice):
    """Long stands joined by empty rides, where wear may be wanted: to reach a lower end, or use up life."""
    units = dice.between(6, 9)
    sketch = Sketch(dice, units, stations=dice.pick((2, 2, 3)), levels_percent=15)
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


def _shifts(sketch):
    """One or two, each for a single assembly."""
    cuts = [sketch.period.start, *sketch.dice.some([sketch.at(4)], 25), sketch.period.end]
    return tuple(Shift(start, end, 1) for start, end in pairwise(cuts))


FAMILIES = (crossing,) * 5 + (rounds,) * 4 + (queue,) * 4 + (idle,) * 3 + (bypass,) * 2 + (planted,) * 2
"""Each as often as it is drawn."""
