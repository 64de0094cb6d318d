"""The one equation behind every question: pick a digit for each item so that the sum fits.

Engines may propose false candidates. `Problem.accepts` alone decides what counts as found.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from operator import contains, mul, neg

from lowmem._model.record import record

Digits = tuple[int, ...]
"""The digits an item may take: 1 puts it in A, -1 in B. The first is its resting digit."""

ANY_SIDE: Digits = (0, 1, -1)
A_OR_OUT: Digits = (0, 1)
B_OR_OUT: Digits = (0, -1)
A_OR_B: Digits = (1, -1)

Vector = tuple[int, ...]
"""One digit for each item."""


@record
class Problem:
    values: tuple[int, ...]
    digits: tuple[Digits, ...]
    low: int = 0
    high: int = 0
    modulus: int | None = None
    sides: int = 0
    """How many of A and B must be non-empty."""
    sizes: range | None = None
    """How many items may be used in all."""
    digit_sum: int | None = None
    """The size of A minus the size of B."""
    swappable: bool = False
    """Whether a vector and its negation are the same answer."""
    radices: tuple[int, ...] = ()
    """Where several sums are packed into one, the radix of each but the last."""

    def __post_init__(self) -> None:
        if self.modulus is not None and self.high - self.low >= self.modulus:
            object.__setattr__(self, "high", self.low + self.modulus - 1)

    def __len__(self) -> int:
        return len(self.values)

    def total(self, vector: Sequence[int]) -> int:
        return sum(map(mul, vector, self.values))

    def accepts(self, vector: Sequence[int]) -> bool:
        excess = self.total(vector) - self.low
        if self.modulus is not None:
            excess %= self.modulus
        return (
            0 <= excess <= self.high - self.low
            and len(vector) == len(self.values)
            and all(map(contains, self.digits, vector))
            and (1 in vector) + (-1 in vector) >= self.sides
            and (self.sizes is None or size_of(vector) in self.sizes)
            and (self.digit_sum is None or sum(vector) == self.digit_sum)
        )

    def representative(self, solution: Vector) -> Vector:
        """The form in which a solution is reported, when it also fits with A and B swapped."""
        if not self.swappable:
            return solution
        leading = leading_positive(solution)
        return leading if leading is solution or self.accepts(leading) else solution

    @property
    def mirrored(self) -> bool:
        """Whether an engine may skip the solutions whose first used item is in B."""
        return self.swappable and self.low == -self.high and not self.digit_sum

    @cached_property
    def kinds(self) -> frozenset[Digits]:
        return frozenset(self.digits)

    @property
    def three_digit(self) -> bool:
        return ANY_SIDE in self.kinds

    @cached_property
    def reach(self) -> tuple[int, int]:
        """The least and the greatest sum."""
        least = greatest = 0
        for kind in self.kinds:
            values = self.values
            if len(self.kinds) > 1:
                values = tuple(v for v, own in zip(values, self.digits, strict=True) if own == kind)
            above = (sum(map(abs, values)) + sum(values)) // 2
            below = sum(values) - above
            least += min(kind) * above + max(kind) * below
            greatest += max(kind) * above + min(kind) * below
        return least, greatest

    @cached_property
    def resting_total(self) -> int:
        return (
            self.total([digits[0] for digits in self.digits])
            if any(k[0] for k in self.kinds)
            else 0
        )

    @cached_property
    def common_step(self) -> int:
        """Any two sums differ by a multiple of this."""
        if len(self.kinds) == 1:
            return abs(self.digits[0][-1] - self.digits[0][0]) * math.gcd(*self.values)
        pairs = zip(self.values, self.digits, strict=True)
        return math.gcd(*(value * (digits[-1] - digits[0]) for value, digits in pairs))

    @cached_property
    def counted_moves(self) -> tuple[tuple[int, ...], int] | None:
        """Where exactly k items leave their resting digit: what each would add, and k."""
        if self.count_equation is None or (self.digit_sum is not None and self.kinds - {A_OR_B}):
            return None
        total, pairs = self.count_equation[1], zip(self.values, self.digits, strict=True)
        moves = tuple(value * (other - resting) for value, (resting, other) in pairs)
        return moves, total if self.digit_sum is None else (len(self) - total) // 2

    @cached_property
    def count_equation(self) -> tuple[tuple[int, ...], int] | None:
        """A fixed number of items as (coefficients, total), where that is linear in the digits."""
        if self.digit_sum is not None:
            return (1,) * len(self), self.digit_sum
        if self.sizes is not None and len(self.sizes) == 1 and self.kinds <= {A_OR_OUT, B_OR_OUT}:
            return tuple(digits[1] for digits in self.digits), self.sizes[0]
        return None

    @cached_property
    def tightened(self) -> "Problem":
        """The same answers, with all that can be said by digits and one sum said that way."""
        problem = self
        if self.count_equation is not None and self.modulus is None:
            coefficients, total = self.count_equation
            unit = sum(map(abs, self.values)) + max(abs(self.low), abs(self.high)) + 1
            problem = replace(
                self,
                values=tuple(v + unit * c for v, c in zip(self.values, coefficients, strict=True)),
                low=self.low + unit * total,
                high=self.high + unit * total,
                sizes=self.sizes if self.digit_sum is not None else None,
                digit_sum=None,
                swappable=self.mirrored,
            )
        if self.mirrored and self.digits[:1] == (A_OR_B,):
            problem = replace(problem, digits=((1,), *self.digits[1:]), swappable=False)
        return problem

    @cached_property
    def equations(self) -> list["Problem"]:
        """What `tightened` packs into one sum, as separate sums over the same digits.

        All but the last are exact.
        """
        tightened = self.tightened
        rows = [(self.values, self.low, self.high)]
        if self.radices and self.low == self.high and self.modulus is None:
            *columns, targets = (unpacked(each, self.radices) for each in (*self.values, self.low))
            sums = list(zip(zip(*columns, strict=True), targets, targets, strict=False))
            # Only where no sum can carry into the next do they say the same.
            if all(
                sum(map(abs, values)) + abs(target) < radix
                for (values, target, _), radix in zip(sums, self.radices, strict=False)
            ):
                rows = sums or rows
        if self.count_equation is not None and self.modulus is None:
            coefficients, total = self.count_equation
            rows.insert(0, (coefficients, total, total))
        return [
            replace(tightened, values=v, low=low, high=high, radices=()) for v, low, high in rows
        ]


def unpacked(packed: int, radices: Sequence[int]) -> list[int]:
    """Each part but the last is the residue nearest to zero."""
    parts = []
    for radix in radices:
        packed, rest = divmod(packed + radix // 2, radix)
        parts.append(rest - radix // 2)
    return [*parts, packed]


def size_of(vector: Sequence[int]) -> int:
    return len(vector) - vector.count(0)


def leading_positive(vector: Vector) -> Vector:
    return tuple(map(neg, vector)) if next(filter(None, vector), 0) < 0 else vector
