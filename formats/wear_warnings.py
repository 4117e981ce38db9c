"""What is doubtful in the wear that a file gives."""

import warnings
from collections.abc import Sequence
from itertools import product

from railspec.domain.network import in_km
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.formats.errors import InputWarning, NoReadingWarning
from railspec.planning.problem import Problem

NAMED = 10
NO_READING = "no reading at all, so counted as just serviced"


def warn_of_wear(problem: Problem, source: str, lacking: Sequence[str]) -> None:
    """Name the assemblies that are `lacking` a reading, and those whose readings disagree."""
    warn_of_no_reading(source, lacking)
    stale = [
        f"{assembly.id} ({light} within {heavy})"
        for assembly in problem.assemblies
        for heavy, light in product(assembly.since, problem.type_of(assembly.id).requires)
        if light in problem.covers[heavy]
        and any(assembly.worn(light, gauge) > amount for gauge, amount in assembly.since[heavy].named())
    ]
    advice = "stated wear is not reset, so give each exam's odometer and date instead"
    warn(source, f"more wear than since the service that includes it; {advice}", stale)


def warn_of_no_reading(source: str, lacking: Sequence[str]) -> None:
    warn(source, NO_READING, lacking, NoReadingWarning)


def unread(problem: Problem) -> list[str]:
    """Each assembly that has no reading on any gauge of some limit, with those maintenance types."""
    found = []
    for assembly in problem.assemblies:
        lacking = [
            work
            for work, limit in problem.type_of(assembly.id).requires.items()
            if any(limit.named()) and not any(assembly.since.get(work, NO_GAUGES).named())
        ]
        if lacking:
            found.append(f"{assembly.id} ({', '.join(lacking)})")
    return found


def implausible(problem: Problem, names: Sequence[str]) -> list[str]:
    """Those that are at more than twice a limit."""
    return [
        f"{name} ({in_km(metres)} since {work})"
        for name in names
        for work, limit in problem.type_of(name).requires.items()
        if limit.metres and (metres := problem.assembly[name].worn(work, Gauge.DISTANCE)) > 2 * limit.metres
    ]


def some(names: Sequence[str]) -> str:
    return ", ".join(names[:NAMED]) + (f" and {len(names) - NAMED:,} more" if len(names) > NAMED else "")


def warn(source: str, what: str, names: Sequence[str], kind: type[Warning] = InputWarning) -> None:
    if names:
        warnings.warn(f"{source}: {some(names)}: {what}", kind, stacklevel=3)
