"""A problem as it is put to a solver, with what is known to be true of it."""

from functools import cached_property

from attrs import field, frozen

from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.planting.oracle import searched, shown_by
from railspec.spec.planting.sizes import Size
from railspec.spec.transformations import LAWS

GIVEN, SAVED = "given", "saved"
"""In place of a tier: a user's problem, and the finding of an earlier run."""

SMALL = Size(assemblies=5, rides=50)
MOST_GRID_POINTS = 400


@frozen
class Trial:
    """A problem, a plan that may be known to suffice, and the names of the laws to test on it.

    A `large` one is not searched exhaustively, and a solver may decline it. `proved` is the right answer, if
    its generator knows that. `origin` is its file, or the seed of the Hypothesis run that drew it.
    """

    problem: Problem
    planted: Plan | None = None
    laws: tuple[str, ...] = ()
    large: bool = False
    proved: Answer | None = None
    tier: str = field(default=GIVEN, eq=False)
    origin: str = field(default="", eq=False)

    @cached_property
    def truth(self) -> Answer:
        """The proved answer; failing that, `feasible` by the planted plan, or `unknown`."""
        proved = self.proved or (None if self.large else searched(self.problem))
        return proved or shown_by(self.problem, self.planted)

    @property
    def is_settled(self) -> bool:
        return self.truth.status in (Status.OPTIMAL, Status.INFEASIBLE)


def is_large(problem: Problem) -> bool:
    """Whether a problem is beyond what every solver, `reference` too, can be asked to take on."""
    return not SMALL.holds(problem) or len(problem.grid) > MOST_GRID_POINTS


def laws_for(features: frozenset[Feature]) -> list[str]:
    return [name for name, law in LAWS.items() if law.needs <= features]
