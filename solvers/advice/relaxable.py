"""The demands that limit what a plan may do: capacities, hours, pins and bans."""

from collections.abc import Iterator
from typing import Any

from attrs import evolve

from railspec.domain.changes import EmptyRideTerms
from railspec.domain.maintenance import Workshop
from railspec.domain.network import Station
from railspec.domain.time import Interval, spell_minutes
from railspec.domain.wear import NO_GAUGES
from railspec.planning.advice import Clause, spell_ban, spell_pin
from railspec.planning.problem import Problem
from railspec.solvers.advice.easing import Amount, Demand, Draft, all_or_nothing, entry

SOME_EMPTY_RIDES = EmptyRideTerms(cost=1000)
"""Only their being allowed matters: a remedy states no cost."""


def relaxable_constraints(problem: Problem) -> list[Demand]:
    """Easing one of these never takes a plan away."""
    journeys = problem.schedule.journeys
    return [
        *(demand for shop in problem.workshops for demand in _of_workshop(problem, shop)),
        *(
            _lower_end(assembly_type.id, maintenance_type)
            for assembly_type in problem.assembly_types
            for maintenance_type, requirement in assembly_type.requires.items()
            if requirement.not_before != NO_GAUGES
        ),
        *(
            _shunting(problem, s)
            for s in problem.net.stations
            if any(w.forbidden for w in s.shunting_windows)
        ),
        *(_fixed(problem, i) for i, journey in enumerate(journeys) if any(r.fixed for r in journey.rides)),
        *bans(problem),
        *pins(problem),
    ]


def pins(problem: Problem) -> Iterator[Demand]:
    for index, pin in enumerate(problem.pins):
        what = spell_pin(problem, pin)
        clause = Clause("pin", f"There is a pin on {what}.", pin.duties, station=pin.station)
        yield entry(clause, "pins", index, f"Lift the pin on {what}.")


def bans(problem: Problem) -> Iterator[Demand]:
    for index, ban in enumerate(problem.bans):
        what = spell_ban(problem, ban)
        clause = Clause("ban", f"There is a ban on {what}.", ban.duties, station=ban.station)
        yield entry(clause, "bans", index, f"Lift the ban on {what}.")


def permissions(problem: Problem) -> Iterator[Demand]:
    """The ways of riding empty that the rules do not allow. These remedies are no part of any conflict."""

    def permission(clause: Clause, remedy: str, **rule: Any) -> Demand:
        def allow(draft: Draft) -> None:
            draft.rules = evolve(draft.rules, **rule)

        return all_or_nothing(clause, allow, remedy)

    if problem.rules.empty_rides is None:
        clause = Clause("empty-rides", "There are no empty rides.")
        yield permission(clause, "Allow empty rides.", empty_rides=SOME_EMPTY_RIDES)
    if problem.rules.round_trips is None:
        clause = Clause("round-trips", "There are no round trips.")
        remedy = (
            "Allow round trips, in which an assembly runs empty to a workshop and back (rules.round_trips)."
        )
        yield permission(clause, remedy, round_trips=SOME_EMPTY_RIDES)
    if not problem.rules.overdue_runs_empty:
        clause = Clause("overdue-runs-empty", "An assembly may not run empty over a limit.")
        remedy = "Let an overdue assembly run empty, without passengers (rules.overdue_runs_empty)."
        yield permission(clause, remedy, overdue_runs_empty=True)


def agreed_bookings(problem: Problem) -> Iterator[Demand]:
    """Those that have not begun. One may help a plan as well as hinder it, so it is only released alone."""
    for index, booking in enumerate(problem.bookings):
        if booking.at >= problem.period.start:
            name, shop = booking.assembly, booking.workshop
            what = f"{booking.type} of {name} at {problem.names.workshop(shop)} on {problem.when(booking.at)}"
            clause = Clause("agreed-booking", f"The {what} is agreed.", (name,), booking.type, shop)
            yield entry(clause, "bookings", index, f"Release the agreed {what}.")


def _of_workshop(problem: Problem, shop: Workshop) -> Iterator[Demand]:
    name = problem.names.workshop(shop.id)
    if shop.tracks is not None:
        yield _tracks(problem, shop, shop.tracks)
    for index, shift in enumerate(shop.shifts):
        if shift.assemblies is not None:
            yield _shift_size(problem, shop, index, shift.assemblies)
    if shop.open is not None:
        yield _hours(problem, shop, shop.open)
    if shop.minutes_before or shop.minutes_after:
        yield _shunting_time(problem, shop)
    if shop.shifts:
        clause = Clause("shifts", f"Work at {name} keeps to its shifts.", workshop=shop.id)
        remedy = f"Let {name} work without regard to its shifts."
        yield all_or_nothing(clause, lambda draft: _edit(draft, shop, shifts=()), remedy)
    if any(service.weekdays is not None for service in shop.services):
        daily = tuple(evolve(service, weekdays=None) for service in shop.services)
        clause = Clause("weekdays", f"Work at {name} starts only on some weekdays.", workshop=shop.id)
        remedy = f"Let {name} start any service on any day."
        yield all_or_nothing(clause, lambda draft: _edit(draft, shop, services=daily), remedy)


def _edit(draft: Draft, shop: Workshop, **fields: Any) -> None:
    draft.workshops[shop.id] = evolve(draft.workshops[shop.id], **fields)


def _tracks(problem: Problem, shop: Workshop, tracks: int) -> Demand:
    name = problem.names.workshop(shop.id)

    def ease(draft: Draft, amount: Amount) -> None:
        _edit(draft, shop, tracks=None if amount is None else tracks + amount)

    def remedy(amount: Amount) -> str:
        if amount is None:
            return f"Give {name} more tracks."
        return f"Give {name} {amount} more track{'s' * (amount != 1)}."

    clause = Clause("tracks", f"{name} has {tracks} track{'s' * (tracks != 1)}.", workshop=shop.id)
    return Demand(clause, ease, remedy, len(problem.assemblies) - tracks, "tracks")


def _shift_size(problem: Problem, shop: Workshop, index: int, size: int) -> Demand:
    shift = shop.shifts[index]
    what = f"shift at {problem.names.workshop(shop.id)} from {problem.when(shift.start)}"

    def ease(draft: Draft, amount: Amount) -> None:
        larger = evolve(shift, assemblies=None if amount is None else size + amount)
        _edit(draft, shop, shifts=tuple(larger if s == shift else s for s in draft.workshops[shop.id].shifts))

    def remedy(amount: Amount) -> str:
        more = "more" if amount is None else f"{amount} more"
        return f"Let the {what} take {more} {'assembly' if amount == 1 else 'assemblies'}."

    message = f"The {what} takes {size} {'assembly' if size == 1 else 'assemblies'}."
    clause = Clause("shift-size", message, workshop=shop.id)
    return Demand(clause, ease, remedy, len(problem.assemblies) - size, "assemblies")


def _hours(problem: Problem, shop: Workshop, hours: tuple[Interval, ...]) -> Demand:
    period, name = problem.period, problem.names.workshop(shop.id)

    def ease(draft: Draft, amount: Amount) -> None:
        wider = None if amount is None else tuple(Interval(h.start - amount, h.end + amount) for h in hours)
        _edit(draft, shop, open=wider)

    def remedy(amount: Amount) -> str:
        if amount is None:
            return f"Keep {name} open at all hours."
        return f"Open {name} up to {spell_minutes(amount)} earlier, and close it up to that much later."

    clause = Clause("opening-hours", f"{name} works only in its opening hours.", workshop=shop.id)
    always_open = min((max(h.start - period.start, period.end - h.end) for h in hours), default=0)
    return Demand(clause, ease, remedy, max(0, always_open - 1), "minutes")


def _shunting_time(problem: Problem, shop: Workshop) -> Demand:
    """Both times are cut by the same minutes, as far as they go."""
    name = problem.names.workshop(shop.id)

    def left(amount: Amount) -> tuple[int, int]:
        if amount is None:
            return 0, 0
        return max(shop.minutes_before - amount, 0), max(shop.minutes_after - amount, 0)

    def spell(before: int, after: int) -> str:
        return f"{spell_minutes(before)} before a booking and {spell_minutes(after)} after it"

    def ease(draft: Draft, amount: Amount) -> None:
        before, after = left(amount)
        _edit(draft, shop, minutes_before=before, minutes_after=after)

    def remedy(amount: Amount) -> str:
        if amount is None:
            return f"Let {name} do without time to shunt."
        return f"Cut the time to shunt at {name} to {spell(*left(amount))}."

    clause = Clause("shunting-time", f"Shunting at {name} takes {spell(*left(0))}.", workshop=shop.id)
    return Demand(clause, ease, remedy, max(left(0)) - 1, "minutes")


def _lower_end(assembly_type: str, maintenance_type: str) -> Demand:
    def waive(draft: Draft) -> None:
        now = draft.requirement(assembly_type, maintenance_type)
        draft.require(assembly_type, maintenance_type, evolve(now, not_before=NO_GAUGES))

    clause = Clause(
        "not-before",
        f"Type {assembly_type} may not have its {maintenance_type} too early.",
        type=maintenance_type,
    )
    return all_or_nothing(clause, waive, f"Let type {assembly_type} have its {maintenance_type} early.")


def _shunting(problem: Problem, station: Station) -> Demand:
    name, windows = problem.names.station(station.id), station.shunting_windows
    hours = " and ".join(f"from {window}" for window in windows if window.forbidden)
    free = evolve(station, shunting_windows=tuple(evolve(window, forbidden=False) for window in windows))
    clause = Clause("shunting", f"{name} forbids changes {hours}.", station=station.id)
    remedy = f"Allow changes at {name} {hours}."
    return all_or_nothing(clause, lambda draft: draft.stations.update({station.id: free}), remedy)


def _fixed(problem: Problem, index: int) -> Demand:
    journey = problem.schedule.journeys[index]
    fixed = [ride for ride in journey.rides if ride.fixed]
    names = tuple(dict.fromkeys(name for ride in fixed for name in ride.assemblies))
    first = fixed[0]
    what = (
        f"{problem.names.ride(journey.train, first.origin, first.departs)} at {problem.when(first.departs)}"
    )

    def waive(draft: Draft) -> None:
        draft.journeys[index] = evolve(journey, rides=tuple(evolve(r, fixed=False) for r in journey.rides))

    clause = Clause("fixed-ride", f"The assemblies of {what} are fixed: {', '.join(names)}.", names)
    return all_or_nothing(clause, waive, f"Let other assemblies run {what}.")
