"""How much tests draw: `make test` takes a seeded slice of each campaign, and `make thorough` all of it."""

import os

import pytest

THOROUGH = os.environ.get("RAILSPEC_THOROUGH", "0") not in ("", "0")


def sized(usual, thorough):
    return thorough if THOROUGH else usual


def only_thorough(*values, unless=False):
    """A case of a parametrized test, which `make test` leaves out."""
    return pytest.param(*values, marks=() if unless else pytest.mark.thorough)
