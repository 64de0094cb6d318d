"""A question and its values, as a `Problem`; and that problem's vectors, as solutions."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import xxhash

from lowmem._model.amounts import (
    Amount,
    Number,
    common_multiple,
    common_scale,
    scaled,
    to_amount,
    to_integers,
)
from lowmem._model.errors import InputError
from lowmem._model.options import whole_number
from lowmem._model.problem import A_OR_B, A_OR_OUT, ANY_SIDE, B_OR_OUT, Problem, Vector
from lowmem._model.result import Kind, Question, Solution

_DIGITS = {
    "solve": ANY_SIDE,
    "balance": ANY_SIDE,
    "subset": A_OR_OUT,
    "partition": A_OR_B,
    "match": A_OR_OUT,
}
OPTIMISING: tuple[Kind, ...] = ("balance", "partition")


def ask(
    kind: Kind,
    *,
    target: Number | None = None,
    tolerance: Number = 0,
    modulus: Number | None = None,
    size: int | None = None,
    smallest: bool = False,
    allow_empty: bool = False,
) -> Question:
    """The question, with every part checked and exact."""
    if kind not in _DIGITS:
        raise InputError(f"the question must be one of {', '.join(_DIGITS)}, not {kind!r}")
    if kind == "subset" and target is None:
        raise InputError("subset needs a target")
    question = Question(
        kind=kind,
        target=to_amount(0 if target is None else target, "the target"),
        tolerance=to_amount(tolerance, "the tolerance"),
        modulus=None if modulus is None else to_amount(modulus, "the modulus"),
        size=None if size is None else whole_number(size, "size", 1),
        smallest=bool(smallest),
        allow_empty=bool(allow_empty),
    )
    if question.tolerance < 0:
        raise InputError("the tolerance cannot be negative")
    if question.modulus is not None and question.modulus <= 0:
        raise InputError("the modulus must be above zero")
    for name, misplaced in (
        ("target", question.target and kind in OPTIMISING),
        ("tolerance", question.tolerance and kind in OPTIMISING),
        ("smallest", smallest and kind in OPTIMISING),
        ("modulus", modulus is not None and kind != "solve"),
        ("size", size is not None and kind not in ("subset", "partition")),
        ("allow_empty", allow_empty and kind == "subset"),
    ):
        if misplaced:
            raise InputError(f"{kind} does not take {name}")
    return question


class Instance:
    def __init__(
        self, question: Question, values: Iterable[Number], other: Iterable[Number] | None = None
    ) -> None:
        if (other is not None) != (question.kind == "match"):
            raise InputError("match takes two lists of values, and every other question one")
        lists = [to_integers(each) for each in (values, other) if each is not None]
        self._first_of_b = 0 if other is None else len(lists[0][0])
        asked = (question.target, question.tolerance, question.modulus or 0)
        value_scale = common_multiple(scale for _, scale in lists)
        self._scale = common_scale((*asked, Fraction(1, value_scale)))
        integers = tuple(
            chain.from_iterable(
                each if scale == self._scale else map((self._scale // scale).__mul__, each)
                for each, scale in lists
            )
        )
        self.problem = self._problem(question, integers, 0 if other is None else len(lists[1][0]))
        self.question = replace(question, values_digest=self._digest(value_scale))

    def amount(self, integer: int) -> Amount:
        return integer if self._scale == 1 else Fraction(integer, self._scale)

    def solution(self, vector: Vector) -> Solution:
        a = [position for position, digit in enumerate(vector) if digit > 0]
        b = [position for position, digit in enumerate(vector) if digit < 0]
        sum_a, sum_b = (sum(map(self.problem.values.__getitem__, side)) for side in (a, b))
        return Solution(
            a=a,
            b=[position - self._first_of_b for position in b],
            sum_a=self.amount(sum_a),
            sum_b=self.amount(sum_b),
            difference=self.amount(sum_a - sum_b),
        )

    def vector(self, a: list[int], b: list[int]) -> Vector | None:
        """The inverse of `solution`; None if a position is out of range or repeated."""
        count = len(self.problem)
        digits = dict.fromkeys(a, 1) | {position + self._first_of_b: -1 for position in b}
        if len(digits) < len(a) + len(b) or min(a + b, default=0) < 0:
            return None
        if max(digits, default=0) >= count:
            return None
        return tuple(digits.get(position, 0) for position in range(count))

    def _problem(self, question: Question, values: tuple[int, ...], on_right: int) -> Problem:
        kind, size = question.kind, question.size
        target = scaled(question.target, self._scale)
        tolerance = scaled(question.tolerance, self._scale)
        if kind in OPTIMISING:
            tolerance = sum(map(abs, values))
        return Problem(
            values=values,
            digits=(_DIGITS[kind],) * (len(values) - on_right) + (B_OR_OUT,) * on_right,
            low=target - tolerance,
            high=target + tolerance,
            modulus=None if question.modulus is None else scaled(question.modulus, self._scale),
            sides=1 if question.allow_empty or kind == "subset" else 2,
            sizes=range(size, size + 1) if size and kind == "subset" else None,
            digit_sum=2 * size - len(values) if size and kind == "partition" else None,
            swappable=kind not in ("subset", "match"),
        )

    def _digest(self, value_scale: int) -> str:
        """Of the values alone, however they were spelt. Stored files rely on this exact recipe."""
        digest = xxhash.xxh3_128(b"%x/%x;" % (self._first_of_b, value_scale))
        values, excess = self.problem.values, self._scale // value_scale
        for first in range(0, len(values), 4096):
            digest.update(b"".join(b"%x," % (v // excess) for v in values[first : first + 4096]))
        return f"xxh3-128:{digest.hexdigest()}"
