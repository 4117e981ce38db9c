"""How far a plan may be from the best, as a share of the cost that a plan can avoid."""

from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import change_cost
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes


def pinned_cost(problem: Problem) -> int:
    """What every plan pays for the pinned changes. It is 0 if they cannot be made."""
    try:
        return sum(
            change_cost(problem, made) for made in carry_out(problem, pinned_changes(problem)).exchanges
        )
    except ValueError:
        return 0


def spell_gap(cost: int, bound: int, pinned: int = 0) -> str:
    """Rounded up to a tenth of a per cent, so that a gap which is open never reads as none."""
    avoidable, unproved = cost - pinned, cost - max(bound, pinned)
    tenths = -(-1000 * unproved // avoidable) if unproved > 0 else 0
    return f"{tenths // 10}.{tenths % 10}%{f' of the {avoidable:,} not pinned' if pinned else ''}"
