"""From a problem to a short basis of the points that could be solutions.

The sum's coordinate is fed in a few bits at a time: each round narrows the range that it may have,
which loses no solution, and reduces again. So the numbers stay small whatever the values' width,
and no single call is long. A row whose coefficient is forced leaves the basis.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from operator import mul

from lowmem._engines.base import Monitor
from lowmem._engines.lattice.coset import Coset, PrecisionError, Row
from lowmem._engines.lattice.geometry import Geometry
from lowmem._model.problem import Problem
from lowmem._native import _core

# More bits take fewer rounds, and leave doubles less room for rounding errors.
_BITS_A_ROUND = 26


def squared_radius(problem: Problem, coset: Coset) -> int:
    """An unused item with three digits has coordinate 0, so few items make a short point."""
    optional = sum(len(digits) == 3 for digits in problem.digits)
    most_used = optional if problem.sizes is None else max(problem.sizes.stop - 1, 0)
    return coset.dimension - max(optional - most_used, 0)


def reduced(problem: Problem, monitor: Monitor) -> Geometry | None:
    """None if that already proves that there is no solution."""
    coset, width = Coset.of(problem), problem.high - problem.low
    reach = None
    for _ in range(max(abs(row[-1]) for row in (*coset.basis, coset.offset)).bit_length() + 9):
        if not any(row[-1] for row in coset.basis):
            if abs(coset.offset[-1]) > width:
                return None
            reach = Fraction(0)
        else:
            largest = max(abs(row[-1]) for row in (*coset.basis, coset.offset))
            wanted = Fraction(2) ** (largest.bit_length() - _BITS_A_ROUND)
            reach = max(wanted if reach is None else min(wanted, reach / 16), Fraction(width))
        geometry = settled(problem, _lll(replace(coset, reach=reach), monitor), monitor)
        if geometry is None or reach in (0, width):
            return geometry
        coset = geometry.coset
    raise PrecisionError


def settled(problem: Problem, coset: Coset, monitor: Monitor) -> Geometry | None:
    """With the offset near the origin, and no row whose coefficient is forced."""
    for _ in range(2 * len(coset.basis) + 4):
        geometry = Geometry(coset, squared_radius(problem, coset), monitor)
        if max(map(abs, geometry.nearest_shift), default=0) > 1:
            coset = coset.shifted(geometry.nearest_shift)
            continue
        if geometry.is_empty:
            return None
        forced = {row: low for row, (low, high) in enumerate(geometry.bounds) if low == high}
        if not forced:
            return geometry
        coset = coset.fixing(forced)
    raise PrecisionError


def block_reduced(
    coset: Coset, block: int, seconds: float, monitor: Monitor
) -> tuple[Coset, float]:
    """LLL, then tours for about this long. Also returns the seconds taken, by operation count."""
    rows = [coset.in_floats(row) for row in coset.basis]
    sufficed, *proposed, effort = _core.reduce(rows, block, int(seconds * 1e9), monitor.tick)
    if not sufficed or not all(math.isfinite(sum(map(sum, matrix))) for matrix in proposed):
        raise PrecisionError
    transform, inverse = ([list(map(int, row)) for row in matrix] for matrix in proposed)
    del rows, proposed
    # An integer matrix with an integer inverse keeps the whole lattice.
    for index, row in enumerate(_inner_products(transform, inverse, monitor)):
        if row[index] != 1 or row.count(0) != len(row) - 1:
            raise PrecisionError
    # The sums stand apart, since they are wide and must never meet a double.
    *items, sums = zip(*coset.basis, strict=True)
    basis = _inner_products(transform, items, monitor)
    for row, factors in zip(basis, transform, strict=True):
        monitor.tick()
        row.append(sum(map(mul, factors, sums)))
    return replace(coset, basis=basis), effort * 1e-9


def _lll(coset: Coset, monitor: Monitor) -> Coset:
    monitor.tick()
    if len(coset.basis) < 2 or coset.reach == 0:
        return coset
    return block_reduced(coset, 0, 0, monitor)[0]


def _inner_products(
    xs: Sequence[Sequence[int]], ys: Sequence[Sequence[int]], monitor: Monitor
) -> list[Row]:
    """Exact. Doubles serve where no partial sum can outgrow their digits."""
    largest_x, largest_y = (max(map(abs, chain(*rows, [1]))) for rows in (xs, ys))
    if len(xs[0]) * largest_x * largest_y <= 2**53:
        return [list(map(int, row)) for row in _core.inner_products(xs, ys, monitor.tick)]
    products = []
    for x in xs:
        monitor.tick()
        products.append([sum(map(mul, x, y)) for y in ys])
    return products
