"""How far a plan is from the best known, as shares of the cost that a plan can avoid."""

from attrs import frozen

from railspec.planning.plan import Cost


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


def _share(cost: int, best: int, unavoidable: int) -> float:
    return (cost - best) / (cost - min(unavoidable, best)) if cost > best else 0
