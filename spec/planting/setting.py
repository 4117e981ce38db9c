"""What is there before any train runs: the clock, the net, the workshops and the fleet."""

from datetime import datetime
from itertools import combinations

from attrs import evolve, frozen

from railspec.domain.changes import EmptyRideTerms
from railspec.domain.maintenance import MaintenanceType, Service, Workshop
from railspec.domain.network import ChangeTerms, Line, Net, Station
from railspec.domain.time import DAY, DailyWindow, Instant, instant
from railspec.planning.problem import Rules
from railspec.solvers.protocol import Feature
from railspec.spec.planting.dice import Dice

STATIONS = ("Ash", "Bay", "Cove", "Dale", "Elm", "Ford", "Glen", "Holm")

TIMEZONES = ("UTC", "Europe/Amsterdam", "America/Los_Angeles", "Asia/Kathmandu")
ORDINARY_DAY = "2026-02-02T00:00Z"
CLOCK_CHANGES = (
    ("Europe/Amsterdam", "2026-03-29T01:00Z"),
    ("Europe/Amsterdam", "2026-10-25T01:00Z"),
    ("America/New_York", "2026-11-01T06:00Z"),
    ("Australia/Lord_Howe", "2026-10-03T15:30Z"),
)

LEVELS = (
    (MaintenanceType("check", ("clean",)), MaintenanceType("clean")),
    (MaintenanceType("check"), MaintenanceType("clean")),
    (MaintenanceType("refit", ("check",)), MaintenanceType("check", ("clean",)), MaintenanceType("clean")),
)

DEPOT_RULES = frozenset(
    {Feature.ROUND_TRIPS, Feature.OVERDUE_RUNS_EMPTY, Feature.HANDOVER, Feature.SHUNTING_TIME}
)
"""Only some problems get these. A round trip makes most changes needless, and so would hide their faults."""
DEPOT_PERCENT = 30

PERCENT = {Feature.KM_LIMITS: 65, Feature.EMPTY_RIDES: 45, Feature.CAPACITY: 55, Feature.ORDERS: 50}
"""How often a problem may use a feature, where that is not `USUAL_PERCENT`."""
USUAL_PERCENT = 35

LIMITS = frozenset({Feature.KM_LIMITS, Feature.RUNNING_LIMITS, Feature.ELAPSED_LIMITS})
LARGE = 6
"""From this many assemblies on, nothing is kept small for the sake of exhaustive search."""


@frozen
class Pace:
    """`unit` is about the length of a short ride or change. If `ragged`, lengths are no multiples of it."""

    step: int
    unit: int
    ragged: bool

    def minutes(self, dice: Dice, most_units: int = 1) -> int:
        length = self.unit * dice.between(1, most_units)
        return max(1, length + dice.pick((0, 0, -1, 1, -(self.unit // 2)))) if self.ragged else length


@frozen
class Frame:
    """What the parts of a joined problem have in common, and the `start` of one of them."""

    timezone: str
    start: Instant
    pace: Pace
    levels: tuple[MaintenanceType, ...]
    rules: Rules


@frozen
class Setting:
    """`features` are those that this problem may use, and `fleet` gives the type of each assembly.

    Without `night` and `maintain_due`, the story chooses them.
    """

    features: frozenset[Feature]
    timezone: str
    start: Instant
    pace: Pace
    net: Net
    empty_rides: EmptyRideTerms | None
    round_trips: EmptyRideTerms | None
    levels: tuple[MaintenanceType, ...]
    workshops: tuple[Workshop, ...]
    fleet: dict[str, str]
    night: DailyWindow | None = None
    maintain_due: bool | None = None


def draw_setting(
    dice: Dice,
    allowed: frozenset[Feature],
    assemblies: range,
    frame: Frame | None = None,
    depot_rules: frozenset[Feature] | None = None,
) -> Setting:
    features = draw_features(dice, allowed, depot_rules)
    size = max(dice.pick(assemblies), dice.pick(assemblies))
    pace = frame.pace if frame else draw_pace(dice, large=size >= LARGE)
    timezone, start = (frame.timezone, frame.start) if frame else _clock(dice, pace)
    net = draw_net(dice, pace, dice.pick((3, 3, 3, 4, 4, 2)) + (2 if size >= LARGE else 0))
    empty_rides = round_trips = None
    if Feature.EMPTY_RIDES in features:
        empty_rides = frame.rules.empty_rides if frame else draw_empty_rides(dice, pace)
    if Feature.ROUND_TRIPS in features:
        round_trips = frame.rules.round_trips if frame else draw_round_trips(dice, pace)
    others = dice.between(1, size // 2) if Feature.MIXED_TYPES in features and size > 2 else 0
    fleet = {f"u{n + 1}": "emu" if n < size - others else "dmu" for n in range(size)}
    levels = frame.levels if frame else draw_levels(dice, features)
    workshops = _workshops(dice, pace, net, sorted(set(fleet.values())), levels)
    if Feature.SHUNTING_TIME in features:
        workshops = tuple(with_shunting(dice, shop, pace.unit) for shop in workshops)
    fixed = (frame.rules.night, frame.rules.maintain_due) if frame else (None, None)
    return Setting(
        features, timezone, start, pace, net, empty_rides, round_trips, levels, workshops, fleet, *fixed
    )


def draw_empty_rides(dice: Dice, pace: Pace) -> EmptyRideTerms:
    buffer = dice.pick((0, 1, pace.unit))
    return EmptyRideTerms(dice.pick((60, 20, 1)), dice.pick((0, 1, 3)), buffer)


def draw_round_trips(dice: Dice, pace: Pace) -> EmptyRideTerms:
    """Cheaper than some day changes, and dearer than others."""
    buffer = dice.pick((0, 1, 1, pace.unit // 2, pace.unit))
    return EmptyRideTerms(dice.pick((8, 21, 1, 50)), dice.pick((0, 0, 1, 3)), buffer)


def with_shunting(dice: Dice, workshop: Workshop, usual: int) -> Workshop:
    """With up to the `usual` minutes before and after each booking."""
    some = (1, usual, 1 + usual // 3, 1 + usual // 2)
    before, after = dice.shuffled((dice.pick(some), dice.pick((0, *some))))
    return evolve(workshop, minutes_before=before, minutes_after=after)


def draw_levels(dice: Dice, features: frozenset[Feature]) -> tuple[MaintenanceType, ...]:
    return dice.pick(LEVELS) if Feature.LEVELS in features else (MaintenanceType("check"),)


def draw_calendar(dice: Dice, days: int) -> tuple[str, Instant]:
    """A time zone, and a midnight of UTC from which so many days run, now and then over a clock change."""
    timezone, moment = dice.pick(CLOCK_CHANGES) if dice.chance(25) else (dice.pick(TIMEZONES), ORDINARY_DAY)
    return timezone, (instant(datetime.fromisoformat(moment)) // DAY - dice.below(days)) * DAY


def draw_pace(dice: Dice, *, large: bool = False) -> Pace:
    step, unit = dice.pick(((10, 10), (30, 30), (60, 60), (15, 15), (7, 7), (20, 10), (1, 1), (1, 2), (5, 8)))
    if large:
        step = dice.pick((step, step, max(1, unit // 5)))
    return Pace(step, unit, ragged=dice.chance(50))


def draw_net(dice: Dice, pace: Pace, size: int) -> Net:
    """A tree with a few more lines, some side by side. From four stations on, it may be in two parts."""
    names = STATIONS[:size]
    island = size - 2 if size >= 4 and dice.chance(30) else size
    ends = [
        (dice.pick(names[:n] if n < island else names[island:n]), names[n])
        for n in range(1, size)
        if n != island
    ]
    ends += dice.some(combinations(names[:island], 2), 25)
    lines = [
        Line(pair, dice.pick((10_000, 5_000, 15_000, 7_301, 2_450)), pace.minutes(dice, 2)) for pair in ends
    ]

    def terms() -> ChangeTerms:
        return ChangeTerms(pace.minutes(dice, dice.pick((1, 1, 2))), dice.pick((10, 1, 5, 11, 25, 40)))

    return Net(tuple(Station(name, None, terms(), terms()) for name in names), tuple(lines))


def draw_depot_rules(
    dice: Dice, allowed: frozenset[Feature], percent: int = DEPOT_PERCENT
) -> frozenset[Feature]:
    """At least one for so many of the problems, and none for the rest."""
    rules = sorted(allowed & DEPOT_RULES)
    if not rules or not dice.chance(percent):
        return frozenset()
    return frozenset((dice.pick(rules), *dice.some(rules, 40)))


def draw_features(
    dice: Dice, allowed: frozenset[Feature], depot_rules: frozenset[Feature] | None = None
) -> frozenset[Feature]:
    """Some of the allowed features, and if possible one that makes maintenance needed.

    The `depot_rules` are drawn too, unless they are given.
    """
    others = allowed - DEPOT_RULES
    chosen = {f for f in Feature if f in others and dice.chance(PERCENT.get(f, USUAL_PERCENT))}
    chosen |= draw_depot_rules(dice, allowed) if depot_rules is None else depot_rules
    causes = sorted(allowed & LIMITS or allowed & {Feature.ORDERS})
    if causes and chosen.isdisjoint(causes):
        chosen.add(dice.pick(causes))
    return frozenset(chosen)


def _clock(dice: Dice, pace: Pace) -> tuple[str, Instant]:
    """A time zone and the period's start, now and then just before the clocks change."""
    if dice.chance(15):
        timezone, moment = dice.pick(CLOCK_CHANGES)
        return timezone, instant(datetime.fromisoformat(moment)) - pace.step * dice.between(1, 3)
    start = instant(datetime.fromisoformat(ORDINARY_DAY)) + dice.below(7) * DAY
    return dice.pick(TIMEZONES), start + 60 * dice.pick((8, 4, 12, 21, 23)) + dice.pick((0, 0, 30, 53))


def _workshops(
    dice: Dice, pace: Pace, net: Net, assembly_types: list[str], levels: tuple[MaintenanceType, ...]
) -> tuple[Workshop, ...]:
    """One that offers everything, and perhaps another that offers some of it on other terms."""

    def services() -> list[Service]:
        return [
            Service(assembly_type, level.id, pace.minutes(dice, 2), dice.pick((0, 10, 20, 35, 100)))
            for assembly_type in assembly_types
            for level in levels
        ]

    works = Workshop("works", net.stations[0].id, tuple(services()))
    if not dice.chance(30):
        return (works,)
    return works, Workshop("shed", dice.pick(net.stations[:2]).id, tuple(dice.some(services(), 75)))
