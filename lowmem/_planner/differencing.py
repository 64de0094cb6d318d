"""Quick, good, unproved answers to `balance` and `partition`, for an exact search to improve."""

import heapq

from lowmem._engines.base import Monitor, Resources
from lowmem._model.problem import Problem, Vector
from lowmem._planner.rules.gaps import nearest_zero


def first_guess(problem: Problem, resources: Resources) -> Vector | None:
    """None if no guess is a solution."""
    if problem.digit_sum is not None:
        in_a = (len(problem) + problem.digit_sum) // 2
        if in_a > len(problem):
            return None
        chosen = set(closest_of_size(problem.values, in_a, sum(problem.values) // 2))
        guesses = [tuple(1 if item in chosen else -1 for item in range(len(problem)))]
    else:
        guesses = [_karmarkar_karp(problem, resources.monitor), _simple_guess(problem)]
        if not problem.three_digit:
            guesses += nearest_zero(problem, resources)
    solutions = [problem.representative(guess) for guess in guesses if problem.accepts(guess)]
    return min(solutions, key=lambda solution: abs(problem.total(solution)), default=None)


def _karmarkar_karp(problem: Problem, monitor: Monitor) -> Vector:
    """Put the two largest on opposite sides and go on with their difference.

    A partition is the last difference. Where items may stay out, any difference will do.
    """
    heap = [(-abs(value), item) for item, value in enumerate(problem.values)]
    heapq.heapify(heap)
    merges: list[tuple[int, int]] = []
    least = None
    while len(heap) > 1:
        (first, keeper), (second, merged) = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (first - second, keeper))
        merges.append((keeper, merged))
        if least is None or second - first < least[0] or not problem.three_digit:
            least = (second - first, len(merges))
        if len(merges) % 4096 == 0:
            monitor.tick()
    del merges[least[1] if least else 0 :]
    signs = [0] * len(problem)
    signs[merges[-1][0] if merges else 0] = 1
    for keeper, merged in reversed(merges):
        signs[merged] = -signs[keeper]
    return tuple(
        -sign if value < 0 else sign for sign, value in zip(signs, problem.values, strict=True)
    )


def _simple_guess(problem: Problem) -> Vector:
    """For values of mixed sign, where differencing may leave a side empty."""
    values, rest = problem.values, 0 if problem.three_digit else -1
    smallest = heapq.nsmallest(2, range(len(values)), key=lambda item: abs(values[item]))
    guess = [rest] * len(values)
    guess[smallest[-1]] = -1
    guess[smallest[0]] = 1
    return tuple(guess)


def closest_of_size(values: tuple[int, ...], size: int, target: int) -> list[int]:
    """`size` items whose sum is near the target: neighbours in sorted order, but for one gap.

    Sliding the gap leads from the smallest items to the largest in steps between neighbours.
    """
    order = sorted(range(len(values)), key=values.__getitem__)
    total, first = sum(values[item] for item in order[:size]), 0
    while first + size < len(order):
        slid = total + values[order[first + size]] - values[order[first]]
        if slid >= target:
            window = order[first : first + size + 1]
            whole = slid + values[order[first]]
            window.remove(min(window, key=lambda item: abs(whole - values[item] - target)))
            return window
        total, first = slid, first + 1
    return order[first:]
