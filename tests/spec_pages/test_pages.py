"""The pages of spec/ cannot drift from the code."""

import ast
import pkgutil
import re

import pytest

from railspec.planning import Rule, Status
from railspec.planning.search.bookings import SEARCH_LIMIT
from tests.domain.catalogue import axioms, contracts
from tests.shared import ROOT, shared
from tests.spec_pages.excerpts import (
    EXCERPT,
    PAGES,
    file_of,
    parsed,
    refreshed,
    requests,
    source_of,
    statements,
)

RAISE_MODEL = r"(?!.*(rotation|allocation))"
"""The modules whose every axiom and contract must be quoted: all but the other two kinds of problem."""
TEST = re.compile(r"^def (test_\w+)", re.MULTILINE)


def text(name):
    return (ROOT / "spec" / f"{name}.md").read_text(encoding="utf-8")


def words(name):
    """A page without its copied source."""
    return EXCERPT.sub("", text(name))


def columns(name):
    """For each row of a page's tables, the names in backquotes in each cell."""
    rows = (line.split("|")[1:-1] for line in words(name).splitlines() if line.startswith("| "))
    return [[re.findall(r"`([^`]+)`", cell) for cell in row] for row in rows]


def column(name, index):
    return [entry for row in columns(name) for entry in row[index]]


def defined_tests(pattern):
    return {name for file in ROOT.glob(pattern) for name in TEST.findall(file.read_text(encoding="utf-8"))}


def modules_in(*packages):
    files = (file for package in packages for file in ROOT.joinpath(*package.split(".")).glob("*.py"))
    return {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for file in files
    }


def imported_by(module):
    """The modules of railspec from which a module takes names."""
    for node in ast.walk(parsed(module)[1]):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("railspec."):
            owner = node.module.removeprefix("railspec.")
            for submodule in (f"{owner}.{alias.name}" for alias in node.names):
                yield submodule if file_of(submodule).exists() else owner


def definitions(module):
    return [node for node in statements(module) if isinstance(node, ast.FunctionDef | ast.ClassDef)]


def on_no_page(wanted):
    """Of some pairs of module and definition, those whose whole source no page has."""
    pages = "\n".join(text(page.stem) for page in PAGES)
    return [f"{module}.{node.name}" for module, node in wanted if source_of(module, node) not in pages]


def raised_in(node):
    parts = (part for part in ast.walk(node) if isinstance(part, ast.Attribute))
    return {Rule[part.attr] for part in parts if getattr(part.value, "id", None) == "Rule"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_excerpts_are_the_source(page):
    assert page.read_text(encoding="utf-8") == refreshed(page), "run python -m tests.spec_pages.excerpts"


def test_the_core_and_the_rules_are_shown_whole_with_all_that_they_can_call():
    """They can call only what they import, directly or through other modules."""
    modules = sorted(modules_in("planning.core", "planning.rules"))
    for module in modules:  # the list grows
        modules += sorted(set(imported_by(module)) - set(modules))
    assert {"domain.duty", "domain.mentions", "planning.meters", "planning.problem"} <= set(modules)
    assert on_no_page((module, node) for module in modules for node in definitions(module)) == []


def test_every_law_is_on_the_page_of_laws():
    laws = [(module, node) for module in modules_in("planning.laws") for node in definitions(module)]
    assert laws
    assert [node.name for module, node in laws if source_of(module, node) not in text("laws")] == []


def test_the_code_that_raises_each_rule_is_shown():
    modules = modules_in("planning.search", "planning.rules")
    raising = [(module, node) for module in modules for node in definitions(module) if raised_in(node)]
    assert {rule for _, node in raising for rule in raised_in(node)} == set(Rule)
    assert on_no_page(raising) == []


def test_every_axiom_and_contract_is_quoted():
    quoted = {name for *_, name in requests()}
    quoted |= {node.name for _, module, name in requests() if name == "*" for node in definitions(module)}
    wanted = axioms(RAISE_MODEL).keys() | {owner for owner, _ in contracts(RAISE_MODEL)}
    assert [name for name in wanted if quoted.isdisjoint((name, name.split(".")[0]))] == []


def test_every_rule_and_status_is_defined_in_words():
    core, optional = (
        {rule for module in modules_in(package) for rule in raised_in(parsed(module)[1])}
        for package in ("planning.search", "planning.rules")
    )
    assert set(re.findall(r"breaks\s`([\w-]+)`", words("rules"))) == optional
    assert sorted(column("checks", 0)) == sorted(core)
    assert column("cost", 0) == list(Status)
    assert f"after {SEARCH_LIMIT:,} tries" in words("checks")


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
    owners = {symbol: row[1][0] for row in columns("symbols") for symbol in row[0] if symbol.startswith("α")}
    assert set(owners) == {f"α{number}" for number in range(1, 15)}
    del owners["α13"]  # it holds by construction
    for symbol, owner in owners.items():
        assert symbol in {check.rule for check in pkgutil.resolve_name(f"railspec.{owner}").axioms}


def test_the_table_of_symbols_has_every_function_that_the_paper_explains_or_declares():
    paper = shared("papers/penicka-2003-raise-model.txt").read_text(encoding="utf-8")
    in_brackets = re.findall(r"\(([A-Z][A-Z,]+|[a-zA-Z_]+[A-Z]\w*)\)", paper)
    declared = re.findall(r"\b([a-zA-Z_]{2,}) ?: ?(?:TS|C|A|N|AP|R) ?(?:\\times|\\rightarrow|×)", paper)
    wanted = {name.rstrip(",") for name in in_brackets + declared} - {"RSL"}
    assert len(wanted) > 40
    assert wanted - set(column("symbols", 0)) <= {"MTvpes"}  # the scan's spelling of MTypes


def test_every_deviation_has_a_test_and_every_test_a_deviation():
    entries = re.findall(r"(?m)^- .*(?:\n  .*)*", text("deviations"))
    tests = [re.findall(r"`(test_\w+)`", entry) for entry in entries]
    assert all(tests)
    assert set().union(*tests) == defined_tests("tests/spec_pages/test_deviations.py")
