"""A second opinion on a whole history. It reads JSON documents, and shares no logic with railspec.

It starts once, from the first problem, and moves assemblies by the plans and the events alone. Of each later
problem it takes only the rides, with who is down for them, and the bookings that are agreed. It never takes a
gauge, an odometer, a position or a repair from one, and compares them with its own instead. It knows what the
benchmark uses: limits in km and in time, changes, round trips, shunting, delays, missed bookings and defects.
"""

from collections import Counter
from datetime import datetime
from heapq import heappop, heappush


def minute(text):
    return int(datetime.fromisoformat(text).timestamp()) // 60


def metres(km):
    return round(1000 * km)


class Replay:
    """The railway itself. `run` gives the breaches of some time, and raises AssertionError at an untruth."""

    def __init__(self, first):
        start, fleet = minute(first["period"]["start"]), first["assemblies"]
        self.limits = first["assembly_types"][0]["requires"]
        self.includes = {kind["id"]: kind.get("includes", ()) for kind in first["maintenance_types"]}
        self.lines = first["lines"]
        self.place = {a["id"]: a.get("station") for a in fleet}
        for ride in sorted(
            (r for j in first["journeys"] for r in j["rides"]), key=lambda r: minute(r["departs"])
        ):
            self.place |= {name: ride["from"] for name in ride["assemblies"] if not self.place[name]}
        self.odometer = {a["id"]: metres(a["odometer"]) for a in fleet}
        self.serviced = {
            (a["id"], kind): (metres(a["odometer"] - worn["km"]), start - worn.get("elapsed_minutes", 0))
            for a in fleet
            for kind, worn in a["since"].items()
        }
        self.busy = dict.fromkeys(self.place, 0)
        self.broken, self.in_shop, self.trains, self.exams = {}, [], Counter(), Counter()

    def run(self, problem, plan, events, until):
        """Run the problem from its start to `until`. The breaches are (rule, assembly, minute)."""
        start = minute(problem["period"]["start"])
        self._finish_work(start)
        self._compare(problem, start)
        self.shop, self.agenda, self.entries, self.breaches = problem["workshops"][0], [], 0, set()
        self.runner = {name: name for name in self.place}
        self.late = {(d["train"], minute(d["departs"])): d["minutes"] for d in events.get("delays", ())}
        struck = {(c["train"], minute(c["departs"])) for c in events.get("cancellations", ())}
        missed = {(b["assembly"], minute(b["at"])) for b in events.get("missed_bookings", ())}
        for defect in events.get("defects", ()):
            self._plan(minute(defect["at"]), 0, self._break, defect)
        for change in plan["changes"]:
            self._plan(minute(change["at"]), 1, self._change, change)
        for booking in (*problem.get("bookings", ()), *plan["bookings"]):
            at = minute(booking["at"])
            if (booking["assembly"], at) not in missed and at - self.shop["minutes_before"] >= start:
                self._plan(at - self.shop["minutes_before"], 2, self._book, booking)
        for train, ride in ((j["train"], ride) for j in problem["journeys"] for ride in j["rides"]):
            if (at := minute(ride["departs"])) >= start and (train, at) not in struck:
                self._plan(at, 3, self._ride, (train, ride))
        while self.agenda and self.agenda[0][0] < until:
            at, *_, act, what = heappop(self.agenda)
            self._finish_work(at)
            act(at, what)
        return self.breaches

    def _plan(self, at, rank, act, what):
        self.entries += 1
        heappush(self.agenda, (at, rank, self.entries, act, what))

    def _compare(self, problem, now):
        for assembly in problem["assemblies"]:
            name = assembly["id"]
            assert metres(assembly["odometer"]) == self.odometer[name], f"{name} has another odometer"
            for kind, limit in self.limits.items():
                said, (run, passed) = assembly["since"][kind], self._worn(name, kind, now)
                assert metres(said["km"]) == run, f"{name} has run {run} m since its {kind}, not {said}"
                if "elapsed_minutes" in limit:
                    assert said["elapsed_minutes"] == passed, f"{name} had its {kind} {passed} min ago"
            assert assembly.get("needs_repair") == self.broken.get(name), f"{name}: wrong need of repair"

    def _worn(self, name, kind, now):
        odometer, then = self.serviced[name, kind]
        return self.odometer[name] - odometer, now - then

    def _move(self, name, origin, destination, arrives, length):
        assert self.place[name] == origin, f"{name} is at {self.place[name]}, not at {origin}"
        self.place[name], self.busy[name] = destination, arrives
        self.odometer[name] += length

    def _ride(self, at, what):
        """A train waits for its assembly. Only one that carries passengers can breach a limit."""
        train, ride = what
        (name,), departs = (self.runner[duty] for duty in ride["assemblies"]), minute(ride["departs"])
        if self.busy[name] > at:
            assert self.late, f"{name} does two things at once"
            self._plan(self.busy[name], 3, self._ride, what)
            return
        arrives = minute(ride["arrives"]) + self.late.get((train, departs), at - departs)
        self._move(name, ride["from"], ride["to"], arrives, metres(ride["km"]))
        if ride.get("empty"):
            return
        self.trains[train, ride["from"], ride["to"]] += 1
        if name in self.broken:
            self.breaches.add(("not-repaired", name, at))
        for kind, limit in self.limits.items():
            run, passed = self._worn(name, kind, arrives)
            if run > metres(limit["km"]) or passed > limit.get("elapsed_minutes", passed):
                self.breaches.add(("limit-exceeded", name, arrives))

    def _change(self, at, change):
        x, y = change["assemblies"][0], change["assemblies"][-1]
        here, there = self.place[x], change.get("station", self.place[y])
        if change["kind"] == "round_trip":
            self._empty(at, (x, here, there))
            self._plan(minute(change["back"]), 1, self._empty, (x, there, here))
        elif change["kind"] == "empty_ride":
            self._empty(at, (x, here, there))
            self._empty(at, (y, there, here))
        else:
            assert here == self.place[y] == there, f"{x} and {y} are not both at {there}"
        self.runner = {duty: {x: y, y: x}.get(name, name) for duty, name in self.runner.items()}

    def _empty(self, at, what):
        name, origin, destination = what
        if self.busy[name] > at:
            assert self.late, f"{name} does two things at once"
            self._plan(self.busy[name], 1, self._empty, what)
        else:
            length, minutes = self._route(origin, destination)
            self._move(name, origin, destination, at + minutes, length)

    def _break(self, _, defect):
        self.broken[defect["assembly"]] = defect["needs_repair"]

    def _book(self, at, booking):
        name, kind, shop = booking["assembly"], booking["type"], self.shop
        if self.place[name] != shop["station"] or self.busy[name] > at:
            assert self.late, f"{name} is not at the workshop"
            return  # a delay has kept it away
        start = minute(booking["at"])
        end = start + next(service["minutes"] for service in shop["services"] if service["type"] == kind)
        self.busy[name] = end + shop["minutes_after"]
        assert any(minute(h["start"]) <= start and end <= minute(h["end"]) for h in shop["open"]), "closed"
        assert sum(work[0] > start for work in self.in_shop) < shop["tracks"], "too few tracks"
        self.in_shop.append((end, name, kind))

    def _finish_work(self, now):
        for end, name, kind in (work for work in self.in_shop if work[0] <= now):
            self.exams[kind] += 1
            for done in {kind, *self.includes.get(kind, ())} & self.limits.keys():
                self.serviced[name, done] = self.odometer[name], end
            if self.broken.get(name) == kind:
                del self.broken[name]
        self.in_shop = [work for work in self.in_shop if work[0] > now]

    def _route(self, origin, destination):
        best = {origin: (0, 0)}
        for _ in self.lines:
            for line in self.lines:
                for here, there in (line["between"], line["between"][::-1]):
                    if here in best:
                        way = (best[here][0] + metres(line["km"]), best[here][1] + line["minutes"])
                        best[there] = min(way, best.get(there, way))
        return best[destination]
