"""Quick, good, unproved answers where the least miss is sought, for an exact search to improve."""

import heapq
from array import array

from lowmem._engines.base import Monitor, Resources
from lowmem._model.problem import A_OR_B, ANY_SIDE, Problem, Vector
from lowmem._planner.rules.gaps import nearest_centre


def first_guess(problem: Problem, resources: Resources) -> Vector | None:
    """None if no guess is a solution."""
    if (moving := problem.moving) is not None:
        if not 0 <= moving <= len(problem):
            return None
        moved = set(closest_of_size(problem, moving, problem.centre - problem.resting_total))
        guesses = [tuple(digits[item in moved] for item, digits in enumerate(problem.digits))]
    else:
        guesses = [_simple_guess(problem)]
        if problem.centre == 0 and problem.kinds <= {ANY_SIDE, A_OR_B}:
            guesses.insert(0, _karmarkar_karp(problem, resources.monitor))
        if A_OR_B not in problem.kinds:
            guesses.append(_greedy(problem, resources.monitor))
        if problem.centre or not problem.three_digit:
            guesses += nearest_centre(problem, resources)
    solutions = [problem.representative(guess) for guess in guesses if problem.accepts(guess)]
    return min(solutions, key=problem.miss, default=None)


def _greedy(problem: Problem, monitor: Monitor) -> Vector:
    """The largest first, each where it brings the sum nearer, after the smallest for each side."""
    vector = array("b", _simple_guess(problem) if problem.sides == 2 else bytes(len(problem)))
    missing = problem.centre - problem.total(vector)
    for seen, item in enumerate(reversed(problem.items.by_magnitude)):
        for digit in () if vector[item] else problem.digits[item][1:]:
            if abs(left := missing - digit * problem.values[item]) < abs(missing):
                vector[item], missing = digit, left
                break
        if seen % 4096 == 0:
            monitor.tick()
    return tuple(vector)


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
    """The smallest item for each side, where the other guesses may leave one empty."""
    guess = array("b", [-1 if A_OR_B in problem.kinds else 0]) * len(problem)
    taken = None
    for digit in (1, -1):
        able = (i for i in problem.items.by_magnitude if digit in problem.digits[i] and i != taken)
        if (taken := next(able, None)) is not None:
            guess[taken] = digit
    return tuple(guess)


def closest_of_size(problem: Problem, size: int, target: int) -> list[int]:
    """`size` items whose moves add up to about the target: neighbours in order, but for one gap.

    Sliding the gap leads from the smallest items to the largest in steps between neighbours.
    """
    values, order = problem.items.moves, problem.items.by_move
    total, first = sum(values[item] for item in order[:size]), 0
    while first + size < len(order):
        slid = total + values[order[first + size]] - values[order[first]]
        if slid >= target:
            window = list(order[first : first + size + 1])
            whole = slid + values[order[first]]
            window.remove(min(window, key=lambda item: abs(whole - values[item] - target)))
            return window
        total, first = slid, first + 1
    return list(order[first:])
