"""What the search for paths works with: its labels, and the terms on which it may extend them."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from railspec.domain.time import Instant
from railspec.solvers.graph.options import Arc
from railspec.solvers.graph.paths import Path
from railspec.solvers.graph.resources import Left, Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement, Trip
from railspec.solvers.mip import Floats


class Start(NamedTuple):
    """A start for a booking, the instant from which its elapsed limits count, and its price."""

    at: Instant
    resets: Instant
    price: float
    tie_break: int = 0
    """The price of its wear, where that only breaks ties."""


class Stop(NamedTuple):
    """What happens to whoever is in a stand at some minute: it is sent along an arc, or else pays a toll."""

    at: Instant
    arc: int | None
    toll: float = 0


class Terms(Protocol):
    """What a search may do, and what it pays."""

    leg_prices: Floats
    arc_prices: Floats

    def next_stop(self, node: int, at: Instant) -> Stop | None: ...

    def arc_starts(self, arc: Arc, earliest: Instant, latest: Instant) -> Iterable[tuple[Instant, float]]:
        """The starts worth trying, each with what it pays beyond the arc's price."""

    def price_of(self, cost: int) -> float:
        """What is paid for a movement of this cost."""

    def movement_starts(
        self, movement: Movement, earliest: Instant, latest: Instant
    ) -> Iterable[tuple[Instant, float]]:
        """The starts worth trying, each with what it pays beyond that."""

    def booking_starts(
        self, resources: Resources, left: Left, slot: Slot, earliest: Instant, latest: Instant
    ) -> Iterable[Start]: ...

    def mark(self, resources: Resources, left: Left) -> object:
        """Labels with different marks are not compared, since having less left may then be better."""

    def may_end(self, resources: Resources, left: Left, node: int) -> bool:
        """Whether a path that owes nothing, and need not be followed to the end, may stop here."""


class Label(NamedTuple):
    """An assembly that is free from some minute on, in a stand or `away`, with what it has left and owes."""

    price: float
    tie_break: int
    """The cost and number of its bookings, which only breaks ties."""
    node: int
    at: Instant
    left: Left
    debts: tuple[int, ...]
    kept: int
    """How many agreed bookings lie behind it."""
    run: int
    """How many legs with fixed rides lie behind it."""
    parent: "Label | None" = None
    step: int | tuple[int | Slot | Movement, Instant] | None = None
    """The leg, or the arc, slot or movement with its start, that led here."""
    away: Trip | None = None

    def path(self) -> Path:
        steps, label = [], self
        while label.parent is not None:
            steps.append(label.step)
            label = label.parent
        timed = [step for step in reversed(steps) if isinstance(step, tuple)]
        return Path(
            tuple(step for step in reversed(steps) if isinstance(step, int)),
            tuple((arc, at) for arc, at in timed if isinstance(arc, int)),
            tuple((slot, at) for slot, at in timed if isinstance(slot, Slot)),
            tuple((movement, at) for movement, at in timed if isinstance(movement, Movement)),
        )
