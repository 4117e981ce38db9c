"""The regime that is assumed when none is given. It is plausible, and it is nobody's real one."""

from collections.abc import Iterator, Sequence
from itertools import count, product

from attrs import evolve

from railspec.domain.changes import EmptyRideTerms
from railspec.domain.maintenance import Requirement
from railspec.domain.network import ChangeTerms, Net, Station, in_km
from railspec.domain.time import DAY, Interval
from railspec.formats.gtfs.binding import bind
from railspec.formats.gtfs.fleets import Fleet
from railspec.formats.gtfs.planting import plant
from railspec.formats.gtfs.regime import AssemblyEntry, Regime, ServiceEntry, TypeEntry, WorkshopEntry
from railspec.formats.gtfs.siting import workshop_sites
from railspec.formats.gtfs.timetable import Timetable
from railspec.planning.generate import some_change_is_needed
from railspec.planning.judge import check
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem, Rules
from railspec.planning.rolling.handover import with_handover

INSPECTION = ServiceEntry("inspection", minutes=180, cost=100)
RULES = Rules(step_minutes=5, empty_rides=EmptyRideTerms(cost=1000, cost_per_km=2, buffer_minutes=10))
DEPOT_RULES = evolve(
    RULES, round_trips=EmptyRideTerms(cost=500, cost_per_km=2, buffer_minutes=10), overdue_runs_empty=True
)
SHUNTING_MINUTES, HANDOVER_DAYS = 10, 1
"""These hold unless the regime is to be plain."""
DAY_CHANGE = ChangeTerms(minutes=10, cost=40)
NIGHT_CHANGE = ChangeTerms(minutes=20, cost=5)
METRES_STEP, MINUTES_STEP = 10_000_000, 30 * DAY
"""Limits are multiples of these."""
ASSEMBLIES_PER_WORKSHOP = 40
TRACKS = 2
SITES_TRIED = 3


def assume(timetable: Timetable, seed: int, origin: str, plain: bool = False) -> tuple[Problem, Plan]:
    """A problem with an assumed regime, and a plan that the checker accepts for it.

    Where the duties leave no room for a necessary change, workshops move or open late, and then
    spares are added.
    """
    with_changes = (attempt for attempt in _attempts(timetable, seed, plain) if attempt[1].changes)
    problem, plan = next(with_changes, None) or next(_attempts(timetable, seed, plain))
    if not check(problem, plan).valid or some_change_is_needed(problem) != bool(plan.changes):
        raise RuntimeError("the wear does not fit the planted plan; this is a fault in railspec")
    return evolve(problem, note=f"{origin} {_statement(problem, plan, seed)}"), plan


def _attempts(timetable: Timetable, seed: int, plain: bool) -> Iterator[tuple[Problem, Plan]]:
    stay = INSPECTION.minutes + (0 if plain else 2 * SHUNTING_MINUTES)
    sites = [workshop_sites(fleet, timetable, stay) for fleet in timetable.fleets]
    layouts = [
        [_workshops(fleet, own[rank:] or own) for fleet, own in zip(timetable.fleets, sites, strict=True)]
        for rank in range(SITES_TRIED)
    ]
    layouts.append([[_late_workshop(fleet, timetable.period)] for fleet in timetable.fleets])
    for spares, layout in product((False, True), layouts):
        problem = bind(timetable, _regime(timetable, layout, spares, plain), "the assumed regime")
        yield plant(problem if plain else with_handover(problem, HANDOVER_DAYS), INSPECTION.type, seed)


def _workshops(fleet: Fleet, sites: Sequence[str]) -> list[WorkshopEntry]:
    service = evolve(INSPECTION, assembly_type=fleet.type)
    wanted = sites[: -(-len(fleet.duties) // ASSEMBLIES_PER_WORKSHOP)]
    return [WorkshopEntry(f"{fleet.type}-works-{site}", (service,), site, TRACKS) for site in wanted]


def _late_workshop(fleet: Fleet, period: Interval) -> WorkshopEntry:
    """One where the first assembly starts, which opens just too late to inspect it before it leaves."""
    first = next(iter(fleet.duties.values()))[0].first
    hours = Interval(first.departs - INSPECTION.minutes + 1, period.end)
    return evolve(_workshops(fleet, [first.origin])[0], open=(hours,))


def _regime(
    timetable: Timetable, layout: Sequence[Sequence[WorkshopEntry]], spares: bool, plain: bool
) -> Regime:
    """`layout` holds the workshops of each fleet."""
    spare_assemblies = (
        AssemblyEntry(_spare(fleet), type=fleet.type, station=workshops[0].station)
        for fleet, workshops in zip(timetable.fleets, layout, strict=True)
    )
    shunting = 0 if plain else SHUNTING_MINUTES
    return Regime(
        rules=RULES if plain else DEPOT_RULES,
        day_change=DAY_CHANGE,
        night_change=NIGHT_CHANGE,
        assembly_types=tuple(
            TypeEntry(fleet.type, {INSPECTION.type: _limits(fleet, timetable, 2 if plain else 3)})
            for fleet in timetable.fleets
        ),
        workshops=tuple(
            evolve(shop, minutes_before=shunting, minutes_after=shunting)
            for shops in layout
            for shop in shops
        ),
        assemblies=tuple(spare_assemblies) if spares else (),
    )


def _spare(fleet: Fleet) -> str:
    """A feed that holds an earlier plan may have a vehicle with the usual name."""
    names = (f"{fleet.type}-spare{f'-{n}' * (n > 1)}" for n in count(1))
    return next(name for name in names if name not in fleet.duties)


def _limits(fleet: Fleet, timetable: Timetable, duties: int) -> Requirement:
    """High enough that a new assembly lasts so many duties, and an empty ride between.

    A change puts it on two, and a third leaves room for the handover.
    """
    longest = max(sum(leg.metres for run in duty for leg in run.legs) for duty in fleet.duties.values())
    last = max(duty[-1].last.arrives for duty in fleet.duties.values())
    metres = duties * longest + _widest(fleet)
    minutes = duties * (max(last, timetable.period.end) - timetable.period.start)
    return Requirement(
        metres=(metres // METRES_STEP + 1) * METRES_STEP,
        elapsed_minutes=(minutes // MINUTES_STEP + 1) * MINUTES_STEP,
    )


def _widest(fleet: Fleet) -> int:
    """No route is longer than this: twice the way from one station to the one furthest from it."""
    stations = sorted({end for line in fleet.lines for end in line.between})
    net = Net(tuple(map(Station, stations)), fleet.lines)
    return 2 * max(route.metres for end in stations if (route := net.route(stations[0], end)))


def _statement(problem: Problem, plan: Plan, seed: int) -> str:
    limits = [kind.requires[INSPECTION.type] for kind in problem.assembly_types]
    spelt = sorted(
        {f"{in_km(each.metres or 0)} or {(each.elapsed_minutes or 0) // DAY} days" for each in limits}
    )
    spares = ", a spare at a workshop" if any(assembly.station for assembly in problem.assemblies) else ""
    depot = (
        "Round trips to a workshop are allowed, an overdue assembly may run empty, shunting takes "
        f"{SHUNTING_MINUTES} minutes before and after an inspection, and every assembly must end with "
        "a day's wear left. "
    ) * (problem.rules == DEPOT_RULES)
    outcome = (
        "so that some changes are needed and a plan exists"
        if plan.changes
        else "so that a plan exists; this timetable leaves no room for a necessary change"
    )
    return (
        f"The maintenance regime is ASSUMED, not the operator's: a {INSPECTION.minutes}-minute inspection "
        f"every {' / '.join(spelt)}, the workshops with {TRACKS} tracks each{spares}, and all change times "
        f"and costs. {depot}The wear is made up from seed {seed}, {outcome}."
    )
