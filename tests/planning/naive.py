"""Answers found by trying everything, with only the first two checks."""

from functools import cache
from itertools import combinations, islice, product

from railspec.domain import Booking, Change, ChangeKind
from railspec.planning import Plan, cost_of, is_possible
from railspec.planning.core.changes import carry_out
from railspec.planning.core.necessary import witnesses
from railspec.planning.search.needs import needs_of
from railspec.planning.search.shortfalls import shortfalls_of


def next_changes(problem, so_far):
    """Every possible way to add one change after those so far."""
    duties = carry_out(problem, so_far).duties
    for at, pair in product(problem.grid, combinations(problem.assembly, 2)):
        is_later = not so_far or (at, pair) > (so_far[-1].at, so_far[-1].assemblies)
        if is_later and not any(t.departs <= at < t.arrives for name in pair for t in duties[name].tasks):
            here, there = (duties[name].station_at(at) for name in pair)
            kind, station = (problem.kind_at(at), here) if here == there else (ChangeKind.EMPTY_RIDE, None)
            changes = (*so_far, Change(kind, pair, at, station))
            if is_possible(problem, Plan(changes)):
                yield changes


def change_sets(problem, most, so_far=()):
    """Every possible set of at most `most` changes."""
    yield so_far
    for changes in next_changes(problem, so_far) if len(so_far) < most else ():
        yield from change_sets(problem, most, changes)


class Naive:
    """Tries every set of bookings. It keeps only those from which none can be dropped."""

    def __init__(self, problem):
        self.problem = problem
        self.enough = cache(self._enough)

    def _enough(self, name, duty):
        problem, found = self.problem, []
        offers = [(shop.id, s.type) for shop in problem.workshops for s in shop.services]
        every = (Booking(name, kind, shop, at) for shop, kind in offers for at in problem.grid)
        keepable = [b for b in every if problem.can_keep(duty, b) and self._is_open(b)]
        if any(shortfalls_of(problem, name, duty, keepable)):
            return []
        sets = [()]
        for chosen in sets:  # the list grows
            if any(set(smaller) <= set(chosen) for smaller in found):
                continue
            if not any(shortfalls_of(problem, name, duty, chosen)):
                found.append(chosen)
            else:
                free = problem.time_of(chosen[-1]).end if chosen else problem.period.start
                sets += [(*chosen, b) for b in keepable if b.at >= free]
        return found

    def _is_open(self, booking):
        time = self.problem.time_of(booking)
        return self.problem.period.encloses(time) and self.problem.workshop[booking.workshop].is_open(time)

    def completions(self, changes, names, kept=()):
        """The possible and sufficient plans with these changes, in which only `names` are booked afresh."""
        problem, fixed = self.problem, Plan(changes, kept)
        if not is_possible(problem, fixed):
            return
        duties = carry_out(problem, changes).duties
        rest = (name for name in problem.assembly if name not in names)
        if not any(any(shortfalls_of(problem, name, duties[name], fixed.bookings_of(name))) for name in rest):
            choices = [
                sum(sets, ()) for sets in product(*(self.enough(name, duties[name]) for name in names))
            ]
            choices.sort(key=lambda fresh: sum(problem.service_of(b).cost for b in fresh))
            plans = (Plan(changes, (*kept, *fresh)) for fresh in choices)
            yield from (plan for plan in plans if is_possible(problem, plan))

    def plans(self, most):
        """For each set of at most `most` changes that can be completed, its cheapest plan."""
        for changes in change_sets(self.problem, most):
            if plan := next(self.completions(changes, list(self.problem.assembly)), None):
                yield cost_of(self.problem, plan), plan


# The answers are cached so that a mutation run works them out once, and with the unchanged code.


@cache
def ranked_plans(problem, most):
    """The cheapest plan for each set of at most `most` changes, with its cost, best first."""
    return sorted(Naive(problem).plans(most), key=lambda entry: entry[0])


@cache
def needless_in_plans(problem, how_many):
    """Some possible and sufficient plans, each with the changes that can be taken out of it."""
    plans = (plan for _, plan in islice(Naive(problem).plans(2), how_many))
    return [(plan, [c for c in plan.changes if any(witnesses(problem, plan, c))]) for plan in plans]


@cache
def can_be_booked(problem):
    """Plain backtracking over single bookings, always for the need that has the fewest left."""
    offers = [(shop.id, service.type) for shop in problem.workshops for service in shop.services]
    every = (
        Booking(name, kind, shop, at)
        for name in problem.assembly
        for shop, kind in offers
        for at in problem.grid
    )
    minutes = {b: problem.time_of(b) for b in every if is_possible(problem, Plan((), [b]))}
    takes = {b: set(product((b.assembly, b.workshop), range(t.start, t.end))) for b, t in minutes.items()}
    needs = (need for name, duty in problem.duties.items() for need in needs_of(problem, name, duty))

    def search(unmet):
        return not unmet or any(
            search(
                [[b for b in ways if takes[b].isdisjoint(takes[one])] for ways in unmet if one not in ways]
            )
            for one in min(unmet, key=len)
        )

    assert all(shop.tracks == 1 for shop in problem.workshops)
    return search([[b for b in takes if need.is_met_by(problem, b)] for need in needs])
