"""CrossHair on the arithmetic and interval contracts: ``make crosshair``, or some by name.

"Confirmed" means that it went through every path. "Not refuted" means only that its time ran out.
"""

import inspect
import os
import sys
from pathlib import Path

from crosshair.core_and_libs import AnalysisKind, MessageType, analyze_function, run_checkables
from crosshair.options import AnalysisOptionSet

from railspec.domain.time import next_on_grid
from railspec.domain.wear import share_of
from tests.assurance import claims

ROOT = Path(__file__).resolve().parents[2]
OPTIONS = AnalysisOptionSet(
    analysis_kind=[AnalysisKind.icontract],
    per_condition_timeout=10,
    max_uninteresting_iterations=sys.maxsize,
    report_all=True,
)
OUTCOMES = {
    MessageType.CONFIRMED: "confirmed",
    MessageType.CANNOT_CONFIRM: "not refuted",
    MessageType.POST_FAIL: "refuted",
}


def main():
    # CrossHair reads the folders of `railspec`, and an editable install gives it one that is no folder.
    sys.path[:] = [str(ROOT / "build" / "src"), *filter(os.path.exists, sys.path)]
    stated = [f for f in vars(claims).values() if inspect.isfunction(f) and f.__module__ == claims.__name__]
    as_expected = True
    print("| Function or claim | Each postcondition, from the top |\n| --- | --- |")
    by_name = {function.__name__: function for function in (next_on_grid, share_of, *stated)}
    for function in (by_name[name] for name in sys.argv[1:] or by_name):
        messages = sorted(run_checkables(analyze_function(function, OPTIONS)), key=lambda m: m.line)
        outcomes = [OUTCOMES.get(message.state, message.message) for message in messages]
        print(f"| `{function.__name__}` | {', '.join(outcomes)} |", flush=True)
        expected = {"refuted"} if function.__name__.startswith("control") else {"confirmed", "not refuted"}
        if not outcomes or not expected.issuperset(outcomes):
            as_expected = False
            print(*(message.message for message in messages), sep="\n", file=sys.stderr)
    sys.exit(not as_expected)


if __name__ == "__main__":
    main()
