"""The demand file, ``railspec-demand/1``."""

from typing import Any

from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.files import FilePath, dump_json, read_json, write_atomically
from railspec.planning.allocation.demand import Demand
from railspec.planning.problem import timezone_faults

__all__ = ["DEMAND_FORMAT", "demand_from_json", "read_demand", "write_demand"]

DEMAND_FORMAT = "railspec-demand/1"
"""The value of `format` in a demand file."""


def read_demand(path: FilePath) -> Demand:
    """Read a demand file, or raise InputError with all its faults."""
    return demand_from_json(read_json(path), str(path))


def write_demand(demand: Demand, path: FilePath) -> None:
    """Write a demand file, all or nothing."""
    write_atomically(path, dump_json({"format": DEMAND_FORMAT, **encode(demand, demand.timezone)}))


def demand_from_json(document: Any, source: str = "demand") -> Demand:
    """The demand in a parsed JSON document. `source` names it in messages."""
    body = without_format(document, DEMAND_FORMAT, source)
    timezone = body.get("timezone")
    if not isinstance(timezone, str) or any(timezone_faults(timezone)):
        timezone = "UTC"  # a bad one is reported with the other faults
    return decode(Demand, body, source, timezone)
