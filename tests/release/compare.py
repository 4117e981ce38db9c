"""What a release promised, and what holds now, are both nested data. This finds what was lost.

An object may gain keys. Every other value must stay as it is, except under the four keys below.
"""

OFFERS, DEMANDS, LEAST, MOST = "any of", "must give", "at least", "at most"
"""A list of names that may grow, one that may shrink, and the ends of a range that may widen."""


def losses(pinned, now, place=()):
    """One sentence for each thing in `pinned` that `now` does not keep."""
    return list(_losses(pinned, now, place))


def _losses(pinned, now, place):
    where, key = " > ".join(map(str, place)), place[-1] if place else None
    if isinstance(pinned, dict) and isinstance(now, dict):
        for name, value in pinned.items():
            if name in now:
                yield from _losses(value, now[name], (*place, name))
            else:
                yield f"{where}: {name} is gone".removeprefix(": ")
    elif key == OFFERS:
        yield from (f"{where}: {name} is gone" for name in pinned if name not in now)
    elif key == DEMANDS:
        yield from (f"{where}: {name} is now required" for name in now if name not in pinned)
    elif isinstance(pinned, list) and isinstance(now, list) and len(pinned) == len(now):
        for index, pair in enumerate(zip(pinned, now, strict=True)):
            yield from _losses(*pair, (*place, index))
    elif not _is_kept(key, pinned, now):
        yield f"{where}: was {pinned!r}, is {now!r}"


def _is_kept(key, pinned, now):
    if key in (LEAST, MOST):
        return now is None or (pinned is not None and (now <= pinned if key == LEAST else now >= pinned))
    return pinned == now and isinstance(pinned, bool) == isinstance(now, bool)
