"""The values of rostering (Grimm et al.): trips that repeat, fleets, and the cycles that cover them."""

from attrs import frozen

from railspec.domain.axioms import Count, Faults, Lawful, Price, axiom
from railspec.domain.network import Metres
from railspec.domain.time import DAY, Instant, Minutes, PositiveMinutes

Composition = tuple[str, ...]
"""The fleets of the units of a train, from the front."""

MOST_UNITS = 2


def composition_faults(compositions: tuple[Composition, ...]) -> Faults:
    if not compositions:
        yield ("compositions",), "at least one composition must be allowed"
    for index, units in enumerate(compositions):
        if not 1 <= len(units) <= MOST_UNITS:
            yield ("compositions", index), f"a composition has one or two units, not {len(units)}"
        if units in compositions[:index]:
            yield ("compositions", index), f"the composition {'+'.join(units)} appears twice"


@frozen
class Trip(Lawful):
    """A ride that runs once in every cycle of the timetable, with any one of `compositions`.

    `follows` is the trip before it in the same journey: a unit that stays in the train makes no turn.
    `train`, `name` and `fixed` only pass through to the unrolled rides.
    """

    id: str
    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    metres: Metres
    compositions: tuple[Composition, ...]
    follows: str | None = None
    train: str | None = None
    name: str | None = None
    fixed: bool = False

    @axiom("α8")
    def _ends_later_and_elsewhere(self) -> Faults:
        if self.arrives <= self.departs or self.destination == self.origin:
            yield (), f"trip {self.id} must end later and at another station"

    @axiom("composition")
    def _has_compositions_of_one_or_two_units(self) -> Faults:
        yield from composition_faults(self.compositions)


@frozen
class Fleet(Lawful):
    """Vehicles of one assembly type. `metres` is the paper's R; without it they need no service."""

    id: str
    metres: Metres | None = None
    cost_per_day: Price = 2000
    cost_per_km: Price = 2

    @axiom("quantity")
    def _can_run_some_way(self) -> Faults:
        if self.metres == 0:
            yield ("metres",), "a limit must be more than 0 km"


@frozen
class Offer(Lawful):
    """The service that resets the km of a fleet at a workshop. `type` is its maintenance type."""

    fleet: str
    workshop: str
    station: str
    type: str
    minutes: PositiveMinutes
    cost: Price = 0


@frozen
class Terms(Lawful):
    """What connections take, and what they cost for each unit."""

    turn_minutes: Minutes = 4
    short_turn_minutes: Minutes = 6
    """A connection with less than this to spare is a short turn."""
    short_turn_cost: Price = 20
    coupling_minutes: Minutes = 10
    """For leaving a pair, and again for joining one. So is `coupling_cost`."""
    coupling_cost: Price = 50
    empty_rides: bool = True
    empty_cost_per_km: Price = 4
    """On top of the fleet's cost per km."""
    irregular_cost: Price = 50
    """For each trip of a series that is not run with one composition throughout."""

    @axiom("quantity")
    def _has_turns_of_at_most_a_day(self) -> Faults:
        for name in ("turn_minutes", "short_turn_minutes", "coupling_minutes"):
            if getattr(self, name) > DAY:
                yield (name,), f"must be at most {DAY:,}"


USUAL_TERMS = Terms()


@frozen
class Step(Lawful):
    """A unit runs a trip at `place`, from 0 at the front, and then connects to the trip of the next step.

    On the way it is serviced at `workshop`, if one is named. `wraps` is how often the timetable starts
    again between the two departures.
    """

    trip: str
    place: Count = 0
    workshop: str | None = None
    wraps: Count = 0


@frozen
class Cycle(Lawful):
    """The steps that vehicles of one fleet take for ever: the first follows the last."""

    fleet: str
    steps: tuple[Step, ...]

    @axiom("cycle")
    def _has_a_step(self) -> Faults:
        if not self.steps:
            yield ("steps",), "a cycle needs at least one step"

    @property
    def vehicles(self) -> int:
        """A cycle that takes n rounds of the timetable is run by n vehicles, one round apart."""
        return sum(step.wraps for step in self.steps)


@frozen
class Rotation(Lawful):
    """The paper's H_x, as the cycles that it forms."""

    cycles: tuple[Cycle, ...]
