"""Compare the solvers with exhaustive search. The exit code is 1 if any fails, or if the run is cut short."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import nullcontext
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin

from railspec.spec.planting.setting import DEPOT_RULES
from tests.campaign.faults import FAULTS
from tests.campaign.judging import ENTRANTS
from tests.campaign.running import Campaign, faults_in
from tests.campaign.summary import summary

DEPOT = ", ".join(sorted(DEPOT_RULES))


def share(text):
    name, _, one_in = text.partition("/")
    if name not in ENTRANTS:
        raise ArgumentTypeError(f"choose from {', '.join(ENTRANTS)}")
    return name, positive(one_in) if one_in else ENTRANTS[name].one_in


def positive(text):
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


def main(arguments=None):
    parser = ArgumentParser(prog="python -m tests.campaign", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first problem")
    parser.add_argument("--count", type=positive, default=50_000, help="how many problems")
    parser.add_argument("--solvers", type=share, nargs="*", metavar="NAME[/N]", help="/N: one problem in N")
    parser.add_argument("--seconds", type=float, help="the time limit, in place of each solver's own")
    parser.add_argument("--jobs", type=positive, default=1, help="how many processes")
    parser.add_argument("--folder", type=Path, default=Path("build/campaign"), help="for journal and faults")
    parser.add_argument("--put-back", choices=FAULTS, help="a fault that auto once had, to test the campaign")
    parser.add_argument("--depot", action="store_true", help=f"each problem uses one of {DEPOT}")
    parser.add_argument("--resume", action="store_true", help="skip what the journal holds")
    options = parser.parse_args(arguments)

    shares = dict(map(share, ENTRANTS) if options.solvers is None else options.solvers)
    numbers = range(options.first, options.first + options.count)
    planted = FAULTS.get(options.put_back, nullcontext)
    campaign = Campaign(
        options.seed, numbers, shares, options.folder, options.seconds, planted, options.depot
    )

    def tell(record):
        if record["number"] % 1000 == 999:
            print(f"reached problem {record['number']:,}", file=sys.stderr, flush=True)
        for name, outcome in faults_in(record):
            fault = f"{name}: {outcome['kind']}: {outcome['detail'].strip().splitlines()[-1]}"
            print(f"{campaign.file(record['number'])} ({record.get('family')}): {fault}", flush=True)

    records = campaign.run(options.jobs, options.resume, tell)
    print("", *summary(records), sep="\n")
    if len(records) < len(numbers):
        print(f"{len(numbers) - len(records):,} problems were not tried; go on with --resume")
    return int(len(records) < len(numbers) or any(map(faults_in, records)))


if __name__ == "__main__":
    sys.exit(main())
