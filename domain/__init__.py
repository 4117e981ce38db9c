"""The values of the RAISE model: frozen, and lawful from the moment they are made.

Time is whole minutes, distance whole metres and cost whole numbers. The paper's functions live in the
modules of their schemes; ``spec/symbols.md`` maps each symbol to its code.
"""

from railspec.domain.axioms import AxiomError, Fault
from railspec.domain.changes import (
    Ban,
    Change,
    ChangeKind,
    DayChange,
    EmptyRide,
    EmptyRideTerms,
    NightChange,
    Occupation,
    Pin,
    RoundTrip,
)
from railspec.domain.duty import Duty, Stand, Task
from railspec.domain.maintenance import (
    AssemblyType,
    Booking,
    ExchangeDifficulty,
    MaintenanceType,
    Order,
    Requirement,
    Service,
    Shift,
    Workshop,
)
from railspec.domain.network import ChangeTerms, Line, Net, Route, ShuntingWindow, Station
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import DailyWindow, Interval, Weekday, instant, local_time
from railspec.domain.train import Assembly, Position
from railspec.domain.wear import Gauge, GaugePrices, Gauges
from railspec.domain.zones import time_zone

__all__ = [
    "Assembly",
    "AssemblyType",
    "AxiomError",
    "Ban",
    "Booking",
    "Change",
    "ChangeKind",
    "ChangeTerms",
    "DailyWindow",
    "DayChange",
    "Duty",
    "EmptyRide",
    "EmptyRideTerms",
    "ExchangeDifficulty",
    "Fault",
    "Gauge",
    "GaugePrices",
    "Gauges",
    "Interval",
    "Journey",
    "Line",
    "MaintenanceType",
    "Net",
    "NightChange",
    "Occupation",
    "Order",
    "Pin",
    "Position",
    "Requirement",
    "Ride",
    "RoundTrip",
    "Route",
    "Schedule",
    "Service",
    "Shift",
    "ShuntingWindow",
    "Stand",
    "Station",
    "Task",
    "Weekday",
    "Workshop",
    "instant",
    "local_time",
    "time_zone",
]
