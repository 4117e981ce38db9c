"""How long a solver may take before it counts as hung."""

import os
from contextlib import suppress

GRACE_SECONDS = 2


def patience(time_limit: float) -> float:
    """Twice the limit and 2 s more, or longer on a crowded machine where the system tells its load."""
    crowding = 1.0
    with suppress(AttributeError, OSError):
        crowding = max(crowding, os.getloadavg()[0] / (os.cpu_count() or 1))
    return (2 * time_limit + GRACE_SECONDS) * crowding
