"""What `apply_changes` promises. Together, these laws leave open only the order of lists."""

from collections import Counter

from attrs import evolve, fields

from railspec.domain.changes import Ban, is_at_one_station
from railspec.domain.schedule import Journey
from railspec.domain.time import Instant
from railspec.planning import core
from railspec.planning.core.sufficient import due
from railspec.planning.laws.splicing import spliced, timeline_of
from railspec.planning.meters import covering
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

MAY_CHANGE = {"schedule", "assemblies", "bookings", "occupied", "pins", "bans"}
"""The fields of a problem that the other laws speak of."""


def all_else_stays_the_same(problem: Problem, result: Problem) -> bool:
    """The net, the rules, the workshops and the orders stay, and so does each assembly's wear."""
    same = (field.name for field in fields(Problem) if field.name not in MAY_CHANGE)
    return all(getattr(result, name) == getattr(problem, name) for name in same) and [
        evolve(new, reserve={}) for new in result.assemblies
    ] == [evolve(old, station=problem.duties[old.id].station, reserve={}) for old in problem.assemblies]


def the_timetable_is_untouched(problem: Problem, plan: Plan, result: Problem) -> bool:
    """The same journeys run at the same times, and each empty ride or round trip adds two."""
    old, new = problem.schedule.journeys, result.schedule.journeys
    added = [ride for journey in new[len(old) :] for ride in journey.rides]
    return (
        [_timetabled(journey) for journey in old] == [_timetabled(journey) for journey in new[: len(old)]]
        and all(ride.empty for ride in added)
        and len(added) == 2 * sum(not is_at_one_station(change.kind) for change in plan.changes)
    )


def only_one_type_trades_places(problem: Problem, result: Problem) -> bool:
    """Every train has the same types of assembly as before, in the same order."""
    return all(
        [problem.assembly[name].type for name in old.assemblies]
        == [result.assembly[name].type for name in new.assemblies]
        for old, new in zip(problem.schedule.rides(), result.schedule.rides(), strict=False)
    )


def duties_are_spliced(problem: Problem, plan: Plan, result: Problem) -> bool:
    """Read off the new schedule, each assembly's duty is the one that the paper's equations give."""
    expected = spliced(problem, plan).timelines
    return all(Counter(timeline_of(duty)) == Counter(expected[name]) for name, duty in result.duties.items())


def the_bookings_are_agreed(problem: Problem, plan: Plan, result: Problem) -> bool:
    return sorted(result.bookings) == sorted((*problem.bookings, *plan.bookings))


def pins_are_spent_and_bans_follow_their_duties(problem: Problem, plan: Plan, result: Problem) -> bool:
    """At every instant, the same bans hold at the same stations, for whoever has their duties then."""
    runs = {name: name for name in problem.assembly}  # whose original duty an assembly is on
    edges = {edge for ban in (*problem.bans, *result.bans) for edge in (ban.start, ban.end)}
    for at in sorted(edges | {change.at for change in plan.changes}):
        for x, y in ((change.urgent, change.substitute) for change in plan.changes if change.at == at):
            runs[x], runs[y] = runs[y], runs[x]
        now = [
            (station, tuple(runs[name] for name in names)) for station, names in _in_force(result.bans, at)
        ]
        if now != _in_force(problem.bans, at):
            return False
    return not result.pins


def all_in_need_reach_maintenance(problem: Problem, result: Problem) -> bool:
    """Whoever was due is booked, and nothing further has to be done."""
    return core.suffices(result, Plan()) and all(
        covering(result, maintenance_type, result.agreed_for(name))
        for name in problem.assembly
        for maintenance_type in due(problem, name)
    )


def _in_force(bans: tuple[Ban, ...], at: Instant) -> list[tuple[str | None, tuple[str, ...]]]:
    return [(ban.station, ban.duties) for ban in bans if at in ban]


def _timetabled(journey: Journey) -> object:
    runs = [
        (r.origin, r.departs, r.destination, r.arrives, r.metres, r.empty, r.fixed, r.diagrams)
        for r in journey.rides
    ]
    return journey.train, journey.name, runs
