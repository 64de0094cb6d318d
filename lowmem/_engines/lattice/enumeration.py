"""A geometry in the kernel's form, in the lowest precision whose margins prune well."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lowmem._engines.lattice.coset import PrecisionError
from lowmem._engines.lattice.geometry import DOUBLE, SINGLE, Geometry, Margins
from lowmem._model.problem import Problem
from lowmem._native import _core

# Levels of slack at the top of a probe: more keeps more solutions, in a larger tree.
_PROBE_HEADROOM = 3.0


class _Level(NamedTuple):
    """The kernel's `LevelPlan`."""

    direction: Sequence[float]
    centre_weights: Sequence[float]
    length: float
    least: int
    most: int
    hoelder: float = 0.0
    fixed_coordinates: Sequence[tuple[int, float]] = ()


class Enumeration:
    def __init__(self, problem: Problem, geometry: Geometry, kernel: str) -> None:
        self.single, margins = _precision(geometry)
        self.halved = problem.mirrored and not any(geometry.coset.offset)
        self.tree = _core.Tree(list(_levels(geometry, margins)), self.halved, self.single, kernel)
        self._root_square = geometry.root_square
        self._squares = [*reversed(margins.squares), margins.squares[0]]

    def squares(self, slope: float | None) -> list[float]:
        """A probe lets the squared length grow by only `slope` for each level."""
        if slope is None:
            return self._squares
        return [
            min(square, self._root_square + slope * (depth + _PROBE_HEADROOM))
            for depth, square in enumerate(self._squares)
        ]


def _precision(geometry: Geometry) -> tuple[bool, Margins]:
    """Whether single precision will do, and the margins of the one chosen."""
    if not all(2**-20 < geometry.on_frame[k][k] < 2**20 for k in range(geometry.rank)):
        raise PrecisionError
    for epsilon, widest in ((SINGLE, 0.25), (DOUBLE, 4.0)):
        try:
            margins = geometry.margins(epsilon)
        except PrecisionError:
            continue
        if margins.hoelder[geometry.rank // 2] <= widest and margins.hoelder[0] <= 4 * widest:
            return epsilon == SINGLE, margins
    raise PrecisionError


def _levels(geometry: Geometry, margins: Margins) -> Iterator[_Level]:
    """The offset, the rows from last to first, and a level that only checks the leaves."""
    rank, along = geometry.rank, geometry.on_frame
    fixed_coordinates: list[list[tuple[int, float]]] = [[] for _ in range(rank)]
    for level, coordinate, limit in geometry.fixed_coordinates:
        fixed_coordinates[level].append((coordinate, limit + margins.coordinate[level]))
    length = math.sqrt(geometry.root_square)
    yield _Level([entry / (length or 1) for entry in geometry.root], (), length, 1, 1)
    for k in reversed(range(rank)):
        centre_weights = [-along[row][k] / along[k][k] for row in range(rank, k, -1)]
        least, most = geometry.bounds[k]
        yield _Level(
            geometry.frame[k],
            centre_weights,
            along[k][k],
            least,
            most,
            margins.hoelder[k],
            fixed_coordinates[k],
        )
    yield _Level([0.0] * geometry.dimension, [0.0] * (rank + 1), 1.0, 0, 0, margins.hoelder[0])
