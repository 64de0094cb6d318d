"""A coset in floating point, with a bound on every error. The names follow docs/lattice.md.

The frame and the dual basis are only approximate, and nothing is assumed of them: the bounds are
worked out from their measured inner products with the basis.
"""

import math
import sys
from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from operator import mul

from lowmem._engines.base import Monitor
from lowmem._engines.lattice.coset import Coset, PrecisionError
from lowmem._model.record import record
from lowmem._native import _core

Matrix = list[Sequence[float]]

SINGLE, DOUBLE = 2.0**-24, 2.0**-53
_SPARE = 1 + 2.0**-20  # covers the rounding in working out the bounds themselves


def _packed(rows: Iterable[Iterable[float]]) -> Matrix:
    """A list of floats takes four times the memory."""
    return [array("d", row) for row in rows]


@record
class Margins:
    """For each level, what the kernel's computed figures stay within on the way to a solution."""

    squares: list[float]
    """The squared length of the projection."""
    hoelder: list[float]
    """The squared length minus the 1-norm."""
    coordinate: list[float]
    """The error of one coordinate."""


class Geometry:
    def __init__(self, coset: Coset, squared_radius: int, monitor: Monitor) -> None:
        """No solution is longer than the radius."""
        self.coset, self.squared_radius, self._tick = coset, squared_radius, monitor.tick
        self.rank, self.dimension = len(coset.basis), coset.dimension
        self._rows = _packed(map(coset.in_floats, (*coset.basis, coset.offset)))
        self._lengths = [math.hypot(*row) for row in self._rows]
        # An inner product of rounded vectors errs by at most this times their lengths.
        self._kappa = (self.dimension + 4) * 2 * DOUBLE
        frame_and_dual = _core.frame_and_dual(self._rows[:-1], self.dimension, self._tick)
        self.frame, self._dual = map(_packed, frame_and_dual)
        del frame_and_dual
        self._on_dual = self._products(self._rows, self._dual)

    @property
    def bytes(self) -> int:
        """Of what it keeps, and of one more product on its way from the kernel to Python."""
        kept = (self.coset.basis, self._rows, self.frame, self._dual, self._on_dual, self.on_frame)
        return sum(sys.getsizeof(row) for rows in kept for row in rows) + 56 * self.dimension**2

    def _products(self, xs: Matrix, ys: Matrix) -> Matrix:
        products = _core.inner_products(xs, ys, self._tick)
        self._tick()
        if not math.isfinite(sum(map(sum, products))):
            raise PrecisionError
        return _packed(products)

    @property
    def nearest_shift(self) -> list[int]:
        """The coefficients that bring the offset near the origin."""
        return [-round(product) for product in self._on_dual[-1]]

    @cached_property
    def bounds(self) -> list[tuple[int, int]]:
        """Rule 3: the least and greatest coefficient of each row in any solution."""
        radius, total_length = math.sqrt(self.squared_radius), sum(self._lengths[:-1])
        reaches, leaks = [], []
        for j, (dual, column) in enumerate(
            zip(self._dual, zip(*self._on_dual, strict=True), strict=True)
        ):
            length = math.hypot(*dual)
            reach = min(sum(map(abs, dual)), radius * length)
            reaches.append((reach + self._kappa * length * self._lengths[-1]) * _SPARE)
            stray = math.fsum(map(abs, (*column[:j], column[j] - 1, *column[j + 1 : -1])))
            leaks.append((stray + self._kappa * length * total_length) * _SPARE)
        if max(leaks, default=0) > 0.5:
            raise PrecisionError
        centres = [-product for product in self._on_dual[-1]]
        largest = 2 * max(
            (abs(c) + reach for c, reach in zip(centres, reaches, strict=True)), default=0
        )
        widths = [r + (leak + 4 * DOUBLE) * largest for r, leak in zip(reaches, leaks, strict=True)]
        return [
            (math.ceil(centre - width), math.floor(centre + width))
            for centre, width in zip(centres, widths, strict=True)
        ]

    @cached_property
    def on_frame(self) -> Matrix:
        """T: each row, and last the offset, along each frame vector."""
        return self._products(self._rows, self.frame)

    @cached_property
    def _stretch(self) -> float:
        """A bound on the factor by which the frame lengthens a vector."""
        gram = self._products(self.frame, self.frame)
        widest = max((sum(map(abs, row)) for row in gram), default=1)
        if widest > 1.001:
            raise PrecisionError
        return math.sqrt(widest + 2 * self.dimension * self._kappa) * _SPARE

    def margins(self, epsilon: float) -> Margins:
        """For a kernel whose operations err by `epsilon`. Entry `rank` is for the root."""
        rank, dimension = self.rank, self.dimension
        largest = [max(-low, high, 0) for low, high in self.bounds] + [1]
        if max(largest) > min(1 / 8 / epsilon, 2**30):
            raise PrecisionError
        measuring = 2 * self._kappa * sum(map(mul, largest, self._lengths))
        gamma = (dimension + 8) * epsilon * 1.01
        drift, margins = 0.0, Margins([], [], [])
        columns = _packed(zip(*self.on_frame, strict=True))
        for j in reversed(range(dimension + 1)):
            if j < dimension:
                terms = [bound * abs(t) for bound, t in zip(largest, columns[j], strict=True)]
                rounding = (rank - j + 4) * epsilon * 1.01 * sum(terms[j + 1 :]) if j < rank else 0
                drift = math.hypot(drift, sum(terms[: min(j, rank)]) + measuring + rounding)
            if j <= rank:
                rho = (self._stretch * math.sqrt(self.squared_radius) + drift) * (1 + gamma)
                margins.squares.append(rho * rho * _SPARE)
                rho *= 1 + gamma
                wide = math.sqrt(rho * rho + dimension) * (1 + gamma)
                margins.hoelder.append(wide * (drift + gamma * (wide + 3 * dimension)) * _SPARE)
                margins.coordinate.append((drift + gamma * rho * math.sqrt(dimension)) * 1.01)
        for values in vars(margins).values():
            values.reverse()
        return margins

    @property
    def root_square(self) -> float:
        """The squared length of what all points share: their part outside the basis's span."""
        return math.fsum(t * t for t in self.on_frame[-1][self.rank :])

    @property
    def root(self) -> list[float]:
        shared, outside = self.on_frame[-1][self.rank :], self.frame[self.rank :]
        return [
            math.fsum(t * q[c] for t, q in zip(shared, outside, strict=True))
            for c in range(self.dimension)
        ]

    @property
    def is_empty(self) -> bool:
        """Whether it is already proved that no point is a solution."""
        if any(low > high for low, high in self.bounds):
            return True
        # The margins only add to the radius, so mostly they need not be worked out.
        outside = self.root_square > self.squared_radius
        return outside and self.root_square > self.margins(DOUBLE).squares[self.rank]

    @cached_property
    def fixed_coordinates(self) -> list[tuple[int, int, float]]:
        """Rule 4: each (level, coordinate) below which no row changes it, with its exact bound."""
        basis, coordinates = self.coset.basis, range(self.dimension)
        levels = [
            next((i for i, row in enumerate(basis) if row[c]), self.rank) for c in coordinates
        ]
        columns = _packed(zip(*self.frame, strict=True))
        masked = _packed(
            [0.0] * level + [*column[level:]] for level, column in zip(levels, columns, strict=True)
        )
        norms = (sum(map(abs, projection)) for projection in self._products(masked, columns))
        return [
            (level, c, (norm + 2 * self.dimension * self._kappa) * _SPARE)
            for c, level, norm in zip(coordinates, levels, norms, strict=True)
            if level < self.rank
        ]
