"""Sixty days of the 47-assembly sprinter case, with breakdowns: ``python -m benchmarks.rolling``.

Each night `auto` plans the next three and a half days, the first of them is run, and the rest is opened
again. A replay that shares no code with railspec must find exactly the breaches that each day reported.
"""

import argparse
import json
import time
from collections import Counter
from random import Random

from attrs import evolve, frozen

from benchmarks.rolling_replay import Replay, minute
from railspec.domain import Interval
from railspec.domain.events import Breakdown, Events, UnplannedExchange
from railspec.formats import plan_to_json, problem_from_json, problem_to_json
from railspec.formats.events_account import rolled_to_json
from railspec.formats.events_file import events_to_json
from railspec.planning import Plan, is_possible
from railspec.planning.core.changes import carry_out
from railspec.planning.rolling import Repeat, Rolled, Topic, roll
from railspec.solvers import solve
from railspec.spec.cases import sprinter_case

BREAKDOWNS_A_DAY = 0.4
HOUR = 60


@frozen
class Day:
    """One day of the history. `documents` are its problem, plan, events and account, as JSON."""

    status: str
    events: Events
    rolled: Rolled
    documents: tuple
    solving: float
    rolling: float


def first_problem(seed):
    """The case from 01:00, so that there is a night in which to replace what broke down."""
    case = sprinter_case(seed)
    return evolve(case, period=Interval(case.period.start - 4 * HOUR, case.period.end))


def mishaps(random, problem, plan, rate):
    """Perhaps a breakdown. At its next stop beside one that is done for the day, the two are exchanged."""
    if random.random() >= rate:
        return Events()
    duties, start = carry_out(problem, plan.changes).duties, problem.period.start
    at, day = start + random.randrange(5 * HOUR, 21 * HOUR), Interval(start, start + 23 * HOUR)
    sound = [name for name in duties if not problem.assembly[name].needs_repair]
    sound = [name for name in sound if not any(b.at in day for b in plan.bookings_of(name))]
    name = random.choice([name for name in sound if duties[name].tasks_in(Interval(at, day.end))])
    reliefs = (
        UnplannedExchange((name, other), stand.time.start)
        for stand in duties[name].stands(Interval(at, day.end))
        for other in sound
        if other != name and duties[other].is_idle_at(stand.station, Interval(stand.time.start, day.end))
        if duties[name].tasks_in(Interval(stand.time.start, day.end))
    )
    relief = next(reliefs, None)
    return Events(breakdowns=[Breakdown(name, at, "check")], exchanges=[relief] if relief else [])


def history(seed, days, time_limit, rate=BREAKDOWNS_A_DAY):
    """Day after day. Each problem goes through its file format, as it would between two commands."""
    random, document, fallback = Random(f"rolling {seed}"), problem_to_json(first_problem(seed)), Plan()
    for _ in range(days):
        problem, started = problem_from_json(document), time.process_time()
        answer = solve(problem, "auto", time_limit=time_limit, seed=seed)
        solving = time.process_time() - started
        plan = answer.plan or (fallback if is_possible(problem, fallback) else Plan())
        events, started = mishaps(random, problem, plan, rate), time.process_time()
        rolled = roll(problem, plan, events, timetable=Repeat(), reopen=True)
        rolling = time.process_time() - started
        files = document, plan_to_json(plan, problem), events_to_json(events, problem), rolled_to_json(rolled)
        yield Day(answer.status.value, events, rolled, files, solving, rolling)
        document, fallback = problem_to_json(rolled.problem), rolled.reopened


def disagreements(days):
    """The breaches that the replay finds and their day did not report, and those that it does not find."""
    replay, unreported, unfounded = Replay(days[0].documents[0]), set(), set()
    for problem, plan, events, account in (day.documents for day in days):
        found = replay.day(problem, plan, events, minute(account["elapsed"]["end"]))
        told = {(b["rule"], name, minute(b["at"])) for b in account["breaches"] for name in b["assemblies"]}
        unreported |= found - told
        unfounded |= told - found
    return unreported, unfounded


def figures(day):
    empty = sum(change.is_empty_ride for change in day.rolled.done.changes)
    return {
        "Changes at a station": len(day.rolled.done.changes) - empty,
        "Changes by empty ride": empty,
        "Empty rides to join days": sum(notice.topic is Topic.EMPTY_RIDE for notice in day.rolled.notices),
        "Bookings": len(day.rolled.done.bookings),
        "Breakdowns": len(day.events.breakdowns),
        "Unplanned exchanges": len(day.events.exchanges),
        "Breaches": len(day.rolled.breaches),
        "Problem file, kB": len(json.dumps(day.documents[0])) // 1000,
        "Solving, CPU s": day.solving,
        "Rolling, CPU s": day.rolling,
    }


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in row) + " |")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=2, help="seconds for each day's solve")
    options = parser.parse_args()
    days = list(history(options.seed, options.days, options.time_limit))
    rows = [figures(day) for day in days]
    dates = [day.documents[3]["elapsed"]["start"][:10] for day in days]
    table(
        ["Day", "Plan", *rows[0]],
        ([date, day.status, *row.values()] for date, day, row in zip(dates, days, rows, strict=True)),
    )
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    table(
        ["Per day", "Mean", "Least", "Most"],
        ([name, sum(values) / len(values), min(values), max(values)] for name, values in columns.items()),
    )
    unreported, unfounded = disagreements(days)
    print("Plans:", dict(Counter(day.status for day in days)))
    print("Breaches:", dict(Counter(b.rule.value for day in days for b in day.rolled.breaches)))
    print(f"The replay finds {len(unreported)} breaches that were not reported on their day,")
    print(f"and {len(unfounded)} that were reported but did not happen.")
    raise SystemExit(bool(unreported or unfounded))


if __name__ == "__main__":
    main()
