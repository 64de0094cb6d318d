"""How few items could reach the target, going by the extreme values alone."""

from collections.abc import Sequence
from itertools import accumulate, islice, takewhile

from lowmem._model.problem import A_OR_OUT, B_OR_OUT, Digits, Problem

# Each size is tried with every split between the two lists, so only so many sizes are.
_MOST_SPLIT_SIZE = 400


def fewest_items(problem: Problem) -> int:
    """No solution has fewer. Needs items that can stay out, and says little under a modulus."""
    if problem.modulus is not None:
        return problem.sides
    fewest = max(
        _to_reach(problem, problem.low, 1), _to_reach(problem, -problem.high, -1), problem.sides
    )
    if problem.sides == 2 and problem.kinds == {A_OR_OUT, B_OR_OUT}:
        return _with_both_lists(problem, fewest)
    return fewest


def _to_reach(problem: Problem, bound: int, sign: int) -> int:
    """The fewest items whose sum, times the sign, is at least the bound."""
    items = problem.items
    if problem.three_digit:
        gains = (abs(problem.values[item]) for item in reversed(items.by_magnitude))
    else:
        gains = (sign * items.moves[item] for item in items.by_move[::-sign])
    return sum(1 for _ in takewhile(bound.__gt__, accumulate(gains, initial=0)))


def _with_both_lists(problem: Problem, fewest: int) -> int:
    moves, order = problem.items.moves, problem.items.by_move

    def extreme_sums(kind: Digits, positions: Sequence[int]) -> list[int]:
        own = (moves[item] for item in positions if problem.digits[item] == kind)
        return list(accumulate(islice(own, _MOST_SPLIT_SIZE), initial=0))

    least_a, least_b, most_a, most_b = (
        extreme_sums(kind, positions)
        for positions in (order, order[::-1])
        for kind in (A_OR_OUT, B_OR_OUT)
    )
    for size in range(fewest, _MOST_SPLIT_SIZE):
        for a in range(max(size - len(least_b) + 1, 1), min(size, len(least_a))):
            if (
                least_a[a] + least_b[size - a] <= problem.high
                and problem.low <= most_a[a] + most_b[size - a]
            ):
                return size
    return max(fewest, _MOST_SPLIT_SIZE)
