"""The page's plots. Each has a line for every solver: the share of the problems within a time or a gap."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from attrs import frozen

from railspec.report.standings.wording import Data

LEFT, RIGHT, TOP, BOTTOM = 42, 338, 10, 190
"""The edges of the axes, in a picture of 360 by 230."""

SHORTEST_SECONDS = 0.001
QUARTERS = (0, 0.25, 0.5, 0.75, 1)

Scale = Callable[[float], float]
"""From a value to its share of the way along an axis."""


@frozen
class Plot:
    """`lines` are SVG paths, in the order of the solvers. `limit` is where the time limit lies."""

    title: str
    hint: str
    axis: str
    ticks: Sequence[tuple[float, str]]
    lines: Sequence[str]
    limit: float | None = None

    @property
    def levels(self) -> list[tuple[float, str]]:
        return [(_y(share), f"{share:.0%}") for share in QUARTERS]


def plots_of(document: Data) -> Iterator[Plot]:
    names = [score["name"] for score in document["solvers"]]
    records = [[record for record in document["records"] if record["solver"] == name] for name in names]
    attempts = [[record for record in own if record["gap"]] for own in records]
    powers = _powers(document)

    def by_time(seconds: float) -> float:
        return max(0, math.log10(max(seconds, SHORTEST_SECONDS)) - powers[0]) / (len(powers) - 1)

    ticks = [(_x(by_time(10.0**power)), f"{10.0**power:g}") for power in powers]
    for title, hint, key, among in (
        ("Solved", "Problems with a first plan by this time.", "first_plan_seconds", attempts),
        ("Proved", "Problems proved optimal or infeasible by this time.", "proof_seconds", records),
    ):
        lines = [_line([record[key] for record in own], by_time) for own in among]
        yield Plot(title, hint, "Seconds", ticks, lines, _x(by_time(document["time_limit"])))

    ticks = [(_x(share), f"{share:.0%}") for share in QUARTERS]
    for title, hint, part in (
        ("Change gap", "Problems with a plan within this gap.", "changes"),
        ("Maintenance gap", "The same, at the best change cost.", "maintenance"),
    ):
        lines = [_line([_gap(record, part) for record in own], float) for own in attempts]
        yield Plot(title, hint, "Gap to the best known", ticks, lines)


def _gap(record: Data, part: str) -> float | None:
    is_in_the_running = record["solved"] and (part == "changes" or not record["gap"]["changes"])
    return record["gap"][part] if is_in_the_running else None


def _powers(document: Data) -> range:
    """The powers of ten, at least two, that enclose every time and the limit."""
    times = (record[key] for record in document["records"] for key in ("first_plan_seconds", "proof_seconds"))
    logs = [math.log10(max(t, SHORTEST_SECONDS)) for t in (*times, document["time_limit"]) if t is not None]
    last = math.ceil(max(logs))
    return range(min(math.floor(min(logs)), last - 1), last + 1)


def _line(values: Sequence[float | None], scale: Scale) -> str:
    """A step up at each value. None is never reached."""
    steps = Counter(_x(scale(value)) for value in values if value is not None)
    reached = steps.pop(LEFT, 0)
    path = f"M{LEFT} {_y(reached / max(len(values), 1))}"
    for x, number in sorted(steps.items()):
        reached += number
        path += f"H{x}V{_y(reached / len(values))}"
    return f"{path}H{RIGHT}"


def _x(share: float) -> float:
    return round(LEFT + share * (RIGHT - LEFT), 1)


def _y(share: float) -> float:
    return round(BOTTOM - share * (BOTTOM - TOP), 1)
