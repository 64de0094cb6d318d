"""Equal items as one variable: how many of them are taken, written in a few pieces.

Seven equal items become pieces of 1, 2 and 4 of them, which every engine searches like any other
items. A vector of pieces gives each class of equal items a *net*: how many more of them are in A
than in B. Counts and listings then go by position again.
"""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, reduce
from itertools import combinations, combinations_with_replacement, islice
from operator import mul, neg
from typing import NamedTuple, TypeVar

from lowmem._model.problem import A_OR_B, ANY_SIDE, Digits, Problem, Vector
from lowmem._model.record import replace

_Choice = TypeVar("_Choice")

# With more distinct values, only a table can search the pieces, and it gains little.
_MOST_CLASSES = 4096
# Pieces lose the symmetry of A and B, which is worth one item.
_LEAST_SAVED = 2


class _Class(NamedTuple):
    value: int
    digits: Digits
    members: int

    @property
    def pieces(self) -> list[int]:
        """Powers of the number of digits, and what is left. Checkpoints rely on these."""
        pieces: list[int] = []
        left = self.members
        while left:
            pieces.append(min(len(self.digits) ** len(pieces), left))
            left -= pieces[-1]
        return pieces

    def split(self, net: int, pairs: int = 0) -> tuple[int, int]:
        """How many are in A and in B, if so many pairs cancel each other besides."""
        if self.digits == A_OR_B:
            return (self.members + net) // 2, (self.members - net) // 2
        return max(net, 0) + pairs, max(-net, 0) + pairs

    def most_pairs(self, net: int) -> int:
        return (self.members - abs(net)) // 2 if self.digits == ANY_SIDE else 0

    def ways(self, net: int, pairs: int) -> int:
        in_a, in_b = self.split(net, pairs)
        return math.comb(self.members, in_a) * math.comb(self.members - in_a, in_b)


class Repeats:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        members = Counter(zip(problem.values, problem.digits, strict=True))
        self._classes = [_Class(*key, count) for key, count in members.items()]
        self._pieces = [each.pieces for each in self._classes]

    @classmethod
    def worth_merging(cls, problem: Problem) -> "Repeats | None":
        if problem.multiplicities:
            return None
        distinct: set[int] = set()
        for first in range(0, len(problem), _MOST_CLASSES):
            distinct.update(problem.values[first : first + _MOST_CLASSES])
            if len(distinct) > _MOST_CLASSES:
                return None
        if len(distinct) > len(problem) - _LEAST_SAVED - 1:
            return None
        repeats = cls(problem)
        saved = len(problem) - sum(map(len, repeats._pieces))
        return repeats if saved >= max(_LEAST_SAVED, len(problem) // 64) else None

    @cached_property
    def merged(self) -> Problem:
        """Every solution's nets are those of a solution of this problem."""
        problem = self._problem
        items = [
            (c, piece)
            for c, pieces in zip(self._classes, self._pieces, strict=True)
            for piece in pieces
        ]
        merged = replace(
            problem,
            values=tuple(each.value * piece for each, piece in items),
            digits=tuple(each.digits for each, _ in items),
            multiplicities=tuple(piece for _, piece in items),
            swappable=False,
        )
        # Nets do not show the pairs that cancel, and pieces may cancel where no items do.
        return replace(merged, sides=0, sizes=None) if problem.three_digit else merged

    def nets(self, pieces_vector: Vector, once_each: bool) -> list[int] | None:
        """None for a false candidate. Two vectors may have the same nets, unless `once_each`."""
        if not self.merged.accepts(pieces_vector):
            return None
        nets, digits = [], iter(pieces_vector)
        for each, pieces in zip(self._classes, self._pieces, strict=True):
            own = list(islice(digits, len(pieces)))
            nets.append(net := sum(map(mul, own, pieces)))
            if once_each and own[-1] != each.digits[0]:
                # The last piece may move only where the others could not do without it.
                moved = each.split(net)[1] if each.digits == A_OR_B else own[-1] * net
                if moved <= each.members - pieces[-1]:
                    return None
        return nets

    def vectors(self, nets: list[int]) -> Iterator[Vector]:
        """Each solution with these nets, lazily."""
        rooms = list(map(_Class.most_pairs, self._classes, nets))
        roomy = [number for number, room in enumerate(rooms) if room]
        for total in self._allowed_pairs(nets):
            for pairs in map(Counter, combinations_with_replacement(roomy, total)):
                if all(count <= rooms[number] for number, count in pairs.items()):
                    yield from self._placed(nets, pairs)

    def count(self, nets: list[int]) -> int:
        """Of those solutions. Where a swapped one fits too, each pair counts once."""
        allowed = self._allowed_pairs(nets)
        if not allowed:
            return 0
        ways = [
            [each.ways(net, pairs) for pairs in range(min(each.most_pairs(net), allowed[-1]) + 1)]
            for each, net in zip(self._classes, nets, strict=True)
        ]
        if self._problem.sizes is None:
            total = math.prod(map(sum, ways)) - allowed[0] * math.prod(own[0] for own in ways)
        else:
            total = sum(reduce(partial(_convolved, allowed[-1]), ways)[allowed[0] :])
        if not (
            self._problem.swappable
            and self._problem.accepts(tuple(map(neg, next(self.vectors(nets)))))
        ):
            return total
        leading = next(filter(None, nets), 0)
        return total if leading > 0 else total // 2 if leading == 0 else 0

    def _allowed_pairs(self, nets: list[int]) -> range:
        """How many cancelling pairs, over all classes, meet the sides and the sizes."""
        problem = self._problem
        in_a, in_b = map(sum, zip(*map(_Class.split, self._classes, nets), strict=True))
        least = int(bool(in_a) + bool(in_b) < problem.sides)
        most = sum(map(_Class.most_pairs, self._classes, nets))
        if problem.sizes is not None:
            least = max(least, -((in_a + in_b - problem.sizes.start) // 2))
            most = min(most, (problem.sizes.stop - 1 - in_a - in_b) // 2)
        return range(least, most + 1)

    @cached_property
    def _positions(self) -> list[Sequence[int]]:
        positions = {(each.value, each.digits): array("I") for each in self._classes}
        for position, key in enumerate(
            zip(self._problem.values, self._problem.digits, strict=True)
        ):
            positions[key].append(position)
        return list(positions.values())

    def _placed(self, nets: list[int], pairs: Counter[int]) -> Iterator[Vector]:
        def placings(number: int) -> Iterator[tuple[Sequence[int], Sequence[int]]]:
            in_a, in_b = self._classes[number].split(nets[number], pairs[number])
            for a in combinations(self._positions[number], in_a):
                others = sorted({*self._positions[number]}.difference(a)) if in_b else []
                yield from ((a, b) for b in combinations(others, in_b))

        for placing in _lazy_product(placings, len(nets)):
            vector = [0] * len(self._problem)
            for sides in placing:
                for digit, side in zip((1, -1), sides, strict=True):
                    for position in side:
                        vector[position] = digit
            yield tuple(vector)


def _convolved(degree: int, first: list[int], second: list[int]) -> list[int]:
    product = [0] * min(len(first) + len(second) - 1, degree + 1)
    for i, x in enumerate(first):
        for j, y in enumerate(second[: len(product) - i]):
            product[i + j] += x * y
    return product


def _lazy_product(
    choices: Callable[[int], Iterator[_Choice]], count: int
) -> Iterator[list[_Choice]]:
    """`itertools.product` would first list each factor, and those can be astronomically long."""
    factors = list(map(choices, range(count)))
    current = list(map(next, factors))
    while True:
        yield current
        for place in range(count):
            if (following := next(factors[place], None)) is not None:
                current[place] = following
                break
            factors[place] = choices(place)
            current[place] = next(factors[place])
        else:
            return
