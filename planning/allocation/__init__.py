"""Allocating a fleet with no roster to keep: the demand, and a checker that needs no solver."""

from railspec.planning.allocation.check import AllocationVerdict, check_allocation
from railspec.planning.allocation.demand import Demand, demand_of

__all__ = ["AllocationVerdict", "Demand", "check_allocation", "demand_of"]
