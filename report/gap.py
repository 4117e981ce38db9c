"""How far a plan may be from the best, as a share of the cost that a plan can avoid."""


def spell_gap(cost: int, bound: int, pinned: int = 0) -> str:
    """Rounded up to a tenth of a per cent, so that a gap which is open never reads as none."""
    avoidable, unproved = cost - pinned, cost - max(bound, pinned)
    tenths = -(-1000 * unproved // avoidable) if unproved > 0 else 0
    return f"{tenths // 10}.{tenths % 10}%{f' of the {avoidable:,} not pinned' if pinned else ''}"
