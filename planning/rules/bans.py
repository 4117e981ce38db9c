"""Bans: times in which no change may be made, at a station, of some duties, or at all."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve

from railspec.domain.changes import Ban, Change, successor
from railspec.domain.exchange import Exchange
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule


class Bans(OptionalRule):
    feature = Feature.BANS
    is_local = True

    def is_used(self, problem: Problem) -> bool:
        return bool(problem.bans)

    def change_breaches(self, problem: Problem, exchange: Exchange) -> Iterator[Breach]:
        for ban in problem.bans:
            if ban.forbids(exchange.time, exchange.stations, exchange.runs):
                yield Rule.CHANGE_BANNED, f"it falls under the ban from {problem.spell(ban)}", None

    def rewritten(self, problem: Problem, changes: Sequence[Change]) -> Mapping[str, Any]:
        return {"bans": tuple(piece for ban in problem.bans for piece in renamed(ban, changes))}


def renamed(ban: Ban, changes: Sequence[Change]) -> Iterator[Ban]:
    """A ban under the new names of its duties, in pieces if they change hands while it lasts."""
    start, names = ban.start, tuple(successor(name, changes, ban.start) for name in ban.duties)
    for at in sorted({change.at for change in changes if change.at in ban}):
        if (then := tuple(successor(name, changes, at) for name in ban.duties)) != names:
            yield evolve(ban, start=start, end=at, duties=names)
            start, names = at, then
    yield evolve(ban, start=start, duties=names)


RULE = Bans()
