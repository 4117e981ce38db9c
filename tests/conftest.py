import signal

import pytest
from hypothesis import HealthCheck, settings

from railspec.cli.main import main
from tests.audit_mode import audit_mode  # noqa: F401

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell starts its background jobs with Ctrl-C ignored, and a test that presses it would never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def railspec(capsys):
    """Run the command line in this process, and give its exit code, output and errors."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run
