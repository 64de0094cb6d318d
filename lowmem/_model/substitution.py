"""A smaller or rearranged problem whose solutions map back to those of a larger one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lowmem._model.problem import Digits, Problem, Vector, size_of
from lowmem._model.record import record

Group = tuple[tuple[int, int], ...]
"""The (position, sign) of each original item that a new item stands for."""


@record
class Substitution:
    """original vector = `base` + the sum of each new digit times its group."""

    base: Vector
    groups: tuple[Group, ...]

    @classmethod
    def freeing(cls, positions: Iterable[int], others: Sequence[int]) -> "Substitution":
        """Leave these items free, in this order, and fix the rest at their digits in `others`."""
        base, groups = list(others), []
        for position in positions:
            base[position] = 0
            groups.append(((position, 1),))
        return cls(tuple(base), tuple(groups))

    def lift(self, vector: Vector) -> Vector:
        lifted = list(self.base)
        for digit, group in zip(vector, self.groups, strict=True):
            if digit:
                for position, sign in group:
                    lifted[position] += digit * sign
        return tuple(lifted)

    def then(self, inner: "Substitution") -> "Substitution":
        """This substitution followed by one on its result."""
        groups = (
            tuple(
                (position, sign * own)
                for item, sign in group
                for position, own in self.groups[item]
            )
            for group in inner.groups
        )
        return Substitution(self.lift(inner.base), tuple(groups))

    def apply(self, problem: Problem, digits: tuple[Digits, ...] | None = None) -> Problem:
        """The problem over the new items. Bounds on counts need groups of one item."""
        fixed, used = problem.total(self.base), size_of(self.base)
        sizes = problem.sizes
        return replace(
            problem,
            values=tuple(sum(problem.values[i] * sign for i, sign in g) for g in self.groups),
            digits=digits or tuple(problem.digits[group[0][0]] for group in self.groups),
            low=problem.low - fixed,
            high=problem.high - fixed,
            sides=0 if used else problem.sides,
            sizes=None if sizes is None else range(max(0, sizes.start - used), sizes.stop - used),
            digit_sum=None if problem.digit_sum is None else problem.digit_sum - sum(self.base),
            swappable=problem.swappable and not used,
        )
