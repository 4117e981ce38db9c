"""Three faults that `auto` once had, to be put back. A campaign that misses one is too weak."""

import math
from contextlib import contextmanager
from unittest.mock import patch

from railspec.solvers.auto import fixing, search
from railspec.solvers.auto.labelling import Labelling
from railspec.solvers.cp_sat import starts
from railspec.solvers.graph.incumbent import Incumbent


def corridor():
    """Corridors leave out the bookings that only a dominated label needs."""
    return patch.object(fixing._Gathering, "_gains_from", Labelling._gains_from)


def there_and_back():
    """An empty ride never follows itself, even where its km reach a lower end."""
    return patch.object(starts, "_wear_can_help", lambda resources_of: False)


@contextmanager
def overflow():
    """A relative tolerance is taken off every bound, so that a large gap never closes."""
    prove = Incumbent.prove

    def prove_less(incumbent, objective, bound):
        if math.isfinite(bound):
            bound = math.ceil(bound - 1e-4 - 1e-9 * abs(bound))
        prove(incumbent, objective, bound)

    with (
        patch.object(Incumbent, "prove", prove_less),
        patch.object(Incumbent, "step", lambda incumbent, objective: 1),
        patch.object(search, "objective_of", lambda incumbent: incumbent.objective),
    ):
        yield


FAULTS = {"corridor": corridor, "there-and-back": there_and_back, "overflow": overflow}
