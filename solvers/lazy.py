"""How our own solvers are declared, so that listing them imports no solver library."""

from pkgutil import resolve_name

from attrs import frozen

from railspec.planning.plan import Answer, Status
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock
from railspec.solvers.ctrl_c import noting_ctrl_c
from railspec.solvers.protocol import ALL_FEATURES, Feature, OnProgress


@frozen
class LazySolver:
    """`target` is a ``module:function`` that takes a problem, a Clock and a seed, and returns an Answer."""

    name: str
    target: str
    features: frozenset[Feature] = ALL_FEATURES
    exact: bool = False
    arguments: tuple[object, ...] = ()
    """What the function takes after the seed."""

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer:
        clock = Clock(time_limit, progress)  # the import counts against the limit
        with clock.until_stopped():
            with noting_ctrl_c(clock):  # some libraries swallow it while they load
                search = resolve_name(self.target)
            answer: Answer = search(problem, clock, seed, *self.arguments)
            return answer
        return Answer(Status.UNKNOWN, reason=clock.why_stopped)
