"""What every plan of a problem pays. A gap is stated on the rest."""

from railspec.planning.core.cost import cost_without_wear
from railspec.planning.meters import covering
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.search.shortfalls import due


def unavoidable_cost(problem: Problem) -> Cost:
    """The pinned changes, and one service for each assembly that must have one."""
    return Cost(pinned_cost(problem), sum(_least_maintenance(problem, name) for name in problem.assembly))


def pinned_cost(problem: Problem) -> int:
    """What the pinned changes cost. It is 0 if they cannot even be priced."""
    try:
        return cost_without_wear(problem, Plan(tuple(pinned_changes(problem)))).changes
    except ValueError:
        return 0


def _least_maintenance(problem: Problem, name: str) -> int:
    """One booking may cover several types, so only the dearest counts."""
    demanded = {order.type for order in problem.orders_of(name)} | set(due(problem, name))
    own = problem.assembly[name].type
    offers = [offer for shop in problem.workshops for offer in shop.services if offer.assembly_type == own]
    prices = (
        min((offer.cost for offer in offers if wanted in problem.covers[offer.type]), default=0)
        for wanted in demanded
        if not covering(problem, wanted, problem.agreed_for(name))
    )
    return max(prices, default=0)
