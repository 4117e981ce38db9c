"""The executable side of the specification: Hypothesis strategies, and the conformance kit."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railspec.spec.conformance import assert_conforms, verify
    from railspec.spec.kit.report import Flaw, Report
    from railspec.spec.strategies import Case, known_cases, nets, plans, problems, schedules

__all__ = [
    "Case",
    "Flaw",
    "Report",
    "assert_conforms",
    "known_cases",
    "nets",
    "plans",
    "problems",
    "schedules",
    "verify",
]

_HOMES = {
    "conformance": ("assert_conforms", "verify"),
    "kit.report": ("Flaw", "Report"),
    "strategies": ("Case", "known_cases", "nets", "plans", "problems", "schedules"),
}
"""Each name is loaded on its first use, so that a solver's process need not import Hypothesis."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
            if name == home:
                return import_module(f"{__name__}.{home}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
