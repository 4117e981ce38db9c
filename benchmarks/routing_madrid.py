"""Line C5 of Madrid as a demand, under the regime of Andrés et al.

The 300 trips of a weekday are those of CRTM's feed of 2018. From the paper come a check of 120 minutes every
1,152 km or 24 running hours, one of 300 minutes every 8,064 km or 168 running hours, and random initial wear.

All else is assumed: one assembly to a train, the 32 assemblies and the empty rides that the GTFS import
makes, 3 new spares, 3 depots of 2 tracks, turns of 4 minutes and a 10-minute grid. The prices are 1 per km,
2 per standing minute, and 215 and 537 for the checks, after the paper's ratios of 3 and 5 to a trip.
"""

import json
import tempfile
from datetime import date
from pathlib import Path

from attrs import evolve

from railspec.domain.allocation import Prices
from railspec.formats.gtfs import import_gtfs
from railspec.planning.allocation import Demand, demand_of

MONDAY = date(2018, 2, 19)
TRIP_COST = 43
"""A trip of average length, at 1 per km. The paper prices a check at five trips, and a stand at three."""
PRICES = Prices(per_km=1, per_standing_minute=2)
"""An hour's standing costs about three trips."""
DEPOTS = "MOSTOLES EL SOTO", "FUENLABRADA", "HUMANES"
SPARES_PER_DEPOT = 1


def regime(seed: int) -> dict:
    services = [
        {"type": "DI", "minutes": 120, "cost": 5 * TRIP_COST},
        {"type": "MI", "minutes": 300, "cost": 5 * TRIP_COST * 300 // 120},
    ]
    limits = {"DI": {"km": 1152, "running_minutes": 24 * 60}, "MI": {"km": 8064, "running_minutes": 168 * 60}}
    return {
        "format": "railspec-regime/1",
        "rules": {"step_minutes": 10},
        "day_change": {"minutes": 10, "cost": 40},
        "night_change": {"minutes": 20, "cost": 5},
        "maintenance_types": [{"id": "DI"}, {"id": "MI", "includes": ["DI"]}],
        "assembly_types": [{"id": "unit", "requires": limits}],
        "workshops": [{"id": name, "station": name, "tracks": 2, "services": services} for name in DEPOTS],
        "wear": {"up_to_percent": 100, "seed": seed},
        "assemblies": [
            {"id": f"spare-{i}", "station": name} for i, name in enumerate(DEPOTS * SPARES_PER_DEPOT)
        ],
    }


def madrid_problem(feed: Path, days: int, seed: int = 0):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "regime.json")).write_text(json.dumps(regime(seed)))
        return import_gtfs(feed, MONDAY, days=days, routes=["C5"], regime=path).problem


def madrid(feed: Path, days: int, seed: int = 0) -> Demand:
    """Every trip is a routing, and so is each empty ride that the import needs to balance the terminals."""
    return evolve(demand_of(madrid_problem(feed, days, seed), PRICES), turn_minutes=4)


def without_maintenance(demand: Demand) -> Demand:
    return evolve(demand, assembly_types=tuple(evolve(kind, requires={}) for kind in demand.assembly_types))
