"""Dynamic programming for small sums: one bit for each sum that the first items can reach.

Time is the number of items times the range of the sums, spent shifting words. Where
memory is short, only every sqrt(n)-th layer of bits is kept, and the way back recomputes those
between.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

from lowmem._engines.base import (
    Cost,
    Engine,
    Method,
    Monitor,
    Propose,
    Resources,
    Search,
    Stage,
    capped,
)
from lowmem._engines.increments import Increments, has_one_sum, span_of
from lowmem._model.errors import UnsupportedError
from lowmem._model.problem import Problem
from lowmem._model.record import record
from lowmem._native import _core

# Mostly the page faults of each new layer. Higher sends more problems to the other engines.
SECONDS_A_BIT = 1e-10
# Keeping more layers makes each solution after the first far cheaper.
_MOST_KEPT_BYTES = 64 << 20
MOST_BITS = 2**30  # one shift of more would delay a stop


@record
class Bitset(Engine):
    keeps_all: bool = False

    method: ClassVar[str] = "bitset"
    stored_name: ClassVar[str] = "Bitset"

    @staticmethod
    def takes(problem: Problem) -> bool:
        """It would have to list the solutions of every size to find those of one."""
        return has_one_sum(problem) and span_of(problem) <= MOST_BITS

    @property
    def units(self) -> int:
        return 1

    @property
    def _stride(self) -> int:
        return 1 if self.keeps_all else math.isqrt(len(self.problem)) + 1

    @cached_property
    def cost(self) -> Cost:
        count, span = len(self.problem), span_of(self.problem)
        moves = count * (2 if self.problem.three_digit else 1)
        return Cost(
            seconds=capped(moves * (span * SECONDS_A_BIT + 8e-6)),
            shared_bytes=0,
            thread_bytes=(count // self._stride + self._stride + 2) * (span // 8 + 140)
            + 480 * count,
            most_threads=1,
        )

    def _first_in_b(self) -> int:
        """Where B must be non-empty, the first item that can go there."""
        may_go = (item for item, digits in enumerate(self.problem.digits) if -1 in digits)
        return next(may_go, -1) if self.problem.sides == 2 else -1

    def prepare(self, monitor: Monitor) -> Search:
        def search(units: range, monitor: Monitor, propose: Propose) -> None:
            increments = Increments.of(self.problem)
            if increments.low <= increments.high:
                for digits in _Layers(increments, self._stride, monitor).solutions(
                    self._first_in_b()
                ):
                    propose(tuple(digits))

        return search


class _Layers:
    """Layer k has a bit for each sum of the first k items."""

    def __init__(self, increments: Increments, stride: int, monitor: Monitor) -> None:
        self._increments, self._stride, self._monitor = increments, stride, monitor
        self._limit = increments.period or increments.high + 1
        self._kept, self._block_number = [layer := _core.SumSet()], -1
        self._block: list[_core.SumSet] = []
        for item in range(len(increments.steps)):
            layer = self._after(layer, item)
            if (item + 1) % stride == 0:
                self._kept.append(layer)
        size = sum(kept.bytes + 64 for kept in self._kept) + stride * (self._limit // 8 + 136)
        monitor.hold(size + 400 * len(increments.steps), self._limit)

    def _after(self, layer: _core.SumSet, item: int) -> _core.SumSet:
        steps = [step for step, _ in self._increments.steps[item] if step < self._limit]
        self._monitor.tick(layer.bytes // 8 * len(steps))
        return layer.spread(steps, self._limit, self._increments.period is not None)

    def _reaches(self, items: int, low: int, high: int) -> bool:
        number, place = divmod(items, self._stride)
        if number != self._block_number:
            self._block, self._block_number = [self._kept[number]], number
        while len(self._block) <= place:
            self._block.append(
                self._after(self._block[-1], number * self._stride + len(self._block) - 1)
            )
        layer = self._block[place]
        if period := self._increments.period:
            low, high = low % period, low % period + high - low
            return layer.any_in(low, high + 1) or layer.any_in(0, max(high + 1 - period, 0))
        return layer.any_in(max(low, 0), max(high + 1, 0))

    def solutions(self, first_in_b: int) -> Iterator[list[int]]:
        """Depth first from the last item. Every branch that is entered reaches the target."""
        steps, low, high, _ = self._increments
        digits = [0] * len(steps)
        # (items still open, total so far, the digit of the item just decided)
        branches = [(len(steps), 0, 0)]
        while branches:
            items, total, digit = branches.pop()
            self._monitor.tick()
            if not self._reaches(items, low - total, high - total):
                continue
            digits[items : items + 1] = [digit] * (items < len(steps))
            if items == first_in_b and -1 not in digits[items:]:
                continue
            if items == 0:
                yield digits
            else:
                branches += [
                    (items - 1, total + increment, d) for increment, d in reversed(steps[items - 1])
                ]


class _BitsetMethod(Method):
    def proof(self, problem: Problem, resources: Resources) -> Stage:
        if not Bitset.takes(problem):
            raise UnsupportedError("a bitset takes only small sums, of any number of items")
        roomy = Bitset(problem, keeps_all=True)
        fits = roomy.cost.bytes_on(1) <= min(resources.memory, _MOST_KEPT_BYTES)
        return Stage(roomy if fits else Bitset(problem))

    def resumable_engines(self) -> list[type[Engine]]:
        return [Bitset]


METHOD = _BitsetMethod()
