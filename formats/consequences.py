"""Telling a fault from the mere consequence of another, which would only send a person the wrong way."""

import re
from ast import literal_eval
from collections import defaultdict
from collections.abc import Collection, Sequence

from railspec.domain.axioms import Fault

RESTS_ON: dict[str, Collection[str]] = {
    **dict.fromkeys(("α4", "α6", "α8", "α10", "α12", "interval", "quantity", "unknown-id"), ()),
    **dict.fromkeys(("timezone", "includes-cycle"), ()),
    "α1": ("stations", "lines"),
    "α2": ("between",),
    "α3": ("lines",),
    "α5": ("assemblies",),
    "α9": ("rides", "timezone"),
    "α11": ("workshops",),
    "duty": ("journeys", "assemblies", "timezone"),
}
"""A rule can still be judged in a value that lost a part, unless it was under one of these keys.
A rule that is not listed rests on all keys."""

UPSET_BY = {
    ("station", "lines"): ("α3",),
    ("station", "journeys"): ("α9", "duty"),
    ("station", "assemblies"): ("duty",),
    ("assembly", "journeys"): ("duty",),
    ("assembly type", "workshops"): ("α11",),
}
"""The rules that an unknown id seems to break, by what it should name and the key under which it stands."""

QUOTED = r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
UNKNOWN = re.compile(rf"unknown ([a-z ]+) {QUOTED}(?:; did you mean {QUOTED}\?)?")
TWICE = re.compile(rf"assembly {QUOTED} appears twice")


def can_be_judged(rule: str, lost_keys: Collection[str]) -> bool:
    return not any(key in lost_keys for key in RESTS_ON.get(rule, lost_keys))


def unknown_id(fault: Fault) -> tuple[str, str, str | None] | None:
    """If the fault is an unknown id: what it should name, the id, and the likely one."""
    found = UNKNOWN.match(fault.message) if fault.rule == "unknown-id" else None
    return found and (found[1], literal_eval(found[2]), found[3] and literal_eval(found[3]))


def causes(faults: Sequence[Fault], lost: Collection[tuple[str, str | None]]) -> list[Fault]:
    """The faults that do not follow from a misspelt id, or from a thing that could not be read.

    `lost` holds the kind and id of such things. Without its id, a thing may be any that seems unknown.
    """
    suspects: defaultdict[str, set[str]] = defaultdict(set)
    kept = []
    for fault in faults:
        if unknown := unknown_id(fault):
            what, name, meant = unknown
            if (what, name) in lost or (what, None) in lost:
                continue
            key = str(fault.place[0]) if fault.place else ""
            for rule in UPSET_BY.get((what, key), ()):  # a complaint names the wrong station, or who lacks it
                suspects[rule].add(name if what == "station" and key != "lines" else meant or "")
        elif fault.place[:1] == ("journeys",) and (twice := TWICE.fullmatch(fault.message)):
            suspects["duty"].add(literal_eval(twice[1]))
        kept.append(fault)
    return [fault for fault in kept if not any(_names(fault, name) for name in suspects.get(fault.rule, ()))]


def _names(fault: Fault, name: str) -> bool:
    if name not in fault.message:
        return False
    return not name or re.search(rf"(?<!\w){re.escape(name)}(?!\w)", fault.message) is not None
