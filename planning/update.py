"""UPDATE_S: applying a plan gives the next problem."""

from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve
from icontract import ViolationError, ensure, require

from railspec.domain.changes import Ban, Change, Occupation
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import Instant
from railspec.planning.exchange import carry_out
from railspec.planning.judge import check
from railspec.planning.meters import covering
from railspec.planning.necessary import suffices
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.sufficient import due


def duties_are_spliced(problem: Problem, plan: Plan, result: Problem) -> bool:
    """The paper's two equations (NPlan), taken change by change in time order."""
    return result.duties == dict(carry_out(problem, plan.changes).duties)


def timetable_is_untouched(problem: Problem, plan: Plan, result: Problem) -> bool:
    """The same journeys run at the same times, and each empty ride adds two."""
    old, new = problem.schedule.journeys, result.schedule.journeys
    added = [ride for journey in new[len(old) :] for ride in journey.rides]
    return (
        [_timetabled(journey) for journey in old] == [_timetabled(journey) for journey in new[: len(old)]]
        and all(ride.empty for ride in added)
        and len(added) == 2 * sum(change.is_empty_ride for change in plan.changes)
    )


def only_one_type_trades_places(problem: Problem, result: Problem) -> bool:
    """Every train has the same types of assembly as before, in the same order."""
    return all(
        [problem.assembly[name].type for name in old.assemblies]
        == [result.assembly[name].type for name in new.assemblies]
        for old, new in zip(problem.schedule.rides(), result.schedule.rides(), strict=False)
    )


def all_in_need_reach_maintenance(problem: Problem, result: Problem) -> bool:
    """Whoever was due is booked, and nothing further has to be done."""
    return suffices(result, Plan()) and all(
        covering(result, kind, result.agreed_for(name))
        for name in problem.assembly
        for kind in due(problem, name)
    )


def _refusal(problem: Problem, plan: Plan) -> ViolationError:
    reasons = (violation.message for violation in check(problem, plan).violations)
    return ViolationError("\n".join(("the plan is not valid:", *reasons)))


@require(lambda problem, plan: check(problem, plan).valid, "the plan is valid", enabled=True, error=_refusal)
@ensure(duties_are_spliced, "each assembly runs its own duty until a change, and the other's after it")
@ensure(timetable_is_untouched, "the timetable is untouched")
@ensure(only_one_type_trades_places, "only assemblies of one type trade places")
@ensure(all_in_need_reach_maintenance, "every assembly in need reaches maintenance")
def apply_changes(problem: Problem, plan: Plan) -> Problem:
    """AppChgs: the problem in which the changes are made and the plan's bookings are agreed."""
    roster = carry_out(problem, plan.changes)
    duties, changes = roster.duties, in_time_order(plan.changes)
    journeys = [
        evolve(journey, rides=tuple(_reassigned(ride, changes) for ride in journey.rides))
        for journey in problem.schedule.journeys
    ]
    journeys += [journey for exchange, _ in roster.exchanges for journey in exchange.empty_rides().values()]
    return evolve(
        problem,
        schedule=Schedule(tuple(journeys)),
        assemblies=tuple(
            evolve(assembly, station=duties[assembly.id].station, reserve=duties[assembly.id].reserve)
            for assembly in problem.assemblies
        ),
        bookings=(*problem.bookings, *plan.bookings),
        pins=(),
        bans=tuple(piece for ban in problem.bans for piece in _renamed(ban, changes)),
        occupied=tuple(
            Occupation(time.start, time.end, name)
            for name in problem.assembly
            for time in duties[name].occupied
        ),
    )


def successor(name: str, changes: Iterable[Change], at: Instant) -> str:
    """The assembly that, at `at`, runs what was the duty of `name`. The changes are in time order."""
    for change in changes:
        if change.at <= at and name in change.assemblies:
            name = change.substitute if name == change.urgent else change.urgent
    return name


def _reassigned(ride: Ride, changes: Sequence[Change]) -> Ride:
    train = tuple(successor(name, changes, ride.departs) for name in ride.assemblies)
    return ride if train == ride.assemblies else evolve(ride, assemblies=train)


def _renamed(ban: Ban, changes: Sequence[Change]) -> Iterator[Ban]:
    """A ban under the new names of its duties, in pieces if they change hands while it lasts."""
    start, names = ban.start, tuple(successor(name, changes, ban.start) for name in ban.duties)
    for at in sorted({change.at for change in changes if change.at in ban}):
        if (then := tuple(successor(name, changes, at) for name in ban.duties)) != names:
            yield evolve(ban, start=start, end=at, duties=names)
            start, names = at, then
    yield evolve(ban, start=start, duties=names)


def _timetabled(journey: Journey) -> object:
    runs = [
        (r.origin, r.departs, r.destination, r.arrives, r.metres, r.empty, r.fixed) for r in journey.rides
    ]
    return journey.train, journey.name, runs
