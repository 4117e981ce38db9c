"""CHANGES_S: day changes, night changes and empty rides, and the pins and bans on them."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, assert_never, final

from attrs import asdict, frozen

from railspec.domain.axioms import Faults, Lawful, PositivePrice, Price, axiom
from railspec.domain.time import Instant, Interval, Minutes, Start
from railspec.domain.wear import share_of


class ChangeKind(StrEnum):
    """The kinds of change as files name them: DC, NC and ER."""

    DAY = "day"
    NIGHT = "night"
    EMPTY_RIDE = "empty_ride"


def is_at_one_station(kind: ChangeKind) -> bool:
    """Whether the two assemblies stand together, and neither has to ride. Such a change names its station."""
    match kind:
        case ChangeKind.DAY | ChangeKind.NIGHT:
            return True
        case ChangeKind.EMPTY_RIDE:
            return False
        case _:
            assert_never(kind)


@frozen
class Change(Lawful):
    """C: from `at` (CT) on, two assemblies run the rest of each other's duty. `station` is CS.

    Every change is a `DayChange`, a `NightChange` or an `EmptyRide`: ``Change(kind, ...)`` makes the one that
    `kind` names. Match on `variant`, and a type checker names every kind that the match has left out.
    """

    kind: ChangeKind
    assemblies: tuple[str, str]
    at: Start
    station: str | None = None

    def __attrs_post_init__(self) -> None:
        if type(self).__module__ == __name__ and self.kind in tuple(ChangeKind):
            object.__setattr__(self, "__class__", _class_of(ChangeKind(self.kind)))
        Lawful.__attrs_post_init__(self)

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may hold a bare `Change`."""
        for name, value in state.items():
            object.__setattr__(self, name, value)
        Change.__attrs_post_init__(self)

    @axiom("change")
    def _is_well_formed(self) -> Faults:
        if self.kind not in tuple(ChangeKind):
            yield ("kind",), f"a change is day, night or empty_ride, not {self.kind!r}"
        elif is_at_one_station(self.kind) and self.station is None:
            yield (), f"a {self.kind} change must name its station"
        elif not is_at_one_station(self.kind) and self.station is not None:
            yield ("station",), "an empty ride names no station: it starts wherever the two stand"
        if len(self.assemblies) != 2:
            yield ("assemblies",), f"a change names two assemblies, not {len(self.assemblies)}"

    @property
    def variant(self) -> "Variant":
        """This change, typed as one of the three classes."""
        if isinstance(self, DayChange | NightChange | EmptyRide):
            return self
        return Change(self.kind, self.assemblies, self.at, self.station).variant  # of a user's subclass

    @property
    def is_empty_ride(self) -> bool:
        """Whether it is an `EmptyRide`."""
        return self.kind == ChangeKind.EMPTY_RIDE

    @property
    def urgent(self) -> str:
        """UAID. Solvers name the urgent assembly first, but no verdict depends on that."""
        return self.assemblies[0]

    @property
    def substitute(self) -> str:
        """SAID: the second of its assemblies."""
        return self.assemblies[1]

    @property
    def kind_in_words(self) -> str:
        """``day change``, ``night change`` or ``empty ride``."""
        match variant := self.variant:
            case DayChange() | NightChange():
                return f"{self.kind} change"
            case EmptyRide():
                return "empty ride"
            case _:
                assert_never(variant)

    def __str__(self) -> str:
        return f"the {self.kind_in_words} of {self.urgent} and {self.substitute}"


@final
class DayChange(Change):
    """mkDC: two assemblies that stand at one station trade duties, starting by day."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at", "station")
    station: str

    def __init__(
        self, assemblies: tuple[str, str], at: int, station: str, *, kind: ChangeKind = ChangeKind.DAY
    ) -> None:
        super().__init__(kind, assemblies, at, station)


@final
class NightChange(Change):
    """mkNC: two assemblies that stand at one station trade duties, starting by night."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at", "station")
    station: str

    def __init__(
        self, assemblies: tuple[str, str], at: int, station: str, *, kind: ChangeKind = ChangeKind.NIGHT
    ) -> None:
        super().__init__(kind, assemblies, at, station)


@final
class EmptyRide(Change):
    """mkER: two assemblies that stand apart each ride empty to the other's station, and trade duties."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at")
    station: None

    def __init__(
        self,
        assemblies: tuple[str, str],
        at: int,
        station: None = None,
        *,
        kind: ChangeKind = ChangeKind.EMPTY_RIDE,
    ) -> None:
        super().__init__(kind, assemblies, at, station)


Variant = DayChange | NightChange | EmptyRide
"""The paper's ``C == DC | NC | ER``."""


def _class_of(kind: ChangeKind) -> type[Variant]:
    match kind:
        case ChangeKind.DAY:
            return DayChange
        case ChangeKind.NIGHT:
            return NightChange
        case ChangeKind.EMPTY_RIDE:
            return EmptyRide
        case _:
            assert_never(kind)


def successor(name: str, changes: Iterable[Change], at: Instant) -> str:
    """The assembly that, at `at`, runs what was the duty of `name`. The changes are in time order."""
    for change in changes:
        if change.at <= at and name in change.assemblies:
            name = change.substitute if name == change.urgent else change.urgent
    return name


@frozen
class Pin(Lawful):
    """A change that every plan must make. It names two duties, and holds for whoever runs them by then."""

    kind: ChangeKind
    duties: tuple[str, str]
    at: Start
    station: str | None = None

    def made_by(self, one: str, other: str) -> Change:
        return Change(self.kind, (one, other), self.at, self.station)

    @axiom("pin")
    def _could_be_a_change(self) -> Faults:
        if self.kind not in tuple(ChangeKind):
            yield ("kind",), f"a pin is day, night or empty_ride, not {self.kind!r}"
        elif is_at_one_station(self.kind) == (self.station is None):
            yield ("station",), "a day or night change names its station, and an empty ride names none"
        if len(self.duties) != 2 or len(set(self.duties)) != 2:
            yield ("duties",), f"a pin names two different duties, not {list(self.duties)}"


@frozen
class Ban(Interval):
    """A time in which no change may be made: at a station, of some duties, both, or at all."""

    station: str | None = None
    duties: tuple[str, ...] = ()

    def forbids(self, time: Interval, stations: tuple[str, str], duties: tuple[str, str]) -> bool:
        return self.overlaps(time) and self.station in (None, *stations) and set(self.duties) <= set(duties)

    @axiom("ban")
    def _could_match_a_change(self) -> Faults:
        if len(self.duties) > 2:
            yield ("duties",), f"a ban names at most two duties, not {len(self.duties)}"


@frozen
class EmptyRideTerms(Lawful):
    """What an empty ride costs, and how long both assemblies stand busy after it."""

    cost: PositivePrice
    cost_per_km: Price = 0
    buffer_minutes: Minutes = 0


@frozen
class Occupation(Interval):
    """A time that an applied change takes. Like a ride it belongs to the duty, and is traded with it."""

    assembly: str


def distance_cost(cost_per_km: int, metres: int) -> int:
    """The price of a distance, as a whole number."""
    return share_of(cost_per_km, metres, 1000)
