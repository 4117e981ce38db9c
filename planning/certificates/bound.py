"""What a certificate proves about a problem."""

from collections.abc import Iterable

from attrs import frozen

from railspec.domain.certificate import Branch, Certificate, Fare
from railspec.domain.time import Instant
from railspec.planning.certificates.moves import Graph
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.scope import is_in_scope
from railspec.planning.certificates.ways import Ways
from railspec.planning.core.possible import can_make_all
from railspec.planning.plan import Cost
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes

MOST_WAYS = 200_000
"""The search for one fare ends here. No way that it has not reached is cheaper than the last one."""


@frozen
class Certified:
    """No possible and sufficient plan ranks better than `bound`. With no bound, there is no such plan."""

    bound: Cost | None

    @property
    def is_infeasible(self) -> bool:
        """Whether it is certified that no plan exists."""
        return self.bound is None


def check_certificate(problem: Problem, certificate: Certificate) -> Certified:
    """Work out what a certificate proves. A wrong one, or one for another problem, only proves less."""
    if not is_in_scope(problem):
        return Certified(Cost())
    if not can_make_all(problem, pinned_changes(problem)):
        return Certified(None)
    graph = Graph(problem)
    changes = _least(
        _quotient(0 if branch.maintenance_weight else least_value(graph, branch), branch.change_weight)
        for branch in certificate.changes or (Branch(),)
    )
    if changes is None:
        return Certified(None)
    changes = max(changes, graph.pinned_cost)
    maintenance = _least(
        _quotient(least_value(graph, branch) - branch.change_weight * changes, branch.maintenance_weight)
        for branch in certificate.maintenance or (Branch(),)
    )
    return Certified(Cost(changes + 1) if maintenance is None else Cost(changes, maintenance))


def least_value(graph: Graph, branch: Branch) -> int:
    """No plan in the branch has a lower value, which is the sum of each cost times its weight."""
    return sum(confirmed(graph, branch, fare) for fare in branch.fares) + beside_fares(graph, branch)


def confirmed(graph: Graph, branch: Branch, fare: Fare) -> int:
    """The fare, or the price of the assembly's cheapest whole way if that is less."""
    if fare.assembly not in graph.problem.assembly:
        return 0
    ways = Ways(Needs(graph, fare.assembly, fare.to_the_end), branch, fare.price)
    return next((way.price for n, way in enumerate(ways) if ways.is_whole(way) or n == MOST_WAYS), fare.price)


def beside_fares(graph: Graph, branch: Branch) -> int:
    """The pinned changes, which no way pays for, less the most that all assemblies can pay in tolls."""
    tolls = sum(toll.price for toll in branch.duty_tolls)
    tolls += sum(toll.price * free_tracks(graph.problem, toll.place, toll.at) for toll in branch.track_tolls)
    tolls += sum(toll.price * free_places(graph.problem, toll.place, toll.at) for toll in branch.shift_tolls)
    return branch.change_weight * graph.pinned_cost - tolls


def free_tracks(problem: Problem, workshop: str, at: Instant) -> int:
    """The most planned bookings that a workshop can hold in a minute."""
    if workshop not in problem.workshop or (tracks := problem.workshop[workshop].tracks) is None:
        return len(problem.assemblies)
    return tracks - sum(at in time for time in problem.times_at(workshop, problem.bookings))


def free_places(problem: Problem, workshop: str, start: Instant) -> int:
    """The most assemblies that the shift from `start` can take, beside those with agreed bookings in it."""
    for shift in problem.workshop[workshop].shifts if workshop in problem.workshop else ():
        if shift.start == start and shift.assemblies is not None:
            return shift.assemblies - len(problem.served_in(workshop, shift, problem.bookings))
    return 0  # nobody pays this toll


def _quotient(value: int, weight: int) -> int | None:
    """The least cost for which weight × cost ≥ value. None if there is none."""
    if value <= 0:
        return 0
    return -(-value // weight) if weight else None


def _least(costs: Iterable[int | None]) -> int | None:
    """A branch without a cost holds no plan."""
    return min((cost for cost in costs if cost is not None), default=None)
