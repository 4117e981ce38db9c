"""A quick proof that the workshops are too small, even if every assembly could be there at any time.

A search of the timetable is slow to learn this, since it first tries every way of getting there.
"""

from railspec.domain.duty import Duty
from railspec.domain.wear import NO_GAUGES
from railspec.planning.problem import Problem
from railspec.planning.search.counting import lacks_room
from railspec.planning.search.needs import Need
from railspec.planning.search.openings import Opening, openings
from railspec.planning.search.placing import Placer
from railspec.planning.search.shortfalls import due
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock, OutOfTimeError

SHARE = 0.1
"""The share of a search's time limit that counting may take."""

COUNTING_FIRST = Shortcut("auto.counting-first")
"""There is no plan if orders and due types do not fit into the workshops, with no ride in their way.

Those needs are the same on every duty, and an assembly that stands at every workshop all the time has every
opening that a duty could give it. This assumes that wear opens nothing, so an assembly whose type has a
lower end is not counted. Leaving needs out only makes the others easier to fit.
"""


def overbooking(problem: Problem, time_limit: float) -> str | None:
    """The reason why no plan exists, if counting shows one. None proves nothing."""
    if not COUNTING_FIRST:
        return None
    clock = Clock(SHARE * time_limit)
    options: dict[Need, list[Opening]] = {}
    try:
        for need in _unavoidable(problem):
            clock.tick()
            options[need] = _anywhere(problem, need)
            if not options[need]:
                return f"no workshop can do the {need.type} of {need.assembly} in time"
        if all(workshop.tracks is None for workshop in problem.workshops):
            return None
        placer = Placer(problem, problem.bookings, clock.tick)
        for by in sorted({need.starts_by for need in options}):
            if lacks_room(placer, {need: found for need, found in options.items() if need.starts_by <= by}):
                return "more maintenance is needed in time than the workshops have room for"
    except OutOfTimeError:
        pass
    return None


def _unavoidable(problem: Problem) -> list[Need]:
    """What is needed on any duty, and has the same openings on all."""
    needs = [Need(order.assembly, order.type, starts_by=order.by) for order in problem.orders]
    needs += [Need(name, kind) for name in problem.assembly for kind in due(problem, name)]
    return [
        need
        for need in needs
        if all(limits.not_before == NO_GAUGES for limits in problem.type_of(need.assembly).requires.values())
        and not any(need.is_met_by(problem, booking) for booking in problem.agreed_for(need.assembly))
    ]


def _anywhere(problem: Problem, need: Need) -> list[Opening]:
    return [
        opening
        for station in dict.fromkeys(workshop.station for workshop in problem.workshops)
        for opening in openings(problem, need.assembly, Duty(station), [need])
        if opening.meets
    ]
