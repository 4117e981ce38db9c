"""A certificate: prices from which a checker can work out that no plan is better than some bound."""

from typing import Annotated

from attrs import evolve, frozen

from railspec.domain.axioms import Faults, Lawful, Whole, axiom, repeated
from railspec.domain.time import Instant

MOST_AMOUNT = 10**15

Amount = Annotated[int, Whole("cost", most=MOST_AMOUNT)]
"""A weight, or a price in the unit that the weights set."""


@frozen
class Assumption(Lawful):
    """That an assembly is on a duty in the minute `at`, or, unless it `holds`, that it is not."""

    assembly: str
    duty: str
    at: Instant
    holds: bool


@frozen
class Toll(Lawful):
    """The price of being on a duty or on a track in the minute `at`, or in the shift that starts then."""

    place: str
    at: Instant
    price: Amount


@frozen
class Share(Lawful):
    """What the assembly that `leaves` one duty and `takes` another pays of that change.

    Its partner pays the rest. `at` is the first start of the option.
    """

    leaves: str
    takes: str
    at: Instant
    price: Amount


@frozen
class Fare(Lawful):
    """The claim that every way of an assembly pays at least `price`."""

    assembly: str
    price: Amount
    to_the_end: bool = False


@frozen(kw_only=True)
class Branch(Lawful):
    """Prices for the plans that meet some assumptions."""

    assumptions: tuple[Assumption, ...] = ()
    change_weight: Amount = 0
    maintenance_weight: Amount = 0
    fares: tuple[Fare, ...] = ()
    duty_tolls: tuple[Toll, ...] = ()
    track_tolls: tuple[Toll, ...] = ()
    shift_tolls: tuple[Toll, ...] = ()
    shares: tuple[Share, ...] = ()

    @axiom("certificate")
    def _has_one_fare_for_an_assembly(self) -> Faults:
        yield from repeated("assembly", (fare.assembly for fare in self.fares), "fares")


@frozen
class Certificate(Lawful):
    """The branches that bound the change cost, and those that then bound the maintenance cost."""

    changes: tuple[Branch, ...] = ()
    maintenance: tuple[Branch, ...] = ()

    @axiom("certificate")
    def _leaves_out_no_plan(self) -> Faults:
        for key, branches in ("changes", self.changes), ("maintenance", self.maintenance):
            if branches and not is_whole_tree(branches):
                yield (key,), "a branch is missing: each assumption needs its opposite, after the same ones"


def is_whole_tree(branches: tuple[Branch, ...]) -> bool:
    """Whether every plan is in some branch. Two that differ only in their last `holds` cover their parent."""
    covered = set()
    for branch in branches:
        path = branch.assumptions
        while path and (*path[:-1], evolve(path[-1], holds=not path[-1].holds)) in covered:
            path = path[:-1]
        covered.add(path)
    return () in covered
