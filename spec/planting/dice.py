"""The one source of choices, so that the same generators serve seeded campaigns and Hypothesis."""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import TypeVar

from attrs import frozen

T = TypeVar("T")


@frozen
class Dice:
    """`below(n)` gives a number from 0 up to n. Hypothesis shrinks it to 0, so the simple choice is first."""

    below: Callable[[int], int]

    @classmethod
    def seeded(cls, *seed: object) -> "Dice":
        """Dice that fall alike in every process and on every machine."""
        random = Random(repr(seed)).random  # the one method whose sequence Python keeps between versions
        return cls(lambda sides: int(random() * sides))

    def between(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def chance(self, percent: int) -> bool:
        return self.below(100) >= 100 - percent

    def pick(self, choices: Sequence[T]) -> T:
        return choices[self.below(len(choices))]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        rest = list(items)
        return [rest.pop(self.below(len(rest))) for _ in range(len(rest))]

    def some(self, items: Iterable[T], percent: int) -> list[T]:
        return [item for item in items if self.chance(percent)]

    def slack(self, unit: int) -> int:
        """Room to spare at a boundary: mostly none."""
        return self.pick((0, 0, 0, 0, 1, unit, unit, 2 * unit))
