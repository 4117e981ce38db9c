"""Drawing a campaign's problems in a second process, while the solver works on the earlier ones."""

import os
from collections import deque
from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice

from railspec.spec.kit.rounds import Round, is_kept, keep, rounds, trials_of
from railspec.spec.kit.subject import Scope
from railspec.spec.kit.trials import Trial
from railspec.spec.kit.worker import Worker, WorkerError

STARTS_AT, TAKES_OVER_AT = 21, 36
"""Numbers of problems. Most faults show before the first, and the process needs a while to start."""

ROUNDS_AHEAD = 6


def trials_drawn_ahead(scope: Scope, examples: int) -> Generator[Trial, None, None]:
    """The same as `rounds.trials`. If the second process is lost, its rounds are drawn here."""
    has_a_spare_core = (os.cpu_count() or 1) > 1
    later = (
        each
        for each in rounds(scope, examples)
        if has_a_spare_core and each.numbers.start >= TAKES_OVER_AT and not is_kept(scope, each)
    )
    asked: deque[Round] = deque()
    with Worker[Round, Sequence[Trial]](partial(trials_of, scope)) as drawer:
        for each in rounds(scope, examples):
            if each.numbers.start >= STARTS_AT:
                for coming in islice(later, ROUNDS_AHEAD - len(asked)):
                    drawer.send(coming)
                    asked.append(coming)
            if asked and asked[0] == each:
                try:
                    keep(scope, asked.popleft(), drawer.receive())
                except WorkerError:
                    asked.clear()
            yield from trials_of(scope, each)
