"""When two changes are the same, and how two plans differ. The plans need not be possible."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

from attrs import field, frozen

from railspec.domain.changes import Ban, Change
from railspec.domain.maintenance import Booking
from railspec.domain.time import Interval
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem

T = TypeVar("T")


@frozen
class Numbered:
    """A change with its number in time order, from 1, and its occasion.

    The occasion is the two duties that it exchanges, for as long as both stand where they do then. As a
    ban it forbids the change, and also the same change a few minutes earlier or later. That of a round
    trip is its one duty, for that stand, and the station to which it goes.
    """

    number: int
    change: Change
    occasion: Ban
    runs: tuple[str, ...] = field(default=(), eq=False)
    """The original duty that each of its assemblies is on until then."""


def numbered(problem: Problem, plan: Plan) -> list[Numbered]:
    runs: dict[str, str] = {}  # whose original duty an assembly is on
    found = []
    for number, change in enumerate(in_time_order(plan.changes), start=1):
        x, y = change.urgent, change.substitute
        runs[y], runs[x] = duties = runs.get(x, x), runs.get(y, y)
        stands = [_stand(problem, name, change) for name in duties]
        start, end = max(time.start for time in stands), min(time.end for time in stands)
        names = duties[: len(change.assemblies)]
        found.append(Numbered(number, change, Ban(start, end, change.station, tuple(sorted(names))), names))
    return found


def _stand(problem: Problem, duty: str, change: Change) -> Interval:
    """The stand of a duty in which a change starts; or just that minute, if there is none."""
    stands = problem.duties[duty].stands(problem.period) if duty in problem.duties else ()
    return next((s.time for s in stands if change.at in s.time), Interval(change.at, change.at + 1))


@frozen
class Matching(Generic[T]):
    """The things of two plans, paired off. An `altered` pair does the same job in another way."""

    same: tuple[tuple[T, T], ...]
    altered: tuple[tuple[T, T], ...]
    removed: tuple[T, ...]
    added: tuple[T, ...]

    @property
    def differs(self) -> bool:
        return bool(self.altered or self.removed or self.added)


@frozen
class Difference:
    changes: Matching[Numbered]
    bookings: Matching[Booking]

    @property
    def differs(self) -> bool:
        return self.changes.differs or self.bookings.differs


def difference(problem: Problem, old: Plan, new: Plan) -> Difference:
    """Pair changes that share an occasion, and bookings of one type for one assembly."""
    return Difference(
        _matched(
            numbered(problem, old),
            numbered(problem, new),
            lambda n: (n.occasion, n.change.at, n.change.back, n.change.kind, frozenset(n.change.assemblies)),
            lambda n: n.occasion,
        ),
        _matched(
            sorted(old.bookings, key=lambda booking: (booking.at, booking)),
            sorted(new.bookings, key=lambda booking: (booking.at, booking)),
            lambda booking: booking,
            lambda booking: (booking.assembly, booking.type),
        ),
    )


def _matched(
    old: Sequence[T], new: Sequence[T], whole: Callable[[T], Hashable], job: Callable[[T], Hashable]
) -> Matching[T]:
    same, old, new = _paired(old, new, whole)
    altered, old, new = _paired(old, new, job)
    return Matching(tuple(same), tuple(altered), tuple(old), tuple(new))


def _paired(
    old: Sequence[T], new: Sequence[T], key: Callable[[T], Hashable]
) -> tuple[list[tuple[T, T]], list[T], list[T]]:
    """The pairs with equal keys, and what is left on each side."""
    waiting: dict[Hashable, list[int]] = {}
    for index, thing in enumerate(new):
        waiting.setdefault(key(thing), []).append(index)
    pairs, left, unpaired = [], [], dict(enumerate(new))
    for thing in old:
        if indices := waiting.get(key(thing)):
            pairs.append((thing, unpaired.pop(indices.pop(0))))
        else:
            left.append(thing)
    return pairs, left, list(unpaired.values())
