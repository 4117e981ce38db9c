"""A demand is a part of a problem that can be eased by some amount, or waived."""

from collections.abc import Callable, Mapping
from typing import Any

from attrs import evolve, frozen

from railspec.domain.axioms import FrozenMap
from railspec.domain.maintenance import Order, Requirement
from railspec.domain.schedule import Schedule
from railspec.domain.time import spell_minutes as spell_minutes  # still importable from here
from railspec.planning.advice import Clause
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import due

Amount = int | None
"""How far a demand is eased, in its own unit. None waives it."""


class Draft:
    """A problem while it is edited, so that many edits are validated once. Things keep their positions."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.rules = problem.rules
        self.assemblies = dict(problem.assembly)
        self.assembly_types = dict(problem.assembly_type)
        self.workshops = dict(problem.workshop)
        self.stations = dict(problem.net.station)
        self.journeys = list(problem.schedule.journeys)
        self.lists: dict[str, dict[int, Any]] = {
            name: dict(enumerate(getattr(problem, name))) for name in ("orders", "bookings", "pins", "bans")
        }
        self.excused: set[tuple[str, str]] = set()
        """The assemblies that need no booking for a type merely because they are due."""

    def requirement(self, assembly_type: str, maintenance_type: str) -> Requirement:
        return self.assembly_types[assembly_type].requires[maintenance_type]

    def require(self, assembly_type: str, maintenance_type: str, new: Requirement) -> None:
        now = self.assembly_types[assembly_type]
        requires = FrozenMap({**now.requires, maintenance_type: new})
        self.assembly_types[assembly_type] = evolve(now, requires=requires)

    def finished(self) -> Problem:
        old, stations = self._problem, tuple(self.stations.values())
        lists: dict[str, Any] = {name: tuple(things.values()) for name, things in self.lists.items()}
        problem = evolve(
            old,
            rules=self.rules,
            net=old.net if stations == old.net.stations else evolve(old.net, stations=stations),
            assemblies=tuple(self.assemblies.values()),
            assembly_types=tuple(self.assembly_types.values()),
            workshops=tuple(self.workshops.values()),
            schedule=Schedule(tuple(self.journeys)),
            **lists,
        )
        return self._with_excuses(problem) if any(k in due(problem, n) for n, k in self.excused) else problem

    def _with_excuses(self, problem: Problem) -> Problem:
        """`maintain_due` binds all or none, so those that are not excused get an order instead."""
        whenever = max([problem.period.end, *(booking.at for booking in problem.bookings)])
        orders = [
            Order(name, kind, whenever)
            for name in problem.assembly
            for kind in due(problem, name)
            if (name, kind) not in self.excused
        ]
        return evolve(
            problem, rules=evolve(self.rules, maintain_due=False), orders=(*problem.orders, *orders)
        )


@frozen(eq=False)
class Demand:
    """`ease` edits a draft, and `remedy` says that edit in words.

    Amounts go from 1 up to `most`. A larger one is no less than waiving the demand, or is more than a file
    may hold.

    A plan that suffices still does when any one demand is eased further, however the others
    are eased. Most of them only loosen a test of the checker's. The rest:

    - Less wear could make a service come too early, so wear is never lowered below `not_before`.
    - Being due depends on wear, limits, reserves, handovers and repairs, and easing those can only end it.
    - A lifted pin may leave its change unnecessary. Taking out such changes gives a valid plan.
    """

    clause: Clause
    ease: Callable[[Draft, Amount], object]
    remedy: Callable[[Amount], str]
    most: int = 0
    unit: str | None = None

    def eased_by(self, amount: Amount) -> Clause:
        unit = None if amount is None else self.unit
        return evolve(self.clause, message=self.remedy(amount), amount=amount, unit=unit)


Easings = Mapping[Demand, Amount]


def eased(problem: Problem, easings: Easings) -> Problem:
    if not easings:
        return problem
    draft = Draft(problem)
    for demand, amount in easings.items():
        demand.ease(draft, amount)
    return draft.finished()


def all_or_nothing(clause: Clause, waive: Callable[[Draft], object], remedy: str) -> Demand:
    """A demand that can only be waived."""
    return Demand(clause, lambda draft, _: waive(draft), lambda _: remedy)


def entry(clause: Clause, listed_in: str, index: int, remedy: str) -> Demand:
    """A demand that is waived by striking it from a list of the problem."""
    return all_or_nothing(clause, lambda draft: draft.lists[listed_in].pop(index), remedy)
