"""A comparison: each problem goes to one solver at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress

from attrs import frozen

from railspec.spec.comparison.contests import Contest, judged
from railspec.spec.comparison.entrants import Entrant
from railspec.spec.comparison.problems import Named
from railspec.spec.kit.report import Finding
from railspec.spec.kit.subject import Subject

WARM_UP = "warm-up"


@frozen
class Fault:
    """What was wrong with a solver's answer to a problem, both by name."""

    solver: str
    problem: str
    finding: Finding
    refuted_by: str | None = None


@frozen
class Comparison:
    """It holds only the problems that every solver has finished."""

    subjects: Mapping[str, Subject]
    contests: Sequence[Contest]
    false_starts: Mapping[str, Finding]
    interrupted: bool = False

    def faults(self) -> Iterator[Fault]:
        for solver in self.subjects:
            if solver in self.false_starts:
                yield Fault(solver, WARM_UP, self.false_starts[solver])
            for contest in self.contests:
                if (result := contest.results[solver]).finding:
                    yield Fault(solver, contest.name, result.finding, result.refuted_by)


def compare(
    subjects: Sequence[Subject], problems: Iterable[Named], on_news: Callable[[str], None] = lambda _: None
) -> Comparison:
    """The solvers take turns to go first. Nothing is generated or checked while one of them runs."""
    named, interrupted = _by_name(subjects), True
    contests: list[Contest] = []
    entrants: dict[str, Entrant] = {}
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        for solver, subject in named.items():
            on_news(f"warming up {solver}")
            entrants[solver] = stack.enter_context(Entrant(subject))
            entrants[solver].warm_up()
        order = list(named)
        for name, trial in problems:
            replies = {}
            for solver in order:
                on_news(f"{len(contests):,} done; {solver} on {name}")
                replies[solver] = entrants[solver].reply_to(trial.problem)
            contests.append(judged(name, trial, {solver: replies[solver] for solver in named}))
            order.append(order.pop(0))
        interrupted = False
    false_starts = {solver: each.false_start for solver, each in entrants.items() if each.false_start}
    return Comparison(named, contests, false_starts, interrupted)


def _by_name(subjects: Iterable[Subject]) -> dict[str, Subject]:
    """A solver that is entered again gets a number."""
    named, times = {}, Counter[str]()
    for subject in subjects:
        times[name := subject.address or subject.solver.name] += 1
        named[name if times[name] == 1 else f"{name} ({times[name]})"] = subject
    return named
