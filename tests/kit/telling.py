"""Which generated problem tells each thing that a test looks for, so that no run has to search for it again.

Only a problem's number is kept, so every run draws it from the generators as they are today. If it no longer
tells, the search goes on from 0, and the test is slow but right. ``python -m tests.kit.telling`` notes anew.
"""

import json
from functools import cache
from pathlib import Path

from railspec.solvers import ALL_FEATURES
from railspec.spec.kit.trials import Trial, is_large
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.planting.small import SmallProblems

NOTED = Path(__file__).with_name("files") / "telling.json"
MOST_PROBLEMS = 1000

TINY_AND_DEPOT = SmallProblems(ALL_FEATURES - DEPOT_RULES), SmallProblems(ALL_FEATURES, depot_percent=100)


@cache
def drawn(number):
    case = TINY_AND_DEPOT[number % 2].draw(Dice.seeded("telling", number))
    proved = case.known if case.known.status in ("optimal", "infeasible") else None
    return Trial(case.problem, case.known.plan, large=is_large(case.problem) or not proved, proved=proved)


def first_telling(name, tells):
    """The number of a problem for which `tells` is true, or None."""
    noted = json.loads(NOTED.read_text())
    numbers = *([noted[name]] if name in noted else []), *range(MOST_PROBLEMS)
    return next((number for number in numbers if tells(drawn(number))), None)


def note_anew():
    from tests.kit import test_fields, test_zoo

    found = {
        name: first_telling(name, tells) for name, tells in (test_zoo.SOUGHT | test_fields.SOUGHT).items()
    }
    NOTED.write_text(json.dumps({name: n for name, n in found.items() if n is not None}, indent=2) + "\n")
    print(f"{len(set(found.values()))} problems tell all but {[x for x in found if found[x] is None]}.")


if __name__ == "__main__":
    note_anew()
