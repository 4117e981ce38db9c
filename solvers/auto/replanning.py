"""Solving again near a previous plan: every change that is new costs more than a whole plan."""

from collections.abc import Iterator

from attrs import evolve

from railspec.domain.changes import Change
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.planning.core.changes import carry_out
from railspec.planning.plan import Answer, Plan, Status, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rules import wear_cost
from railspec.planning.search.impossibilities import booking_violations
from railspec.planning.search.necessity import manages
from railspec.solvers.auto.search import Search
from railspec.solvers.clock import Clock
from railspec.solvers.cp_sat.search import run
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.trips import Trip
from railspec.solvers.trim import trimmed

NEW_CHANGES = 8
"""The penalty is first made large enough for a plan with this many new changes."""


def solve(problem: Problem, clock: Clock, seed: int, previous: Plan) -> Answer:
    """The answer has a reason unless it is proved that no plan is nearer."""
    clock.silence()  # these costs are not the problem's
    answer, new = _nearest(problem, clock, seed, previous, NEW_CHANGES)
    if new > NEW_CHANGES and not clock.why_stopped:
        with clock.until_stopped():
            again, fewer = _nearest(problem, clock, seed, previous, new)
            if again.plan and (fewer < new or not clock.why_stopped):
                answer = again
    if answer.plan is None:
        return evolve(answer, bound=None)
    plan = _with_previous_bookings(problem, answer.plan, previous)
    return Answer(Status.FEASIBLE, plan, reason=clock.why_stopped)


def _nearest(problem: Problem, clock: Clock, seed: int, previous: Plan, most_new: int) -> tuple[Answer, int]:
    """A best plan under a penalty, and how many penalties it pays.

    If that is at most `most_new`, no plan pays fewer. One that did would have fewer changes than the previous
    ones and `most_new` together, so without its penalties it would cost less than one.
    """
    paid = 0

    def search(incumbent: Incumbent) -> None:
        nonlocal paid
        graph = incumbent.graph
        penalty = (len(previous.changes) + most_new) * graph.dearest
        graph.favour(list(_still_open(graph, previous)), list(_trips_still_open(graph, previous)), penalty)
        incumbent.at_hand.ranks_by_cost = False
        try:
            Search(incumbent, seed).run()
        finally:
            paths = list(incumbent.best[1].values()) if incumbent.best else []
            paid = sum(graph.options[2 * option].cost // penalty for _, option in graph.exchanges(paths))
            paid += sum(movement.cost // penalty for path in paths for movement, _ in path.movements)

    return run(problem, clock, search), paid


def _stands_of(graph: Graph, previous: Plan) -> Iterator[tuple[Change, int, str]]:
    """Each previous change that is still on the grid, with the stand of one duty, and the other duty."""
    stands, runs = graph.stands, dict[str, str]()
    for change in in_time_order(previous.changes):
        x, y = change.urgent, change.substitute
        runs[y], runs[x] = one, other = runs.get(x, x), runs.get(y, y)
        for node in (node for node, duty in enumerate(stands.original) if duty == one):
            if stands.start[node] <= change.at < stands.end[node] and stands.ceil(change.at) == change.at:
                yield change, node, other


def _still_open(graph: Graph, previous: Plan) -> Iterator[tuple[int, int]]:
    """The option and start of each previous exchange that could still be made, by whoever runs its duties."""
    for change, node, other in _stands_of(graph, previous):
        for number in () if change.is_round_trip else graph.options.leaving(node).tolist():
            arc = graph.options[number]
            if graph.stands.original[arc.head] == other and arc.first <= change.at <= arc.last:
                yield number >> 1, change.at


def _trips_still_open(graph: Graph, previous: Plan) -> Iterator[tuple[Trip, Instant, Instant]]:
    """The trip and times of each previous round trip whose duty still stands then."""
    for change, node, _ in _stands_of(graph, previous):
        for trip in graph.trips.leaving.get(node, ()):
            back = change.back
            if back is not None and trip.station == change.station and graph.stands.ceil(back) == back:
                yield trip, change.at, back


def _with_previous_bookings(problem: Problem, plan: Plan, previous: Plan) -> Plan:
    """Give assemblies their previous bookings back, where those serve as well, cost no more and still fit."""
    duties = carry_out(problem, plan.changes).duties

    def cost(name: str, own: list[Booking]) -> int:
        return sum(problem.service_of(b).cost for b in own) + wear_cost(problem, name, duties[name], own)

    def fit(bookings: list[Booking], others: list[Booking]) -> bool:
        beside = (*problem.bookings, *others)
        return not any(
            any(booking_violations(problem, duties, b, (*beside, *bookings[:i])))
            for i, b in enumerate(bookings)
        )

    new = {name: plan.bookings_of(name) for name in sorted({booking.assembly for booking in plan.bookings})}
    back = {
        name: old
        for name in new
        if set(old := previous.bookings_of(name)) != set(new[name])
        if fit(old, [])
        and manages(problem, name, duties[name], old)
        and cost(name, old) <= cost(name, new[name])
    }
    # All go back at once, since two may have traded tracks. One that does not fit keeps its new bookings.
    while back:
        chosen = new | back
        others = {name: [b for other in chosen if other != name for b in chosen[other]] for name in back}
        if (stuck := next((name for name in back if not fit(back[name], others[name])), None)) is None:
            bookings = sorted((b for own in chosen.values() for b in own), key=lambda booking: booking.at)
            return trimmed(problem, evolve(plan, bookings=tuple(bookings)))
        del back[stuck]
    return plan
