"""What is said about a problem beside its answer. `railspec.solvers.advice` finds these values.

Where a claim is not proved, `cut_short` says why: the time, Ctrl-C, another limit, or a solver's failure.
"""

from collections.abc import Iterable
from typing import assert_never

from attrs import frozen

from railspec.domain.changes import Ban, DayChange, EmptyRide, NightChange, Pin, RoundTrip
from railspec.planning.diagram_names import duty_names
from railspec.planning.plan import Answer, Plan
from railspec.planning.problem import Problem
from railspec.planning.reasons import Reason
from railspec.planning.verdict import Violation


@frozen
class Clause:
    """One demand of a problem, or one easing of it by an `amount` of some `unit`, with its sentence."""

    kind: str
    message: str
    assemblies: tuple[str, ...] = ()
    type: str | None = None
    workshop: str | None = None
    station: str | None = None
    amount: int | None = None
    unit: str | None = None


@frozen
class Conflict:
    """Demands that no plan meets together. It is `minimal` if it is proved that each is needed for that."""

    demands: tuple[Clause, ...]
    minimal: bool
    cut_short: str | None = None


@frozen
class Remedy:
    """Easings that together allow a plan that the checker has passed. If `smallest`, less allows none."""

    easings: tuple[Clause, ...]
    smallest: bool
    cut_short: str | None = None


@frozen
class Diagnosis:
    """Why there is no plan. It is `complete` if every remedy that was to be tried was settled.

    `unsettled` holds the single easings that were neither confirmed nor ruled out.
    """

    conflict: Conflict
    remedies: tuple[Remedy, ...]
    complete: bool
    cut_short: str | None = None
    unsettled: tuple[Clause, ...] = ()

    @property
    def no_single_remedy(self) -> bool:
        """True if it is proved that no easing will do alone."""
        return not self.unsettled and all(len(remedy.easings) > 1 for remedy in self.remedies)


@frozen
class BestEffort:
    """A plan that can be carried out, its breaches, and the easings that would cover them.

    If it is the `least` harmful, no easing can shrink unless another grows. Unless it was `cut_short`,
    it is also the cheapest plan within those easings.
    """

    plan: Plan
    breaches: tuple[Violation, ...]
    easings: tuple[Clause, ...]
    least: bool
    cut_short: str | None = None


class Alternatives(list[Answer]):
    """Checked answers to one problem, beside a first plan.

    If there are fewer than were asked for, and the search was not `cut_short`, it is proved that every valid
    plan makes all the changes of one of these or of the first.
    """

    def __init__(self, answers: Iterable[Answer] = (), cut_short: str | None = None) -> None:
        super().__init__(answers)
        self.cut_short = cut_short


@frozen
class Advice:
    """All that goes with one answer. Each alternative is a checked answer to the same problem.

    If there are too few, either it is proved that there are `no_more_alternatives`, or they were cut short.
    If the plan was sought near a previous one, `nearest` says whether it is proved that none is nearer.
    """

    reasons: tuple[Reason, ...] = ()
    alternatives: tuple[Answer, ...] = ()
    diagnosis: Diagnosis | None = None
    best_effort: BestEffort | None = None
    no_more_alternatives: bool = False
    alternatives_cut_short: str | None = None
    nearest: bool | None = None


NO_ADVICE = Advice()


def spell_pin(problem: Problem, pin: Pin) -> str:
    station = problem.names.station(pin.station or "")
    match change := pin.made_by(*pin.duties).variant:
        case DayChange() | NightChange():
            what = f"a {change.kind_in_words} at {station} between the duties"
        case EmptyRide():
            what = "an empty ride between the duties"
        case RoundTrip():
            what = f"a round trip to {station} on the duty"
        case _:
            assert_never(change)
    back = "" if pin.back is None else f", starting back at {problem.when(pin.back)}"
    return f"{what} of {duty_names(problem, pin.duties, pin.at)} at {problem.when(pin.at)}{back}"


def spell_ban(problem: Problem, ban: Ban) -> str:
    where = "" if ban.station is None else f" at {problem.names.station(ban.station)}"
    whose = ("", " with the duty of ", " between the duties of ")[len(ban.duties)]
    whose += duty_names(problem, ban.duties, ban.start)
    return f"changes{where}{whose} from {problem.when(ban.start)} to {problem.when(ban.end)}"
