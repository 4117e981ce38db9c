"""Bringing a problem's km and minutes to a real railway's size, while its plans still suffice."""

from typing import TypeVar

from attrs import evolve

from railspec.domain.axioms import AxiomError
from railspec.domain.maintenance import AssemblyType
from railspec.domain.time import DAY
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.planning.problem import Problem
from railspec.spec.edits import put, with_quantities
from railspec.spec.planting.dice import Dice

G = TypeVar("G", bound=Gauges)

LIVES = {
    Gauge.DISTANCE: (30_000_000, 2_500_000, 250_000_001, 1_000_000_000),
    Gauge.RUNNING: (6_000, 60_000, 600_001),
    Gauge.ELAPSED: (3 * DAY, 90 * DAY, 8 * 365 * DAY),
}
"""What real limits are like, from a daily inspection to an overhaul."""


def farther(dice: Dice, problem: Problem) -> Problem:
    """Every distance is some times as long."""
    factor = dice.pick((7, 40, 101))
    try:
        return with_quantities(problem, "metres", lambda metres: metres * factor)
    except AxiomError:
        return problem


def older(dice: Dice, problem: Problem) -> Problem:
    """Each limit is much higher, and each assembly that much more worn. So a service now lasts long."""
    for gauge in Gauge:
        problem = aged(problem, gauge, dice.pick(LIVES[gauge]))
    return problem


def aged(problem: Problem, gauge: Gauge, amount: int) -> Problem:
    """With an amount added to every limit on a gauge, and to every reading that it limits."""

    def raised(kind: AssemblyType) -> AssemblyType:
        requires = {
            level: limits if limits[gauge] is None else plus(limits, gauge, amount)
            for level, limits in kind.requires.items()
        }
        return evolve(kind, requires=requires)

    def worn(assembly: Assembly) -> Assembly:
        limited = (
            level for level, r in problem.type_of(assembly.id).requires.items() if r[gauge] is not None
        )
        since = {level: plus(assembly.since.get(level, NO_GAUGES), gauge, amount) for level in limited}
        return evolve(assembly, since={**assembly.since, **since})

    return evolve(
        problem,
        assembly_types=tuple(map(raised, problem.assembly_types)),
        assemblies=tuple(map(worn, problem.assemblies)),
    )


def plus(gauges: G, gauge: Gauge, amount: int) -> G:
    return put(gauges, (gauge.value,), (gauges[gauge] or 0) + amount)
