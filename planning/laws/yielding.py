"""Postconditions for a function that gives its results one at a time."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypeVar, cast

from icontract import ensure

from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

Generating = TypeVar("Generating", bound=Callable[[Problem], Iterator[Plan]])


def for_each_yielded(function: Generating) -> Generating:
    """Enforce the postconditions of a function on each plan that it yields, and not on the iterator.

    In them, `result` is that plan and `earlier` holds those before it. One that does not speak of `result`
    is enforced after the last plan.
    """

    def each(problem: Problem, earlier: list[Plan], plan: Plan) -> Plan:
        return plan

    def at_the_end(problem: Problem, earlier: list[Plan]) -> None:
        pass

    stated: list[Any] = vars(function)["__postconditions__"]
    for contract in stated:
        enforce = ensure(contract.condition, contract.description, enabled=True)
        if "result" in contract.condition_args:
            each = enforce(each)
        else:
            at_the_end = enforce(at_the_end)

    def checked(problem: Problem, plans: Iterator[Plan]) -> Iterator[Plan]:
        earlier: list[Plan] = []
        for plan in plans:
            yield each(problem, earlier, plan)
            earlier.append(plan)
        at_the_end(problem, earlier)

    @wraps(function)
    def wrapper(problem: Problem) -> Iterator[Plan]:
        return checked(problem, function(problem))

    vars(wrapper)["__postconditions__"] = stated[:]
    stated.clear()
    return cast(Generating, wrapper)
