"""A small problem and its plans in the railway's words, drawn on one axis of time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, assert_never

from railspec.domain.changes import Change, DayChange, EmptyRide, NightChange, RoundTrip
from railspec.domain.maintenance import Booking, Requirement, Service, Workshop
from railspec.domain.network import Station, in_km
from railspec.domain.time import DAY, Instant, Interval, local_time
from railspec.domain.train import Position
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.core.changes import exchange_of
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.search.impossibilities import change_violations

WIDTH = 32
MOST_ROWS = 20
MOST_ITEMS = 6
LEGEND = "= ride, x change, # maintenance, . the period"


class Row(NamedTuple):
    who: str
    time: Interval
    mark: str
    what: str


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def abridged(lines: Sequence[str], most: int, indent: str = "") -> Sequence[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"{indent}... and {len(lines) - most:,} more"]


def size_of(problem: Problem) -> str:
    rides = sum(1 for _ in problem.schedule.rides())
    return f"{counted(len(problem.assemblies), 'assembly', 'assemblies')} and {counted(rides, 'ride')}"


def facts(problem: Problem) -> Iterator[str]:
    """All but the timetable."""
    period, rules = problem.period, problem.rules
    yield (
        f"From {problem.when(period.start)} to {problem.when(period.end)} ({problem.timezone}), on a "
        f"{rules.step_minutes}-minute grid. Night is {rules.night}."
    )
    if not rules.maintain_due:
        yield "A due assembly may be parked."
    if rules.overdue_runs_empty:
        yield "An assembly that is over a limit may ride empty."
    for station in problem.net.stations:
        if terms := list(_terms(station)):
            yield f"{station.id} allows {'; '.join(abridged(terms, MOST_ITEMS))}."
    for what, empty in (("An empty ride", rules.empty_rides), ("A round trip", rules.round_trips)):
        if empty:
            price = f"{empty.cost} and {empty.cost_per_km} a km"
            yield f"{what} costs {price}, with a buffer of {empty.buffer_minutes} min."
    if rules.empty_rides or rules.round_trips:
        lines = (f"{'-'.join(x.between)} {in_km(x.metres)} in {x.minutes} min" for x in problem.net.lines)
        yield f"Lines: {', '.join(abridged(list(lines), MOST_ITEMS))}."
    yield from (
        f"A {x.id} includes {' and '.join(x.includes)}." for x in problem.maintenance_types if x.includes
    )
    yield from (_workshop(problem, workshop) for workshop in problem.workshops)
    for assembly_type in problem.assembly_types:
        yield from _per_level(
            f"Type {assembly_type.id} needs its {{level}} every {{amounts}}.", assembly_type.requires
        )
        yield from (
            fact
            for level, limits in assembly_type.requires.items()
            for fact in _window(assembly_type.id, level, limits)
        )
        if (hard := assembly_type.exchange_difficulty).middle:
            extras = ", ".join(f"{hard[position]} {position.value}" for position in Position)
            yield f"Changing one of type {assembly_type.id} adds {extras}."
    yield from _fleet(problem)
    yield from _pins_and_bans(problem)


def timeline(problem: Problem, plans: Mapping[str, Plan]) -> Iterator[str]:
    """The original duties, and then each plan under its heading."""
    blocks = {f"Timetable ({LEGEND})": list(_timetable(problem))}
    blocks |= {
        heading: sorted(_actions(problem, plan), key=lambda row: row.time.start)
        for heading, plan in plans.items()
    }
    margin = (problem.period.end - problem.period.start) // 2 + 1
    times = [problem.period, *(row.time for rows in blocks.values() for row in rows)]
    axis = Interval(
        max(min(time.start for time in times), problem.period.start - margin),
        min(max(time.end for time in times), problem.period.end + margin),
    )
    widest = max((len(row.who) for rows in blocks.values() for row in rows), default=0)
    for heading, rows in blocks.items():
        yield f"{heading}:{'' if rows else ' no change and no booking.'}"
        lines = [
            f"  {row.who:<{widest}}  {_span(problem, row.time)}  {_bar(problem, axis, row)}  {row.what}"
            for row in rows
        ]
        yield from abridged(lines, MOST_ROWS, "  ")


def _terms(station: Station) -> Iterator[str]:
    for kind, terms in (("day", station.day_change), ("night", station.night_change)):
        if terms:
            yield f"{kind} changes of {terms.minutes} min at cost {terms.cost}"
    for window in station.shunting_windows:
        yield f"none from {window}" if window.forbidden else f"from {window} at {window.extra_cost} more"


def _window(assembly_type: str, level: str, limits: Requirement) -> Iterator[str]:
    for gauge in Gauge:
        terms = []
        if lower := limits.not_before[gauge]:
            terms.append(f"may not start before {gauge.spell(lower)}")
        if grace := limits.grace[gauge]:
            terms.append(f"has {gauge.spell(grace)} of grace, for {limits.grace_cost[gauge]} in all")
        if price := limits.unused_cost[gauge]:
            terms.append(f"costs up to {price} for what is unused of {gauge.spell(limits[gauge] or 0)}")
        if (wanted := limits.handover[gauge]) is not None:
            terms.append(f"must be at least {gauge.spell(wanted)} off when the period ends")
        if terms:
            yield f"The {level} of type {assembly_type} {'; '.join(terms)}."


def _pins_and_bans(problem: Problem) -> Iterator[str]:
    for pin in problem.pins:
        who, when = " and ".join(pin.duties), problem.when(pin.at)
        if pin.back is None:
            yield f"The duties of {who} are pinned to change at {when}."
        else:
            trip = f"a round trip to {pin.station} at {when}, back from {_clock(problem, pin.back)}"
            yield f"The duty of {who} is pinned to {trip}."
    for ban in problem.bans:
        who = f" of the duty of {' with that of '.join(ban.duties)}" if ban.duties else ""
        where = f" at {ban.station}" if ban.station else ""
        yield f"Changes{who}{where} are banned from {problem.when(ban.start)} to {problem.when(ban.end)}."


def _service(service: Service) -> str:
    days = "" if service.weekdays is None else f" on {', '.join(service.weekdays) or 'no day'}"
    return f"{service.type} for {service.assembly_type} in {service.minutes} min at cost {service.cost}{days}"


def _workshop(problem: Problem, shop: Workshop) -> str:
    terms = list(map(_service, shop.services))
    for shift in shop.shifts:
        most = (
            "" if shift.assemblies is None else f" for {counted(shift.assemblies, 'assembly', 'assemblies')}"
        )
        terms.append(f"a shift {_span(problem, shift)}{most}")
    terms = list(abridged(terms, 2 * MOST_ITEMS))
    if shop.tracks is not None:
        terms.append(counted(shop.tracks, "track"))
    if shop.minutes_before or shop.minutes_after:
        terms.append(f"shunting for {shop.minutes_before} min before and {shop.minutes_after} min after")
    if shop.open is not None:
        hours = abridged([_span(problem, time) for time in shop.open], MOST_ITEMS)
        terms.append(f"open {', '.join(hours) or 'never'}")
    return f"Workshop {shop.id} at {shop.station}: {'; '.join(terms) or 'no service'}."


def _fleet(problem: Problem) -> Iterator[str]:
    for name, assembly in problem.assembly.items():
        if not problem.duties[name].tasks:
            yield f"{name} is a spare at {assembly.station}."
        if assembly.needs_repair:
            yield f"{name} has broken down, and needs its {assembly.needs_repair}."
        if len(problem.assembly_types) > 1:
            yield f"{name} is of type {assembly.type}."
        yield from _per_level(f"{name} has {{amounts}} since its last {{level}}.", assembly.since)
        yield from _per_level(
            f"The duty of {name} must end with {{amounts}} left before its {{level}}.", assembly.reserve
        )
        yield from (
            f"{name} has an order for {o.type} by {problem.when(o.by)}." for o in problem.orders_of(name)
        )


def _per_level(sentence: str, levels: Mapping[str, Gauges]) -> Iterator[str]:
    for level, gauges in levels.items():
        if amounts := ", ".join(gauge.spell(amount) for gauge, amount in gauges.named()):
            yield sentence.replace("{level}", level).replace("{amounts}", amounts)


def _timetable(problem: Problem) -> Iterator[Row]:
    for name, duty in problem.duties.items():
        rows = [Row(name, time, "x", "a change applied earlier") for time in duty.occupied]
        rows += [_booking(problem, booking, "agreed ") for booking in problem.agreed_for(name)]
        for task in duty.tasks:
            place = "" if task.position is Position.SOLO else f", {task.position.value}"
            place += ", fixed" if task.fixed_to else ""
            place += ", empty" if task.empty else ""
            what = f"train {task.train} {task.origin} to {task.destination}, {in_km(task.metres)}{place}"
            rows.append(Row(name, Interval(task.departs, task.arrives), "=", what))
        yield from sorted(rows, key=lambda row: row.time.start)


def _actions(problem: Problem, plan: Plan) -> Iterator[Row]:
    """Any plan can be drawn. What has no length, since it names something unknown, takes a minute."""
    duties = dict(problem.duties)
    for change in in_time_order(plan.changes):
        known = set(change.assemblies) <= duties.keys() and change.station in (None, *problem.net.station)
        exchange = exchange_of(problem, duties, change) if known else None
        time = exchange.time if exchange else _minute(change.at)
        yield Row(change.urgent, time, "x", _change(problem, change))
        if exchange and not any(change_violations(problem, duties, change)):
            duties |= exchange.effect(duties)
    yield from (_booking(problem, booking) for booking in plan.bookings)


def _change(problem: Problem, change: Change) -> str:
    match variant := change.variant:
        case DayChange() | NightChange():
            return f"{change.kind_in_words} with {change.substitute} at {variant.station}"
        case EmptyRide():
            return f"empty ride, to trade places with {change.substitute}"
        case RoundTrip():
            return f"round trip to {variant.station}, back from {_clock(problem, variant.back)}"
        case _:
            assert_never(variant)


def _booking(problem: Problem, booking: Booking, prefix: str = "") -> Row:
    known = (
        booking.assembly in problem.assembly
        and booking.workshop in problem.workshop
        and problem.offers(booking)
    )
    time = problem.time_of(booking) if known else _minute(booking.at)
    return Row(booking.assembly, time, "#", f"{prefix}{booking.type} at {booking.workshop}")


def _minute(at: Instant) -> Interval:
    return Interval(at, at + 1)


def _span(problem: Problem, time: Interval) -> str:
    """With its date, if the period is longer than a day."""
    is_long = problem.period.end - problem.period.start > DAY
    start = problem.when(time.start)[5:] if is_long else _clock(problem, time.start)
    return f"{start}-{_clock(problem, time.end)}"


def _clock(problem: Problem, at: Instant) -> str:
    return f"{local_time(at, problem.timezone):%H:%M}"


def _bar(problem: Problem, axis: Interval, row: Row) -> str:
    def columns(time: Interval) -> range:
        first, last = ((at - axis.start) * WIDTH // (axis.end - axis.start) for at in (time.start, time.end))
        return range(first, max(last, first + 1))

    period, own = columns(problem.period), columns(row.time)
    return "".join(row.mark if x in own else "." if x in period else " " for x in range(WIDTH))
