"""``make pin COMMIT=...``: record what a commit offers and writes, for the tests to hold later ones to.

The commit is exported from git and installed in a folder of its own. It borrows the dependencies of this
Python, and sees neither the checkout's railspec nor the system's time zones.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from tests.shared import ROOT

PINNED = Path(__file__).with_name("pinned")


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


def pin(commit="HEAD"):
    name = git("rev-parse", "--short=7", "--verify", f"{commit}^{{commit}}").decode().strip()
    if (target := PINNED / name).exists():
        sys.exit(f"{name} is pinned already, in {target}.")
    with tempfile.TemporaryDirectory() as scratch:
        source, installed, draft = (
            Path(scratch).resolve() / part for part in ("source.zip", "installed", name)
        )
        source.write_bytes(git("archive", "--format=zip", "--prefix=railspec/", name))
        install = "pip", "install", "--quiet", "--no-deps", "--target", installed, source
        subprocess.run([sys.executable, "-m", *install], check=True)
        draft.mkdir()
        # With -S no .pth file is read, and so the editable install stays off.
        path = os.pathsep.join(map(str, (installed, sysconfig.get_path("purelib"), ROOT)))
        done = subprocess.run(
            [sys.executable, "-S", "-m", "tests.release.record", installed / "railspec"],
            cwd=draft,
            env=os.environ | {"PYTHONPATH": path, "PYTHONTZPATH": ""},
            check=False,
        )
        if done.returncode:
            sys.exit(f"{name} was not pinned.")
        shutil.copytree(draft, target)
    print(f"Pinned {name}. Commit {target.relative_to(ROOT)}.")


if __name__ == "__main__":
    pin(*sys.argv[1:])
