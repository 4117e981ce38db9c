"""Counting what a campaign reached. A situation is one line in `SITUATIONS`; features count themselves."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain, combinations

from attrs import frozen

from railspec.domain.changes import ChangeKind, is_at_one_station
from railspec.domain.exchange import Exchange, Roster
from railspec.domain.time import DAY, Instant, Interval, clock_time, local_time, peak
from railspec.domain.train import Position
from railspec.domain.wear import NO_GAUGES
from railspec.planning.core.changes import carry_out, change_between, exchange_of
from railspec.planning.meters import Meter, meters
from railspec.planning.plan import Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.rules.shunting_windows import windows_met
from railspec.planning.search.impossibilities import change_violations
from railspec.planning.search.shortfalls import overruns
from railspec.solvers.protocol import features_of
from railspec.spec.kit.report import Tally
from railspec.spec.kit.trials import Trial, is_large


@frozen
class Scene:
    """A problem with the best plan known for it, which is empty if there is none."""

    problem: Problem
    plan: Plan

    @cached_property
    def roster(self) -> Roster:
        return carry_out(self.problem, self.plan.changes)

    @cached_property
    def trips(self) -> list[Exchange]:
        return [made for made in self.roster.exchanges if made.change.is_round_trip]

    def meters(self) -> Iterator[tuple[str, Meter, int]]:
        return chain.from_iterable(map(self.meters_of, self.roster.duties))

    def meters_of(self, name: str) -> Iterator[tuple[str, Meter, int]]:
        bookings = [*self.problem.agreed_for(name), *self.plan.bookings_of(name)]
        return meters(self.problem, name, self.roster.duties[name], bookings)

    def is_wanted_at(self, name: str, at: Instant) -> bool:
        """Whether an assembly departs that very minute."""
        return (task := self.roster.duties[name].next_task(at)) is not None and task.departs == at

    def agreed_times(self) -> Iterator[Interval]:
        return map(self.problem.time_of, self.problem.bookings)

    def uses(self, kind: ChangeKind) -> bool:
        return any(change.kind == kind for change in self.plan.changes)


def _limit_met_exactly(scene: Scene) -> bool:
    return any(
        meter.reading(task.arrives) == limit
        for _, meter, limit in scene.meters()
        for task in meter.duty.tasks_in(scene.problem.period)
    )


def _reserve_met_exactly(scene: Scene) -> bool:
    return any(
        meter.duty.reserve.get(maintenance_type, NO_GAUGES)[meter.gauge]
        == limit - meter.reading(scene.problem.period.end)
        for maintenance_type, meter, limit in scene.meters()
    )


def _handover_met_exactly(scene: Scene) -> bool:
    problem = scene.problem
    return any(
        problem.type_of(name).requires[maintenance_type].handover[meter.gauge]
        == limit - meter.reading(problem.period.end)
        for name in problem.assembly
        for maintenance_type, meter, limit in scene.meters_of(name)
    )


def _overdue_empty_ride(scene: Scene) -> bool:
    return scene.problem.rules.overdue_runs_empty and any(
        any(meter.runs_over(limit, scene.problem.period.end)) for _, meter, limit in scene.meters()
    )


def _round_trip_just_fits(scene: Scene) -> bool:
    return any(scene.is_wanted_at(trip.change.urgent, trip.time.end) for trip in scene.trips)


def _agreed_booking_away(scene: Scene) -> bool:
    return any(
        b.at in trip.time for trip in scene.trips for b in scene.problem.agreed_for(trip.change.urgent)
    )


def _shunting_just_fits(scene: Scene) -> bool:
    problem = scene.problem
    return any(
        problem.workshop[b.workshop].minutes_after and scene.is_wanted_at(b.assembly, problem.stay_of(b).end)
        for b in scene.plan.bookings
    )


def _stand_exactly_long_enough(scene: Scene) -> bool:
    """A change or booking ends the minute its assembly departs."""
    ends = [(b.assembly, scene.problem.time_of(b).end) for b in scene.plan.bookings]
    ends += [(name, e.time.end) for e in scene.roster.exchanges for name in e.change.assemblies]
    return any(scene.is_wanted_at(name, end) for name, end in ends)


def _full_workshop(scene: Scene) -> bool:
    """A booking starts or ends against others that take every track."""
    problem = scene.problem
    for booking in scene.plan.bookings:
        shop, time = problem.workshop[booking.workshop], problem.time_of(booking)
        others = (b for b in (*problem.bookings, *scene.plan.bookings) if b.assembly != booking.assembly)
        if peak(problem.times_at(shop.id, others), Interval(time.start - 1, time.end + 1)) == shop.tracks:
            return True
    return False


def _opening_hours_met_exactly(scene: Scene) -> bool:
    return any(
        booking.at == hours.start or scene.problem.time_of(booking).end == hours.end
        for booking in scene.plan.bookings
        for hours in scene.problem.workshop[booking.workshop].open or ()
    )


def _substitute_at_risk(scene: Scene) -> bool:
    """At the time of a change in the plan, some possible change would push a sound assembly too far.

    Only small problems are looked at.
    """
    problem, duties = scene.problem, scene.problem.duties
    if is_large(problem):
        return False
    for at in {change.at for change in scene.plan.changes}:
        for pair in combinations(duties, 2):
            change = change_between(problem, duties, pair, at)
            if (exchange := exchange_of(problem, duties, change)) and not any(
                change_violations(problem, duties, change)
            ):
                for name, duty in exchange.effect(duties).items():
                    before, after = (
                        any(overruns(problem, name, way, problem.agreed_for(name)))
                        for way in (duties[name], duty)
                    )
                    if after and not before:
                        return True
    return False


def _chained_changes(scene: Scene) -> bool:
    names = [name for change in scene.plan.changes for name in change.assemblies]
    return len(set(names)) < len(names)


def _edge_of_night(scene: Scene) -> bool:
    night, zone = scene.problem.rules.night, scene.problem.timezone
    clocks = (clock_time(change.at, zone) for change in scene.plan.changes if is_at_one_station(change.kind))
    return any((edge - clock) % DAY <= 1 for clock in clocks for edge in (night.opens, night.closes))


def _clock_change(scene: Scene) -> bool:
    period, zone = scene.problem.period, scene.problem.timezone
    return local_time(period.start, zone).utcoffset() != local_time(period.end, zone).utcoffset()


def _coupled_assembly_changes(scene: Scene) -> bool:
    tasks = (scene.roster.duties[name].next_task(c.at) for c in scene.plan.changes for name in c.assemblies)
    return any(task and task.position is not Position.SOLO for task in tasks)


def _disconnected_net(scene: Scene) -> bool:
    net = scene.problem.net
    return any(net.route(net.stations[0].id, station) is None for station in net.station)


SITUATIONS: dict[str, Callable[[Scene], bool]] = {
    "a day change": lambda s: s.uses(ChangeKind.DAY),
    "a night change": lambda s: s.uses(ChangeKind.NIGHT),
    "an empty ride": lambda s: s.uses(ChangeKind.EMPTY_RIDE),
    "a round trip": lambda s: s.uses(ChangeKind.ROUND_TRIP),
    "several round trips": lambda s: len(s.trips) > 1,
    "a round trip beside another change": lambda s: 0 < len(s.trips) < len(s.plan.changes),
    "a round trip that just fits": _round_trip_just_fits,
    "an agreed booking kept by a round trip": _agreed_booking_away,
    "an empty ride over a limit": _overdue_empty_ride,
    "chained changes": _chained_changes,
    "a change at the edge of night": _edge_of_night,
    "a change with a spare": lambda s: any(
        not s.problem.duties[x].tasks for c in s.plan.changes for x in c.assemblies
    ),
    "a change in a coupled train": _coupled_assembly_changes,
    "a change in a shunting window": lambda s: any(
        any(windows_met(s.problem, part)) for made in s.roster.exchanges for part in made.movements()
    ),
    "a substitute that could be pushed too far": _substitute_at_risk,
    "a limit met exactly": _limit_met_exactly,
    "a reserve met exactly": _reserve_met_exactly,
    "a handover met exactly": _handover_met_exactly,
    "shunting that just fits": _shunting_just_fits,
    "an order met at the last minute": lambda s: any(
        b.at == o.by for b in s.plan.bookings for o in s.problem.orders_of(b.assembly)
    ),
    "a stand exactly long enough": _stand_exactly_long_enough,
    "opening hours met exactly": _opening_hours_met_exactly,
    "a full workshop": _full_workshop,
    "a booking that covers other levels": lambda s: any(
        len(s.problem.covers[b.type]) > 1 for b in s.plan.bookings
    ),
    "an agreed booking off the grid": lambda s: any(
        t.start in s.problem.period and t.start not in s.problem.grid for t in s.agreed_times()
    ),
    "an agreed booking before the period": lambda s: any(
        t.end <= s.problem.period.start for t in s.agreed_times()
    ),
    "an agreed booking across an end of the period": lambda s: any(
        t.overlaps(s.problem.period) and not s.problem.period.encloses(t) for t in s.agreed_times()
    ),
    "an agreed booking after the period": lambda s: any(
        t.start >= s.problem.period.end for t in s.agreed_times()
    ),
    "a ride before the period": lambda s: any(
        r.departs < s.problem.period.start for r in s.problem.schedule.rides()
    ),
    "a ride after the period": lambda s: any(
        r.departs >= s.problem.period.end for r in s.problem.schedule.rides()
    ),
    "a clock change": _clock_change,
    "a grid of single minutes": lambda s: s.problem.rules.step_minutes == 1,
    "several workshops": lambda s: len(s.problem.workshops) > 1,
    "a net in two parts": _disconnected_net,
    "changes on several days": lambda s: len({change.at // DAY for change in s.plan.changes}) > 2,
    "a third booking of one assembly": lambda s: (
        max(Counter(b.assembly for b in s.plan.bookings).values(), default=0) >= 3
    ),
    "a limit of 100,000 km or more": lambda s: any(
        (r.metres or 0) >= 10**8 for r in s.problem.requirements()
    ),
    "a cost of a million or more": lambda s: any(made.base_cost >= 10**6 for made in s.roster.exchanges),
    "due assemblies may be parked": lambda s: not s.problem.rules.maintain_due,
}


def tally_of(trial: Trial) -> Tally:
    """What sort of problem a trial is, and the situations and features in it."""
    truth = trial.truth
    scene = Scene(trial.problem, truth.plan or Plan())
    changes = len(scene.plan.changes) if truth.status is Status.OPTIMAL else 0
    sorts = {
        "all": True,
        "searched": trial.is_settled,
        "solvable": truth.status.has_plan,
        "need_a_change": changes >= 1,
        "need_two_changes": changes >= 2,
        "infeasible": truth.status is Status.INFEASIBLE,
    }
    return Tally(
        problems=Counter(sort for sort, holds in sorts.items() if holds),
        situations=Counter(name for name, holds in SITUATIONS.items() if holds(scene)),
        features=Counter(feature.value for feature in features_of(trial.problem)),
    )
