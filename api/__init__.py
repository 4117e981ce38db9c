"""The everyday API of railspec. Each name is loaded on its first use, so this import costs nothing."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railspec.domain import Booking, Change, DayChange, EmptyRide, NightChange, Order, RoundTrip
    from railspec.formats import InputError, read_plan, read_problem, write_plan, write_problem
    from railspec.formats.gtfs import import_gtfs
    from railspec.planning import (
        Answer,
        Cost,
        Plan,
        Problem,
        Rule,
        Rules,
        Status,
        Verdict,
        Violation,
        apply_changes,
        auditing,
        check,
        cost_of,
        gen_changes,
        is_necessary,
        is_possible,
        is_sufficient,
    )
    from railspec.solvers import Feature, replan, solve
    from railspec.spec import assert_conforms, verify

__all__ = [
    "Answer",
    "Booking",
    "Change",
    "Cost",
    "DayChange",
    "EmptyRide",
    "Feature",
    "InputError",
    "NightChange",
    "Order",
    "Plan",
    "Problem",
    "RoundTrip",
    "Rule",
    "Rules",
    "Status",
    "Verdict",
    "Violation",
    "apply_changes",
    "assert_conforms",
    "auditing",
    "check",
    "cost_of",
    "gen_changes",
    "import_gtfs",
    "is_necessary",
    "is_possible",
    "is_sufficient",
    "read_plan",
    "read_problem",
    "replan",
    "solve",
    "verify",
    "write_plan",
    "write_problem",
]

_HOMES = ("domain", "planning", "formats", "solvers", "formats.gtfs", "spec")
"""The packages that offer those names, the quickest to load first."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if name in (package := import_module(f"{__name__}.{home}")).__all__:
                return getattr(package, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
