"""Which names of time zones the packaged rules know."""

import pytest
from tzdata import IANA_VERSION

from railspec.domain.zones import packaged_name, rules_version, spell_rules


@pytest.mark.parametrize(
    ("name", "packaged"),
    [
        ("Europe/Prague", "Europe/Prague"),
        ("posix/Europe/Prague", "Europe/Prague"),
        ("right/Europe/Prague", "Europe/Prague"),
        ("posixrules", "America/New_York"),
        ("localtime", None),
    ],
)
def test_a_name_is_judged_by_the_packaged_rules_or_by_the_machines(name, packaged):
    assert packaged_name(name) == packaged
    assert rules_version(name) == (IANA_VERSION if packaged else None)
    assert (f"tzdata {IANA_VERSION}" if packaged else "this machine") in spell_rules(name)
