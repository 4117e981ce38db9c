"""Which assemblies are the model's urgent units, and where each may go."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set

from attrs import evolve

from railspec.domain.duty import Duty
from railspec.domain.time import FOREVER
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.planning.meters import covering
from railspec.planning.problem import Problem
from railspec.planning.search.needs import Need, needs_of
from railspec.planning.search.openings import openings
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.scenario.model import Maintenance, UrgentUnit

Offers = Mapping[Maintenance, Set[str]]
"""For each maintenance task, the types of maintenance that can be done in it."""

ONLY_URGENT_UNITS = Shortcut("scenario.only-urgent-units")
"""An assembly is not routed until a solution leaves it short.

Leaving a unit out only drops demands from the model, so its bounds hold. Every plan is judged in full.
"""

UNTIL_THE_FIRST_BOOKING = Shortcut("scenario.until-the-first-booking")
"""An urgent unit keeps its limits and its deadline up to its first booking for a type, or else to the end.

Every valid plan does. Nothing resets a gauge before that booking, unless an agreed one does, and then no
limit is set. If any booking meets an order, the first does. Wear at or over a limit is taken as at it, which
forbids less. This assumes that there is no grace. An assembly that may end unmaintained ends on a duty of
its own type, and has that duty's reserve to spare.
"""

SPOKEN_FOR = Shortcut("scenario.spoken-for")
"""If n units must each take one of the same n maintenance tasks, no other unit is offered those tasks.

A task is a time on one duty, and one assembly runs a duty at a time, so each task serves one unit.
"""


def first_units(problem: Problem, offers: Offers, clock: Clock) -> list[UrgentUnit]:
    """The assemblies with an order, or with a need that their own duty cannot meet: the most urgent first."""
    needs = []
    for name, duty in problem.duties.items():
        clock.tick()
        ranked = ranked_needs(problem, name, duty)
        if ranked and (ranked[0][0] or problem.orders_of(name)):
            needs.append(ranked[0][1])
        elif not ONLY_URGENT_UNITS:
            needs += [Need(name, kind) for kind in problem.type_of(name).requires][:1]
    return [unit_for(problem, offers, need) for need in sorted(needs, key=_deadline)]


def ranked_needs(problem: Problem, name: str, duty: Duty) -> list[tuple[bool, Need]]:
    """An assembly's needs on a duty, each with whether it has no opening there. Those come first."""
    needs = needs_of(problem, name, duty)
    met = (
        {need for opening in openings(problem, name, duty, needs) for need in opening.meets} if needs else ()
    )
    return [
        (need not in met, need) for need in sorted(needs, key=lambda need: (need in met, _deadline(need)))
    ]


def _deadline(need: Need) -> int:
    return min(need.starts_by, need.ends_by)


def unit_for(problem: Problem, offers: Offers, need: Need) -> UrgentUnit:
    """What every valid plan asks of an assembly, up to its first booking for the type of this need."""
    name, kind = need.assembly, need.type
    sure = [must for must in musts(problem, name) if must.type == kind]
    if not UNTIL_THE_FIRST_BOOKING:
        anywhere = {} if sure else dict.fromkeys(problem.duties, NO_GAUGES)
        return UrgentUnit(name, frozenset(_covering(problem, offers, need)), NO_GAUGES, anywhere)
    latest = min((must.starts_by for must in sure), default=FOREVER)
    tasks = frozenset(task for task in _covering(problem, offers, need) if task.start <= latest)
    left = _left(problem, name, kind)
    amounts = Gauges(**{gauge.value: max(0, amount) for gauge, amount in left.items()})
    return UrgentUnit(name, tasks, amounts, {} if sure else _endings(problem, name, kind, left))


def unit_insisting_on(problem: Problem, offers: Offers, need: Need) -> UrgentUnit:
    """A unit that must be maintained in the window of a need. On another way the window might differ."""
    tasks = (t for t in _covering(problem, offers, need) if t.start in need.starts(t.end - t.start))
    is_first_booking = need.ends_from <= problem.period.start
    left = unit_for(problem, offers, need).left if is_first_booking else NO_GAUGES
    return UrgentUnit(need.assembly, frozenset(tasks), left)


def settled(units: Sequence[UrgentUnit]) -> tuple[UrgentUnit, ...]:
    """The same units, without the maintenance tasks that others are bound to take.

    An order allows any earlier morning. Where those are all spoken for, this gives the paper's M(u).
    """
    units = list(units)
    while SPOKEN_FOR:
        bound = Counter(unit.maintenance for unit in units if not unit.may_end_on)
        full = [
            tasks
            for tasks, count in bound.items()
            if count == len(tasks)
            and any(unit.maintenance != tasks and not tasks.isdisjoint(unit.maintenance) for unit in units)
        ]
        if not full:
            break
        units = [
            unit if unit.maintenance == full[0] else evolve(unit, maintenance=unit.maintenance - full[0])
            for unit in units
        ]
    return tuple(units)


def musts(problem: Problem, name: str) -> list[Need]:
    """The needs that no change removes: orders, and being due."""
    return [need for need in needs_of(problem, name, problem.duties[name]) if need.ends_by == FOREVER]


def _covering(problem: Problem, offers: Offers, need: Need) -> list[Maintenance]:
    assembly, own_type = problem.assembly, problem.assembly[need.assembly].type
    enough = {kind for kind, covered in problem.covers.items() if need.type in covered}
    return [
        task
        for task, kinds in offers.items()
        if assembly[task.duty].type == own_type and not enough.isdisjoint(kinds)
    ]


def _left(problem: Problem, name: str, kind: str) -> dict[Gauge, int]:
    """What is left on each gauge that has a limit. After an agreed booking it would be more, so none."""
    if covering(problem, kind, problem.agreed_for(name)):
        return {}
    limits = problem.type_of(name).requires.get(kind, NO_GAUGES)
    return {gauge: limit - problem.assembly[name].worn(kind, gauge) for gauge, limit in limits.named()}


def _endings(problem: Problem, name: str, kind: str, left: Mapping[Gauge, int]) -> dict[str, Gauges]:
    """The duties on which the assembly could end unmaintained, with their reserves."""
    endings, length = {}, problem.period.end - problem.period.start
    for other in problem.assemblies:
        reserve = other.reserve.get(kind, NO_GAUGES)
        affordable = all(
            amount + (length if gauge is Gauge.ELAPSED else 0) <= left[gauge]
            for gauge, amount in reserve.named()
            if gauge in left
        )
        if affordable and other.type == problem.assembly[name].type:
            endings[other.id] = reserve
    return endings
