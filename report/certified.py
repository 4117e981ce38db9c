"""What a certificate proves, beside the plan that it came with."""

from typing import Any

from railspec.planning.certificates import Certified
from railspec.planning.plan import Cost, Status
from railspec.report.gap import spell_gap


def certified_line(certified: Certified, cost: Cost | None, pinned: int) -> str:
    """`cost` is that of a valid plan, if there is one, and `pinned` that of the pinned changes."""
    if (bound := certified.bound) is None:
        return "Certified: no plan exists (infeasible)."
    if bound == cost:
        return "Certified: no plan is better (optimal)."
    if cost and bound.changes == cost.changes:
        least = f"maintenance then costs at least {bound.maintenance:,}"
        return f"Certified only in part: no changes cost less, and {least}."
    if bound == Cost():
        return "Nothing is certified."
    least = f"changes cost at least {bound.changes:,}"
    if cost:
        return f"Certified only in part: {least}, a gap of {spell_gap(cost.changes, bound.changes, pinned)}."
    if bound.maintenance:
        least += f", and at that cost maintenance costs at least {bound.maintenance:,}"
    return f"Certified: {least}. Whether a plan exists is not certified."


def certified_keys(certified: Certified, cost: Cost | None) -> dict[str, Any]:
    """The same for ``check --json``. A maintenance bound of 0 is left out."""
    if (bound := certified.bound) is None:
        return {"certified_bound": None, "certified_status": Status.INFEASIBLE.value}
    maintenance = {"maintenance": bound.maintenance} if bound.maintenance else {}
    return {
        "certified_bound": {"changes": bound.changes, **maintenance},
        "certified_status": Status.OPTIMAL.value if bound == cost else None,
    }
