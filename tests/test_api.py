"""`import railspec`, and the modules in which a release defined its names."""

import subprocess
import sys
from pkgutil import resolve_name

import pytest

import railspec


def test_every_everyday_name_is_the_one_that_its_package_offers():
    for name in railspec.__all__:
        thing = getattr(railspec, name)
        assert thing is resolve_name(f"{thing.__module__}:{name}")
    assert set(railspec.__all__) <= set(dir(railspec))
    with pytest.raises(AttributeError, match="no attribute 'Net'"):
        railspec.Net  # noqa: B018


def test_the_import_loads_nothing_and_the_checker_loads_no_solver():
    program = """
import sys, railspec
print([name for name in sys.modules if name.startswith(("railspec.", "attr"))])
railspec.check, railspec.read_problem, railspec.solve
print([name for name in ("numpy", "ortools", "hypothesis") if name in sys.modules])
"""
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n[]\n"
    )


@pytest.mark.parametrize(
    "path",
    [
        "booking_search:SearchLimitError",
        "generate:gen_changes",
        "judge:check",
        "judge:cost_of",
        "necessary:is_necessary",
        "possible:is_possible",
        "sufficient:is_sufficient",
        "update:apply_changes",
    ],
)
def test_a_released_name_is_still_where_it_was_defined(path):
    name = path.partition(":")[2]
    assert resolve_name(f"railspec.planning.{path}") is resolve_name(f"railspec.planning:{name}")
