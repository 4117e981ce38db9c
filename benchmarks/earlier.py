"""Running one program on the code of an earlier commit and on the present code, in turn."""

import io
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from tests.shared import ROOT

RELEASE = "8d7226b"
FOLDERS = ("domain", "formats", "planning", "solvers", "spec")
IS_AT_HOME = """
import sys, railspec.domain
assert railspec.domain.__file__.startswith(sys.argv.pop(1)), railspec.domain.__file__
"""


@contextmanager
def exported(commit):
    """A folder that holds a commit as the package `railspec`. It borrows this Python's dependencies."""
    command = "git", "archive", "--format=zip", commit, *FOLDERS
    packed = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    with tempfile.TemporaryDirectory() as name:
        ZipFile(io.BytesIO(packed)).extractall(package := Path(name).resolve() / "railspec")
        (package / "__init__.py").touch()
        yield package.parent


def least_seconds(earlier, runs, program, *arguments):
    """The least seconds that the program prints: in the folder `earlier`, and with the present code."""

    def seconds(home):
        path = {} if home == ROOT else {"PYTHONPATH": str(home)}
        command = sys.executable, "-c", IS_AT_HOME + program, home, *arguments
        done = subprocess.run(command, env=os.environ | path, stdout=subprocess.PIPE, check=True)
        return float(done.stdout)

    return tuple(map(min, zip(*((seconds(earlier), seconds(ROOT)) for _ in range(runs)), strict=True)))
