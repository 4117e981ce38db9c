"""The exported vectors."""

import json

from railspec import formats
from railspec.planning import Rule, check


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
