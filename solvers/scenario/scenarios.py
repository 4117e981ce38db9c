"""Finding the elementary scenarios of a regular plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations, permutations

from railspec.domain.duty import Duty
from railspec.domain.time import Interval
from railspec.solvers.scenario.model import BUFFER_MINUTES, Scenario, Stay, Transition


def stays_of(duties: Mapping[str, Duty], period: Interval) -> Iterator[Stay]:
    """The regular transitions that take any time, cut to the period."""
    for name, duty in duties.items():
        for stand in duty.stands(period):
            yield Stay(name, stand.station, stand.time.start, stand.time.end)


def meetings(stays: Iterable[Stay], minutes: int, size: int = 2) -> Iterator[tuple[Stay, ...]]:
    """Every group of `size` stays at one station that share `minutes`. Its last is the last to arrive."""
    present: defaultdict[str, list[Stay]] = defaultdict(list)
    for stay in sorted(stays, key=lambda stay: stay.arrives):
        if (until := stay.arrives + minutes) <= stay.departs:
            others = [other for other in present[stay.station] if until <= other.departs]
            yield from ((*group, stay) for group in combinations(others, size - 1))
            present[stay.station] = [*others, stay]


def elementary_scenarios(
    stays: Iterable[Stay],
    cost: Callable[[tuple[Transition, ...]], int | None],
    *,
    buffer: int = BUFFER_MINUTES,
    most_units: int = 2,
) -> Iterator[Scenario]:
    """Every elementary scenario of up to `most_units` units for which `cost` gives a number."""
    stays = list(stays)
    for size in range(2, most_units + 1):
        for group in meetings(stays, buffer, size):
            for targets in permutations(group):
                transitions = tuple(map(Transition, group, targets))
                is_irregular = all(source != target for source, target in transitions)
                if is_irregular and (price := cost(transitions)) is not None:
                    yield Scenario(transitions, price, buffer)
