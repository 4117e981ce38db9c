"""`python -O` switches icontract off. Input validation and the checker must not notice."""

import json
import subprocess
import sys

from railspec.formats import verdict_to_json
from railspec.planning import check
from tests.planning.test_rules import FIRINGS
from tests.shared import ROOT
from tests.tiny import plan, tiny

PROGRAM = """
import json
from icontract import ViolationError
from railspec.domain import AxiomError
from railspec.formats import InputError, problem_from_json, problem_to_json
from tests.domain.test_axioms import REFUSALS
from tests.planning.test_contracts import PRECONDITIONS
from tests.planning.test_without_contracts import verdicts
from tests.tiny import tiny

def raises(error, function, *arguments):
    try:
        function(*arguments)
    except error:
        return True
    return False

print(json.dumps({
    "optimised": not __debug__,
    "axioms": all(raises(AxiomError, build) for cases in REFUSALS.values() for build, _ in cases),
    "files": raises(InputError, problem_from_json, problem_to_json(tiny()) | {"journeys": []}),
    "preconditions": all(
        raises(ViolationError, function, *arguments)
        for (function, _), cases in PRECONDITIONS.items()
        if function.__module__.startswith("railspec.planning")
        for arguments in cases()
    ),
    "verdicts": verdicts(),
}))
"""


def verdicts():
    cases = ((tiny(*variants), plan(*steps)) for variants, steps, *_ in FIRINGS.values())
    return [verdict_to_json(check(problem, steps), problem) for problem, steps in cases]


def test_refusals_and_verdicts_are_the_same_under_python_o():
    run = subprocess.run([sys.executable, "-O", "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    held = dict.fromkeys(("optimised", "axioms", "files", "preconditions"), True)
    assert json.loads(run.stdout) == held | {"verdicts": verdicts()}
