"""What is left of a problem from a later start on. The past is dropped, so that files do not grow."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from attrs import evolve

from railspec.domain.maintenance import Booking, Workshop
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import Instant
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauges
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, with_rides
from railspec.planning.rolling.history import History
from railspec.planning.rolling.works import is_always_open


def schedule_from(actual: Problem, start: Instant, unfixed: Collection[tuple[str, Instant]]) -> Schedule:
    """The rides that have not arrived. If all have, the last one stays: a schedule cannot be empty."""

    def loosened(ride: Ride) -> Ride:
        loose = ride.fixed and any((name, ride.departs) in unfixed for name in ride.assemblies)
        return evolve(ride, fixed=False) if loose else ride

    def arriving_after(at: Instant) -> Iterator[Journey]:
        for journey in actual.schedule.journeys:
            if rides := tuple(loosened(ride) for ride in journey.rides if ride.arrives > at):
                yield with_rides(journey, rides)

    last = max(ride.arrives for ride in actual.schedule.rides())
    return Schedule(tuple(arriving_after(min(start, last - 1))))


def assemblies_from(
    board: Board, histories: Mapping[str, History], schedule: Schedule, end: Instant
) -> Iterator[Assembly]:
    """Each assembly where `schedule` finds it, with its wear, its reserve and its need of repair."""
    first = min(ride.arrives for ride in schedule.rides())
    for name, history in histories.items():
        duty = history.duty
        yield evolve(
            history.problem.assembly[name],
            station=next((t.destination for t in reversed(duty.tasks) if t.arrives < first), duty.station),
            since=history.since(),
            reserve=_reserve_left(history, board.problem.period.end, end)
            | dict(board.rows[name].next_reserve),
            needs_repair=next(iter(history.repairs_needed()), None),
            odometer=history.odometer(history.elapsed.end),
        )


def _reserve_left(history: History, old_end: Instant, new_end: Instant) -> dict[str, Gauges]:
    """A reserve, less what the duty runs in the added time. One that is used up is gone."""
    duty = history.duty
    left = {
        maintenance_type: {
            gauge.value: rest
            for gauge, amount in gauges.named()
            if (rest := amount - duty.wear(gauge, old_end, new_end)) >= 0
        }
        for maintenance_type, gauges in duty.reserve.items()
    }
    return {maintenance_type: Gauges(**amounts) for maintenance_type, amounts in left.items() if amounts}


def workshop_from(actual: Problem, shop: Workshop, start: Instant, bookings: Sequence[Booking]) -> Workshop:
    """The hours and shifts that have not ended. A shift under way loses the places that it has used up.

    If all shifts have ended, the last one stays: a workshop with none would work at any time.
    """
    carried = [booking for booking in bookings if actual.stay_of(booking).end > start]
    shifts = []
    for shift in [s for s in shop.shifts if s.end > start] or sorted(shop.shifts, key=lambda s: s.end)[-1:]:
        gone = actual.served_in(shop.id, shift, bookings) - actual.served_in(shop.id, shift, carried)
        places = None if shift.assemblies is None else max(0, shift.assemblies - len(gone))
        shifts.append(evolve(shift, assemblies=places))
    hours = None if shop.open is None else tuple(time for time in shop.open if time.end > start)
    return evolve(shop, open=None if hours and is_always_open(hours, start) else hours, shifts=tuple(shifts))
