"""A second opinion on a whole history. It reads JSON documents, and imports nothing from railspec.

It starts once, from the first problem. Every day it sends the same trains out, and moves assemblies by
the plans and the events alone. Of each later problem it takes only which duty is which: who is down for
each ride. It never takes a gauge, a position or a repair from one, and compares them with its own instead.
It knows what the benchmark uses: limits in km, orders, changes, bookings, exchanges and breakdowns.
"""

from collections import Counter
from datetime import datetime

from railspec.domain.zones import time_zone


def minute(text):
    return int(datetime.fromisoformat(text).timestamp()) // 60


def metres(km):
    return round(1000 * km)


class Replay:
    """The railway itself. `day` gives the breaches of a day, and raises AssertionError at an untruth."""

    def __init__(self, first):
        self.zone = time_zone(first["timezone"])
        self.limit = {k: metres(v["km"]) for k, v in first["assembly_types"][0]["requires"].items()}
        self.shops = {shop["id"]: shop for shop in first["workshops"]}
        self.stations = {station["id"]: station for station in first["stations"]}
        self.lines, self.buffer = first["lines"], first["rules"]["empty_rides"]["buffer_minutes"]
        self.place = {a["id"]: a["station"] for a in first["assemblies"]}
        self.worn = {
            a["id"]: {k: metres(a["since"][k]["km"]) for k in self.limit} for a in first["assemblies"]
        }
        self.busy = dict.fromkeys(self.place, 0)
        self.broken = {}
        self.in_shop = []
        self.orders = {(o["assembly"], o["type"], minute(o["by"])) for o in first.get("orders", ())}
        self.trains = None

    def day(self, problem, plan, events, until):
        """Run the problem from its start to `until`. The breaches are (rule, assembly, minute)."""
        start = minute(problem["period"]["start"])
        self._finish_work(start)
        self._compare(problem)
        self.orders |= {(o["assembly"], o["type"], minute(o["by"])) for o in problem.get("orders", ())}
        self.runner = {name: name for name in self.place}
        rides = [(j["train"], r) for j in problem["journeys"] for r in j["rides"]]
        rides = [(train, r) for train, r in rides if start <= minute(r["departs"]) < until]
        self._same_trains(rides)
        agenda = [(minute(b["at"]), 0, self._break, b) for b in events.get("breakdowns", ())]
        agenda += [(minute(c["at"]), 1, self._change, c) for c in plan["changes"]]
        agenda += [(minute(x["at"]), 2, self._exchange, x) for x in events.get("exchanges", ())]
        agenda += [(minute(b["at"]), 3, self._book, b) for b in plan["bookings"]]
        agenda += [(minute(ride["departs"]), 4, self._ride, ride) for _, ride in rides]
        # A planned change is between two duties, whoever has been put on them since.
        self.planned, self.breaches = dict(self.runner), set()
        for at, _, act, what in sorted(agenda, key=lambda entry: entry[:2]):
            if at < until:
                self._finish_work(at)
                act(at, what)
        missed = {order for order in self.orders if order[2] < until}
        self.orders -= missed
        return self.breaches | {("order-missed", name, by) for name, _, by in missed}

    def _compare(self, problem):
        for assembly in problem["assemblies"]:
            name = assembly["id"]
            said = {kind: metres(assembly["since"][kind]["km"]) for kind in self.limit}
            assert said == self.worn[name], f"{name} has run {self.worn[name]}, not {said}"
            assert assembly.get("needs_repair") == self.broken.get(name), f"{name}: wrong need of repair"

    def _same_trains(self, rides):
        def clock(ride):
            return datetime.fromisoformat(ride["departs"]).astimezone(self.zone).time()

        trains = Counter(
            (train, r["from"], clock(r), r["to"], r["km"], len(r["assemblies"]))
            for train, r in rides
            if not train.startswith("extra-")
        )
        self.trains = self.trains or trains
        assert trains == self.trains, "the day's trains are not those of the first day"

    def _take(self, name, station, at, until):
        assert self.place[name] == station, f"{name} is at {self.place[name]}, not at {station}"
        assert self.busy[name] <= at, f"{name} does two things at once"
        self.busy[name] = until

    def _move(self, name, origin, departs, destination, arrives, length):
        self._take(name, origin, departs, arrives)
        self.place[name] = destination
        for kind, limit in self.limit.items():
            self.worn[name][kind] += length
            if self.worn[name][kind] > limit:
                self.breaches.add(("limit-exceeded", name, arrives))

    def _ride(self, at, ride):
        for name in (self.runner[duty] for duty in ride["assemblies"]):
            if name in self.broken and not ride.get("empty"):
                self.breaches.add(("not-repaired", name, at))
            self._move(name, ride["from"], at, ride["to"], minute(ride["arrives"]), metres(ride["km"]))

    def _change(self, at, change):
        duties = [duty for duty, name in self.planned.items() if name in change["assemblies"]]
        x, y = (self.runner[duty] for duty in duties)
        if change["kind"] == "empty_ride":
            here, there = self.place[x], self.place[y]
            length, minutes = self._route(here, there)
            for name, origin, destination in ((x, here, there), (y, there, here)):
                self._move(name, origin, at, destination, at + minutes, length)
                self.busy[name] += self.buffer
        else:
            terms = self.stations[change["station"]][f"{change['kind']}_change"]
            for name in (x, y):
                self._take(name, change["station"], at, at + terms["minutes"])
        for holder in (self.planned, self.runner):
            holder[duties[0]], holder[duties[1]] = holder[duties[1]], holder[duties[0]]

    def _exchange(self, at, exchange):
        x, y = exchange["assemblies"]
        for name in (x, y):
            self._take(name, self.place[x], at, at)
        self.runner = {duty: {x: y, y: x}.get(name, name) for duty, name in self.runner.items()}
        clock = f"{datetime.fromtimestamp(60 * at, self.zone):%H:%M}"
        for window in self.stations[self.place[x]].get("shunting_windows", ()):
            if window.get("forbidden") and window["from"] <= clock < window["until"]:
                self.breaches |= {("shunting-forbidden", name, at) for name in (x, y)}

    def _break(self, _, breakdown):
        self.broken[breakdown["assembly"]] = breakdown["needs_repair"]

    def _book(self, at, booking):
        name, kind, shop = booking["assembly"], booking["type"], self.shops[booking["workshop"]]
        if self.place[name] != shop["station"] or self.busy[name] > at:
            return  # an exchange has kept it away
        end = at + next(service["minutes"] for service in shop["services"] if service["type"] == kind)
        self._take(name, shop["station"], at, end)
        self.in_shop.append((end, name, kind, shop["id"]))
        assert sum(work[3] == shop["id"] for work in self.in_shop) <= shop["tracks"], "too few tracks"
        for order in [order for order in self.orders if order[:2] == (name, kind)]:
            self.orders.remove(order)
            if at > order[2]:
                self.breaches.add(("order-missed", name, order[2]))

    def _finish_work(self, now):
        for _, name, kind, _ in (work for work in self.in_shop if work[0] <= now):
            if kind in self.limit:
                self.worn[name][kind] = 0
            if self.broken.get(name) == kind:
                del self.broken[name]
        self.in_shop = [work for work in self.in_shop if work[0] > now]

    def _route(self, origin, destination):
        best = {origin: (0, 0)}
        for _ in self.stations:
            for line in self.lines:
                for here, there in (line["between"], line["between"][::-1]):
                    if here in best:
                        way = (best[here][0] + metres(line["km"]), best[here][1] + line["minutes"])
                        best[there] = min(way, best.get(there, way))
        return best[destination]
