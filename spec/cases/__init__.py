"""Seeded generators of whole problems, in the shape of published test cases."""

from railspec.spec.cases.ktx import ktx_case
from railspec.spec.cases.sprinter import sprinter_case

__all__ = ["ktx_case", "sprinter_case"]
