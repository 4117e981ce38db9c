"""Pins: changes that every plan must make."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve

from railspec.domain.changes import Change
from railspec.domain.exchange import Exchange
from railspec.planning.diagram_names import duty_names
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class Pins(OptionalRule):
    feature = Feature.PINS

    def is_used(self, problem: Problem) -> bool:
        return bool(problem.pins)

    def roster_violations(self, problem: Problem, exchanges: Sequence[Exchange]) -> Iterator[Violation]:
        for pin in problem.pins:
            if not any(exchange.makes(pin) for exchange in exchanges):
                what = "a change of the duties" if pin.back is None else "a round trip on the duty"
                change = f"{what} of {duty_names(problem, pin.duties, pin.at)}"
                message = f"At {problem.when(pin.at)}, {change} is pinned but not made."
                yield Violation(Rule.PIN_MISSED, message, pin.duties, pin.at, pin.station)

    def rewritten(self, problem: Problem, changes: Sequence[Change]) -> Mapping[str, Any]:
        return {"pins": ()}


def pinned_changes(problem: Problem) -> list[Change]:
    """The plan that makes the pinned changes and no other, in time order."""
    on_duty: dict[str, str] = {}
    changes = []
    distinct = dict.fromkeys(evolve(pin, duties=min(pin.duties, pin.duties[::-1])) for pin in problem.pins)
    for pin in sorted(distinct, key=lambda pin: (pin.at, pin.duties)):
        names = [on_duty.get(duty, duty) for duty in pin.duties]
        on_duty.update(zip(pin.duties, reversed(names), strict=True))
        changes.append(pin.made_by(*names))
    return changes


RULE = Pins()
