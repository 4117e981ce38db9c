"""Proposals for the rules of whole-fleet routing and of a planner's day, each as tight as the plan allows."""

from collections.abc import Iterator
from itertools import pairwise

from attrs import evolve

from railspec.domain.changes import Ban
from railspec.domain.maintenance import Requirement, Shift
from railspec.domain.time import DAY, Interval, weekday
from railspec.domain.wear import Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import meter
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.spec.edits import put, try_put
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.targets import duties_of, limits_of, movements, pin_of

Proposals = Iterator[Problem | None]


def lower_ends(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """At the very reading of a planted booking, or halfway there."""
    duties = carry_out(problem, plan.changes).duties
    while plan.bookings:
        booking, gauge = dice.pick(plan.bookings), dice.pick(list(Gauge))
        name, assembly_type = booking.assembly, problem.type_of(booking.assembly)
        own = [*problem.agreed_for(name), *plan.bookings_of(name)]
        reading = meter(problem, name, duties[name], own, booking.type, gauge).reading(booking.at)
        place = ("assembly_types", problem.assembly_types.index(assembly_type), "requires", booking.type)
        old = assembly_type.requires.get(booking.type, Requirement())
        new = try_put(old, ("not_before", gauge.value), dice.pick((reading, reading, reading // 2)))
        yield try_put(problem, place, new) if new else None


def grace(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Part of a limit becomes grace, so that the same plans suffice but some pay."""
    limits = limits_of(problem)
    while limits:
        place, old, gauge, limit = dice.pick(limits)
        part = dice.pick((limit // 4, limit // 2, min(limit, 1), limit))
        new = put(old, ("grace", gauge.value), part + (old.grace[gauge] or 0))
        new = put(new, (gauge.value,), limit - part)
        yield try_put(problem, place, put(new, ("grace_cost", gauge.value), dice.pick((40, 7, 300, 0))))


def unused_life(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    limits = limits_of(problem)
    while limits:
        place, _, gauge, _ = dice.pick(limits)
        yield try_put(problem, (*place, "unused_cost", gauge.value), dice.pick((50, 9, 400)))


def shifts(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """The period is cut at the edges of planted bookings, or inside them. Each shift is just full."""
    period = problem.period
    while problem.workshops:
        index = dice.between(0, len(problem.workshops) - 1)
        name, everyone = problem.workshops[index].id, (*problem.bookings, *plan.bookings)
        edges = [
            at
            for time in problem.times_at(name, plan.bookings)
            for at in (time.start, time.end, time.start + 1)
        ]
        cuts = sorted({period.start, period.end, *dice.some([*edges, dice.pick(problem.grid)], 40)})
        crews = []
        for start, end in pairwise(cuts):
            served = len(problem.served_in(name, Shift(start, end), everyone))
            if served or dice.chance(80):
                crews.append(Shift(start, end, dice.pick((served, served or 1, None))))
        yield try_put(problem, ("workshops", index, "shifts"), tuple(crews))


def weekdays(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Only the days on which the plan has a service done, and one that is outside the period."""
    elsewhen = weekday(problem.period.start - 2 * DAY, problem.timezone)
    for w, shop in enumerate(problem.workshops):
        for s, service in enumerate(shop.services):
            booked = (b for b in plan.bookings if b.workshop == shop.id and problem.service_of(b) == service)
            days = sorted({elsewhen, *(weekday(booking.at, problem.timezone) for booking in booked)})
            if dice.chance(60):
                problem = put(problem, ("workshops", w, "services", s, "weekdays"), tuple(days))
    yield problem


def fixed_rides(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    journeys = problem.schedule.journeys
    places = [(j, r) for j, journey in enumerate(journeys) for r in range(len(journey.rides))]
    while True:
        journey, ride = dice.pick(places)
        yield try_put(problem, ("schedule", "journeys", journey, "rides", ride, "fixed"), True)


def breakdowns(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Of an assembly that is booked, or of any, which must then be idle enough."""
    booked = [(b.assembly, b.type) for b in (*plan.bookings, *problem.bookings)]
    anyone = [(name, each.id) for name in problem.assembly for each in problem.maintenance_types]
    while anyone:
        name, repair = dice.pick(booked if booked and dice.chance(60) else anyone)
        yield try_put(problem, ("assemblies", list(problem.assembly).index(name), "needs_repair"), repair)


def pins(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    exchanges = carry_out(problem, plan.changes).exchanges
    while exchanges:
        exchange = dice.pick(exchanges)
        yield evolve(problem, pins=(*problem.pins, pin_of(exchange)))


def bans(dice: Dice, problem: Problem, plan: Plan) -> Proposals:
    """Until a planted change starts, from when it ends, or all the time but for others."""
    exchanges, period = movements(problem, plan), problem.period
    while exchanges:
        exchange = dice.pick(exchanges)
        before, after = (
            Interval(period.start - 1, exchange.time.start),
            Interval(exchange.time.end, period.end + 1),
        )
        time, anyone = dice.pick((before, after, period)), dice.pick(list(problem.assembly))
        station = dice.pick((exchange.stations[0], None, dice.pick(problem.net.stations).id))
        duties = dice.pick(((), duties_of(exchange), (anyone,), (exchange.runs[0], anyone)))
        yield try_put(problem, ("bans",), (*problem.bans, Ban(time.start, time.end, station, duties)))
