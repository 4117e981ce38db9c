"""How fast `check` is, how it grows, and how quickly it decides necessity on fine grids.

    python -m benchmarks.checker [PROBLEM]

Times are CPU times, the least of several runs, each on a freshly read problem.
"""

import gc
import statistics
import sys
import tempfile
import time
import tracemalloc
from datetime import timedelta
from pathlib import Path

from attrs import evolve

from railspec.domain import Booking, Interval, Journey, MaintenanceType, Order, Ride, Schedule
from railspec.domain.changes import successor
from railspec.domain.time import DAY, FOREVER, local_time
from railspec.formats import read_problem, write_problem
from railspec.formats.quantities import parse_time
from railspec.planning import Plan, SearchLimitError, check
from railspec.planning.plan import in_time_order
from railspec.planning.search.bookings import find_bookings
from railspec.solvers import solve
from tests.planning.levels import many_levels
from tests.shared import SHARED

COPIES, RUNS, SEEDS = 10, 15, 20
MOST_OF_READING, MOST_GROWTH = 3, 15


def more_fleets(problem, plan):
    """Ten copies of the fleet and its workshops, side by side."""
    copies = [{name: f"{name}/{n}" for name in problem.assembly} for n in range(COPIES)]
    fleet = [evolve(assembly, id=names[assembly.id]) for names in copies for assembly in problem.assemblies]
    parts = [_copy(problem, plan, n, 0, names, names) for n, names in enumerate(copies)]
    return _joined(problem, parts, assemblies=fleet)


def more_days(problem, plan):
    """The period ten times in a row, each time with a further day on which all ride back to their start."""
    length = problem.period.end - problem.period.start + DAY
    back = [
        Journey(
            "back", [Ride(end, problem.period.end + 600, duty.station, problem.period.end + 660, 1, [name])]
        )
        for name, duty in problem.duties.items()
        if (end := duty.station_at(FOREVER)) != duty.station
    ]
    closed = evolve(problem, schedule=Schedule((*problem.schedule.journeys, *back)))
    parts, changes = [], []
    for n in range(COPIES):
        runs = {name: successor(name, changes, FOREVER) for name in problem.assembly}
        parts.append(_copy(closed, plan, n, n * length, {name: name for name in runs}, runs))
        changes += in_time_order(parts[-1]["changes"])
    # The limits grow with the period, and the clock keeps its offset, so that the plan stays valid.
    types = [
        evolve(
            kind,
            requires={
                k: evolve(r, **{g.value: COPIES * n for g, n in r.named()}) for k, r in kind.requires.items()
            },
        )
        for kind in problem.assembly_types
    ]
    period = Interval(problem.period.start, problem.period.start + COPIES * length)
    hours = local_time(period.start, problem.timezone).utcoffset() // timedelta(hours=1)
    return _joined(problem, parts, period=period, assembly_types=types, timezone=f"Etc/GMT{-hours:+}")


def _copy(problem, plan, number, shift, on_rides, in_plan):
    """A copy has its own workshops and maintenance types, so that each of its changes stays necessary."""

    def own(name):
        return f"{name}/{number}"

    def moved(ride):
        train = [on_rides[name] for name in ride.assemblies]
        return evolve(ride, departs=ride.departs + shift, arrives=ride.arrives + shift, assemblies=train)

    def workshop(shop):
        hours = [Interval(time.start + shift, time.end + shift) for time in shop.open or [problem.period]]
        services = [evolve(service, type=own(service.type)) for service in shop.services]
        return evolve(shop, id=own(shop.id), open=hours, services=services)

    return {
        "journeys": [
            evolve(journey, rides=map(moved, journey.rides)) for journey in problem.schedule.journeys
        ],
        "types": [MaintenanceType(own(kind.id), [kind.id]) for kind in problem.maintenance_types],
        "workshops": list(map(workshop, problem.workshops)),
        "orders": [Order(in_plan[o.assembly], own(o.type), o.by + shift) for o in problem.orders],
        "changes": [
            evolve(c, assemblies=map(in_plan.get, c.assemblies), at=c.at + shift) for c in plan.changes
        ],
        "bookings": [
            Booking(in_plan[b.assembly], own(b.type), own(b.workshop), b.at + shift) for b in plan.bookings
        ],
    }


def _joined(problem, parts, **fields):
    def every(key):
        return [thing for part in parts for thing in part[key]]

    larger = evolve(
        problem,
        schedule=Schedule(every("journeys")),
        maintenance_types=(*problem.maintenance_types, *every("types")),
        workshops=every("workshops"),
        orders=every("orders"),
        **fields,
    )
    return larger, Plan(every("changes"), every("bookings"))


def timed(function, *arguments):
    gc.collect()
    started = time.process_time()
    result = function(*arguments)
    return time.process_time() - started, result


def read_and_check(path, plan):
    """The seconds to read a problem, and to check its plan."""
    parse_time.cache_clear()
    reading, problem = timed(read_problem, path)
    checking, verdict = timed(check, problem, plan)
    if not verdict.valid:
        sys.exit(f"The plan is not valid: {verdict.violations[0].message}")
    return reading, checking


def peak_bytes(path, plan):
    problem = read_problem(path)
    tracemalloc.start()
    check(problem, plan)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def measure(cases):
    """The cases take turns, so that a slow spell of the machine meets them all."""
    rounds = [[read_and_check(*case) for case in cases] for _ in range(RUNS)]
    return [
        (*map(min, zip(*runs, strict=True)), peak_bytes(*case))
        for case, runs in zip(cases, zip(*rounds, strict=True), strict=True)
    ]


def speed_and_growth(path):
    problem = read_problem(path)
    plan = solve(problem).plan
    rows, cases = [("As given", problem, plan)], [(path, plan)]
    with tempfile.TemporaryDirectory() as folder:
        for name, enlarge in ("Ten fleets", more_fleets), ("Ten periods", more_days):
            larger, its_plan = enlarge(problem, plan)
            write_problem(larger, copy := Path(folder, f"{name}.json"))
            rows.append((name, larger, its_plan))
            cases.append((copy, its_plan))
        figures = measure(cases)
    first = figures[0]
    print(
        "| Problem | Rides | Changes | Read, ms | Check, ms | Check ÷ read | Growth | Memory, MB | Growth |"
    )
    print("| --- " * 9 + "|")
    for (name, problem, plan), (reading, checking, peak) in zip(rows, figures, strict=True):
        size = f"{len(list(problem.schedule.rides())):,} | {len(plan.changes)}"
        speed = f"{reading * 1000:.0f} | {checking * 1000:.1f} | {checking / reading:.2f}"
        memory = f"{peak / 1e6:.2f} | {peak / first[2]:.1f}"
        print(f"| {name} | {size} | {speed} | {checking / first[1]:.1f} | {memory} |")
    print(f"\nTargets: check ÷ read at most {MOST_OF_READING}, and growth at most {MOST_GROWTH}.\n")


def decide(problem):
    """The search on which necessity rests: can these two assemblies manage on their duties?"""
    try:
        return "no" if find_bookings(problem, problem.duties) is None else "yes"
    except SearchLimitError:
        return "undecided"


def necessity():
    print("| Days | Levels | Bookings exist | None exist | Undecided | Median, ms | Slowest, ms |")
    print("| --- " * 7 + "|")
    for days, levels in (3, 3), (3, 6), (3, 10), (7, 6):
        runs = [timed(decide, many_levels(seed, days, levels)) for seed in range(SEEDS)]
        seconds, answers = zip(*runs, strict=True)
        counts = " | ".join(str(answers.count(answer)) for answer in ("yes", "no", "undecided"))
        times = f"{statistics.median(seconds) * 1000:.0f} | {max(seconds) * 1000:.0f}"
        print(f"| {days} | {levels} | {counts} | {times} |")


def main():
    path = Path(sys.argv[1]) if sys.argv[1:] else SHARED / "cases" / "fleet-3-days.json"
    if not path.exists():
        sys.exit(f"{path} is missing; name a problem file, or set RAILSPEC_SHARED")
    speed_and_growth(path)
    necessity()


if __name__ == "__main__":
    main()
