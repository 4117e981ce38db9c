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
    over the connections that were kept, and the status is neither `optimal` nor `infeasible`.
    """

    status: Status
    choices: tuple[Choice, ...] = ()
    bound: int | None = None
    pruned: bool = False
    reason: str | None = None

    @property
    def gap(self) -> float | None:
        """The share of its cost by which the best rotation may be too dear."""
        if not self.choices or self.bound is None:
            return None
        return (self.choices[0].cost - self.bound) / max(1, self.choices[0].cost)
