"""Searches for solutions of one size s, at the cost of the selections of s/2 items.

`Windowed` finds the solutions with their fair share of items in a window of about half the values.
A random order makes that likely. Sliding the window changes its count by at most one, so sliding it
all the way round makes it certain.

`Overlapping` draws every table from all the items, and so needs no sliding. It wins for small s.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from typing import ClassVar, Self

from lowmem._engines.base import Cost, Means, Stage, capped
from lowmem._engines.four_sum.fingerprints import shifts
from lowmem._engines.four_sum.join import FourSum, cheapest_layout
from lowmem._engines.four_sum.layout import Block, Blocks, Load, selections_of_size
from lowmem._engines.guessing import log2_choices
from lowmem._problem import Problem
from lowmem._record import record
from lowmem._substitution import Substitution
from lowmem.reductions._compression import next_prime

_SECONDS_A_CANDIDATE = 1.5e-5
_HOPELESS_BITS = 160


@record
class Windowed(FourSum):
    size: int

    method: ClassVar[str] = "stream"

    @classmethod
    def plan(cls, problem: Problem, size: int, means: Means) -> Self:
        loads = (_window_load(problem, size, window) for window in _windows(len(problem)))
        return cls(problem, cheapest_layout(loads, means, next_prime), means.seed, size)

    @property
    def _window(self) -> Block:
        blocks = self.layout.blocks
        return Block(blocks.left_outer.start, blocks.left_inner.stop)

    @property
    def _share(self) -> int:
        return self._window.length * self.size // len(self.problem)

    @property
    def windows(self) -> int:
        """Half-way round, a half window has become its own complement."""
        count = len(self.problem)
        return min(count // 2 + 1, count) if 2 * self._window.length == count else count

    @cached_property
    def load(self) -> Load:
        return _window_load(self.problem, self.size, self._window.length)

    @property
    def residues(self) -> range:
        return range(self._share, self.layout.classes, self.load.stride)

    @property
    def tally(self) -> tuple[int, int]:
        return self.load.stride, 2 * self._share - self.size

    def keeps(self, items: list[int]) -> bool:
        """Only in the first window that finds it."""
        count, (start, stop, *_) = len(self.problem), self._window

        def inside(first: int) -> int:
            return sum((item - first) % count < stop - start for item in items)

        return len(items) == self.size and self._share not in map(inside, range(start))

    def following(self) -> "Windowed | None":
        if self._window.start + 1 == self.windows:
            return None
        blocks = (b._replace(start=b.start + 1, stop=b.stop + 1) for b in self.layout.blocks)
        return replace(self, layout=self.layout._replace(blocks=Blocks(*blocks)))


@record
class Shuffled(Windowed):
    """Algorithm 1 itself: one window, on the items in a random order."""

    method: ClassVar[str] = "representation"

    @property
    def exhaustive(self) -> bool:
        return False

    @property
    def chance(self) -> float:
        """That a random order gives the window its share of a solution."""
        count, window = len(self.problem), self._window.length
        ways = math.comb(window, self._share) * math.comb(count - window, self.size - self._share)
        return ways / math.comb(count, self.size)

    def trial(self, problem: Problem, means: Means, trial: int) -> Stage:
        order = means.random("split", self.size, trial).sample(range(len(problem)), len(problem))
        substitution = Substitution.freeing(order, [0] * len(problem))
        return Stage(replace(self, problem=substitution.apply(problem)), substitution)


def _windows(count: int) -> Iterator[int]:
    """A narrower window makes smaller tables, and leaves more items to guess."""
    window = (count + 1) // 2
    while window:
        yield window
        window = min(window - 1, window * 7 // 8)
    yield 0


def _window_load(problem: Problem, size: int, window: int) -> Load:
    count = len(problem)
    left, tabled = window * size // count, min(2 * window, count)
    right = size - left

    def block(start: int, stop: int, used: int, among: int) -> Block:
        return Block(start, stop, max(used - among + stop - start, 0), min(used, stop - start))

    middle = window + (tabled - window) * 2 // 5
    blocks = Blocks(
        block(0, window * 2 // 5, left, window),
        block(window * 2 // 5, window, left, window),
        block(window, middle, right, count - window),
        block(middle, tabled, right, count - window),
        block(tabled, count, right, count - window),
    )
    load = Load.of(problem, blocks, len(shifts(problem)))
    return replace(
        load,
        left_sums=selections_of_size(problem, window, left),
        right_sums=-(-selections_of_size(problem, count - window, right) // load.lengths[4]),
        stride=max(left, right) + 1,
    )


@record
class Overlapping(FourSum):
    method: ClassVar[str] = "stream"

    @classmethod
    def plan(cls, problem: Problem, size: int, means: Means) -> "Overlapping":
        def blocks(*sizes: int) -> Blocks:
            return Blocks(*(Block(0, len(problem) * bool(used), used, used) for used in sizes))

        loads = (
            Load.of(problem, blocks(*tabled, size - sum(tabled)), len(shifts(problem)))
            for tabled in product(range(2), range(4), range(2), range(4))
            if sum(tabled) <= size
        )
        return cls(problem, cheapest_layout(loads, means, next_prime), means.seed)

    @cached_property
    def load(self) -> Load:
        return Load.of(self.problem, self.layout.blocks, len(shifts(self.problem)))

    @cached_property
    def cost(self) -> Cost:
        """Where zero fits, an item can cancel itself, and each such candidate takes time too."""
        problem, size = self.problem, sum(block.most for block in self.layout.blocks)
        cost = self.load.cost(self.layout.classes, self.layout.filter_words)
        if size % 2 or not problem.three_digit or (problem.low > 0 and not problem.modulus):
            return cost
        cancelling = (
            capped((2 * len(problem)) ** (size // 2) * math.prod(range(1, size, 2)))
            * _SECONDS_A_CANDIDATE
        )
        return replace(cost, seconds=cost.seconds + cancelling)

    def keeps(self, items: list[int]) -> bool:
        """Only in the one arrangement that has the items in order."""
        return all(first < second for first, second in pairwise(items))


def exhaustive_by_size(problem: Problem, means: Means) -> list[Stage]:
    """The ways to search a problem of one size, each with its whole predicted time."""
    if problem.sizes is None or len(problem.sizes) != 1 or problem.digit_sum is not None:
        return []
    size = problem.sizes[0]
    if not 0 < size <= len(problem) or log2_choices(len(problem), size) > _HOPELESS_BITS:
        return []
    overlapping = Overlapping.plan(problem, size, means)
    windowed = Windowed.plan(problem, size, means)
    return [
        Stage(overlapping, outlook=means.seconds(overlapping.cost)),
        Stage(windowed, outlook=means.seconds(windowed.cost) * windowed.windows),
    ]
