"""The checker against the core, on generated pairs of problem and plan: ``make agreement``.

It goes on until the core has settled enough pairs. One on which its search is cut short does not count.
"""

import sys
from argparse import ArgumentParser
from collections import Counter
from functools import partial
from itertools import count
from multiprocessing import Pool

from icontract import ViolationError

from railspec.planning import auditing, check
from tests.assurance.pairs import pair

EFFORT = 200_000
CUT_SHORT, DISAGREE = "cut short", "DISAGREE"


def outcome(number, seed=0):
    """The verdict on which both agree, and the rules that it names."""
    problem, plan = pair(number, seed)
    try:
        with auditing(EFFORT) as audit:
            verdict = check(problem, plan)
    except ViolationError:
        return f"{DISAGREE} on pair {number}", ()
    if audit.cut_short or verdict.necessary == "undecided":
        return CUT_SHORT, ()
    failed = [name for name in ("possible", "sufficient", "necessary") if getattr(verdict, name) is False]
    valid = f"valid, with{'' if plan.changes else 'out'} changes"
    return f"not {failed[0]}" if failed else valid, {violation.rule for violation in verdict.violations}


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    options, verdicts, rules, numbers = parser.parse_args(), Counter(), Counter(), count()
    with Pool() as pool:
        while missing := options.count - (verdicts.total() - verdicts[CUT_SHORT]):
            batch = [next(numbers) for _ in range(missing)]
            for verdict, broken in pool.imap_unordered(partial(outcome, seed=options.seed), batch, 20):
                verdicts[verdict] += 1
                rules.update(broken)
    for counts in verdicts, rules:
        print(*(f"{number:>7,}  {name}" for name, number in sorted(counts.items())), "", sep="\n")
    return any(verdict.startswith(DISAGREE) for verdict in verdicts)


if __name__ == "__main__":
    sys.exit(main())
