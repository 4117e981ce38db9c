"""Solvers for the tests. Those that misbehave do so only on a problem with a note, never while warming up."""

import json
import os
import signal
import time
from pathlib import Path

from railspec.planning import Answer, Cost, Plan, Status
from railspec.planning.generate import best_plan


def sound(problem):
    plan = best_plan(problem)
    return Answer(Status.OPTIMAL, plan) if plan else Answer(Status.INFEASIBLE)


def idle(problem):
    return None


def denier(problem):
    return Answer(Status.INFEASIBLE)


def careless(problem):
    return Answer(Status.FEASIBLE, Plan(), bound=Cost())


def broken(problem):
    raise RuntimeError("out of order")


def moody(problem, time_limit, seed):
    """It logs each call, and does as the note says."""
    with Path("calls.log").open("a") as log:
        print(json.dumps([os.getpid(), problem.note, time_limit, seed]), file=log)
    if problem.note == "die":
        os._exit(3)
    if problem.note == "interrupt":
        os.kill(int(Path("caller.pid").read_text()), signal.SIGINT)
    if problem.note in ("hang", "interrupt"):
        time.sleep(600)
    return sound(problem)


def by_km(problem):
    return sound(problem)


def by_order(problem):
    return sound(problem)


by_km.features, by_order.features = ["km-limits", "levels"], ["orders"]
