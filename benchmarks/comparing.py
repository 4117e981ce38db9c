"""`railspec compare` on problems that are in memory, for the benchmarks that set solvers side by side."""

import sys
from collections.abc import Iterable, Mapping, Sequence

from railspec.planning import Problem
from railspec.spec.comparison.contests import Contest, Result
from railspec.spec.comparison.running import compare
from railspec.spec.kit.subject import subject_of
from railspec.spec.kit.trials import Trial, is_large


def compared(solvers: Iterable[str], problems: Mapping[str, Problem], time_limit: float) -> Sequence[Contest]:
    """A fault of any solver ends the benchmark."""
    subjects = [subject_of(solver, time_limit=time_limit) for solver in solvers]
    trials = ((name, Trial(problem, large=is_large(problem))) for name, problem in problems.items())
    comparison = compare(subjects, trials)
    if comparison.interrupted:
        raise KeyboardInterrupt
    if fault := next(comparison.faults(), None):
        sys.exit(f"{fault.solver} on {fault.problem}: {fault.finding.message}")
    return comparison.contests


def seconds_of(result: Result) -> float:
    """With the check of the plan, as a caller of `solve` waits for it."""
    return result.reply.seconds + result.checking_seconds
