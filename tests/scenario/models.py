"""Small random Scenario Models, and the model's definition carried out by trying every set of changes."""

from itertools import combinations, product
from random import Random

from attrs import evolve

from railspec.domain import Duty, Gauges, Interval, Task
from railspec.solvers.scenario.library import (
    Capacity,
    Maintenance,
    Objective,
    ScenarioModel,
    Solution,
    TimedScenario,
    UrgentUnit,
    elementary_scenarios,
    independent,
    stays_of,
)

PERIOD = Interval(0, 40)
BUFFER = 3


def random_model(seed, units=2, *, extended=False):
    """Four duties with at most ten changes. `extended` adds optional maintenance, capacity and wear."""
    random = Random(seed)
    duties = {name: _duty(random) for name in "abcd"}
    maintenance = []
    for name in random.sample(sorted(duties), 3):
        duty, start = duties[name], random.randint(32, 34)
        maintenance.append(Maintenance(name, start, start + 3, "works"))
        if not extended or random.random() < 0.3:
            station = duty.station_at(start)
            duties[name] = evolve(duty, tasks=(*duty.tasks, Task("m", station, start, station, start + 3, 0)))
    stays = stays_of(duties, PERIOD)
    found = list(elementary_scenarios(stays, lambda _: random.randint(0, 9), buffer=BUFFER, most_units=3))
    random.shuffle(found)
    scenarios = [evolve(s, starts=s.starts[random.randrange(len(s.starts)) :][:2]) for s in found[:5]]
    urgent = [
        UrgentUnit(name, random.sample(maintenance, 2)) for name in random.sample(sorted(duties), units)
    ]
    if not extended:
        return ScenarioModel(PERIOD, duties, scenarios, maintenance, urgent)
    urgent = [
        evolve(unit, left=Gauges(metres=random.randint(8, 25)), may_end_on={random.choice("abcd"): Gauges(2)})
        for unit in urgent
    ]
    return ScenarioModel(
        PERIOD, duties, scenarios, maintenance, urgent, {"works": Capacity(random.randint(1, 2))}
    )


def _duty(random):
    station, tasks = random.choice("XY"), []
    for departs in sorted(random.sample(range(4, 30, 5), random.randint(1, 3))):
        here = tasks[-1].destination if tasks else station
        tasks.append(Task("t", here, departs, "XY"[here == "X"], departs + 2, random.randint(1, 9)))
    return Duty(station, tuple(tasks))


def all_independent(changes):
    return all(independent(one, other) for one, other in combinations(changes, 2))


def optimum(model, objective):
    """The least cost of any solution, or None."""
    every = sorted((TimedScenario(s, at) for s in model.scenarios for at in s.starts), key=lambda c: c.at)
    sets = [()]
    for change in every:
        sets += [(*chosen, change) for chosen in sets if all(independent(change, c) for c in chosen)]
    costs = []
    for changes in sets:
        moved = Solution(changes, {}, 0)
        goals = [[t for t in (*u.maintenance, None) if _ends_there(moved, u, t)] for u in model.urgent]
        for tasks in product(*goals):
            used = {unit.duty: task for unit, task in zip(model.urgent, tasks, strict=True) if task}
            costs.append(_cost(model, Solution(changes, used, 0), objective))
    return min((cost for cost in costs if cost is not None), default=None)


def cost_of(model, solution, objective):
    """What a solution really costs, or None if it is no solution."""
    return _cost(model, solution, objective) if all_independent(solution.changes) else None


def _ends_there(solution, unit, task):
    last = [
        unit.duty,
        *(duty for change, duty in solution.way(unit.duty) if not task or change.at < task.start),
    ]
    return last[-1] == task.duty if task else last[-1] in unit.may_end_on


def _cost(model, solution, objective):
    used = list(solution.maintenance.values())
    if len(set(used)) < len(used):
        return None
    for task in used:
        time = Interval(task.start, task.end)
        if any(task.duty in change.successor and change.time.overlaps(time) for change in solution.changes):
            return None
        capacity = model.capacity.get(task.workshop)
        if capacity and sum(other.start <= task.start < other.end for other in used) > capacity.tracks:
            return None
    paid = []
    for unit in model.urgent:
        if (changes := _changes_on_the_way(model, solution, unit)) is None:
            return None
        paid += changes
    return sum(change.scenario.cost for change in (paid if objective is Objective.PER_UNIT else set(paid)))


def _changes_on_the_way(model, solution, unit):
    goal = solution.maintenance.get(unit.duty)
    until = goal.start if goal else PERIOD.end
    way = [(change, duty) for change, duty in solution.way(unit.duty) if change.at < until]
    duties = [unit.duty, *(duty for _, duty in way)]
    times = [PERIOD.start, *(change.at for change, _ in way), until]
    tasks = [
        task
        for index, duty in enumerate(duties)
        for task in model.duties[duty].tasks
        if times[index] <= task.departs < times[index + 1]
    ]
    metres = sum(task.metres for task in tasks)
    if goal:
        arrives = goal in unit.maintenance and goal.duty == duties[-1]
    elif arrives := duties[-1] in unit.may_end_on:
        metres += unit.may_end_on[duties[-1]].metres
    passes_maintenance = any(task.train == "m" for task in tasks)
    is_worn_out = unit.left.metres is not None and metres > unit.left.metres
    return [change for change, _ in way] if arrives and not passes_maintenance and not is_worn_out else None
