"""A solver for one assembly in need: it tries one booking, after at most one day or night change.

It has little reach, but it is sound. It returns only what `check` accepts, and otherwise says nothing.
"""

import time
from collections.abc import Iterator

from railspec.domain import Booking, Change
from railspec.planning import Plan, Problem, check


def solve(problem: Problem, time_limit: float) -> Plan | None:
    """A Plan claims `feasible`, and None is `unknown`."""
    deadline = time.monotonic() + time_limit
    for plan in _candidates(problem):
        if check(problem, plan):
            return plan
        if time.monotonic() > deadline:
            break
    return None


solve.features = {"km-limits", "running-limits", "elapsed-limits", "orders", "capacity", "opening-hours"}


def _candidates(problem: Problem) -> Iterator[Plan]:
    yield Plan()
    in_need = {name for violation in check(problem, Plan()).violations for name in violation.assemblies}
    if len(in_need) != 1:
        return
    (name,) = in_need
    for changes in ((), *((change,) for change in _changes(problem, name))):
        if check(problem, Plan(changes)).possible:
            yield from (Plan(changes, (booking,)) for booking in _bookings(problem, name))


def _changes(problem: Problem, name: str) -> Iterator[Change]:
    for at in problem.grid:
        for other in problem.assembly:
            if other != name:
                yield Change(problem.kind_at(at), (name, other), at, problem.duties[name].station_at(at))


def _bookings(problem: Problem, name: str) -> Iterator[Booking]:
    for workshop in problem.workshops:
        for service in workshop.services:
            yield from (Booking(name, service.type, workshop.id, at) for at in problem.grid)
