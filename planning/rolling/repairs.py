"""Repairs that are no planned exam: each becomes a maintenance type, which workshops offer."""

from collections.abc import Sequence
from typing import TypeVar

from attrs import evolve

from railspec.domain.axioms import Fault
from railspec.domain.events import Defect, Events, LineFailure
from railspec.domain.maintenance import MaintenanceType, Service
from railspec.planning.problem import Problem
from railspec.planning.rolling.outcome import RollError, refuse

Repair = TypeVar("Repair", Defect, LineFailure)


def with_repairs(problem: Problem, events: Events) -> tuple[Problem, Events]:
    """The problem that offers every repair, and the events with each repair under the name of its type."""
    defects, failures = [], []
    for index, defect in enumerate(events.defects):
        problem, defect = _offered(problem, defect, defect.workshop, ("defects", index))
        defects.append(defect)
    for index, failure in enumerate(events.failures):
        problem, failure = _offered(problem, failure, None, ("failures", index))
        failures.append(failure)
    return problem, evolve(events, defects=tuple(defects), failures=tuple(failures))


def _offered(
    problem: Problem, event: Repair, workshop: str | None, place: tuple[str, int]
) -> tuple[Problem, Repair]:
    minutes, kind = event.minutes, problem.assembly[event.assembly].type
    if minutes is None:
        refuse([((*place, "workshop"), "a repair at one workshop must give its minutes")] if workshop else [])
        return problem, event
    serving = [shop.id for shop in problem.workshops if any(s.assembly_type == kind for s in shop.services)]
    where = serving if workshop is None else [workshop]
    if not where:
        refuse([(place, f"no workshop serves type {kind}, so name the one that does this repair")])
    service = _service(problem, Service(kind, event.needs_repair, minutes), where, place)
    return _offering(problem, service, where), evolve(event, needs_repair=service.type)


def _service(problem: Problem, wanted: Service, where: Sequence[str], place: tuple[str, int]) -> Service:
    """A name that other work has taken gets the minutes added, and then the workshops."""
    name, kind, minutes = wanted.type, wanted.assembly_type, wanted.minutes
    for title in name, f"{name} ({minutes} min)", f"{name} ({minutes} min, {', '.join(where)})":
        offers = {shop.id: s.minutes for shop in problem.workshops if (s := shop.service(kind, title))}
        if offers != dict.fromkeys(where, minutes) and title in problem.assembly_type[kind].requires:
            refuse([((*place, "minutes"), f"must be left out, since {title} is a planned exam")])
        if offers in ({}, dict.fromkeys(where, minutes)):
            return evolve(wanted, type=title)
    raise RollError([Fault("event", place, f"{title} is other work already; give this repair another name")])


def _offering(problem: Problem, service: Service, where: Sequence[str]) -> Problem:
    new = () if service.type in problem.covers else (MaintenanceType(service.type),)
    shops = tuple(
        evolve(shop, services=(*shop.services, service))
        if shop.id in where and not shop.service(service.assembly_type, service.type)
        else shop
        for shop in problem.workshops
    )
    return evolve(problem, maintenance_types=(*problem.maintenance_types, *new), workshops=shops)
