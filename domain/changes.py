"""CHANGES_S: day changes, night changes, empty rides and round trips, and the pins and bans on them."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import Any, assert_never, final

from attrs import asdict, frozen

from railspec.domain.axioms import Faults, Lawful, PositivePrice, Price, axiom
from railspec.domain.time import Instant, Interval, Minutes, Start
from railspec.domain.wear import share_of


class ChangeKind(StrEnum):
    """The kinds of change as files name them: the paper's DC, NC and ER, and our round trip."""

    DAY = "day"
    NIGHT = "night"
    EMPTY_RIDE = "empty_ride"
    ROUND_TRIP = "round_trip"


OneOrTwo = tuple[str] | tuple[str, str]
"""The one assembly of a round trip, or the two of any other change."""


def is_at_one_station(kind: ChangeKind) -> bool:
    """Whether two assemblies stand together, and neither has to ride."""
    match kind:
        case ChangeKind.DAY | ChangeKind.NIGHT:
            return True
        case ChangeKind.EMPTY_RIDE | ChangeKind.ROUND_TRIP:
            return False
        case _:
            assert_never(kind)


def _faults_of_form(kind: ChangeKind, station: str | None, back: Instant | None) -> Faults:
    """Which of `station` and `back` each kind has."""
    is_trip = kind == ChangeKind.ROUND_TRIP
    if kind == ChangeKind.EMPTY_RIDE and station is not None:
        yield ("station",), "an empty ride names no station: it starts wherever the two stand"
    if kind != ChangeKind.EMPTY_RIDE and station is None:
        yield (), f"a {'round trip' if is_trip else f'{kind} change'} must name its station"
    if is_trip and back is None:
        yield (), "a round trip must say when it starts back"
    if not is_trip and back is not None:
        yield ("back",), "only a round trip comes back"


@frozen
class Change(Lawful):
    """C: from `at` (CT) on, two assemblies run the rest of each other's duty. `station` is CS.

    Every change is a `DayChange`, a `NightChange`, an `EmptyRide` or a `RoundTrip`, in which one assembly
    keeps its own duty. ``Change(kind, ...)`` makes the one that `kind` names. Match on `variant`, and a type
    checker names every kind that the match has left out.
    """

    kind: ChangeKind
    assemblies: OneOrTwo
    at: Start
    station: str | None = None
    back: Start | None = None

    def __attrs_post_init__(self) -> None:
        if type(self).__module__ == __name__ and self.kind in tuple(ChangeKind):
            object.__setattr__(self, "__class__", _class_of(ChangeKind(self.kind)))
        Lawful.__attrs_post_init__(self)

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may hold a bare `Change`."""
        for name, value in ({"back": None} | state).items():
            object.__setattr__(self, name, value)
        Change.__attrs_post_init__(self)

    @axiom("change")
    def _is_well_formed(self) -> Faults:
        if self.kind not in tuple(ChangeKind):
            yield ("kind",), f"a change is day, night, empty_ride or round_trip, not {self.kind!r}"
        else:
            yield from _faults_of_form(self.kind, self.station, self.back)
        if self.is_round_trip and len(self.assemblies) != 1:
            yield ("assemblies",), f"a round trip names one assembly, not {len(self.assemblies)}"
        if not self.is_round_trip and len(self.assemblies) != 2:
            yield ("assemblies",), f"a change names two assemblies, not {len(self.assemblies)}"

    @property
    def variant(self) -> "Variant":
        """This change, typed as one of the four classes."""
        if isinstance(self, Variant):
            return self
        return Change(self.kind, self.assemblies, self.at, self.station, self.back).variant  # of a subclass

    @property
    def is_empty_ride(self) -> bool:
        """Whether it is an `EmptyRide`."""
        return self.kind == ChangeKind.EMPTY_RIDE

    @property
    def is_round_trip(self) -> bool:
        """Whether it is a `RoundTrip`."""
        return self.kind == ChangeKind.ROUND_TRIP

    @property
    def urgent(self) -> str:
        """UAID. Solvers name the urgent assembly first, but no verdict depends on that."""
        return self.assemblies[0]

    @property
    def substitute(self) -> str:
        """SAID: the assembly that takes the urgent one's duty. After a round trip, that is itself."""
        return self.assemblies[-1]

    @property
    def kind_in_words(self) -> str:
        """``day change``, ``night change``, ``empty ride`` or ``round trip``."""
        match variant := self.variant:
            case DayChange() | NightChange():
                return f"{self.kind} change"
            case EmptyRide():
                return "empty ride"
            case RoundTrip():
                return "round trip"
            case _:
                assert_never(variant)

    def __str__(self) -> str:
        if self.is_round_trip:
            return f"the round trip of {self.urgent} to {self.station}"
        return f"the {self.kind_in_words} of {self.urgent} and {self.substitute}"


@final
class DayChange(Change):
    """mkDC: two assemblies that stand at one station trade duties, starting by day."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at", "station")
    assemblies: tuple[str, str]
    station: str

    def __init__(
        self,
        assemblies: tuple[str, str],
        at: int,
        station: str,
        back: None = None,
        *,
        kind: ChangeKind = ChangeKind.DAY,
    ) -> None:
        super().__init__(kind, assemblies, at, station, back)


@final
class NightChange(Change):
    """mkNC: two assemblies that stand at one station trade duties, starting by night."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at", "station")
    assemblies: tuple[str, str]
    station: str

    def __init__(
        self,
        assemblies: tuple[str, str],
        at: int,
        station: str,
        back: None = None,
        *,
        kind: ChangeKind = ChangeKind.NIGHT,
    ) -> None:
        super().__init__(kind, assemblies, at, station, back)


@final
class EmptyRide(Change):
    """mkER: two assemblies that stand apart each ride empty to the other's station, and trade duties."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at")
    assemblies: tuple[str, str]
    station: None

    def __init__(
        self,
        assemblies: tuple[str, str],
        at: int,
        station: None = None,
        back: None = None,
        *,
        kind: ChangeKind = ChangeKind.EMPTY_RIDE,
    ) -> None:
        super().__init__(kind, assemblies, at, station, back)


@final
class RoundTrip(Change):
    """One assembly rides empty to a workshop's `station`, leaves there at `back`, and keeps its duty."""

    __slots__ = ()
    __match_args__ = ("assemblies", "at", "station", "back")
    assemblies: tuple[str]
    station: str
    back: int

    def __init__(
        self,
        assemblies: tuple[str],
        at: int,
        station: str,
        back: int,
        *,
        kind: ChangeKind = ChangeKind.ROUND_TRIP,
    ) -> None:
        super().__init__(kind, assemblies, at, station, back)


Variant = DayChange | NightChange | EmptyRide | RoundTrip
"""The paper's ``C == DC | NC | ER``, and the round trip."""


def _class_of(kind: ChangeKind) -> type[Variant]:
    match kind:
        case ChangeKind.DAY:
            return DayChange
        case ChangeKind.NIGHT:
            return NightChange
        case ChangeKind.EMPTY_RIDE:
            return EmptyRide
        case ChangeKind.ROUND_TRIP:
            return RoundTrip
        case _:
            assert_never(kind)


def renamed(names: OneOrTwo, rename: Callable[[str], str]) -> OneOrTwo:
    """The assemblies of a change, or the duties of a pin, each under another name."""
    return (rename(names[0]),) if len(names) == 1 else (rename(names[0]), rename(names[-1]))


def successor(name: str, changes: Iterable[Change], at: Instant) -> str:
    """The assembly that, at `at`, runs what was the duty of `name`. The changes are in time order."""
    for change in changes:
        if change.at <= at and name in change.assemblies:
            name = change.substitute if name == change.urgent else change.urgent
    return name


@frozen
class Pin(Lawful):
    """A change that every plan must make. It names duties, and holds for whoever runs them by then."""

    kind: ChangeKind
    duties: OneOrTwo
    at: Start
    station: str | None = None
    back: Start | None = None

    def made_by(self, one: str, other: str | None = None) -> Change:
        return Change(self.kind, (one,) if other is None else (one, other), self.at, self.station, self.back)

    @axiom("pin")
    def _could_be_a_change(self) -> Faults:
        if self.kind not in tuple(ChangeKind):
            yield ("kind",), f"a pin is day, night, empty_ride or round_trip, not {self.kind!r}"
        else:
            yield from _faults_of_form(self.kind, self.station, self.back)
        if self.kind == ChangeKind.ROUND_TRIP:
            if len(self.duties) != 1:
                yield ("duties",), f"a pinned round trip names one duty, not {list(self.duties)}"
        elif len(self.duties) != 2 or len(set(self.duties)) != 2:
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
    """What an empty ride or a round trip costs, and how long its assemblies stand busy after it."""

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
