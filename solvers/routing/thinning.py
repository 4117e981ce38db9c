"""Leaving out starts where the grid is too fine for a network. What is left is a restriction."""

from collections.abc import Sequence

from railspec.domain.time import Instant


def why_unproved(most: int) -> str:
    return f"only about {most:,} of the starts on the grid were tried; a larger step_minutes allows a proof"


def stride_for(windows: Sequence[range], most: int) -> int:
    """Every how many grid points to keep, so that about `most` starts are left. With 1, all are kept."""
    return max(-(-sum(map(len, windows)) // most), 1)


def thinned(window: range, stride: int) -> Sequence[Instant]:
    """The first and last start of a window, and those between them that lie on the coarser grid."""
    if stride == 1 or len(window) <= 2:
        return window
    return sorted({window[0], *window[-(window[0] // window.step) % stride :: stride], window[-1]})
