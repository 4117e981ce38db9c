"""`auto`, the default solver: shortest paths first, then a proof for the time that is left.

`routing` finds plans by one shortest path after another. `relaxation` bounds them with a linear program
over whole paths, and `fixing` uses its prices to cut the graph down for the exact model. All three rest on
the search in `labelling`.
"""

from railspec.solvers.lazy import LazySolver

solver = LazySolver("auto", f"{__name__}.search:solve", exact=True)
