"""Cyclic rosters, after Grimm et al.: the problem of a timetable, and a checker that needs no solver."""

from railspec.planning.rotation.check import RotationVerdict, check_rotation
from railspec.planning.rotation.timetable import FleetOptions, RotationOptions, TrainOptions, rotation_problem

__all__ = [
    "FleetOptions",
    "RotationOptions",
    "RotationVerdict",
    "TrainOptions",
    "check_rotation",
    "rotation_problem",
]
