"""A pytest plugin of its own, since the mutants run without conftest.py."""

import pytest


@pytest.fixture
def railspec(capsys):
    """Run the command line in this process, and give its exit code, output and errors."""
    from railspec.cli.main import main  # most mutants never need it, and are imported afresh

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run
