"""Following an assembly through the changes, to list the chances that it has of being booked."""

from railspec.solvers.auto.annealing.records import (
    NEVER,
    NONE,
    Chance,
    Half,
    Layout,
    Node,
    Odometers,
    Sheet,
    State,
    Way,
)


def walk(layout: Layout, state: State, assembly: int, sheet: Sheet) -> int:
    """Fill `state.chances`, and return how many there are. The sheet gets the commitments that are kept."""
    halves, nodes, offers, now = state.halves, layout.nodes, layout.offers, state.chances[-1]
    now.metres = now.minutes = now.rides = 0
    now.judged_at = now.judged_metres = now.judged_minutes = -NEVER
    count, enter = 0, halves[2 * assembly]
    while True:
        node, leave = enter.node, halves[enter.later]
        for offer in range(nodes[node].slots, nodes[leave.node + 1].slots):
            if offers[offer].node != node:
                _run(now, nodes[node], nodes[offers[offer].node])
                node = offers[offer].node
            count = _note(layout, state, assembly, sheet, count, offer, enter.end, leave.at)
        _run(now, nodes[node], nodes[leave.node])
        if leave.way == NONE:
            _copy(now, state.chances[count], NONE, NEVER - 1, nodes[leave.node].duty)
            return count + 1
        way, enter = layout.ways[leave.way], halves[enter.later ^ 1]
        if way.ride_minutes:
            _ride_empty(layout, now, way, leave)
        if way.head == way.tail:
            for offer in range(way.first_slot, way.end_slot):
                count = _note(layout, state, assembly, sheet, count, offer, leave.end, enter.at)
            _ride_empty(layout, now, way, enter)


def occupant(state: State, half: int) -> int:
    """The assembly that goes on from a half."""
    while half >= 2 * len(state.assemblies):
        half = state.halves[half ^ 1].earlier
    return half >> 1


def ceil(layout: Layout, at: int) -> int:
    return at + -at % layout.step


def floor(layout: Layout, at: int) -> int:
    return at - at % layout.step


def _run(now: Odometers, here: Node, there: Node) -> None:
    if there.judged_at > here.judged_at:
        now.judged_at = there.judged_at
        now.judged_metres = now.metres + there.judged_metres - here.metres
        now.judged_minutes = now.minutes + there.judged_minutes - here.minutes
    now.metres += there.metres - here.metres
    now.minutes += there.minutes - here.minutes
    now.rides += there.rides - here.rides


def _ride_empty(layout: Layout, now: Odometers, way: Way, half: Half) -> None:
    now.metres += way.metres
    now.minutes += way.ride_minutes
    if layout.judges_empty_rides:
        now.judged_at, now.judged_metres, now.judged_minutes = (
            half.at + way.ride_minutes,
            now.metres,
            now.minutes,
        )


def _note(
    layout: Layout, state: State, assembly: int, sheet: Sheet, count: int, number: int, since: int, until: int
) -> int:
    """Add a slot to the chances, if it fits between two times."""
    offer = layout.offers[number]
    first = max(offer.first, since + offer.before)
    last = min(offer.last, until - offer.minutes - offer.after)
    if first > last:
        return count
    if offer.owner == NONE:
        first, last = ceil(layout, first), floor(layout, last)
    if first > last or (offer.owner != NONE and offer.owner != assembly) or count + 3 > len(state.chances):
        return count
    _copy(state.chances[-1], state.chances[count], number, first, last)
    if offer.owner == assembly:
        book(layout, state, sheet, count, first)
    return count + 1


def book(layout: Layout, state: State, sheet: Sheet, chance: int, at: int) -> None:
    booked, number = state.bookings[sheet.bookings + sheet.count], state.chances[chance].offer
    booked.offer, booked.at, booked.chance = number, at, chance
    state.chances[chance].covered |= layout.offers[number].covers
    sheet.count += 1
    sheet.cost += layout.offers[number].cost


def _copy(now: Odometers, chance: Chance, offer: int, first: int, last: int) -> None:
    chance.metres, chance.minutes, chance.rides = now.metres, now.minutes, now.rides
    chance.judged_at, chance.judged_metres = now.judged_at, now.judged_metres
    chance.judged_minutes = now.judged_minutes
    chance.offer, chance.first, chance.last, chance.covered = offer, first, last, 0


HELPERS = (walk, occupant, ceil, floor, book, _run, _ride_empty, _note, _copy)
