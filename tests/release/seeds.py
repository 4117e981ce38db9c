"""Invented documents that between them use every key. A release reads each, and writes its own copy.

A writer leaves out a key that has its default, so no value here is one.
"""

from tests.formats.samples import EVERY_KEY, TINY, changed

ZONE = EVERY_KEY["timezone"]
GAUGES = {"km": 120.5, "running_minutes": 60, "elapsed_minutes": 70}


def at(clock):
    """On the day of the tiny problem."""
    return f"2026-03-02T{clock}"


def _of_every_key(*keys):
    return {key: EVERY_KEY[key] for key in keys}


CHANGE = {"kind": "day", "assemblies": ["A", "B"], "at": at("07:30"), "station": "Aldermouth"}
BOOKING = {"assembly": "A", "type": "inspection", "workshop": "Works", "at": at("09:00")}
COST = {"changes": 40, "maintenance": 100}
BREACH = {"rule": "limit-exceeded", "message": "A is 70 km over.", "assemblies": ["A"], "at": at("13:00")}
CLAUSE = {"kind": "limit", "message": "Let A run 70 km more.", "assemblies": ["A"], "type": "inspection"}
CLAUSE |= {"workshop": "Works", "station": "Cindervale", "amount": 70, "unit": "km"}
PLAN = {
    "format": "railspec-plan/1",
    "changes": [CHANGE],
    "bookings": [BOOKING],
    "status": "optimal",
    "cost": COST,
    "bound": COST,
    "reason": "Invented, to use every key.",
    "reasons": [{"change": 1, "needed_by": ["A"], "without": [BREACH], "pinned": True, "crowded": True}],
    "alternatives": [{"changes": [CHANGE], "bookings": [BOOKING], "cost": COST}],
    "conflict": {"demands": [CLAUSE], "minimal": True},
    "remedies": [{"easings": [CLAUSE], "smallest": True}],
    "valid": False,
    "breaches": [BREACH],
    "easings": [CLAUSE],
    "least_harmful": True,
}

EVENTS = {
    "format": "railspec-events/1",
    "note": "Invented, to use every key.",
    "readings": [{"assembly": "C", "at": at("11:00"), "since": {"inspection": GAUGES}}],
    "cancellations": [{"train": "21", "departs": at("12:30"), "until": at("13:00")}],
    "exchanges": [{"assemblies": ["B", "C"], "at": at("13:10")}],
    "breakdowns": [{"assembly": "C", "at": at("11:30"), "needs_repair": "inspection"}],
}

OUT, BACK = (
    {key: value for key, value in ride.items() if key not in ("assemblies", "fixed", "diagrams")}
    for ride in EVERY_KEY["journeys"][0]["rides"]
)
DEMAND = {
    "format": "railspec-demand/1",
    **_of_every_key("note", "timezone", "period", "rules", "stations", "lines", "maintenance_types"),
    **_of_every_key("assembly_types", "workshops", "orders", "bookings"),
    "assemblies": [{"station": "Süd"} | assembly for assembly in EVERY_KEY["assemblies"]],
    "routings": [
        {
            "train": "1",
            "name": "Sprinter",
            "needs": ["regio"] * 2,
            "assemblies": ["007", "2950"],
            "rides": [OUT],
        },
        {"train": "2", "needs": ["regio"], "rides": [BACK]},
    ],
    "prices": {"per_km": 2, "per_standing_minute": 1},
    "turn_minutes": 5,
}
SERVICE = {"assembly": "007", "type": "check", "workshop": "works", "at": "2026-03-13T08:00"}
ALLOCATIONS = [
    ([["007", "2950"], ["2950"]], [SERVICE]),
    ([["007", "2950"], ["2950"]], []),
    ([["007", "2950"], ["2950"]], [SERVICE | {"at": "2026-03-13T07:30"}]),
    ([["2950", "007"], []], [SERVICE]),
]

FEED = {
    "agency": "agency_id,agency_name,agency_timezone\nop,Operator,Europe/Amsterdam\n",
    "routes": "route_id,route_short_name,route_type\nr,S1,2\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nSüd,Süd,52.0,5.0\nOst,Ost,52.0,6.0\n",
    "calendar_dates": "service_id,date,exception_type\nday,20260313,1\n",
    "trips": "trip_id,route_id,service_id,block_id\nt1,r,day,b1\nt2,r,day,b2\nt3,r,day,b3\n",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
    + "".join(
        f"t{n},1{n}:00:00,1{n}:00:00,Süd,1,0\nt{n},1{n}:50:00,1{n}:50:00,Ost,2,70500\n" for n in (1, 2, 3)
    ),
}
REGIME = {
    "format": "railspec-regime/1",
    **_of_every_key("note", "rules", "stations", "lines", "maintenance_types", "workshops", "bookings"),
    "turn_minutes": 7,
    "day_change": {"minutes": 10, "cost": 45},
    "night_change": {"minutes": 25, "cost": 6},
    "assembly_types": [EVERY_KEY["assembly_types"][0] | {"routes": ["S1"]}],
    "wear": {"up_to_percent": 40, "seed": 1},
    "assemblies": [
        {"trip": "t1", "since": {"check": GAUGES}},
        {"block": "b2", "reserve": {"check": GAUGES}},
        EVERY_KEY["assemblies"][2],
    ],
    "orders": [EVERY_KEY["orders"][0] | {"assembly": "spare"}],
}

OPTIONS = {
    "format": "railspec-rotation-options/1",
    "note": "Invented, to use every key.",
    "days": 1,
    "terms": {"turn_minutes": 5, "short_turn_minutes": 40, "short_turn_cost": 21, "coupling_minutes": 11}
    | {"coupling_cost": 51, "empty_rides": False, "empty_cost_per_km": 5, "irregular_cost": 52},
    "fleets": [
        {"id": "regio", "maintenance": "inspection", "km": 900, "cost_per_day": 1500, "cost_per_km": 3}
    ],
    "trains": [{"trains": ["11"], "compositions": [["regio", "regio"]]}],
}
CAUSES = "vehicles", "km", "empty_km", "coupling", "short_turns", "services", "irregularity"
STEP = {"trip": "unheard of", "place": 1, "workshop": "Works", "wraps": 1}
ROTATION = {
    "format": "railspec-rotation/1",
    "status": "feasible",
    "bound": 21,
    "pruned": True,
    "gap": 0.25,
    "reason": "Invented, to use every key.",
    "rotations": [
        {"vehicles": 1, "empty_km": 2.5, "services": 1, "cost": 28}
        | {"costs": {cause: n for n, cause in enumerate(CAUSES, start=1)}}
        | {"cycles": [{"fleet": "regio", "steps": [STEP]}]}
    ],
}

READINGS = (
    "assembly,type,odometer,odometer_at_service,serviced_at,km,running_minutes,elapsed_minutes\n"
    "A,inspection,409800.5,409750,2026-02-27 06:00,,300,\n"
    "B,,,,,9990,,5000\n"
    "C,inspection,,,,6100,,\n"
)

DOCUMENTS = {
    "problem": EVERY_KEY,
    "tiny": TINY,
    "no-way": changed("assemblies.0.since.inspection.km", 9990),
    "plan": PLAN,
    "empty-plan": {"format": "railspec-plan/1"},
    "off-grid-plan": changed(
        "changes.0.at", at("07:31"), base={"format": PLAN["format"], "changes": [CHANGE]}
    ),
    "events": EVENTS,
    "demand": DEMAND,
    "regime": REGIME,
    "options": OPTIONS,
    "options-with-empty-rides": changed("terms.empty_rides", True, base=OPTIONS),
    "options-with-a-low-limit": changed("terms.empty_rides", True, "fleets.0.km", 200, base=OPTIONS),
    "rotation": ROTATION,
}
