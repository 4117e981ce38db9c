"""The pages of spec/ cannot drift from the code."""

import pkgutil
import re

import pytest

from railspec.planning import Rule, Status
from railspec.planning.search.bookings import SEARCH_LIMIT
from tests.domain.catalogue import axioms, contracts
from tests.shared import ROOT, shared
from tests.spec_pages.excerpts import EXCERPT, PAGES, refreshed

RAISE_MODEL = r"(?!.*(rotation|allocation))"
"""The modules whose every axiom and contract must be quoted: all but the other two kinds of problem."""
TEST = re.compile(r"^def (test_\w+)", re.MULTILINE)


def text(name):
    return (ROOT / "spec" / f"{name}.md").read_text(encoding="utf-8")


def columns(name):
    """For each row of a page's tables, the names in backquotes in each cell."""
    rows = (line.split("|")[1:-1] for line in text(name).splitlines() if line.startswith("| "))
    return [[re.findall(r"`([^`]+)`", cell) for cell in row] for row in rows]


def column(name, index):
    return [entry for row in columns(name) for entry in row[index]]


def defined_tests(pattern):
    return {name for file in ROOT.glob(pattern) for name in TEST.findall(file.read_text(encoding="utf-8"))}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_excerpts_are_the_source(page):
    assert page.read_text(encoding="utf-8") == refreshed(page), "run python -m tests.spec_pages.excerpts"


def test_every_axiom_and_contract_is_quoted():
    quoted = {
        name for page in PAGES for *_, names in EXCERPT.findall(text(page.stem)) for name in names.split()
    }
    assert axioms(RAISE_MODEL).keys() | {owner for owner, _ in contracts(RAISE_MODEL)} <= quoted


def test_every_rule_and_status_is_defined():
    assert sorted(column("checks", 0)) == sorted(Rule)
    assert column("cost", 0) == list(Status)
    assert f"after {SEARCH_LIMIT:,} tries" in text("checks")


def test_the_index_lists_every_page():
    assert set(re.findall(r"\]\(([\w-]+\.md)\)", text("README"))) == {page.name for page in PAGES} - {
        "README.md"
    }


def test_every_symbol_has_code_and_a_test():
    assert all(all(row) for row in columns("symbols") if any(row))
    for name in column("symbols", 1):
        assert pkgutil.resolve_name(f"railspec.{name}") is not None
    assert set(column("symbols", 2)) <= defined_tests("tests/**/test_*.py")


def test_the_table_of_symbols_has_every_axiom_and_its_code_bears_that_name():
    rows = {row[0][0]: row[1][0] for row in columns("symbols") if row[0] and row[0][0].startswith("α")}
    assert list(rows) == [f"α{number}" for number in range(1, 15)]
    del rows["α13"]  # it holds by construction
    assert all(pkgutil.resolve_name(f"railspec.{code}").rule == symbol for symbol, code in rows.items())


def test_the_table_of_symbols_has_every_function_that_the_paper_explains_or_declares():
    paper = shared("papers/penicka-2003-raise-model.txt").read_text(encoding="utf-8")
    in_brackets = re.findall(r"\(([A-Z][A-Z,]+|[a-zA-Z_]+[A-Z]\w*)\)", paper)
    declared = re.findall(r"\b([a-zA-Z_]{2,}) ?: ?(?:TS|C|A|N|AP|R) ?(?:\\times|\\rightarrow|×)", paper)
    wanted = {name.rstrip(",") for name in in_brackets + declared} - {"RSL"}
    assert len(wanted) > 40
    assert wanted - set(column("symbols", 0)) <= {"MTvpes"}  # the scan's spelling of MTypes


def test_every_deviation_has_a_test_and_every_test_a_deviation():
    assert all(row[3] for row in columns("deviations") if any(row))
    assert set(column("deviations", 3)) == defined_tests("tests/spec_pages/test_deviations.py")
