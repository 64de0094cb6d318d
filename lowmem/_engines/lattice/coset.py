"""The exact side of the lattice engine: the points offset + u * basis, in integers.

Each item's digits are scaled and centred onto [-1, 1]. A last coordinate holds twice the sum's
distance from the centre of the target range, until that is the same at every point.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul

from lowmem._model.problem import Problem, Vector
from lowmem._model.record import record

Row = list[int]


class PrecisionError(ArithmeticError):
    """Floating point cannot be shown to be safe here, so another engine must search."""


@record
class Coset:
    basis: list[Row]
    offset: Row
    reach: Fraction
    """The last coordinate is divided by this. Zero once it is known to fit at every point."""

    @classmethod
    def of(cls, problem: Problem) -> "Coset":
        """Every choice of integer digits, with nothing reduced yet."""
        free = free_items(problem)
        modulus = problem.modulus
        basis = []
        for position, item in enumerate(free):
            digits = problem.digits[item]
            row = [0] * (len(free) + 1)
            row[position] = 1 if len(digits) == 3 else 2
            row[-1] = (
                2 * problem.values[item] * (1 if len(digits) == 3 else max(digits) - min(digits))
            )
            basis.append(row)
        start = [0 if len(digits) == 3 else max(digits) for digits in problem.digits]
        offset = [int(len(problem.digits[item]) == 2) for item in free]
        offset.append(2 * problem.total(start) - problem.low - problem.high)
        if modulus is not None:
            for row in (*basis, offset):
                row[-1] %= 2 * modulus
            basis.append([0] * len(free) + [2 * modulus])
        return cls(basis, offset, Fraction(1))

    @property
    def dimension(self) -> int:
        return len(self.offset) - (self.reach == 0)

    def in_floats(self, row: Row) -> list[float]:
        """Each entry is correctly rounded."""
        try:
            last = [row[-1] * self.reach.denominator / self.reach.numerator] if self.reach else []
            return [*map(float, row[:-1]), *last]
        except OverflowError:
            raise PrecisionError from None

    def point(self, coefficients: Sequence[int]) -> Row:
        columns = zip(self.offset, *self.basis, strict=True)
        return [sum(map(mul, (1, *coefficients), column)) for column in columns]

    def shifted(self, coefficients: Sequence[int]) -> "Coset":
        return replace(self, offset=self.point(coefficients))

    def fixing(self, fixed: dict[int, int]) -> "Coset":
        """With the coefficients of these rows decided."""
        offset = self.point([fixed.get(index, 0) for index in range(len(self.basis))])
        basis = [row for index, row in enumerate(self.basis) if index not in fixed]
        return replace(self, basis=basis, offset=offset)


def free_items(problem: Problem) -> list[int]:
    return [item for item, digits in enumerate(problem.digits) if len(digits) > 1]


def vector_at(problem: Problem, point: Row) -> Vector | None:
    """None outside the cube. Under a modulus, that leaves one point for each vector."""
    *coordinates, distance = point
    if abs(distance) > problem.high - problem.low or max(map(abs, coordinates), default=0) > 1:
        return None
    remaining = iter(coordinates)

    def digit(digits: tuple[int, ...]) -> int:
        if len(digits) == 2:
            return max(digits) if next(remaining) > 0 else min(digits)
        return next(remaining) if len(digits) == 3 else digits[0]

    return tuple(map(digit, problem.digits))
