"""How large a problem is, and how large it may be."""

from attrs import asdict, frozen

from railspec.domain.time import DAY
from railspec.planning.problem import Problem

ANY = 10**9


@frozen
class Size:
    """A day that is begun counts as a whole one."""

    assemblies: int = ANY
    rides: int = ANY
    days: int = ANY

    @classmethod
    def of(cls, problem: Problem) -> "Size":
        rides = sum(len(journey.rides) for journey in problem.schedule.journeys)
        return cls(len(problem.assemblies), rides, -((problem.period.start - problem.period.end) // DAY))

    def holds(self, problem: Problem) -> bool:
        return self.within(size := Size.of(problem)) == size

    def within(self, other: "Size") -> "Size":
        return Size(
            min(self.assemblies, other.assemblies), min(self.rides, other.rides), min(self.days, other.days)
        )

    def limits(self) -> dict[str, int]:
        """Those that are set."""
        return {name: most for name, most in asdict(self).items() if most != ANY}


ANY_SIZE = Size()
