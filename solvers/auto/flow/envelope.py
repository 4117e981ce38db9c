"""Cholesky's method for a matrix whose entries lie near the diagonal, as those of a flow through time do."""

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_matrix

from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.mip import Floats, Ints

ROWS = 96
"""So many rows make one dense tile, which reaches from the first entry of any of them to the diagonal."""

MOST_ENTRIES = 80_000_000
LIFTS = (1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2)
"""If rounding has spoilt a square on the diagonal, its own diagonal is raised by the next of these shares."""


class Envelope:
    """The factor of one symmetric matrix after another, in which row i has no entry before `first[i]`."""

    def __init__(self, first: Ints) -> None:
        tops = np.arange(0, len(first), ROWS)
        lefts, ends = np.minimum.reduceat(first, tops) // ROWS * ROWS, np.minimum(tops + ROWS, len(first))
        widths = ends - lefts
        offsets = np.append(0, np.cumsum((ends - tops) * widths))
        if offsets[-1] > MOST_ENTRIES:
            raise TooLargeError(f"the flow's factor would have more than {MOST_ENTRIES:,} entries")
        self._entries = np.zeros(offsets[-1] + 1)  # the last takes what lies above the diagonal
        self._tiles = [
            (
                self._entries[offset : offset + (end - top) * (end - left)].reshape(end - top, -1),
                left,
                top,
                end,
            )
            for offset, left, top, end in np.stack([offsets[:-1], lefts, tops, ends], axis=1).tolist()
        ]
        tile, row = np.divmod(np.arange(len(first)), ROWS)
        self._origin, self._end = offsets[tile] + row * widths[tile] - lefts[tile], ends[tile]

    def factor(self, matrix: csr_matrix, floor: float, clock: Clock) -> bool:
        """`floor` is added to the diagonal. The factor's squares on the diagonal are kept inverted."""
        counts = np.diff(matrix.indptr)
        places = np.repeat(self._origin, counts) + matrix.indices
        places[matrix.indices >= np.repeat(self._end, counts)] = -1
        self._entries[:] = 0
        self._entries[places] = matrix.data
        for tile, left, top, _ in self._tiles:
            clock.tick()
            for above, its_left, its_top, _ in self._tiles[left // ROWS : top // ROWS]:
                shared, square = max(left, its_left), tile[:, its_top - left :][:, :ROWS]
                square -= tile[:, shared - left : its_top - left] @ above[:, shared - its_left : -ROWS].T
                square[:] = square @ above[:, -ROWS:].T
            done, square = tile[:, : top - left], tile[:, top - left :]
            rest, diagonal = square - done @ done.T, square.diagonal()
            attempts = (lapack.dpotrf(rest + np.diag(lift * diagonal + floor), lower=1) for lift in LIFTS)
            if (root := next((root for root, failure in attempts if not failure), None)) is None:
                return False
            square[:] = lapack.dtrtri(root, lower=1)[0]
        return True

    def solve(self, right: Floats) -> Floats:
        found = right.copy()
        for tile, left, top, end in self._tiles:
            found[top:end] = tile[:, top - left :] @ (
                found[top:end] - tile[:, : top - left] @ found[left:top]
            )
        for tile, left, top, end in reversed(self._tiles):
            found[top:end] = found[top:end] @ tile[:, top - left :]
            found[left:top] -= found[top:end] @ tile[:, : top - left]
        return found
