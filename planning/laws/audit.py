"""Audit mode: postconditions that are too dear for every call, such as agreement with the core."""

import atexit
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from attrs import Factory, define
from icontract import ensure

from railspec.planning.core.bookings import Admit
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

USUAL_EFFORT = 50_000


@define
class Audit:
    """How often each law was `confirmed`, and how often its search was `cut_short` with nothing against it.

    Each plan that a law's search tries takes one of its `effort` for every ride, grid point and booking.
    """

    effort: int = USUAL_EFFORT
    confirmed: Counter[str] = Factory(Counter)
    cut_short: Counter[str] = Factory(Counter)

    def __str__(self) -> str:
        lines = (
            f"  {claim}: confirmed {self.confirmed[claim]:,}, cut short {self.cut_short[claim]:,}"
            for claim in sorted(self.confirmed | self.cut_short)
        )
        return "\n".join(("Audit:", *lines))


_audits: list[Audit] = []

if os.environ.get("RAILSPEC_AUDIT", "0") not in ("", "0"):
    _audits.append(Audit())
    atexit.register(print, _audits[0], file=sys.stderr)


@contextmanager
def auditing(effort: int = USUAL_EFFORT) -> Iterator[Audit]:
    """Hold every answer of the specification to the core, in all threads. A difference is a ViolationError.

    ``RAILSPEC_AUDIT=1`` in the environment does the same for a whole program, and prints the counts at exit.
    """
    _audits.append(tally := Audit(effort))
    try:
        yield tally
    finally:
        _audits[:] = [other for other in _audits if other is not tally]


class _EffortSpentError(Exception):
    pass


def audit(law: Callable[..., bool], claim: str) -> ensure:
    """Like `ensure`, but the law is evaluated only in audit mode, and then even under ``python -O``."""

    @wraps(law)
    def in_audit_mode(**arguments: Any) -> bool:
        for tally in _audits[-1:]:
            try:
                if not law(**arguments):
                    return False
                tally.confirmed[claim] += 1
            except _EffortSpentError:
                tally.cut_short[claim] += 1
        return True

    return ensure(in_audit_mode, claim, enabled=True)


def within_effort(problem: Problem) -> Admit:
    """Admits every plan to one of the core's searches, and cuts the law short once the effort is spent."""
    left = _audits[-1].effort if _audits else USUAL_EFFORT
    rides = sum(1 for _ in problem.schedule.rides())

    def admit(plan: Plan) -> bool:
        nonlocal left
        left -= rides + len(problem.grid) + len(plan.bookings)
        if left < 0:
            raise _EffortSpentError
        return True

    admit(Plan())
    return admit
