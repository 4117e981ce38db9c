"""The rules of time zones. They come from the tzdata package, so that every machine reads a clock alike.

`zoneinfo` by itself prefers the rules of the operating system, which may be of any age.
"""

from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import tzdata

TZDATA_VERSION: str = tzdata.IANA_VERSION


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[object, tuple[str]]:
        """A zone that was read from a file does not pickle by itself."""
        return time_zone, (self.key,)


@cache
def zone_names() -> frozenset[str]:
    """The names that mean the same on every machine."""
    return frozenset(files(tzdata).joinpath("zones").read_text(encoding="ascii").split())


def packaged_name(name: str) -> str | None:
    """The zone's name in tzdata, if it has one. Some systems keep copies of zones under other names."""
    name = name.removeprefix("posix/") if name.startswith("posix/") else name.removeprefix("right/")
    name = "America/New_York" if name == "posixrules" else name
    return name if name in zone_names() else None


@cache
def time_zone(name: str) -> ZoneInfo:
    """The zone by which railspec reads a local clock. An unknown name raises as in `ZoneInfo`.

    Only a name that tzdata lacks, such as ``localtime``, is left to the operating system.
    """
    if (packaged := packaged_name(name)) is None:
        return ZoneInfo(name)
    with files(tzdata).joinpath(f"zoneinfo/{packaged}").open("rb") as rules:
        return _PackagedZone.from_file(rules, key=name)


def rules_version(name: str) -> str | None:
    """The version of tzdata that gives a zone its rules, or None if this machine does."""
    return TZDATA_VERSION if packaged_name(name) else None


def spell_rules(name: str) -> str:
    version = rules_version(name)
    return f"{name}, by the rules of {f'tzdata {version}' if version else 'this machine'}"
