"""Naive enumeration. It knows nothing of the specification but what `check` says."""

from itertools import combinations, product

from attrs import evolve

from railspec.domain import Booking, Change, ChangeKind, RoundTrip
from railspec.planning import Plan, check
from railspec.spec.edits import rebuilt


def change_sets(problem, most):
    """Every set of up to `most` changes that can be made, the smallest first.

    Agreed bookings, pins and fixed rides are left aside here, since a later change may put them right.
    """
    loose = evolve(problem, bookings=(), pins=())
    loose = rebuilt(loose, lambda part: False if part.step == "fixed" else part.value)
    places = [(kind, s) for s in problem.net.station for kind in (ChangeKind.DAY, ChangeKind.NIGHT)]
    every = [
        Change(kind, pair, at, station)
        for at in problem.grid
        for pair in combinations(problem.assembly, 2)
        for kind, station in (*places, (ChangeKind.EMPTY_RIDE, None))
        if station is None or kind == problem.kind_at(at)
    ]
    if problem.rules.round_trips:
        ways = product(combinations(problem.grid, 2), problem.assembly, problem.net.station)
        every += [RoundTrip((name,), at, station, back) for (at, back), name, station in ways]
        every.sort(key=lambda change: change.at)
    sets = [((), 0)]
    for changes, start in sets:  # the list grows
        yield changes
        for index in range(start, len(every) if len(changes) < most else 0):
            if check(loose, Plan((*changes, every[index]))).possible:
                sets.append(((*changes, every[index]), index + 1))


def with_bookings(problem, plan, names):
    """The plan with every possible set of further bookings for some assemblies, each with its verdict."""
    if not (verdict := check(problem, plan)).possible:
        return
    yield plan, verdict
    every = [
        Booking(name, service.type, shop.id, at)
        for name in names
        for shop in problem.workshops
        for service in shop.services
        if service.assembly_type == problem.assembly[name].type
        for at in problem.grid
    ]
    plans = [(plan, every)]
    for smaller, candidates in plans:  # the list grows
        kept = []
        for booking in candidates:
            larger = evolve(smaller, bookings=(*smaller.bookings, booking))
            if (verdict := check(problem, larger)).possible:
                plans.append((larger, list(kept)))
                kept.append(booking)
                yield larger, verdict


def undone(changes, change):
    x, y = change.urgent, change.substitute
    trade = {x: y, y: x}
    return tuple(
        evolve(c, assemblies=tuple(trade.get(name, name) for name in c.assemblies)) if c.at > change.at else c
        for c in changes
        if c != change
    )


def abandoned(changes, change):
    gone = [change]
    for other in sorted(changes, key=lambda c: c.at):
        if any(
            other.at > g.at and set(other.assemblies) & set(g.assemblies) for g in gone if not g.is_round_trip
        ):
            gone.append(other)
    return tuple(c for c in changes if c not in gone)


def smaller_plans(problem, plan, change):
    """Every possible plan that could witness against a change, each with its verdict."""
    others = tuple(booking for booking in plan.bookings if booking.assembly not in change.assemblies)
    for changes in dict.fromkeys((undone(plan.changes, change), abandoned(plan.changes, change))):
        yield from with_bookings(problem, Plan(changes, others), change.assemblies)
