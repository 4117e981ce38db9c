"""What a campaign yields: at most one finding, and a count of all that was tested."""

from collections import Counter
from enum import StrEnum

from attrs import define, field, frozen

from railspec.planning.plan import Answer
from railspec.planning.verdict import Rule
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial


class Flaw(StrEnum):
    """The stable names of what can be wrong with a solver."""

    CRASH = "crash"
    HANG = "hang"
    UNREADABLE = "unreadable"
    IMPOSSIBLE = "impossible-plan"
    INSUFFICIENT = "insufficient-plan"
    UNNECESSARY = "unnecessary-change"
    WRONG_COST = "wrong-cost"
    BOUND_TOO_HIGH = "bound-too-high"
    FALSE_OPTIMAL = "false-optimal"
    FALSE_INFEASIBLE = "false-infeasible"
    FALSE_UNSUPPORTED = "false-unsupported"
    NOT_EXACT = "not-exact"
    BROKEN_LAW = "broken-law"
    NEVER_SOLVES = "never-solves"
    TOO_FEW_SOLVED = "too-few-solved"
    REFERENCE_BEATEN = "reference-beaten"
    """The fault is railspec's: a valid plan is better than what exhaustive search found."""


@frozen
class Finding:
    """One flaw on one problem. `detail` is a traceback or what the solver printed, and varies by run."""

    flaw: Flaw
    message: str
    trial: Trial
    answer: Answer | None = None
    rules: tuple[Rule, ...] = ()
    detail: str = field(default="", eq=False)


@define
class Tally:
    """How many problems were of each sort, and how the solver answered.

    `tiers` counts the sorts again for each tier, and `most` has its greatest sizes. `overruns` are the
    seconds of the late answers, and `unsolved` is the first problem whose plan the solver did not find.
    """

    problems: Counter[str] = field(factory=Counter)
    answers: Counter[str] = field(factory=Counter)
    situations: Counter[str] = field(factory=Counter)
    features: Counter[str] = field(factory=Counter)
    laws: Counter[str] = field(factory=Counter)
    tiers: Counter[tuple[str, str]] = field(factory=Counter)
    most: Counter[tuple[str, str]] = field(factory=Counter)
    overruns: list[float] = field(factory=list, eq=False)
    unsolved: Trial | None = field(default=None, eq=False, repr=False)

    def add(self, other: "Tally") -> None:
        self.problems += other.problems
        self.answers += other.answers
        self.situations += other.situations
        self.features += other.features
        self.laws += other.laws
        self.tiers += other.tiers
        self.most |= other.most
        self.overruns += other.overruns
        self.unsolved = self.unsolved or other.unsolved


@frozen
class Report:
    """The outcome of `verify`. It is true if the solver conforms.

    `found_at` numbers the problem that showed the finding, before it was shrunk. A finding that is not
    `repeatable` did not recur when a fresh process was given that problem alone. `lost` says what
    ended the run early through no fault of the solver, such as the loss of a cluster.
    """

    subject: Subject
    tally: Tally
    finding: Finding | None = None
    found_at: int | None = None
    repeatable: bool = True
    interrupted: bool = False
    lost: str | None = None
    min_solved: float = 0

    @property
    def conforms(self) -> bool:
        """Whether the run came to its end with no finding."""
        return self.finding is None and not self.interrupted and self.lost is None

    @property
    def examples(self) -> int:
        """How many problems were put to the solver."""
        return self.tally.problems["all"]

    @property
    def share_solved(self) -> float | None:
        """Of the problems known to have a plan, the share for which the solver gave a valid one."""
        solvable = self.tally.problems["solvable"]
        return self.tally.problems["solved"] / solvable if solvable else None

    def __bool__(self) -> bool:
        return self.conforms
