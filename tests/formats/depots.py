"""The example depot and a smaller railway of diagrams, as sheets that a test can edit."""

from railspec.formats import read_problem
from railspec.planning.features import Feature
from tests.formats.samples import folder_of
from tests.shared import ROOT

DEPOT_RULES = {Feature.ROUND_TRIPS, Feature.OVERDUE_RUNS_EMPTY, Feature.HANDOVER, Feature.SHUNTING_TIME}
EXAMPLE = ROOT / "examples/depot"
DEPOT = {path.stem: path.read_text(encoding="utf-8") for path in EXAMPLE.iterdir()}
HEADER = "diagram,days,train,from,departs,to,arrives,next,position\n"
SMALL = {
    "settings": "key,value\ntimezone,Europe/London\nperiod_start,2026-03-02 05:00\ndays,2\n",
    "stations": "id\nA\nB\n",
    "lines": "between_1,between_2,km,minutes\nA,B,30,30\n",
    "assembly_types": "id\nunit\n",
    "assemblies": "id,type,diagram,station\nU1,unit,1,\nU2,unit,2,\n",
    "diagrams": HEADER + "1,daily,t1,A,06:00,B,06:30,2,\n2,daily,t2,B,07:00,A,07:30,1,\n",
}


def sheets(folder, *edits, base=SMALL, **whole):
    """A folder with some sheets replaced whole, after edits of a sheet, some old text in it, and its new."""
    texts = base | whole
    for name, old, new in zip(edits[::3], edits[1::3], edits[2::3], strict=True):
        assert old in texts.get(name, "")
        texts[name] = texts.get(name, "").replace(old, new, 1)
    return folder_of(folder, texts)


def read(folder, *edits, **whole):
    return read_problem(sheets(folder, *edits, **whole))


def runs(problem):
    """Each ride in a line: ``t1 02 06:00-06:30 U1``, with the day of the month."""
    return [
        f"{j.train} {problem.when(r.departs)[8:]}-{problem.when(r.arrives)[11:]} {'+'.join(r.assemblies)}"
        for j in problem.schedule.journeys
        for r in j.rides
    ]
