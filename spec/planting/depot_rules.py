"""Proposals for the handover and the time to shunt, each as tight as the plan allows."""

from collections.abc import Iterator

from attrs import evolve

from railspec.domain.axioms import Place
from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking, Workshop
from railspec.domain.time import DAY, Interval
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import covering, meter
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.spec.edits import put, try_put
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.magnitudes import plus
from railspec.spec.planting.targets import bookings_of, limits_of
from railspec.spec.planting.wear import UNIT

LONGEST = 90
"""The most minutes of shunting on each side of a booking."""


def handover(dice: Dice, problem: Problem, plan: Plan) -> Iterator[Problem | None]:
    """All that is left to the most worn assembly."""
    while limits_of(problem):
        roomy, place, left = room_to_hand_over(dice, problem, plan)
        yield try_put(roomy, place, min(left.values())) if left else None


def room_to_hand_over(dice: Dice, problem: Problem, plan: Plan) -> tuple[Problem, Place, dict[str, int]]:
    """The problem with one limit raised, the place of its handover, and what the plan leaves each assembly.

    The booked assemblies mostly age with the limit. If they do not, they are maintained for the handover.
    """
    place, limits, gauge, _ = dice.pick(limits_of(problem))
    kind, level = problem.assembly_types[int(place[1])].id, str(place[-1])
    left = _left_at_end(problem, plan, kind, level, gauge)
    more = dice.pick((4, 1, 30, 0)) * UNIT[gauge] - min([0, *left.values()])
    booked = [name for name in left if covering(problem, level, plan.bookings_of(name))]
    aging = booked if dice.chance(60) else []
    fleet = tuple(
        put(a, ("since", level), plus(a.since.get(level, NO_GAUGES), gauge, more)) if a.id in aging else a
        for a in problem.assemblies
    )
    roomy = put(evolve(problem, assemblies=fleet), place, plus(limits, gauge, more))
    return roomy, (*place, "handover", gauge.value), {name: rest + more for name, rest in left.items()}


def shunting_time(dice: Dice, problem: Problem, plan: Plan) -> Iterator[Problem | None]:
    """As long as the stands around all bookings allow. Failing that, the end of the work becomes shunting."""
    duties, shops = carry_out(problem, plan.changes).duties, []
    for shop in problem.workshops:
        booked = [booking for booking in (*problem.bookings, *plan.bookings) if booking.workshop == shop.id]
        rooms = [(room_for(problem, plan, duties[b.assembly], b), problem.time_of(b)) for b in booked]
        before = min((time.start - room.start for room, time in rooms), default=shop.minutes_before)
        after = min((room.end - time.end for room, time in rooms), default=shop.minutes_after)
        before, after = dice.pick(
            ((before, shop.minutes_after), (shop.minutes_before, after), (before, after))
        )
        longer = evolve(shop, minutes_before=min(before, LONGEST), minutes_after=min(after, LONGEST))
        shops.append(longer if before or after else quicker(dice, shop))
    yield try_put(problem, ("workshops",), tuple(shops))


def quicker(dice: Dice, shop: Workshop) -> Workshop:
    """The last minutes of each service become shunting."""
    minutes = dice.between(0, min((service.minutes for service in shop.services), default=1) - 1)
    services = tuple(evolve(service, minutes=service.minutes - minutes) for service in shop.services)
    return evolve(shop, services=services, minutes_after=shop.minutes_after + minutes)


def room_for(problem: Problem, plan: Plan, duty: Duty, booking: Booking) -> Interval:
    """The time around a booking in which nothing else takes its assembly. A planned one has the period."""
    time, stay = problem.time_of(booking), problem.stay_of(booking)
    around = problem.period if booking in plan.bookings else Interval(stay.start - DAY, stay.end + DAY)
    others = [problem.stay_of(b) for b in bookings_of(problem, plan, booking.assembly) if b != booking]
    free = (piece for stand in duty.stands(around) for piece in stand.time.without(others))
    return next((piece for piece in free if piece.encloses(time)), stay)


def _left_at_end(problem: Problem, plan: Plan, kind: str, level: str, gauge: Gauge) -> dict[str, int]:
    """For each assembly of a type. One that is not booked may not be short on its own duty either."""
    duties, left = carry_out(problem, plan.changes).duties, {}
    ceiling = problem.assembly_type[kind].requires[level].ceiling(gauge) or 0
    for name in (assembly.id for assembly in problem.assemblies if assembly.type == kind):
        bookings = bookings_of(problem, plan, name)
        may_be_due = problem.rules.maintain_due and not covering(problem, level, bookings)
        ways = (duties[name], problem.duties[name]) if may_be_due else (duties[name],)
        meters = (meter(problem, name, way, bookings, level, gauge) for way in ways)
        left[name] = ceiling - max(each.reading(problem.period.end) for each in meters)
    return left
