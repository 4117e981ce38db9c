"""What `check_rotation` promises: Definition 1 of Grimm et al., walked step by step."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from railspec.domain.changes import distance_cost
from railspec.domain.rotation import Cycle, Rotation, Step

if TYPE_CHECKING:
    from railspec.planning.rotation.check import RotationVerdict
    from railspec.planning.rotation.problem import RotationProblem, Transfer


def it_is_valid_exactly_if_it_can_be_run(
    problem: "RotationProblem", rotation: Rotation, result: "RotationVerdict"
) -> bool:
    """Every trip has an allowed composition, every connection can be made, and no unit passes its limit."""
    return result.valid == (
        _covers_each_trip(problem, rotation)
        and all(_connects(problem, rotation, *link) for link in _links(rotation))
        and all(_keeps_its_limit(problem, cycle) for cycle in rotation.cycles)
    )


def the_figures_add_up(problem: "RotationProblem", rotation: Rotation, result: "RotationVerdict") -> bool:
    """A valid rotation, and no other, has figures. They count its vehicles, services and km."""
    if result.figures is None or not result.valid:
        return result.figures is None and not result.valid
    steps = [(problem.fleet[cycle.fleet], step) for cycle in rotation.cycles for step in cycle.steps]
    offers = [problem.offer[fleet.id, step.workshop] for fleet, step in steps if step.workshop is not None]
    figures, cost = result.figures, result.figures.cost
    return (figures.vehicles, figures.services, cost.vehicles, cost.services, cost.km) == (
        sum(step.wraps for _, step in steps),
        len(offers),
        sum(step.wraps * fleet.cost_per_day * problem.days for fleet, step in steps),
        sum(offer.cost for offer in offers),
        sum(distance_cost(fleet.cost_per_km, problem.trip[step.trip].metres) for fleet, step in steps),
    )


def _links(rotation: Rotation) -> Iterator[tuple[str, Step, Step]]:
    for cycle in rotation.cycles:
        for n, step in enumerate(cycle.steps):
            yield cycle.fleet, step, cycle.steps[(n + 1) % len(cycle.steps)]


def _covers_each_trip(problem: "RotationProblem", rotation: Rotation) -> bool:
    units: dict[str, list[tuple[int, str]]] = {trip: [] for trip in problem.trip}
    for fleet, step, _ in _links(rotation):
        if step.trip not in units or (
            step.workshop is not None and (fleet, step.workshop) not in problem.offer
        ):
            return False
        units[step.trip].append((step.place, fleet))
    return all(sorted(units[t.id]) in [list(enumerate(c)) for c in t.compositions] for t in problem.trips)


def _transfer(problem: "RotationProblem", fleet: str, step: Step, after: Step) -> "Transfer | None":
    trip, following = problem.trip[step.trip], problem.trip[after.trip]
    offer = None if step.workshop is None else problem.offer[fleet, step.workshop]
    stays = following.follows == trip.id and offer is None
    return problem.transfer(trip.destination, following.origin, offer, stays=stays)


def _connects(problem: "RotationProblem", rotation: Rotation, fleet: str, step: Step, after: Step) -> bool:
    """A unit leaves a pair, and joins one, unless its partner makes the same connection beside it."""
    units = Counter(other.trip for _, other, _ in _links(rotation))
    has_company = any(
        (one.trip, two.trip, one.workshop, one.wraps) == (step.trip, after.trip, step.workshop, step.wraps)
        and one.place != step.place
        and two.place - one.place == after.place - step.place
        for _, one, two in _links(rotation)
    )
    couplings = 0 if has_company else (units[step.trip] > 1) + (units[after.trip] > 1)
    wait = problem.trip[after.trip].departs + step.wraps * problem.minutes - problem.trip[step.trip].arrives
    transfer = _transfer(problem, fleet, step, after)
    return transfer is not None and transfer.minutes + couplings * problem.terms.coupling_minutes <= wait


def _keeps_its_limit(problem: "RotationProblem", cycle: Cycle) -> bool:
    """Twice round the cycle passes every stretch between two services from end to end."""
    limit, run, most = problem.fleet[cycle.fleet].metres, 0, 0
    for fleet, step, after in 2 * list(_links(Rotation((cycle,)))):
        transfer = _transfer(problem, fleet, step, after)
        assert transfer
        run += problem.trip[step.trip].metres + transfer.before.metres
        most, run = max(most, run), run if step.workshop is None else transfer.after.metres
    is_serviced = any(step.workshop is not None for step in cycle.steps)
    return limit is None or most <= (limit if is_serviced else 0)
