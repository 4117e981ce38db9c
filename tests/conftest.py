import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

from tests.audit_mode import audit_mode  # noqa: F401
from tests.command_line import railspec  # noqa: F401
from tests.effort import THOROUGH

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "thorough: a whole campaign, which only `make thorough` runs")
    if sys.dont_write_bytecode:  # each of the hundreds of processes that tests start would compile railspec
        sys.dont_write_bytecode = False
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(config, items):
    if not THOROUGH:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("thorough")])
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell starts its background jobs with Ctrl-C ignored, and a test that presses it would never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
