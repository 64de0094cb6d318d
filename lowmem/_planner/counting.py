"""Counts without listing, where sums are small and solutions too many to visit."""

import math
from dataclasses import replace

from lowmem._engines.base import Monitor, Resources
from lowmem._engines.bitset import MOST_BITS, SECONDS_A_BIT, Bitset, Increments, span_of
from lowmem._model.problem import Problem
from lowmem._planner.estimates import log2_solutions

# What visiting one costs. Higher favours the table.
_SECONDS_A_SOLUTION = 1e-5
_LIVE_TABLES = 6


def count_by_table(problem: Problem, resources: Resources) -> int | None:
    """None where visiting the solutions is the better way."""
    if not Bitset.takes(problem):
        return None
    problem = problem.tightened
    width = math.ceil(len(problem) * math.log2(3 if problem.three_digit else 2)) + 1
    bits = span_of(problem) * width
    seconds = 2 * len(problem) * bits * SECONDS_A_BIT
    visiting = _SECONDS_A_SOLUTION * 2 ** min(log2_solutions(problem), 99)
    needed = _LIVE_TABLES * (bits // 7 + 48) + 480 * len(problem)
    if bits > MOST_BITS or needed > resources.memory or seconds > visiting:
        return None
    total = _with_sides(problem, width, resources.monitor)
    low, high = max(problem.low, -problem.high), min(problem.high, -problem.low)
    if problem.swappable and low <= high:
        total -= _with_sides(replace(problem, low=low, high=high), width, resources.monitor) // 2
    return total


def _with_sides(problem: Problem, width: int, monitor: Monitor) -> int:
    """By inclusion and exclusion over the empty sides."""

    def without(*banned: int) -> int:
        digits = tuple(tuple(d for d in own if d not in banned) for own in problem.digits)
        return _vectors(Increments.of(replace(problem, digits=digits)), width, monitor)

    if problem.sides == 2:
        return without() - without(1) - without(-1) + without(1, -1)
    return without() - problem.sides * without(1, -1)


def _vectors(increments: Increments, width: int, monitor: Monitor) -> int:
    """One integer holds the number of ways to each sum, in a field of `width` bits."""
    if increments.low > increments.high:
        return 0
    table, mask = 1, (1 << (increments.high + 1) * width) - 1
    held = _LIVE_TABLES * mask.__sizeof__()
    monitor.hold(held, increments.high + 1)
    for steps in increments.steps:
        table = (
            sum(
                table << increment * width for increment, _ in steps if increment <= increments.high
            )
            & mask
        )
        monitor.tick(increments.high + 1)
    monitor.hold(-held, -increments.high - 1)
    # The fields add up to less than 2^width - 1, and 2^width is 1 modulo that.
    return (table >> increments.low * width) % ((1 << width) - 1)
