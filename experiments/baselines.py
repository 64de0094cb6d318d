"""What a few lines of ordinary code settle. Each says only whether it did, and finds no witness."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_MOST_BIT_STEPS, _MOST_ARRAY_STEPS, _MOST_PAIRED = 5e9, 2e8, 200_000


class Case(NamedTuple):
    kind: str
    values: list[int]
    other: list[int]
    target: int
    option: str = ""
    number: int = 0
    """The option's size, tolerance or modulus."""

    @property
    def steps(self) -> list[int]:
        """As a subset sum. A match negates its second list."""
        negated = self.values if self.kind in ("solve", "balance") else self.other
        return self.values + [-value for value in negated]

    @property
    def wanted(self) -> int:
        return sum(self.values) // 2 if self.kind == "partition" else self.target


def table(case: Case) -> bool:
    """A bit for each sum; or an array of counts, of fewest items, or for each size."""
    steps = case.steps
    shifted = case.wanted - sum(step for step in steps if step < 0)
    span = (
        case.number if case.option == "modulus" else min(max(shifted, 0), sum(map(abs, steps))) + 1
    )
    # Telling a solution from the empty choice takes a count.
    in_bits = case.option in ("", "closest", "tolerance", "modulus") and (
        case.wanted or case.kind == "subset"
    )
    rows = case.number + 1 if case.option == "size" else 1
    if len(steps) * span * rows > (_MOST_BIT_STEPS if in_bits else _MOST_ARRAY_STEPS):
        return False
    if in_bits:
        reached, mask = 1, (1 << 2 * span) - 1
        for step in steps:
            reached = (reached | reached << (abs(step) % (2 * span))) & mask
        return True
    ways = np.zeros(
        (rows, span), object if case.option == "count" and len(steps) > 63 else np.int64
    )
    if ways.dtype == object and len(steps) * span > _MOST_ARRAY_STEPS / 40:
        return False
    ways[0, 0] = 1
    for step in filter(span.__gt__, map(abs, steps)):
        ways[rows > 1 :, step:] += ways[: rows - (rows > 1), : span - step].copy()
    return case.kind != "balance"


def greedy(case: Case) -> bool:
    """The largest first. It settles a question only by meeting the target."""
    if case.option in ("count", "size", "smallest") or not case.wanted:
        return False
    missing = case.wanted
    for step in sorted(case.steps, key=abs, reverse=True):
        missing -= step * (abs(missing - step) < abs(missing) and abs(step) <= abs(missing))
    return abs(missing) <= (case.number if case.option == "tolerance" else 0)


def hashing(case: Case) -> bool:
    """One item or two."""
    if (
        case.option in ("count", "size")
        or case.kind == "partition"
        or len(case.values) > _MOST_PAIRED
    ):
        return False
    if case.kind == "match":
        return not set(case.values).isdisjoint(case.target + value for value in case.other)
    seen = {0} if case.kind == "subset" else set()
    sign = 1 if case.kind == "subset" else -1
    for value in case.values:
        if sign * (case.target - value) in seen:
            return True
        seen.add(value)
    return False


BASELINES: list[Callable[[Case], bool]] = [hashing, greedy, table]
