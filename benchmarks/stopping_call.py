"""One search of `benchmarks.stopping`, called as a user's program would call it, or as a command."""

import json
import resource
import sys
import time

from railspec.formats import read_problem


def solving(problem, method, limit):
    from railspec.solvers import solve

    return lambda tell: solve(problem, method, time_limit=limit, progress=lambda now: tell(now.cost)).cost


def allocating(problem, method, limit):
    from railspec.planning.allocation import demand_of
    from railspec.solvers.routing.allocate import allocate

    def search(tell):
        found = allocate(demand, method, time_limit=limit, progress=lambda now: tell(now.cost))
        return found.cost and found.cost.total

    demand = demand_of(problem)
    return search


def rotating(problem, method, limit):
    from railspec.planning.rotation.timetable import NO_OPTIONS, rotation_problem
    from railspec.solvers.rotation import rotate

    def search(tell):
        answer = rotate(timetable, method, time_limit=limit, gap=0, progress=lambda _, cost, __: tell(cost))
        return answer.choices[0].cost if answer.choices else None

    timetable = rotation_problem(problem, NO_OPTIONS)
    return search


def main(command, method, path, limit):
    prepare = {"solve": solving, "allocate": allocating, "rotate": rotating}[command]
    search, reported = prepare(read_problem(path), method, float(limit)), []
    began = time.monotonic()
    cost = search(reported.append)
    is_lost = any(cost is None or cost > told for told in reported if told not in (None, float("inf")))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps({"began": began, "is_lost": is_lost, "megabytes": megabytes}))


def as_command(words):
    """The command, which also says when its first clock was started."""
    from railspec.cli.main import main
    from railspec.solvers.clock import Clock

    def start_and_tell(*arguments, **options):
        Clock.__init__ = start
        print("began", time.monotonic(), file=sys.stderr)
        start(*arguments, **options)

    start, Clock.__init__ = Clock.__init__, start_and_tell
    main(words)


if __name__ == "__main__":
    as_command(sys.argv[2:]) if sys.argv[1] == "command" else main(*sys.argv[1:])
