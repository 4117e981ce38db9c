"""What a search for rotations gives back."""

from attrs import frozen

from railspec.domain.rotation import Rotation
from railspec.planning.plan import Status
from railspec.planning.rotation.check import Figures


@frozen
class Choice:
    """A valid rotation, with the checker's figures."""

    rotation: Rotation
    figures: Figures

    @property
    def cost(self) -> int:
        return self.figures.cost.total


@frozen
class RotationAnswer:
    """Distinct good rotations, the cheapest first.

    No rotation costs less than `bound`. If the graph was `pruned`, that is claimed only for the rotations
    over the connections that were kept, and the status is neither `optimal` nor `infeasible`. Every rotation
    pays the `unavoidable_cost`. `reason` says why there is none, or why the search ended short of its gap.
    """

    status: Status
    choices: tuple[Choice, ...] = ()
    bound: int | None = None
    pruned: bool = False
    reason: str | None = None
    unavoidable_cost: int = 0

    @property
    def gap(self) -> float | None:
        """The share of its cost by which the best rotation may be too dear."""
        return self._gap_above(0)

    @property
    def avoidable_gap(self) -> float | None:
        """The same, as a share of the part of its cost that not every rotation pays."""
        return self._gap_above(self.unavoidable_cost)

    def _gap_above(self, floor: int) -> float | None:
        if not self.choices or self.bound is None:
            return None
        return (self.choices[0].cost - self.bound) / max(1, self.choices[0].cost - floor)
