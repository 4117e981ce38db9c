"""Obstacles made of the rules of a depot. Each leaves the best plan an exact fit, or one unit too little."""

from itertools import pairwise

from attrs import evolve

from railspec.domain.changes import Ban, ChangeKind, EmptyRideTerms, Occupation, Pin
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking, Service, Workshop
from railspec.domain.network import ShuntingWindow
from railspec.domain.time import DAY, Interval, clock_time
from railspec.domain.wear import Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import cost_without_wear
from railspec.planning.judge import is_possible
from railspec.planning.meters import meters
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.edits import put
from railspec.spec.planting.depot_rules import quicker, room_for, room_to_hand_over
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.obstacles import Obstacle, shunting_window
from railspec.spec.planting.plans import MOST_TRIES, with_a_round_trip
from railspec.spec.planting.prices import LIMIT
from railspec.spec.planting.setting import with_shunting
from railspec.spec.planting.targets import (
    bookings_of,
    duties_of,
    edge,
    limits_of,
    some_booking,
    with_empty,
    with_empty_approach,
    with_reserve,
    with_wear,
)
from railspec.spec.planting.wear import UNIT

MOSTLY_OVER = (0, 1, 1, 1)
"""The families are full of exact fits already."""


def obstacle_of(rule: Feature, dice: Dice, plan: Plan, allowed: frozenset[Feature]) -> Obstacle:
    choices = TO_A_TRIP if rule is Feature.ROUND_TRIPS and has_a_trip(plan) else RULES[rule]
    return dice.pick([obstacle for obstacle in choices if NEEDS.get(obstacle, rule) in allowed])


def has_a_trip(plan: Plan) -> bool:
    return any(change.is_round_trip for change in plan.changes)


def while_away(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """A ban or a window between the two rides of a round trip. Or a window that both meet, and both pay."""
    made = _some_trip(dice, problem, plan)
    time, station = _between_the_rides(made), problem.net.station[dice.pick(made.stations)]
    if time is None:
        return None
    if dice.chance(55):
        ban = Ban(time.start, time.end, station.id, dice.pick(((), duties_of(made))))
        return evolve(problem, bans=(*problem.bans, ban))
    overlap, cost = dice.pick(((0, 3), (0, 0), (1, 3)))
    opens, closes = (clock_time(at, problem.timezone) for at in (time.start - overlap, time.end + overlap))
    place = ("net", "stations", problem.net.stations.index(station), "shunting_windows")
    if opens == closes:
        return None
    return put(problem, place, (*station.shunting_windows, ShuntingWindow(opens, closes, cost, not cost)))


def _rival_trip(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """A round trip costs a unit less than the changes of the plan, or a unit more, or next to nothing."""
    cost = cost_without_wear(problem, plan).changes + dice.pick((-1, -1, 1, -LIMIT))
    buffer = problem.rules.round_trips.buffer_minutes if problem.rules.round_trips else dice.below(2)
    return put(problem, ("rules", "round_trips"), EmptyRideTerms(min(max(1, cost), LIMIT), 0, buffer))


def _longer_buffer(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """It ends with the stand or the period, or a minute later."""
    made, terms = _some_trip(dice, problem, plan), problem.rules.round_trips
    task = carry_out(problem, plan.changes).duties[made.change.urgent].next_task(made.time.end)
    spare = min(problem.period.end, task.departs if task else problem.period.end) - made.time.end
    minutes = (terms.buffer_minutes if terms else 0) + spare + dice.pick(MOSTLY_OVER)
    return put(problem, ("rules", "round_trips", "buffer_minutes"), minutes)


def _worn_on_arrival(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """The assembly reaches the workshop on its limit, or a unit over it."""
    made = _some_trip(dice, problem, plan)
    name, arrives = made.change.urgent, made.movements()[0].time.end
    duty = carry_out(problem, plan.changes).duties[name]
    if not (limited := list(meters(problem, name, duty, bookings_of(problem, plan, name)))):
        return None
    level, counter, limit = dice.pick(limited)
    return with_wear(
        problem, name, level, counter.gauge, limit - counter.reading(arrives) + dice.pick(MOSTLY_OVER)
    )


def _worn_by_the_way_home(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """A limit is just enough for the way back and the rest of the duty, or a unit too low."""
    name = _some_trip(dice, problem, plan).change.urgent
    duty = carry_out(problem, plan.changes).duties[name]
    limited = [
        found for found in meters(problem, name, duty, bookings_of(problem, plan, name)) if found[1].resets
    ]
    if not limited:
        return None
    level, counter, limit = dice.pick(limited)
    last = duty.tasks_in(problem.period)[-1].arrives
    kind, gauge, less = (
        problem.type_of(name),
        counter.gauge,
        limit - counter.reading(last) + dice.pick(MOSTLY_OVER),
    )
    for other in (assembly.id for assembly in problem.assemblies if assembly.type == kind.id):
        problem = with_wear(problem, other, level, gauge, -less)
    place = ("assembly_types", problem.assembly_types.index(kind), "requires", level, gauge.value)
    return put(problem, place, (kind.requires[level][gauge] or 0) - less)


def _ban_on_the_way_home(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    made = _some_trip(dice, problem, plan)
    minute, duties = edge(dice, made.movements()[1].time), dice.pick(((), duties_of(made)))
    return evolve(
        problem, bans=(*problem.bans, Ban(minute.start, minute.end, dice.pick(made.stations), duties))
    )


def _wanted_at_home(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """An applied change takes the duty for a minute while its assembly is away."""
    made = _some_trip(dice, problem, plan)
    minute = edge(dice, _between_the_rides(made) or made.time)
    return evolve(problem, occupied=(*problem.occupied, Occupation(minute.start, minute.end, made.runs[0])))


def _pinned_trip(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """Any that could be made on an original duty, whether it helps or not."""
    unpinned = evolve(problem, pins=())
    for trip in (with_a_round_trip(dice, unpinned, Plan()) for _ in range(MOST_TRIES)):
        if is_possible(unpinned, trip):
            (change,) = trip.changes
            pin = Pin(ChangeKind.ROUND_TRIP, change.assemblies, change.at, change.station, change.back)
            return evolve(problem, pins=(*problem.pins, pin))
    return None


def _overdue(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """A booked assembly runs empty to the workshop. It is over a limit as it arrives, or from the start."""
    problem = put(problem, ("rules", "overdue_runs_empty"), True)
    if not plan.bookings:
        return problem
    booking = dice.pick(plan.bookings)
    name, duty = booking.assembly, carry_out(problem, plan.changes).duties[booking.assembly]
    limited = [found for found in meters(problem, name, duty, ()) if found[0] in problem.covers[booking.type]]
    if limited:
        level, counter, limit = dice.pick(limited)
        at = dice.pick(
            [problem.period.start, *[t.arrives for t in duty.tasks if t.arrives <= booking.at][-1:]]
        )
        more = limit - counter.reading(max(at, problem.period.start)) + dice.pick((1, 1, UNIT[counter.gauge]))
        problem = with_wear(problem, name, level, counter.gauge, more)
    return with_empty_approach(dice, problem, plan, booking)


def _worn_by_an_empty_ride(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """A ride becomes an empty one. It is no breach, but the next ride arrives a unit over the limit."""
    choices = [
        (name, ride, level, counter.gauge, limit - counter.reading(later.arrives))
        for name, duty in carry_out(problem, plan.changes).duties.items()
        for level, counter, limit in meters(problem, name, duty, bookings_of(problem, plan, name))
        for ride, later in pairwise(duty.tasks_in(problem.period))
        if counter.gauge is not Gauge.ELAPSED and not later.empty and not counter.last_reset(later.arrives)
    ]
    if not choices:
        return _overdue(dice, problem, plan)
    name, ride, level, gauge, left = dice.pick(choices)
    problem = with_empty(with_wear(problem, name, level, gauge, left + 1), [ride])
    return put(problem, ("rules", "overdue_runs_empty"), True)


def _handover(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """All that is left to the most worn assembly, or a unit more. Duties may have reserves that ask less."""
    if not limits_of(problem):
        return None
    problem, place, left = room_to_hand_over(dice, problem, plan)
    if not left:
        return None
    least, level, gauge = min(left.values()), str(place[-3]), Gauge(place[-1])
    for name in left if dice.chance(55) else ():
        problem = with_reserve(problem, name, level, gauge, dice.pick((1, least // 2, max(0, least - 1))))
    return put(problem, place, least + dice.below(2))


def _no_time_to_shunt(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """Shunting and work fill the room of a booking from end to end, or need a minute more."""
    if not plan.bookings:
        shop = with_shunting(dice, problem.workshops[0], problem.rules.step_minutes)
        return put(problem, ("workshops", 0), shop)
    booking, time, place = some_booking(dice, problem, plan)
    room = room_for(problem, plan, carry_out(problem, plan.changes).duties[booking.assembly], booking)
    shop = quicker(dice, usual := problem.workshop[booking.workshop])
    minutes = time.end + usual.minutes_after - shop.minutes_after - time.start
    at = dice.pick([at for at in problem.grid if room.start <= at <= room.end - minutes])
    early, late = dice.pick(((0, 0), (0, 0), (0, 1), (1, 0)))
    shop = evolve(shop, minutes_before=at - room.start + early, minutes_after=room.end - at - minutes + late)
    return put(problem, place, shop)


def _still_being_shunted(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """Agreed work ends as the period starts, and its shunting as the first change does, or a minute later.

    The work is too long to be booked again.
    """
    period = problem.period
    waiting = [
        (name, change.at - period.start)
        for change in in_time_order(plan.changes)[:1]
        for name in change.assemblies
        if problem.duties[name].is_idle(Interval(period.start - DAY, change.at + 1))
    ]
    if not waiting:
        return _no_time_to_shunt(dice, problem, plan)
    (name, minutes), level = dice.pick(waiting), dice.pick(problem.maintenance_types).id
    service = Service(problem.assembly[name].type, level, period.end - period.start + 1)
    station = problem.duties[name].station_at(period.start)
    shed = Workshop(
        f"shed+{len(problem.workshops)}", station, (service,), minutes_after=minutes + dice.pick(MOSTLY_OVER)
    )
    booking = Booking(name, level, shed.id, period.start - service.minutes)
    return evolve(problem, workshops=(*problem.workshops, shed), bookings=(*problem.bookings, booking))


RULES: dict[Feature, tuple[Obstacle, ...]] = {
    Feature.ROUND_TRIPS: (_rival_trip,),
    Feature.OVERDUE_RUNS_EMPTY: (_overdue, _worn_by_an_empty_ride),
    Feature.SHUNTING_TIME: (_no_time_to_shunt, _no_time_to_shunt, _still_being_shunted),
    Feature.HANDOVER: (_handover,),
}
"""The obstacles that bring in each rule, in the order in which they are put up."""

TO_A_TRIP: tuple[Obstacle, ...] = (
    *(_worn_by_the_way_home,) * 5,
    *(_worn_on_arrival, _ban_on_the_way_home, _pinned_trip) * 2,
    _longer_buffer,
    _wanted_at_home,
    shunting_window,
)

NEEDS: dict[Obstacle, Feature] = {
    _ban_on_the_way_home: Feature.BANS,
    shunting_window: Feature.SHUNTING_WINDOWS,
    _wanted_at_home: Feature.APPLIED_CHANGES,
    _pinned_trip: Feature.PINS,
    _still_being_shunted: Feature.AGREED_BOOKINGS,
}


def _some_trip(dice: Dice, problem: Problem, plan: Plan) -> Exchange:
    return dice.pick(
        [made for made in carry_out(problem, plan.changes).exchanges if made.change.is_round_trip]
    )


def _between_the_rides(trip: Exchange) -> Interval | None:
    out, home = trip.movements()
    return Interval(out.time.end, home.time.start) if out.time.end < home.time.start else None
