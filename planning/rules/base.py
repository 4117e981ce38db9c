"""What an optional rule can do."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

from railspec.domain.changes import Change
from railspec.domain.duty import Duty, Task
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking, Requirement
from railspec.domain.wear import Gauge
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule, Violation

Breach = tuple[Rule, str, int | None]
"""Why one change or booking is not possible: the rule, the cause in words, and the amount if there is one."""


class OptionalRule:
    """A rule overrides the methods that it needs. On a problem that does not use it, it must do nothing.

    A further booking must never make a plan possible, nor make one insufficient.
    """

    feature: ClassVar[Feature]

    is_local: ClassVar[bool] = False
    """True if it has only `change_breaches`, `change_cost` and `start_breaches`, and these would say the same
    of any other assembly of the type on the same duty. The quick searches then follow it by themselves."""

    def is_used(self, problem: Problem) -> bool:
        """Whether a problem asks for this rule."""
        raise NotImplementedError

    # Possible

    def change_breaches(self, problem: Problem, exchange: Exchange) -> Iterable[Breach]:
        """Why one change may not be made. Each ride of a round trip is judged alone, by its `time`."""
        return ()

    def roster_violations(self, problem: Problem, exchanges: Sequence[Exchange]) -> Iterable[Violation]:
        """Why the changes of a plan, taken together, may not be made."""
        return ()

    def start_breaches(self, problem: Problem, booking: Booking) -> Iterable[Breach]:
        """Why a planned booking may not start when it does. Agreed bookings are exempt."""
        return ()

    def stand_breaches(self, problem: Problem, duty: Duty, booking: Booking) -> Iterable[Breach]:
        """Why an assembly that stands at the workshop throughout a booking still cannot keep it."""
        return ()

    def room_breaches(
        self, problem: Problem, booking: Booking, others: Sequence[Booking]
    ) -> Iterable[Breach]:
        """Why its workshop cannot take a booking beside the others."""
        return ()

    def duty_violations(
        self, problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]
    ) -> Iterable[Violation]:
        """Why an assembly may not run a duty with these planned bookings."""
        return ()

    # Sufficient. `bookings` are the assembly's own, agreed and planned.

    def allowance(self, requirement: Requirement, gauge: Gauge) -> int:
        """By how much a limit may be passed. `Requirement.ceiling`, which other rules read, adds the same."""
        return 0

    def excuses(self, problem: Problem, task: Task) -> bool:
        """Whether a ride may arrive over a limit. It wears the assembly all the same."""
        return False

    def overruns(
        self, problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
    ) -> Iterable[Violation]:
        """Maintenance that comes too late. On the original duty, it makes an assembly due for its `type`."""
        return ()

    def shortfalls(
        self, problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
    ) -> Iterable[Violation]:
        """Any other maintenance that is missing."""
        return ()

    # Cost

    def change_cost(self, problem: Problem, exchange: Exchange) -> int:
        """What it adds to the cost of a change, or of one ride of a round trip."""
        return 0

    def wear_cost(self, problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> int:
        """What it adds to the maintenance cost of an assembly."""
        return 0

    # Applying a plan

    def rewritten(self, problem: Problem, changes: Sequence[Change]) -> Mapping[str, Any]:
        """The new values of its fields of the problem after these changes, which are in time order.

        `laws.applying` refuses any such change until a law there says what the new value must be.
        """
        return {}
