"""`cp-sat`: an exact model of the whole specification, solved by CP-SAT."""

from railspec.solvers.lazy import LazySolver

solver = LazySolver("cp-sat", f"{__name__}.search:solve", exact=True)
