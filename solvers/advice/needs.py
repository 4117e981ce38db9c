"""The demands of sufficiency. Easing one never takes a plan away, and never makes a plan impossible."""

from collections.abc import Mapping
from typing import TypeVar

from attrs import evolve

from railspec.domain.axioms import FrozenMap
from railspec.domain.maintenance import AssemblyType, Requirement
from railspec.domain.time import spell_minutes
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauge, GaugePrices, Gauges
from railspec.planning.advice import Clause
from railspec.planning.diagram_names import duty_names
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import due
from railspec.solvers.advice.easing import Amount, Demand, Draft, all_or_nothing

UNITS = {Gauge.DISTANCE: ("km", 1000), Gauge.RUNNING: ("minutes", 1), Gauge.ELAPSED: ("minutes", 1)}
"""The unit in which each gauge is eased, and its size."""

LARGEST_LIMIT = 10**9

OnGauges = TypeVar("OnGauges", Requirement, Gauges, GaugePrices)


def needs(problem: Problem) -> list[Demand]:
    """The gravest first: repairs, limits by importance, being due, orders by time, reserves, handovers."""
    limits = sorted(
        (
            (kind, maintenance_type, gauge)
            for kind in problem.assembly_types
            for maintenance_type, requirement in kind.requires.items()
            for gauge, _ in requirement.named()
        ),
        key=lambda limit: -limit[0].importance(limit[1]),
    )
    meters = [
        (assembly, maintenance_type, gauge, kind.requires[maintenance_type].not_before[gauge] or 0)
        for kind, maintenance_type, gauge in limits
        for assembly in problem.assemblies
        if assembly.type == kind.id
    ]
    orders = sorted(range(len(problem.orders)), key=lambda index: problem.orders[index].by)
    return [
        *(_repair(assembly) for assembly in problem.assemblies if assembly.needs_repair),
        *(_limit(*limit) for limit in limits),
        *(
            _wear(a, maintenance_type, gauge, least)
            for a, maintenance_type, gauge, least in meters
            if a.worn(maintenance_type, gauge) > least
        ),
        *(
            _due(name, maintenance_type)
            for name in problem.assembly
            for maintenance_type in due(problem, name)
        ),
        *(_order(problem, index) for index in orders),
        *(
            _reserve(problem, assembly, maintenance_type, gauge)
            for assembly, maintenance_type, gauge, _ in meters
            if maintenance_type in assembly.reserve and assembly.reserve[maintenance_type][gauge] is not None
        ),
        *(
            _handover(kind, maintenance_type, gauge)
            for kind, maintenance_type, gauge in limits
            if kind.requires[maintenance_type].handover[gauge] is not None
        ),
    ]


def _repair(assembly: Assembly) -> Demand:
    name, maintenance_type = assembly.id, assembly.needs_repair

    def waive(draft: Draft) -> None:
        draft.assemblies[name] = evolve(draft.assemblies[name], needs_repair=None)

    clause = Clause(
        "repair",
        f"{name} may carry no passengers until it has had its {maintenance_type}.",
        (name,),
        maintenance_type,
    )
    return all_or_nothing(clause, waive, f"Repair {name} where it stands, before its first ride.")


def _limit(kind: AssemblyType, maintenance_type: str, gauge: Gauge) -> Demand:
    (unit, size), limit = UNITS[gauge], kind.requires[maintenance_type][gauge] or 0

    def ease(draft: Draft, amount: Amount) -> None:
        old = draft.requirement(kind.id, maintenance_type)
        new = _unlimited(old, gauge) if amount is None else _set(old, gauge, limit + amount * size)
        draft.require(kind.id, maintenance_type, new)

    def remedy(amount: Amount) -> str:
        what = f"the {maintenance_type} limit of type {kind.id}, now {gauge.spell(limit)}"
        return f"Lift {what}." if amount is None else f"Raise {what}, by {gauge.spell(amount * size)}."

    ceiling, most = kind.requires[maintenance_type].ceiling(gauge) or 0, LARGEST_LIMIT - -(-limit // size)
    message = f"Type {kind.id} needs its {maintenance_type} at least every {gauge.spell(ceiling)}."
    return Demand(Clause("limit", message, type=maintenance_type), ease, remedy, most, unit)


def _unlimited(old: Requirement, gauge: Gauge) -> Requirement:
    return evolve(
        old,
        grace=_set(old.grace, gauge, None),
        grace_cost=_set(old.grace_cost, gauge, 0),
        unused_cost=_set(old.unused_cost, gauge, 0),
        handover=_set(old.handover, gauge, None),
        **{gauge.value: None},  # type: ignore[arg-type]
    )


def _wear(assembly: Assembly, maintenance_type: str, gauge: Gauge, least: int) -> Demand:
    """Less wear is the same as a higher limit until the next service. Below `least` that comes too early."""
    name, worn, (unit, size) = assembly.id, assembly.worn(maintenance_type, gauge), UNITS[gauge]

    def spared(amount: Amount) -> int:
        return worn - least if amount is None else min(amount * size, worn - least)

    def ease(draft: Draft, amount: Amount) -> None:
        now = draft.assemblies[name]
        draft.assemblies[name] = evolve(
            now, since=_with(now.since, maintenance_type, gauge, worn - spared(amount))
        )

    def remedy(amount: Amount) -> str:
        return f"Allow {name} {gauge.spell(spared(amount))} more before its next {maintenance_type}."

    clause = Clause(
        "wear",
        f"{name} starts {gauge.spell(worn)} after its last {maintenance_type}.",
        (name,),
        maintenance_type,
    )
    return Demand(clause, ease, remedy, -(-(worn - least) // size), unit)


def _due(name: str, maintenance_type: str) -> Demand:
    clause = Clause(
        "due",
        f"{name} is due for {maintenance_type}, so it must be booked for that.",
        (name,),
        maintenance_type,
    )
    remedy = f"Let {name} wait for its {maintenance_type} until after the period, within its limits."
    return all_or_nothing(clause, lambda draft: draft.excused.add((name, maintenance_type)), remedy)


def _order(problem: Problem, index: int) -> Demand:
    order = problem.orders[index]

    def ease(draft: Draft, amount: Amount) -> None:
        if amount is None:
            del draft.lists["orders"][index]
        else:
            draft.lists["orders"][index] = evolve(order, by=order.by + amount)

    def remedy(amount: Amount) -> str:
        what = f"the order for the {order.type} of {order.assembly}"
        if amount is None:
            return f"Put off {what}, now by {problem.when(order.by)}, until after the period."
        return f"Put off {what} by {spell_minutes(amount)}, to {problem.when(order.by + amount)}."

    message = f"{order.assembly} has an order for {order.type} by {problem.when(order.by)}."
    clause = Clause("order", message, (order.assembly,), order.type)
    return Demand(clause, ease, remedy, max(0, problem.period.end - order.by), "minutes")


def _reserve(problem: Problem, assembly: Assembly, maintenance_type: str, gauge: Gauge) -> Demand:
    name, reserve, (unit, size) = assembly.id, assembly.reserve[maintenance_type][gauge] or 0, UNITS[gauge]
    duty = duty_names(problem, (name,), problem.period.end)

    def ease(draft: Draft, amount: Amount) -> None:
        now, left = draft.assemblies[name], None if amount is None else reserve - amount * size
        draft.assemblies[name] = evolve(now, reserve=_with(now.reserve, maintenance_type, gauge, left))

    def remedy(amount: Amount) -> str:
        what = f"the {maintenance_type} reserve of the duty of {duty}, now {gauge.spell(reserve)}"
        return f"Drop {what}." if amount is None else f"Lower {what}, by {gauge.spell(amount * size)}."

    runs = f"The duty of {duty} runs {gauge.spell(reserve)} after the period"
    message = f"{runs}, before its next {maintenance_type}."
    return Demand(Clause("reserve", message, (name,), maintenance_type), ease, remedy, reserve // size, unit)


def _handover(kind: AssemblyType, maintenance_type: str, gauge: Gauge) -> Demand:
    (unit, size), wanted = UNITS[gauge], kind.requires[maintenance_type].handover[gauge] or 0

    def ease(draft: Draft, amount: Amount) -> None:
        old = draft.requirement(kind.id, maintenance_type)
        left = None if amount is None or old[gauge] is None else wanted - amount * size  # or it has no limit
        draft.require(kind.id, maintenance_type, evolve(old, handover=_set(old.handover, gauge, left)))

    def remedy(amount: Amount) -> str:
        what = f"the {maintenance_type} handover of type {kind.id}, now {gauge.spell(wanted)}"
        return f"Drop {what}." if amount is None else f"Lower {what}, by {gauge.spell(amount * size)}."

    must = f"Every assembly of type {kind.id} must end the period with {gauge.spell(wanted)} left"
    clause = Clause("handover", f"{must} before its next {maintenance_type}.", type=maintenance_type)
    return Demand(clause, ease, remedy, wanted // size, unit)


def _with(
    readings: Mapping[str, Gauges], maintenance_type: str, gauge: Gauge, value: int | None
) -> Mapping[str, Gauges]:
    return FrozenMap({**readings, maintenance_type: _set(readings[maintenance_type], gauge, value)})


def _set(gauges: OnGauges, gauge: Gauge, value: int | None) -> OnGauges:
    return evolve(gauges, **{gauge.value: value})  # type: ignore[arg-type]
