"""The tables that annealing works on. Times are minutes from the period's start."""

from collections.abc import MutableSequence, Sequence
from typing import NamedTuple

from attrs import define

NONE = -1
NEVER = 10**16
"""More than any time, reading or limit."""


@define
class Odometers:
    """The wear along a duty or a path, from the period's start. `rides` counts passenger rides.

    The judged readings are those at the last arrival that could breach a limit.
    """

    metres: int = 0
    minutes: int = 0
    rides: int = 0
    judged_at: int = -NEVER
    judged_metres: int = -NEVER
    judged_minutes: int = -NEVER


@define
class Node(Odometers):
    """A node of the graph. Its slots and ways start at these rows, and end where the next node's start."""

    duty: int = 0
    slots: int = 0
    ways: int = 0


@define
class Offer:
    """A slot. One with an `owner` is an agreed booking or a fixed ride, which that assembly must pass.

    `covers` and `serves` are sets of maintenance types, as bits: those that it resets, and those that it may
    be booked for. In `State.room`, its workshop's grid points start at `tracks`.
    """

    node: int
    first: int
    last: int
    before: int = 0
    minutes: int = 0
    after: int = 0
    covers: int = 0
    serves: int = 0
    cost: int = 0
    tracks: int = NONE
    first_shift: int = 0
    end_shift: int = 0
    owner: int = NONE


@define
class Way:
    """An arc or, if `head` is its own `tail`, a round trip with its way back and its slots."""

    tail: int
    head: int
    first: int
    last: int
    minutes: int
    cost: int
    metres: int
    ride_minutes: int
    back_first: int = 0
    back_last: int = 0
    back_minutes: int = 0
    first_slot: int = 0
    end_slot: int = 0


@define
class Limits:
    """An amount on each gauge."""

    metres: int
    minutes: int
    elapsed: int


@define
class Need(Limits):
    """One maintenance type of one assembly, with the readings at which it first runs out.

    A booking for it must start `by` then. Its ceilings and lower ends are the rows `terms` and `terms + 1`
    of the limits, and the reserves of the duties follow them.
    """

    rides: int
    by: int
    bit: int
    terms: int


@define
class Half:
    """One side of a change, in the list of a duty. Who meets half h goes on from half ``h ^ 1``.

    Duty d has the halves 2d and 2d + 1 as its two ends. Both halves of a round trip are on one duty.
    """

    way: int = NONE
    node: int = 0
    at: int = 0
    end: int = 0
    earlier: int = NONE
    later: int = NONE


@define
class Chance(Odometers):
    """The starts at which the assembly could be booked in a slot. The last one is the period's end."""

    offer: int = NONE
    first: int = 0
    last: int = 0
    covered: int = 0


@define
class Booked:
    offer: int = NONE
    at: int = 0
    chance: int = 0


@define
class Sheet:
    """The bookings of an assembly, from the row `bookings`, and how far they fall short.

    The worst shortfall builds up between `since` and `until`.
    """

    bookings: int
    count: int = 0
    cost: int = 0
    fault: float = 0.0
    worst: float = 0.0
    since: int = 0
    until: int = 0


@define
class Assembly:
    """It has two sheets: `sheet`, and ``sheet ^ 1`` for a draft."""

    first_need: int
    end_need: int
    commitments: int
    sheet: int


@define
class Step:
    """In the best state: an assembly takes a way, or else is booked in a slot."""

    assembly: int = NONE
    way: int = NONE
    offer: int = NONE
    at: int = 0
    back: int = 0


@define
class Counts:
    """The single values of a state. It has `used` changes, and `faulty` assemblies that fall short.

    A draft has `touched` assemblies, and adds `drafted` to the cost in `edits` steps, the last of them `at`
    some time. The halves below `untried` have not been tried for removal since the last best state.
    """

    seed: int
    used: int = 0
    cost: int = 0
    maintenance: int = 0
    faulty: int = 0
    best_cost: int = NEVER
    best_maintenance: int = NEVER
    steps: int = 0
    touched: int = 0
    edits: int = 0
    drafted: int = 0
    at: int = 0
    untried: int = 0


class Layout(NamedTuple):
    nodes: Sequence[Node]
    offers: Sequence[Offer]
    ways: Sequence[Way]
    needs: Sequence[Need]
    limits: Sequence[Limits]
    step: int
    end: int
    most_bookings: int
    judges_empty_rides: bool


class State(NamedTuple):
    counts: Sequence[Counts]
    assemblies: Sequence[Assembly]
    halves: Sequence[Half]
    spare: MutableSequence[int]
    """The first half of each pair that is not in use, from the place `used` on."""
    sheets: Sequence[Sheet]
    bookings: Sequence[Booked]
    room: MutableSequence[int]
    """The free tracks at each grid point, and the places left in each shift."""
    chances: Sequence[Chance]
    due: Sequence[Need]
    """One row, for the need that is being met."""
    touched: MutableSequence[int]
    edits: MutableSequence[int]
    best: Sequence[Step]
