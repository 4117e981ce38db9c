"""Routing whole fleets, after Andrés et al. and after Hong and Kim.

`builder` makes a `network` of a problem (`changes`) or of a demand (`fleet`). `compact` solves it as one
integer program. `search` solves it by branch and price: `pricing` or `cp_pricing` finds paths, `ascent` and
`master` price the rows, `tree` branches, and `annealing` finds whole solutions in a second thread.
"""

from railspec.solvers.lazy import EXCHANGES_ONLY, LazySolver

__all__ = ["branch_and_price", "cp_branch_and_price", "routing_mip"]

branch_and_price = LazySolver("branch-and-price", f"{__name__}.changes:branch_and_price", EXCHANGES_ONLY)
"""The solver `branch-and-price`: whole-fleet routing by column generation."""

cp_branch_and_price = LazySolver(
    "cp-branch-and-price", f"{__name__}.changes:cp_branch_and_price", EXCHANGES_ONLY
)
"""Like `branch_and_price`, but CP-SAT finds the paths."""

routing_mip = LazySolver("routing-mip", f"{__name__}.changes:routing_mip", EXCHANGES_ONLY)
"""The solver `routing-mip`: whole-fleet routing as one integer program."""
