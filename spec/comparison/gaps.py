"""How far a plan is from the best known, as shares of the cost that a plan can avoid."""

from contextlib import suppress

from attrs import frozen

from railspec.planning.core.cost import cost_without_wear
from railspec.planning.meters import covering
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.search.shortfalls import due


@frozen(order=True)
class Gap:
    """Each part is from 0 to 1. Of two plans, the better never has the greater gap."""

    changes: float = 1
    maintenance: float = 1


def gap_of(cost: Cost | None, best: Cost | None, unavoidable: Cost) -> Gap:
    """No plan has the whole gap. Maintenance only breaks ties, so dearer changes give its whole gap too."""
    if cost is None or best is None:
        return Gap()
    if cost.changes > best.changes:
        return Gap(_share(cost.changes, best.changes, unavoidable.changes))
    return Gap(0, _share(cost.maintenance, best.maintenance, unavoidable.maintenance))


def unavoidable_cost(problem: Problem) -> Cost:
    """What every plan pays: the pinned changes, and one service for each assembly that must have one."""
    pinned = 0
    with suppress(ValueError):  # pins that cannot be made
        pinned = cost_without_wear(problem, Plan(tuple(pinned_changes(problem)))).changes
    return Cost(pinned, sum(_least_maintenance(problem, name) for name in problem.assembly))


def _share(cost: int, best: int, unavoidable: int) -> float:
    return (cost - best) / (cost - min(unavoidable, best)) if cost > best else 0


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
