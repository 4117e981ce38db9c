"""How our own solvers are declared, so that listing them imports no solver library."""

from pkgutil import resolve_name

from attrs import frozen

from railspec.planning.plan import Answer, Status
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock
from railspec.solvers.ctrl_c import noting_ctrl_c
from railspec.solvers.protocol import Feature, OnProgress

WHOLE_MODEL = frozenset(
    {
        Feature.KM_LIMITS,
        Feature.RUNNING_LIMITS,
        Feature.ELAPSED_LIMITS,
        Feature.ORDERS,
        Feature.RESERVES,
        Feature.LEVELS,
        Feature.EMPTY_RIDES,
        Feature.CAPACITY,
        Feature.OPENING_HOURS,
        Feature.AGREED_BOOKINGS,
        Feature.APPLIED_CHANGES,
        Feature.SPARES,
        Feature.COUPLED_TRAINS,
        Feature.MIXED_TYPES,
        Feature.EXCHANGE_DIFFICULTY,
        Feature.SHUNTING_WINDOWS,
        Feature.LOWER_LIMITS,
        Feature.GRACE,
        Feature.UNUSED_LIFE,
        Feature.SHIFTS,
        Feature.WEEKDAYS,
        Feature.FIXED_RIDES,
        Feature.BREAKDOWNS,
        Feature.PINS,
        Feature.BANS,
        Feature.ROUND_TRIPS,
        Feature.OVERDUE_RUNS_EMPTY,
        Feature.HANDOVER,
        Feature.SHUNTING_TIME,
    }
)
"""What `auto`, `cp-sat` and `allocate` follow. They refuse a new rule until it is listed here."""

EXCHANGES_ONLY = WHOLE_MODEL - {Feature.ROUND_TRIPS}
"""What the routing solvers follow."""


@frozen
class LazySolver:
    """`target` is a ``module:function`` that takes a problem, a Clock and a seed, and returns an Answer."""

    name: str
    target: str
    features: frozenset[Feature] = WHOLE_MODEL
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
