"""A pytest plugin of its own, since the mutants run without conftest.py."""

import re
from contextlib import nullcontext

import pytest

from railspec.planning import auditing

AUDITED = re.compile(r"tests/(planning|laws|spec_pages|rolling/test_laws|rotation/test_checker)")


@pytest.fixture(autouse=True)
def audit_mode(request):
    """The tests of the specification hold each of its answers to the core, as far as a little effort goes."""
    with auditing(effort=1000) if AUDITED.match(request.node.nodeid) else nullcontext():
        yield
