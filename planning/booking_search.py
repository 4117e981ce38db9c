"""An exact search for bookings that make some assemblies sufficient on given duties.

It picks an unmet need and tries each opening that meets it. Only an opening is chosen, not a minute in
it, so the work does not grow with a finer grid. Minutes follow from placing the chosen openings as early
as they fit, in every order: any set of bookings that fits can be shifted earlier into one of those.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.planning.exchange import Duties
from railspec.planning.needs import Need, needs_of
from railspec.planning.openings import Opening, on_grid, openings
from railspec.planning.possible import booking_violations
from railspec.planning.problem import Problem

SEARCH_LIMIT = 200_000
"""How many times one search may try to place a booking."""

Placed = dict[Opening, Instant]
Node = tuple[Placed, frozenset[Opening]]
"""The openings chosen, with their starts, and those ruled out because they were tried before."""


class SearchLimitError(RuntimeError):
    """An exact search met its stated limit, so it has no answer."""


def find_bookings(
    problem: Problem, duties: Duties, others: Sequence[Booking] = ()
) -> tuple[Booking, ...] | None:
    """Bookings that suffice for the assemblies in `duties`, beside those planned for `others`, or None."""
    for name, duty in duties.items():
        for agreed in problem.agreed_for(name):
            if any(booking_violations(problem, {name: duty}, agreed, (), agreed=True)):
                return None
    search = _Search(problem, (*problem.bookings, *others))
    if not all(search.admit(name, duties) for name in sorted(duties)):
        return None
    return search.run()


class _Search:
    def __init__(self, problem: Problem, fixed: Sequence[Booking]) -> None:
        self.problem, self.fixed = problem, fixed
        self.load: dict[str, list[Interval]] = {}
        self.options: defaultdict[Need, list[Opening]] = defaultdict(list)
        self.failures: Counter[Need] = Counter()
        self.tries = 0

    def admit(self, name: str, duties: Duties) -> bool:
        """Take on an assembly's needs. False if one of them has no opening at all."""
        needs = needs_of(self.problem, name, duties[name])
        for opening in openings(self.problem, name, duties[name], needs) if needs else ():
            if opening.meets and self._earliest(opening, {}) is not None:
                for need in needs:
                    if need in opening.meets:
                        self.options[need].append(opening)
        return all(need in self.options for need in needs)

    def run(self) -> tuple[Booking, ...] | None:
        stack: list[Iterator[Node]] = [iter([({}, frozenset())])]
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
                continue
            placed, ruled_out = node
            met = frozenset().union(*(opening.meets for opening in placed))
            unmet = [need for need in self.options if need not in met]
            if not unmet:
                return tuple(opening.booking(at) for opening, at in placed.items())
            # A need that has few openings, or has failed before, exposes a dead end soonest.
            need = min(unmet, key=lambda need: len(self.options[need]) / (1 + self.failures[need]))
            stack.append(self._ways_to_meet(need, met, placed, ruled_out))
        return None

    def _ways_to_meet(
        self, need: Need, met: frozenset[Need], placed: Placed, ruled_out: frozenset[Opening]
    ) -> Iterator[Node]:
        for opening in sorted(self.options[need], key=lambda o: (o.service.cost, -len(o.meets - met))):
            if opening not in ruled_out:
                if (extended := self._with(opening, placed)) is not None:
                    yield extended, ruled_out
                ruled_out |= {opening}
        self.failures[need] += 1

    def _with(self, opening: Opening, placed: Placed) -> Placed | None:
        """Add an opening, moving those that compete with it if need be."""
        if (at := self._earliest(opening, placed)) is not None:
            return placed | {opening: at}
        group = [opening]
        for member in group:
            group += [other for other in placed if other not in group and member.may_clash_with(other)]
        moved = self._in_some_order(group, {})
        return None if moved is None else placed | moved

    def _in_some_order(self, waiting: list[Opening], placed: Placed) -> Placed | None:
        if not waiting:
            return placed
        starts = {opening: at for opening in waiting if (at := self._earliest(opening, placed)) is not None}
        if len(starts) < len(waiting):
            return None
        for opening in sorted(waiting, key=lambda opening: opening.starts[-1]):
            rest = [other for other in waiting if other is not opening]
            if (found := self._in_some_order(rest, placed | {opening: starts[opening]})) is not None:
                return found
        return None

    def _earliest(self, opening: Opening, placed: Placed) -> Instant | None:
        """The first start in an opening at which the assembly is free and so is a track."""
        self.tries += 1
        if self.tries > SEARCH_LIMIT:
            raise SearchLimitError(f"the search for bookings stopped after {SEARCH_LIMIT:,} tries")
        workshop, starts = opening.workshop, opening.starts
        if workshop.id not in self.load:
            self.load[workshop.id] = list(self.problem.times_at(workshop.id, self.fixed))
        own = [other.time(at) for other, at in placed.items() if other.assembly == opening.assembly]
        taken = [other.time(at) for other, at in placed.items() if other.workshop is workshop]
        taken += self.load[workshop.id]
        frees = {starts.start, *(time.end for time in own + taken if starts.start < time.end <= starts[-1])}
        for free in sorted(frees):
            time = opening.time(on_grid(self.problem, free, starts.stop)[0])
            if not any(map(time.overlaps, own)) and workshop.has_room(time, taken):
                return time.start
        return None
