"""Variants of the tiny problem that have no plan, or several."""

from attrs import evolve

from railspec.domain import Ban, ChangeKind, Pin
from tests.tiny import at, joined_by, one_track, order, ride, tiny

HUB_CLOSED = Ban(at(0), at(240), "Hub")
PINNED_SWAP = Pin(ChangeKind.DAY, ("x", "y"), at(30), "Hub")

second_shuttle = joined_by("z", "Hub", ride("z", "Hub", 50, "Works", 70), ride("z", "Works", 200, "Hub", 220))


def hub_named(name):
    return lambda p: evolve(
        p, net=evolve(p.net, stations=(evolve(p.net.stations[0], name=name), *p.net.stations[1:]))
    )


def stranded(**fields):
    """x cannot leave its duty, on which it runs to 140 km against a limit of 100."""
    return tiny(bans=(HUB_CLOSED,), **fields)


def two_for_one_track():
    """v and w both have to start an hour's check within the first 20 minutes."""
    return tiny(
        one_track, joined_by("v", "Works"), joined_by("w", "Works"), orders=(order("v", 20), order("w", 20))
    )
