"""Routing whole fleets, after Andrés et al. and after Hong and Kim.

`builder` makes a `network` of a problem (`changes`) or of a demand (`fleet`). `compact` solves it as one
integer program. `search` solves it by branch and price: `pricing` or `cp_pricing` finds paths, `ascent` and
`master` price the rows, `tree` branches, and `annealing` finds whole solutions early.
"""

from railspec.solvers.lazy import LazySolver
from railspec.solvers.protocol import Feature

__all__ = ["branch_and_price", "cp_branch_and_price", "routing_mip"]

_FEATURES = frozenset(
    {
        Feature.KM_LIMITS,
        Feature.RUNNING_LIMITS,
        Feature.ELAPSED_LIMITS,
        Feature.ORDERS,
        Feature.RESERVES,
        Feature.LEVELS,
        Feature.EMPTY_RIDES,
        Feature.CAPACITY,
        Feature.OPENING_HOURS,
        Feature.AGREED_BOOKINGS,
        Feature.APPLIED_CHANGES,
        Feature.SPARES,
        Feature.COUPLED_TRAINS,
        Feature.MIXED_TYPES,
        Feature.EXCHANGE_DIFFICULTY,
        Feature.SHUNTING_WINDOWS,
        Feature.LOWER_LIMITS,
        Feature.GRACE,
        Feature.UNUSED_LIFE,
        Feature.SHIFTS,
        Feature.WEEKDAYS,
        Feature.FIXED_RIDES,
        Feature.BREAKDOWNS,
        Feature.PINS,
        Feature.BANS,
    }
)

branch_and_price = LazySolver("branch-and-price", f"{__name__}.changes:branch_and_price", _FEATURES)
cp_branch_and_price = LazySolver("cp-branch-and-price", f"{__name__}.changes:cp_branch_and_price", _FEATURES)
routing_mip = LazySolver("routing-mip", f"{__name__}.changes:routing_mip", _FEATURES)
