"""The limits of one assembly, as rows over the steps that it may take."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from railspec.domain.maintenance import Service
from railspec.domain.time import Instant
from railspec.solvers.graph.resources import ELAPSED, NO_LIMIT, Limit, Resources
from railspec.solvers.graph.stands import Leg
from railspec.solvers.mip import Program


class Steps(NamedTuple):
    """The variables of one assembly that touch its gauges."""

    rides: list[tuple[int, Instant, Leg]]
    """With the time at which each leaves."""
    resets: list[tuple[int, Instant, str]]
    """With the time at which each ends, and its maintenance type."""
    sinks: list[tuple[int, int]]
    """With the node at which each ends the period."""
    bookings: list[tuple[int, Instant, Service]]
    """The planned ones among the resets, with the time at which each starts."""


class Reading(NamedTuple):
    """If `variable` is chosen, the gauge is read: after `amount` more wear, or at the instant `amount`."""

    variable: int
    leaves: Instant
    amount: int


def resets_of(resources: Resources, limit: Limit, steps: Steps) -> dict[Instant, list[int]]:
    """The variables that reset a limit, by the time at which they do."""
    resets: dict[Instant, list[int]] = defaultdict(list)
    for variable, end, maintenance_type in steps.resets:
        if limit.type in resources.covers[maintenance_type]:
            resets[end].append(variable)
    return resets


def keep_limits(program: Program, resources: Resources, steps: Steps) -> None:
    start = resources.stands.problem.period.start
    for limit, left in zip(resources.limits, resources.left, strict=True):
        if limit.amount == NO_LIMIT:
            continue
        resets, readings = resets_of(resources, limit, steps), _readings(resources, limit, steps)
        if limit.gauge is None:
            _reset_before(program, resets, [(r, start) for r in readings if r.amount])
        elif limit.gauge is ELAPSED:
            _reset_before(
                program, resets, [(r, r.amount - limit.amount) for r in readings if r.amount > left]
            )
        else:
            if left < 0:  # it may stand while overdue, but make no ride that is judged
                _reset_before(program, resets, [(r, start) for r in readings])
            readings += _excused(program, resets, readings, limit, steps)
            _add_up(program, resets, readings, limit.amount, max(int(left), 0))


def _readings(resources: Resources, limit: Limit, steps: Steps) -> list[Reading]:
    end, is_elapsed = resources.stands.problem.period.end, limit.gauge is ELAPSED
    readings = [
        Reading(variable, leaves, leg.judged_at if is_elapsed else limit.use(leg) - limit.excused(leg))
        for variable, leaves, leg in steps.rides
        if leg.is_judged
    ]
    for variable, node in steps.sinks:
        if (reserve := resources.reserve(limit, node)) is not None:
            readings.append(Reading(variable, end, reserve + (end if is_elapsed else 0)))
    return readings


def _excused(
    program: Program, resets: dict[Instant, list[int]], judged: Sequence[Reading], limit: Limit, steps: Steps
) -> list[Reading]:
    """The wear of rides that are excused, less what is forgiven.

    Any of it may be forgiven. The assembly then counts as overdue, and has no reading until the next reset.
    """
    wear: dict[Instant, list[Reading]] = defaultdict(list)
    for variable, leaves, leg in steps.rides:
        if amount := limit.excused(leg):
            wear[leaves].append(Reading(variable, leaves, amount))
    if not wear:
        return []
    read: dict[Instant, list[int]] = defaultdict(list)
    for reading in judged:
        read[reading.leaves].append(reading.variable)
    found, overdue = [], program.variable(upper=0)
    for at in sorted({*resets, *read, *wear}):
        if resets.get(at):
            earlier, overdue = overdue, program.variable()
            program.row([(overdue, 1), (earlier, -1), *((reset, 1) for reset in resets[at])], lower=0)
        if at in read:
            program.row([(overdue, 1), *((variable, 1) for variable in read[at])], upper=1)
        if at in wear:
            most = max(ride.amount for ride in wear[at])
            earlier, overdue, forgiven = overdue, program.variable(), program.variable(upper=most)
            program.row([(overdue, 1), (earlier, -1)], lower=0)
            program.row([(overdue, most), (forgiven, -1)], lower=0)
            program.row([(forgiven, -1), *((ride.variable, ride.amount) for ride in wear[at])], lower=0)
            found += [*wear[at], Reading(forgiven, at, -1)]
    return found


def _reset_before(
    program: Program, resets: dict[Instant, list[int]], readings: Sequence[tuple[Reading, Instant]]
) -> None:
    """Each reading needs a reset that ends by the time it leaves, and no earlier than the time given."""
    ends = sorted(resets) if readings else []
    so_far = [program.variable(upper=0)]
    for count, end in enumerate(ends, start=1):
        so_far.append(program.variable(upper=count))
        program.row([(so_far[-1], -1), (so_far[-2], 1), *((reset, 1) for reset in resets[end])], 0, 0)
    for reading, earliest in readings:
        stop = bisect_right(ends, reading.leaves)
        start = min(bisect_left(ends, earliest), stop)
        program.row([(so_far[stop], 1), (so_far[start], -1), (reading.variable, -1)], lower=0)


def _add_up(
    program: Program, resets: dict[Instant, list[int]], readings: Sequence[Reading], limit: int, left: int
) -> None:
    """Wear adds up from one possible reset to the next, and stays within the limit."""
    ends = sorted(resets)
    stretches: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for reading in readings:
        stretches[bisect_right(ends, reading.leaves)].append((reading.variable, reading.amount))
    worn, passed = program.variable(lower=limit - left, upper=limit - left), 0
    for stretch in sorted(stretches):
        before = program.variable(upper=limit)
        between = [(reset, limit) for end in ends[passed:stretch] for reset in resets[end]]
        program.row([(before, 1), (worn, -1), *between], lower=0)
        worn, passed = program.variable(upper=limit), stretch
        program.row([(worn, -1), (before, 1), *stretches[stretch]], 0, 0)
