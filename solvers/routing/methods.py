"""The methods that route vehicles through a network, by name."""

from collections.abc import Callable, Mapping
from functools import partial

from railspec.solvers.clock import Clock
from railspec.solvers.routing.compact import solve_compact
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.network import Network
from railspec.solvers.routing.pricing import Pricer
from railspec.solvers.routing.search import branch_and_price

Method = Callable[[PathIncumbent, Clock, int], None]
"""It improves an incumbent from a seed until it is done, or raises OutOfTimeError or CannotGoOnError."""


def _cp_pricer(network: Network, clock: Clock) -> Pricer:
    from railspec.solvers.routing.cp_pricing import ConstraintPricer  # CP-SAT takes a second to import

    return ConstraintPricer(network, clock)


METHODS: Mapping[str, Method] = {
    "branch-and-price": branch_and_price,
    "cp-branch-and-price": partial(branch_and_price, pricing=_cp_pricer),
    "routing-mip": solve_compact,
}
