"""Shunting windows: hours of the day in which a change at a station costs more, or is forbidden."""

from collections.abc import Iterator

from railspec.domain.exchange import Exchange
from railspec.domain.network import ShuntingWindow
from railspec.domain.time import DAY, clock_time
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule

EVERY_CLOCK_TIME = 3 * DAY
"""In this many minutes the clock shows every time of day, even across a clock change."""


class ShuntingWindows(OptionalRule):
    feature = Feature.SHUNTING_WINDOWS
    is_local = True

    def is_used(self, problem: Problem) -> bool:
        return any(station.shunting_windows for station in problem.net.stations)

    def change_breaches(self, problem: Problem, exchange: Exchange) -> Iterator[Breach]:
        for station, window in windows_met(problem, exchange):
            if window.forbidden:
                cause = f"{problem.names.station(station)} forbids changes from {window}"
                yield Rule.SHUNTING_FORBIDDEN, cause, None

    def change_cost(self, problem: Problem, exchange: Exchange) -> int:
        return sum(window.extra_cost for _, window in windows_met(problem, exchange))


def windows_met(problem: Problem, exchange: Exchange) -> Iterator[tuple[str, ShuntingWindow]]:
    """The shunting windows of its stations into which any minute of a change falls."""
    minutes = range(exchange.time.start, exchange.time.end)[:EVERY_CLOCK_TIME]
    for station in sorted(set(exchange.stations)):
        for window in problem.net.station[station].shunting_windows:
            if any(clock_time(minute, problem.timezone) in window for minute in minutes):
                yield station, window


RULE = ShuntingWindows()
