"""The worked cases and public data, which lie beside the checkout and are not part of it."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("RAILSPEC_SHARED", ROOT.parent / "shared"))


def shared(relative):
    """The path of a shared file. The test is skipped where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in {SHARED}; set RAILSPEC_SHARED to the folder that holds it")
    return path
