"""The exported vectors."""

import json

from railspec import formats
from railspec.planning import Rule, check
from railspec.planning.core import necessary
from railspec.planning.rules import RULES
from railspec.spec.vectors import vectors


def test_vectors_reach_every_rule_and_hold_when_read_back(railspec, tmp_path):
    assert railspec("vectors", "--problems", 40, "-o", tmp_path / "v.jsonl")[0] == 0
    lines = (tmp_path / "v.jsonl").read_text().splitlines()
    rules, statuses = set(), set()
    for vector in map(json.loads, lines):
        problem = formats.problem_from_json(vector["problem"])
        verdict = check(problem, formats.plan_from_json(vector["plan"], problem))
        assert formats.verdict_to_json(verdict, problem) == vector["verdict"]
        optimum = formats.answer_from_json(vector["optimum"], problem)
        assert not verdict.sufficient or optimum.cost <= verdict.cost
        rules |= {violation.rule for violation in verdict.violations}
        statuses.add(optimum.status)
    assert set(Rule) - rules == {Rule.NECESSITY_UNDECIDED}
    assert statuses == {"optimal", "infeasible"}
    assert len({json.loads(line)["id"] for line in lines}) == len(lines)

    shorter = railspec("vectors", "--problems", 2)[1].splitlines()
    assert shorter == lines[: len(shorter)] != []


def test_core_vectors_use_no_optional_rule_and_need_abandoning(monkeypatch):
    monkeypatch.setattr(necessary, "abandon", necessary.undo)
    misjudged = 0
    for vector in vectors(30, core=True):
        problem = formats.problem_from_json(vector["problem"])
        assert not any(rule.is_used(problem) for rule in RULES)
        plan = formats.plan_from_json(vector["plan"], problem)
        if vector["verdict"]["necessary"] is False and not misjudged:
            misjudged += necessary.is_necessary(problem, plan)
    assert misjudged
