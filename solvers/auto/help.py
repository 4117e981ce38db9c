"""Where routing one assembly after another finds no plan, annealing the whole fleet often does.

Annealing makes no round trips. So it is also asked if the first plan has some, in case it can do without.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from railspec.solvers.graph.incumbent import Incumbent

MANY_OPTIONS = 200
START_SECONDS = 1.5
"""How far into a run annealing starts. A quick proof that there is no plan is not held up."""
NAP_SECONDS = 0.02
HEAD_START_SECONDS, HEAD_START_SHARE = 4.0, 0.25
"""Annealing sets itself up in plain Python, which takes several times as long beside a busy search."""


@contextmanager
def help_from_annealing(incumbent: Incumbent, seed: int) -> Iterator[Callable[[], None]]:
    """Each call of what this yields offers annealing's best plan, and in the head start waits for one."""
    if (
        (incumbent.best and not incumbent.has_round_trips)
        or incumbent.is_settled
        or len(incumbent.graph.options) < MANY_OPTIONS
        or not find_spec("numba")
    ):
        yield lambda: None
        return
    from railspec.solvers.routing.changes import annealing_in_background  # few runs need it

    clock = incumbent.clock
    patience = min(HEAD_START_SECONDS, HEAD_START_SHARE * clock.left)

    def take() -> None:
        nonlocal patience
        look()
        while incumbent.best is None and clock.elapsed >= START_SECONDS and patience > 0:
            time.sleep(NAP_SECONDS)
            patience -= NAP_SECONDS
            clock.tick()
            look()

    with annealing_in_background(incumbent, seed, max(START_SECONDS - clock.elapsed, 0)) as look:
        yield take
