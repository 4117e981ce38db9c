"""Booking one assembly along its path: each type as late as it can be, the most inclusive type first."""

from railspec.solvers.auto.annealing.records import NEVER, NONE, Booked, Chance, Layout, Need, Sheet, State
from railspec.solvers.auto.annealing.walk import book, ceil, floor, walk

BREACH = 0.25
"""What any breach counts for. Passing a limit by all of its length adds 1."""

UNMET = 0.5
"""What is added for a debt, a repair or a commitment, which have no length."""


def fill(layout: Layout, state: State, assembly: int, sheet: Sheet, takes_room: bool) -> None:
    """Book an assembly afresh. Unless it takes room, it finds every workshop empty."""
    sheet.count = sheet.cost = sheet.since = 0
    sheet.worst, sheet.until = 0.0, layout.end
    chances, own = walk(layout, state, assembly, sheet), state.assemblies[assembly]
    sheet.fault = (own.commitments - sheet.count) * (BREACH + UNMET)
    for need in range(own.first_need, own.end_need):
        _meet(layout, state, sheet, layout.needs[need], chances, takes_room)


def occupy(layout: Layout, state: State, sheet: Sheet, amount: int) -> None:
    """Take the room that a sheet's bookings need, or with -1 give it back."""
    for row in range(sheet.bookings, sheet.bookings + sheet.count):
        _take_room(layout, state, state.bookings[row], amount)


def _meet(layout: Layout, state: State, sheet: Sheet, need: Need, chances: int, takes_room: bool) -> None:
    """Go through the chances. On reaching one too late, take the last that is left before it."""
    due = state.due[0]
    due.metres, due.minutes, due.elapsed = need.metres, need.minutes, need.elapsed
    due.rides, due.by, due.bit, due.terms = need.rides, need.by, need.bit, need.terms
    if due.by < NEVER:
        _heed_the_debt(layout, state, sheet, chances, takes_room)
    place = tried = ready = 0
    while place < chances:
        chance, row = state.chances[place], NONE
        if chance.covered & need.bit:
            row = _last_booking(layout, state, sheet, place, need.bit)
        excess = _excess(layout, due, chance, chance.first if row == NONE else state.bookings[row].at)
        if excess > 0:
            if _book_between(layout, state, sheet, tried, place, ready, due.by, takes_room):
                row = sheet.bookings + sheet.count - 1
                ready, tried = _reset(layout, state, state.bookings[row]), state.bookings[row].chance
                continue
            tried, is_end = place, chance.offer == NONE
            may_be_late = row == NONE and not is_end
            if may_be_late and _book_between(
                layout, state, sheet, place, place + 1, ready, NEVER, takes_room
            ):
                row = sheet.bookings + sheet.count - 1
            if row != NONE or is_end:
                sheet.fault += BREACH + excess
                if excess > sheet.worst:
                    sheet.worst, sheet.since, sheet.until = excess, ready, min(chance.first, layout.end)
        if row != NONE and state.bookings[row].at >= ready:
            ready, tried = _reset(layout, state, state.bookings[row]), place
        place += 1


def _heed_the_debt(layout: Layout, state: State, sheet: Sheet, chances: int, takes_room: bool) -> None:
    """A booking of a more inclusive type may have paid it. An agreed one is too late, or there would be none.

    Chances are not in the order of their bookings, so neither case can wait until they are gone through.
    """
    due, is_agreed = state.due[0], False
    for row in range(sheet.bookings, sheet.bookings + sheet.count):
        offer = layout.offers[state.bookings[row].offer]
        if offer.covers & due.bit and offer.owner != NONE:
            is_agreed = True
        elif offer.covers & due.bit and state.bookings[row].at <= due.by:
            due.by = NEVER
            return
    if is_agreed:
        if not _book_between(layout, state, sheet, 0, chances - 1, 0, due.by, takes_room):
            sheet.fault += BREACH + UNMET
        due.by = NEVER


def _excess(layout: Layout, due: Need, chance: Chance, start: int) -> float:
    """How far the assembly is past its limits on reaching a chance, as a share of them."""
    metres, minutes, elapsed = chance.judged_metres, chance.judged_minutes, chance.judged_at
    if chance.offer == NONE:
        reserve = layout.limits[due.terms + 2 + chance.last]
        metres = max(metres, chance.metres + reserve.metres)
        minutes = max(minutes, chance.minutes + reserve.minutes)
        elapsed = max(elapsed, layout.end + reserve.elapsed)
    excess = UNMET if chance.rides > due.rides or start > due.by else 0.0
    if metres > due.metres or minutes > due.minutes or elapsed > due.elapsed:
        full = layout.limits[due.terms]
        excess += max(
            (metres - due.metres) / (full.metres + 1),
            (minutes - due.minutes) / (full.minutes + 1),
            (elapsed - due.elapsed) / (full.elapsed + 1),
        )
    return excess


def _reset(layout: Layout, state: State, booked: Booked) -> int:
    """Move the limits on, and return when the booking ends."""
    due, chance, end = state.due[0], state.chances[booked.chance], booked.at
    full, end = layout.limits[due.terms], end + layout.offers[booked.offer].minutes
    due.metres, due.minutes = chance.metres + full.metres, chance.minutes + full.minutes
    due.elapsed, due.rides, due.by = end + full.elapsed, NEVER, NEVER
    return end


def _last_booking(layout: Layout, state: State, sheet: Sheet, chance: int, bit: int) -> int:
    found = NONE
    for row in range(sheet.bookings, sheet.bookings + sheet.count):
        if state.bookings[row].chance == chance and layout.offers[state.bookings[row].offer].covers & bit:
            found = row
    return found


def _book_between(
    layout: Layout, state: State, sheet: Sheet, first: int, end: int, ready: int, by: int, takes_room: bool
) -> bool:
    """Take the last of some chances that has a free start, from `ready` to `by`."""
    due = state.due[0]
    full, lower = layout.limits[due.terms], layout.limits[due.terms + 1]
    for place in range(end - 1, first - 1, -1):
        chance = state.chances[place]
        if not layout.offers[chance.offer].serves & due.bit or sheet.count == layout.most_bookings:
            continue
        if (
            chance.metres - due.metres + full.metres < lower.metres
            or chance.minutes - due.minutes + full.minutes < lower.minutes
        ):
            break
        earliest = ceil(layout, max(chance.first, ready, due.elapsed - full.elapsed + lower.elapsed))
        at = _free_start(
            layout, state, sheet, chance, earliest, floor(layout, min(chance.last, by)), takes_room
        )
        if at != NONE:
            book(layout, state, sheet, place, at)
            if takes_room:
                _take_room(layout, state, state.bookings[sheet.bookings + sheet.count - 1], 1)
            return True
    return False


def _free_start(
    layout: Layout, state: State, sheet: Sheet, chance: Chance, earliest: int, at: int, takes_room: bool
) -> int:
    """The last start up to `at` at which both the assembly and the workshop are free."""
    offer, step = layout.offers[chance.offer], layout.step
    if takes_room:
        for shift in range(offer.first_shift, offer.end_shift):
            if state.room[shift] <= 0:
                return NONE
    while at >= earliest:
        before = at
        for row in range(sheet.bookings, sheet.bookings + sheet.count):
            other, start = layout.offers[state.bookings[row].offer], state.bookings[row].at
            stop = start - other.before - offer.minutes - offer.after
            if stop < at < start + other.minutes + other.after + offer.before:
                at = floor(layout, stop)
        if takes_room and offer.tracks != NONE and at >= earliest:
            for point in range(at // step, (at + offer.minutes - 1) // step + 1):
                if state.room[offer.tracks + point] <= 0:
                    at = floor(layout, point * step - offer.minutes)
                    break
        if at == before:
            return at
    return NONE


def _take_room(layout: Layout, state: State, booked: Booked, amount: int) -> None:
    offer, room = layout.offers[booked.offer], state.room
    for shift in range(offer.first_shift, offer.end_shift):
        room[shift] -= amount
    if offer.tracks != NONE:
        first, last = booked.at // layout.step, (booked.at + offer.minutes - 1) // layout.step
        for point in range(offer.tracks + first, offer.tracks + last + 1):
            room[point] -= amount


HELPERS = (
    *(fill, occupy, _meet, _heed_the_debt, _excess, _reset),
    *(_last_booking, _book_between, _free_start, _take_room),
)
