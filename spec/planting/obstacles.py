"""Rules that stand in the way of a best plan, by as little as they can.

A rule that no good plan meets decides nothing, and a solver that misreads it still answers right. After an
obstacle, the plan that such a solver likes best is no longer valid.
"""

from collections.abc import Callable

from attrs import evolve

from railspec.domain.changes import Ban, Occupation
from railspec.domain.maintenance import AssemblyType, Booking, Order, Requirement, Shift
from railspec.domain.network import ShuntingWindow
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import DAY, Interval, Weekday, clock_time, weekday
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import meter, meters
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.edits import put
from railspec.spec.planting import fleet_rules
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import LIVES, aged
from railspec.spec.planting.nudges import nudged
from railspec.spec.planting.targets import (
    bookings_of,
    duties_of,
    edge,
    place_of,
    some_booking,
    some_movement,
    with_empty_approach,
    with_reserve,
)

Obstacle = Callable[[Dice, Problem, Plan], Problem | None]
"""It gets a plan that suffices in the problem. Where it does not fit, it gives None or breaks an axiom."""


def obstacle_to(dice: Dice, plan: Plan, allowed: frozenset[Feature]) -> Obstacle:
    choices = [*ANYWHERE, *(TO_A_BOOKING if plan.bookings else ()), *(TO_A_CHANGE if plan.changes else ())]
    if plan.bookings and Feature.AGREED_BOOKINGS not in allowed:
        choices += [_too_few_tracks] * 2
    return dice.pick([obstacle for obstacle in choices if allowed.issuperset(NEEDS.get(obstacle, ()))])


def _nudge(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    return nudged(dice, problem, plan, frozenset())


def _reserve(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """One duty asks for a unit more than is left, and others ask for nothing.

    What is left may be a long life: the assembly is then young, and is maintained for the reserve alone.
    """
    name, is_young = dice.pick([*problem.assembly, *(b.assembly for b in plan.bookings)]), dice.chance(60)
    duty = carry_out(problem, plan.changes).duties[name]
    bookings = problem.agreed_for(name) if is_young else bookings_of(problem, plan, name)
    if not (limited := list(meters(problem, name, duty, bookings))):
        return None
    level, counter, limit = dice.pick(limited)
    gauge, left = counter.gauge, limit - counter.reading(problem.period.end)
    if is_young:
        life, young = dice.pick(LIVES[gauge]), problem.assembly[name]
        problem, left = put(aged(problem, gauge, life), place_of(problem, name), young), max(left, -1) + life
    for other in dice.some(problem.assembly, 85):
        if problem.assembly[other].reserve.get(level, NO_GAUGES)[gauge] is None:
            problem = with_reserve(problem, other, level, gauge, 0)
    return with_reserve(problem, duty.name, level, gauge, max(0, left + 1))


def _order(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """For a minute before a booking, or for one more assembly."""
    name, level, by = dice.pick(problem.assemblies).id, dice.pick(list(problem.covers)), problem.period.end
    if plan.bookings and dice.chance(50):
        booking = dice.pick(plan.bookings)
        name, level, by = booking.assembly, booking.type, booking.at - 1
    return evolve(problem, orders=(*problem.orders, Order(name, level, by)))


def _breakdown(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    return next(fleet_rules.breakdowns(dice, problem, plan), None)


def _full_tracks(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """Agreed bookings take every track for the first minute of a booking, or the last, or all of it.

    The workshop may then be open for nothing but its bookings, so that the planned one cannot slip past.
    """
    booking, time, place = some_booking(dice, problem, plan)
    shop, service = problem.workshop[booking.workshop], problem.service_of(booking)
    kind = dice.pick((service.assembly_type, "guest", "guest"))
    if kind not in problem.assembly_type:
        problem = evolve(problem, assembly_types=(*problem.assembly_types, AssemblyType(kind)))
    if shop.service(kind, booking.type) is None:
        problem = put(problem, (*place, "services"), (*shop.services, evolve(service, assembly_type=kind)))
    tracks = dice.pick((1, 2, 2)) if len(problem.assemblies) < 4 else 1
    at = dice.pick((time.end - 1, time.end - 1, time.start - service.minutes + 1, time.start))
    problem = put(problem, (*place, "tracks"), None)
    for _ in range(tracks):
        problem = _with_a_guest(problem, kind, evolve(booking, at=at))
    if dice.chance(70):
        times = list(problem.times_at(shop.id, (*problem.bookings, *plan.bookings)))
        hours = Interval(min(each.start for each in times), max(each.end for each in times))
        problem = put(problem, (*place, "open"), (hours,))
    return put(problem, (*place, "tracks"), tracks)


def _too_few_tracks(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """For when no agreed booking may take them."""
    booking, time, place = some_booking(dice, problem, plan)
    taken = sum(time.start in other for other in problem.times_at(booking.workshop, plan.bookings))
    return put(problem, (*place, "tracks"), taken - 1)


def _closing(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """The workshop is closed for one minute of a booking, or that minute is an opening of its own."""
    booking, time, place = some_booking(dice, problem, plan)
    minute = edge(dice, time)
    hours = problem.workshop[booking.workshop].open or (problem.period,)
    pieces = [piece for opening in hours for piece in opening.without([minute])]
    return put(problem, (*place, "open"), (*pieces, *dice.some([minute], 40)))


def _shift(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """A shift ends inside a booking, or takes one assembly too few."""
    booking, time, place = some_booking(dice, problem, plan)
    period, cut = problem.period, edge(dice, time).start
    served = problem.served_in(booking.workshop, Shift(period.start, period.end), plan.bookings)
    if dice.chance(50):
        return put(problem, (*place, "shifts"), (Shift(period.start, period.end, len(served) - 1),))
    return put(problem, (*place, "shifts"), (Shift(period.start - DAY, cut), Shift(cut, period.end + DAY)))


def _weekday(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    booking, _, place = some_booking(dice, problem, plan)
    index = problem.workshop[booking.workshop].services.index(problem.service_of(booking))
    others = tuple(day for day in Weekday if day != weekday(booking.at, problem.timezone))
    return put(problem, (*place, "services", index, "weekdays"), others)


def _too_early(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    booking, gauge = dice.pick(plan.bookings), dice.pick(list(Gauge))
    name, kind = booking.assembly, problem.type_of(booking.assembly)
    duty, bookings = carry_out(problem, plan.changes).duties[name], bookings_of(problem, plan, name)
    reading = meter(problem, name, duty, bookings, booking.type, gauge).reading(booking.at)
    limits = put(kind.requires.get(booking.type, Requirement()), ("not_before", gauge.value), reading + 1)
    return put(
        problem, ("assembly_types", problem.assembly_types.index(kind), "requires", booking.type), limits
    )


def _limping(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """A booking becomes a repair. The rides that lead to it become empty ones, perhaps all but one."""
    booking = dice.pick(plan.bookings)
    problem = with_empty_approach(dice, problem, plan, booking)
    return put(problem, (*place_of(problem, booking.assembly), "needs_repair"), booking.type)


def _rival_workshop(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    """Another workshop at the same station is a little cheaper, and takes another time. It may be full."""
    booking, _, _ = some_booking(dice, problem, plan)
    shop, service = problem.workshop[booking.workshop], problem.service_of(booking)
    minutes = dice.pick((service.minutes + 1, max(1, service.minutes // 3), 2 * service.minutes))
    offer = evolve(service, minutes=minutes, cost=max(0, service.cost - 1))
    rival = evolve(shop, id=f"{shop.id}+{len(problem.workshops)}", services=(offer,))
    if dice.chance(50):
        return evolve(problem, workshops=(*problem.workshops, rival))
    problem = evolve(problem, workshops=(*problem.workshops, evolve(rival, tracks=1)))
    return _with_a_guest(problem, service.assembly_type, evolve(booking, workshop=rival.id))


def _ban(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    made = some_movement(dice, problem, plan)
    time = dice.pick((edge(dice, made.time), problem.period))
    station, duties = dice.pick((*made.stations, None)), dice.pick((duties_of(made), made.runs[1:], ()))
    return evolve(problem, bans=(*problem.bans, Ban(time.start, time.end, station, duties)))


def shunting_window(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    made = some_movement(dice, problem, plan)
    station, forbidden = problem.net.station[dice.pick(made.stations)], dice.chance(40)
    opens = clock_time(edge(dice, made.time).start, problem.timezone)
    window = ShuntingWindow(opens, (opens + 1) % DAY, 0 if forbidden else dice.pick((1, 30)), forbidden)
    place = ("net", "stations", problem.net.stations.index(station), "shunting_windows")
    return put(problem, place, (*station.shunting_windows, window))


def _applied_change(dice: Dice, problem: Problem, plan: Plan) -> Problem:
    made = some_movement(dice, problem, plan)
    minute = edge(dice, made.time)
    return evolve(problem, occupied=(*problem.occupied, Occupation(minute.start, minute.end, made.runs[0])))


def _fixed_ride(dice: Dice, problem: Problem, plan: Plan) -> Problem | None:
    """One of those that a change hands over."""
    made = some_movement(dice, problem, plan)
    places = [
        ("schedule", "journeys", j, "rides", r, "fixed")
        for j, journey in enumerate(problem.schedule.journeys)
        for r, ride in enumerate(journey.rides)
        if ride.departs >= made.time.end and not set(made.runs).isdisjoint(ride.assemblies)
    ]
    return put(problem, dice.pick(places), True) if places else None


ANYWHERE: tuple[Obstacle, ...] = (_nudge, _nudge, _nudge, _reserve, _reserve, _reserve, _order, _breakdown)
TO_A_BOOKING: tuple[Obstacle, ...] = (
    *(_full_tracks,) * 4,
    _closing,
    _shift,
    _weekday,
    _too_early,
    _limping,
    *(_rival_workshop,) * 2,
)
TO_A_CHANGE: tuple[Obstacle, ...] = (_ban, shunting_window, _applied_change, _fixed_ride)

NEEDS: dict[Obstacle, tuple[Feature, ...]] = {
    _reserve: (Feature.RESERVES,),
    _order: (Feature.ORDERS,),
    _breakdown: (Feature.BREAKDOWNS,),
    _full_tracks: (Feature.CAPACITY, Feature.AGREED_BOOKINGS),
    _too_few_tracks: (Feature.CAPACITY,),
    _closing: (Feature.OPENING_HOURS,),
    _shift: (Feature.SHIFTS,),
    _weekday: (Feature.WEEKDAYS,),
    _too_early: (Feature.LOWER_LIMITS,),
    _limping: (Feature.BREAKDOWNS,),
    _ban: (Feature.BANS,),
    shunting_window: (Feature.SHUNTING_WINDOWS,),
    _applied_change: (Feature.APPLIED_CHANGES,),
    _fixed_ride: (Feature.FIXED_RIDES,),
}


def _with_a_guest(problem: Problem, kind: str, booking: Booking) -> Problem:
    """One more assembly. It has agreed to a booking like this one, and leaves only after the period."""
    name, station = f"u{len(problem.assemblies) + 1}", problem.workshop[booking.workshop].station
    away = next(other for other in problem.net.station if other != station)
    departs = problem.period.end + DAY
    leaving = Journey(f"9{len(problem.assemblies)}", (Ride(station, departs, away, departs + 1, 0, (name,)),))
    return evolve(
        problem,
        assemblies=(*problem.assemblies, Assembly(name, kind)),
        schedule=Schedule((*problem.schedule.journeys, leaving)),
        bookings=(*problem.bookings, evolve(booking, assembly=name)),
    )
