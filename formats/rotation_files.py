"""The options of a roster, ``railspec-rotation-options/1``, and its result, ``railspec-rotation/1``."""

import math
from typing import Any

from attrs import frozen

from railspec.domain.axioms import Fault
from railspec.domain.network import Metres
from railspec.domain.rotation import Cycle, Rotation
from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, dump_json, read_json, write_atomically
from railspec.formats.keys import in_file
from railspec.planning.plan import Status
from railspec.planning.problem import Problem
from railspec.planning.rotation.answer import Choice, RotationAnswer
from railspec.planning.rotation.check import RotationCost
from railspec.planning.rotation.timetable import RotationOptions, option_faults

__all__ = ["read_rotation_options", "read_rotations", "write_rotations"]

OPTIONS_FORMAT = "railspec-rotation-options/1"
ROTATION_FORMAT = "railspec-rotation/1"


@frozen(kw_only=True)
class RotationEntry:
    """A rotation in the file. All but its cycles are claims, which are never trusted."""

    vehicles: int | None = None
    empty_km: Metres | None = None
    services: int | None = None
    cost: int | None = None
    costs: RotationCost | None = None
    cycles: tuple[Cycle, ...]


@frozen
class RotationFile:
    """The keys of the file."""

    status: Status | None = None
    bound: int | None = None
    pruned: bool = False
    gap: float | None = None
    unavoidable_cost: int | None = None
    avoidable_gap: float | None = None
    reason: str | None = None
    rotations: tuple[RotationEntry, ...] = ()


def read_rotation_options(path: FilePath, problem: Problem) -> RotationOptions:
    """Read the options for a problem, or raise InputError with all their faults."""
    options = decode(RotationOptions, without_format(read_json(path), OPTIONS_FORMAT, str(path)), str(path))
    if faults := [Fault("options", in_file(place), text) for place, text in option_faults(problem, options)]:
        raise InputError(str(path), faults)
    return options


def read_rotations(path: FilePath) -> tuple[Rotation, ...]:
    """The rotations in a file, without its claims."""
    file = decode(RotationFile, without_format(read_json(path), ROTATION_FORMAT, str(path)), str(path))
    return tuple(Rotation(entry.cycles) for entry in file.rotations)


def write_rotations(answer: RotationAnswer, path: FilePath) -> None:
    """Write a rotation file, all or nothing."""
    write_atomically(path, dump_json(rotations_to_json(answer)))


def rotations_to_json(answer: RotationAnswer) -> dict[str, Any]:
    """The document of an answer, ready for `json.dumps`."""
    file = RotationFile(
        status=answer.status,
        bound=answer.bound,
        pruned=answer.pruned,
        gap=_rounded_up(answer.gap),
        unavoidable_cost=None if answer.bound is None else answer.unavoidable_cost,
        avoidable_gap=_rounded_up(answer.avoidable_gap),
        reason=answer.reason,
        rotations=tuple(map(_entry, answer.choices)),
    )
    return {"format": ROTATION_FORMAT, **encode(file, "UTC")}


def _rounded_up(gap: float | None) -> float | None:
    """So that a gap which is open never reads as none."""
    return None if gap is None else math.ceil(gap * 10**6) / 10**6


def _entry(choice: Choice) -> RotationEntry:
    return RotationEntry(
        vehicles=choice.figures.vehicles,
        empty_km=choice.figures.empty_metres,
        services=choice.figures.services,
        cost=choice.cost,
        costs=choice.figures.cost,
        cycles=choice.rotation.cycles,
    )
