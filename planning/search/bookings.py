"""An exact search for bookings that make some assemblies sufficient on given duties.

It takes an unmet need and chooses an opening that meets it. When every such opening is blocked, it
remembers which earlier choices blocked them, as a clash, and takes the latest of those back. No clash is
met twice, so the search ends: with every need met, or with a need that is blocked whatever is chosen.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count

from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.planning.core.bookings import Admit, completions
from railspec.planning.laws.audit import audit
from railspec.planning.laws.searches import bookings_are_found_if_any_suffice
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.counting import lacks_room
from railspec.planning.search.impossibilities import duty_violations
from railspec.planning.search.needs import Need, needs_of
from railspec.planning.search.openings import Opening, openings
from railspec.planning.search.placing import Placed, Placer, compete
from railspec.planning.search.scope import is_in_scope

SEARCH_LIMIT = 200_000
"""How many times one search may try to place a booking."""

LOOKUPS_PER_TRY = 32
"""Looking through this many remembered clashes takes as long as one try, and counts as one."""

PATIENCE = 10
"""After this many dead ends, it is worth counting whether there is room at all."""

Clash = frozenset[Opening]
"""Openings that no sufficient set of bookings uses all of."""


class SearchLimitError(RuntimeError):
    """An exact search met its stated limit, so it has no answer."""


def within_the_limit() -> Admit:
    """Holds one of the core's searches to the same number of tries."""
    tries = count(1)

    def admit(plan: Plan) -> bool:
        _stop_after(next(tries))
        return True

    return admit


def _stop_after(tries: int) -> None:
    if tries > SEARCH_LIMIT:
        raise SearchLimitError(f"the search for bookings stopped after {SEARCH_LIMIT:,} tries")


@audit(bookings_are_found_if_any_suffice, "bookings are found if any suffice")
def find_bookings(
    problem: Problem, duties: Duties, others: Sequence[Booking] = ()
) -> tuple[Booking, ...] | None:
    """Bookings that suffice for the assemblies in `duties`, beside those planned for `others`, or None."""
    if not is_in_scope(problem):
        plans = completions(problem, duties, Plan((), tuple(others)), duties, within_the_limit())
        return next((plan.bookings[len(others) :] for plan in plans), None)
    search = _Search(problem, (*problem.bookings, *others))
    for name in sorted(duties):
        if not all(problem.can_keep(duties[name], booking) for booking in problem.agreed_for(name)):
            return None
        if duty_violations(problem, name, duties[name]):
            return None
        needs = needs_of(problem, name, duties[name])
        if needs and not search.admit(needs, openings(problem, name, duties[name], needs)):
            return None
    return search.run()


class _Search:
    def __init__(self, problem: Problem, fixed: Sequence[Booking]) -> None:
        self.placer = Placer(problem, fixed, self._tick)
        self.place = cache(self.placer.place)
        self.options: dict[Need, list[Opening]] = {}
        self.implied: dict[Opening, list[Opening]] = {}
        """For each opening, itself and the wider ones that it implies, widest first."""
        self.clashes: defaultdict[Opening, list[Clash]] = defaultdict(list)
        self.placed: Placed = {}
        self.used: set[Opening] = set()
        """The openings that are placed, and all that they imply."""
        self.tries = 0

    def admit(self, needs: Sequence[Need], found: Iterable[Opening]) -> bool:
        """Take on an assembly's needs and openings. False if some need has no opening at all."""
        self.options |= {need: [] for need in needs}
        by_job = defaultdict(list)
        for opening in sorted(found, key=lambda opening: len(opening.starts), reverse=True):
            by_job[opening.job].append(opening)
            self.implied[opening] = list(filter(opening.implies, by_job[opening.job]))
            for need in opening.meets:
                # A booking in an opening that implies an option is a booking in that option.
                if not any(need in wider.meets for wider in self.implied[opening][:-1]):
                    self.options[need].append(opening)
        return all(self.options[need] for need in needs)

    def run(self) -> tuple[Booking, ...] | None:
        agenda = sorted(self.options, key=lambda need: len(self.options[need]), reverse=True)
        dead_ends = 0
        while agenda:
            need = agenda.pop()
            if self.used.isdisjoint(self.options[need]) and (clash := self._meet(need)) is not None:
                dead_ends += 1
                if not clash or (dead_ends == PATIENCE and lacks_room(self.placer, self.options)):
                    return None
                given_up = self._take_back(self._learn(clash))
                agenda += [*(other for other in self.options if other in given_up), need]
        return tuple(sorted({opening.booking(at) for opening, at in self.placed.items()}))

    def _meet(self, need: Need) -> Clash | None:
        """Place an option of a need. If there is none, say which used openings block them all."""

        def promise(opening: Opening) -> tuple[bool, int, int]:
            return self.used.isdisjoint(self.implied[opening]), opening.service.cost, -len(opening.meets)

        blame: Clash = frozenset()
        for opening in sorted(self.options[need], key=promise):
            clash = self._known_clash(opening) or self._add(opening)
            if clash is None:
                return None
            blame |= clash.difference(self.implied[opening])
        return blame

    def _known_clash(self, opening: Opening) -> Clash | None:
        implied = self.implied[opening]
        suspects = [clash for wider in implied for clash in self.clashes[wider]]
        self._tick(1 + len(suspects) // LOOKUPS_PER_TRY)
        return next((clash for clash in suspects if clash.difference(implied) <= self.used), None)

    def _add(self, opening: Opening) -> Clash | None:
        """Place an opening, moving those that compete with it if need be, or say why that fails."""
        others = {other: at for other, at in self.placed.items() if not opening.implies(other)}
        if (at := self.placer.earliest(opening, others)) is not None:
            moved: Placed | None = {opening: at}
        else:
            group = [opening]
            for member in group:  # the list grows
                group += [other for other in others if other not in group and compete(member, other)]
            moved = self.place(tuple(group))
        if moved is None:
            return self._learn(self._essence(group))
        self.placed = others | moved
        self.used.update(self.implied[opening])
        return None

    def _essence(self, group: list[Opening]) -> Clash:
        """Openings that do not fit together, made as few and as wide as they can be."""
        for opening in group[::-1]:
            rest = [other for other in group if other is not opening]
            weaker = (rest, *([*rest, wider] for wider in self.implied[opening][:-1]))
            group = next((trial for trial in weaker if self.place(tuple(trial)) is None), group)
        return frozenset(group)

    def _learn(self, clash: Clash) -> Clash:
        for opening in clash:
            self.clashes[opening].append(clash)
        return clash

    def _take_back(self, clash: Clash) -> set[Need]:
        """Drop the latest choices that a clash rests on, until it is broken. Give the needs they met."""
        given_up: set[Need] = set()
        while clash <= self.used:
            latest = next(o for o in reversed(self.placed) if not clash.isdisjoint(self.implied[o]))
            del self.placed[latest]
            given_up |= latest.meets
            self.used = {wider for opening in self.placed for wider in self.implied[opening]}
        return given_up

    def _tick(self, tries: int = 1) -> None:
        self.tries += tries
        _stop_after(self.tries)
