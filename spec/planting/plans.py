"""Plans for any problem: possible ones, and ones that are wrong in a single detail."""

from itertools import chain, combinations, islice

from attrs import evolve

from railspec.domain.changes import Change, ChangeKind, RoundTrip, successor
from railspec.domain.maintenance import Booking
from railspec.domain.time import next_on_grid
from railspec.planning.core.changes import carry_out, change_between, round_trips
from railspec.planning.judge import is_possible
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.openings import openings
from railspec.spec.edits import REMOVED, try_put, walk
from railspec.spec.planting.dice import Dice

MOST_TRIES = 12
MOST_CHANGES = 100


def least_plan(problem: Problem) -> Plan:
    """The pinned changes, if they can be made by themselves; else the empty plan."""
    changes: list[Change] = []
    for pin in sorted(problem.pins, key=lambda pin: pin.at):
        change = pin.made_by(
            *(successor(duty, [c for c in changes if c.at < pin.at], pin.at) for duty in pin.duties)
        )
        if change not in changes:
            changes.append(change)
    return plan if is_possible(problem, plan := Plan(tuple(changes))) else Plan()


def sufficing_plan(problem: Problem) -> Plan:
    """A plan that suffices with at most one change beside the pinned, if a short search finds one."""
    least = least_plan(problem)
    duties = carry_out(problem, least.changes).duties
    changes = (
        change_between(problem, duties, pair, at) for at in problem.grid for pair in combinations(duties, 2)
    )
    trips = (trip for at in problem.grid for name in duties for trip in round_trips(problem, name, at))
    tried = chain(
        islice(changes, MOST_CHANGES), islice(trips, MOST_CHANGES if problem.rules.round_trips else 0)
    )
    for more in ((), *((change,) for change in tried)):
        if is_possible(problem, Plan(chosen := (*least.changes, *more))):
            bookings = find_bookings(problem, carry_out(problem, chosen).duties)
            if bookings is not None:
                return Plan(chosen, bookings)
    return least


def possible_plan(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A plan grown by a few changes, and possible if it was. Its bookings often suffice, if any could."""
    for _ in range(dice.pick((0, 1, 1, 2, 3))):
        larger = (with_a_change(dice, problem, plan) for _ in range(MOST_TRIES))
        plan = next((new for new in larger if is_possible(problem, new)), plan)
    if not dice.chance(35) and (found := find_bookings(problem, carry_out(problem, plan.changes).duties)):
        plan = evolve(plan, bookings=found)
    for _ in range(dice.pick((0, 0, 1, 2))):
        larger = (with_a_booking(dice, problem, plan) for _ in range(MOST_TRIES))
        plan = next((new for new in larger if is_possible(problem, new)), plan)
    return plan


def with_a_change(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A possible plan with one more change, which may be a round trip if the problem has those."""
    is_a_trip = problem.rules.round_trips and problem.workshops and dice.chance(45)
    return (with_a_round_trip if is_a_trip else with_an_exchange)(dice, problem, plan)


def with_a_round_trip(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A possible plan with one more round trip, which starts back on arrival or a few steps later."""
    at, name, shop = dice.pick(problem.grid), dice.pick(problem.assemblies).id, dice.pick(problem.workshops)
    route = problem.net.route(carry_out(problem, plan.changes).duties[name].station_at(at), shop.station)
    step = problem.rules.step_minutes
    back = next_on_grid(at + (route.minutes if route else step), at, step) + step * dice.below(4)
    return evolve(plan, changes=(*plan.changes, RoundTrip((name,), at, shop.station, back)))


def with_an_exchange(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A possible plan with one more change of two, of the kind that its time and place call for."""
    if len(problem.assemblies) < 2:
        return plan
    at, x = dice.pick(problem.grid), dice.pick(problem.assemblies).id
    y = dice.pick([name for name in problem.assembly if name != x])
    change = change_between(problem, carry_out(problem, plan.changes).duties, (x, y), at)
    return evolve(plan, changes=(*plan.changes, change))


def with_a_reversal(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A possible plan in which two assemblies also trade duties and later trade back, if a few tries can."""
    for _ in range(MOST_TRIES):
        if (there := with_an_exchange(dice, problem, plan)) == plan or not is_possible(problem, there):
            continue
        first, duties = there.changes[-1], carry_out(problem, there.changes).duties
        later = (
            change_between(problem, duties, (first.urgent, first.substitute), at)
            for at in problem.grid
            if at > first.at
        )
        backs = (evolve(there, changes=(*there.changes, back)) for back in islice(later, MOST_CHANGES))
        if back := next((back for back in backs if is_possible(problem, back)), None):
            return back
    return plan


def with_a_booking(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A possible plan with one more booking, in a stand at a workshop if the assembly has one."""
    name = dice.pick(problem.assemblies).id
    if found := list(openings(problem, name, carry_out(problem, plan.changes).duties[name], ())):
        opening = dice.pick(found)
        return evolve(plan, bookings=(*plan.bookings, opening.booking(dice.pick(opening.starts))))
    if problem.workshops and problem.maintenance_types:
        maintenance_type, shop = dice.pick(problem.maintenance_types), dice.pick(problem.workshops)
        return evolve(
            plan,
            bookings=(*plan.bookings, Booking(name, maintenance_type.id, shop.id, dice.pick(problem.grid))),
        )
    return plan


def spoilt(dice: Dice, problem: Problem, plan: Plan) -> Plan:
    """A possible plan with one detail altered, or one action more or less. It may well survive that."""
    if plan == Plan() or dice.chance(25):
        return dice.pick((with_a_change, with_a_booking))(dice, problem, plan)
    step = problem.rules.step_minutes
    names = (problem.assembly, problem.net.station, problem.workshop, problem.covers)
    edits: list[tuple[tuple[str | int, ...], list[object]]] = []
    for place, part in walk(plan):
        if part.whole:
            edits.append((place, [part.value + by for by in (step, -step, 1, -1, step * len(problem.grid))]))
        elif part.kind is ChangeKind:
            edits.append((place, [ChangeKind.DAY if part.value == ChangeKind.NIGHT else ChangeKind.NIGHT]))
        elif part.kind is str:
            edits.append((place, [*next(known for known in names if part.value in known), "nobody"]))
        elif part.default is REMOVED:
            edits.append((place, [REMOVED]))
    place, values = dice.pick(edits)
    return try_put(plan, place, dice.pick(values)) or plan
