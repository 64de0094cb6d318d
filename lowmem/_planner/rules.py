"""Cheap exact reasoning. Each rule says what it needs of a problem, and does nothing otherwise."""

import functools
import math
import operator
from collections.abc import Iterator

from lowmem._engines.base import Watch
from lowmem._problem import A_OR_B, Digits, Problem, Vector
from lowmem._substitution import Substitution

_ROUND_AMOUNTS = 30_000  # a multiple of the usual steps of prices, such as 5, 12, 25, 60 and 10,000


def is_refuted(problem: Problem, watch: Watch) -> bool:
    for rule in (misses_divisor, misses_last_digits, is_out_of_reach):
        watch.pulse()
        if rule(problem):
            return True
    return False


def misses_divisor(problem: Problem) -> bool:
    """All sums are congruent modulo a common step, and nothing in the target range is.

    Holds for any problem: a modulus joins the divisor, and a range is tested whole.
    """
    base = problem.resting_total
    step = problem.common_step
    if (counted := problem.counted_moves) and counted[0]:
        # With a fixed count only exchanges are possible, so only the differences matter.
        moves, count = counted
        base, step = base + count * moves[0], math.gcd(*(move - moves[0] for move in moves))
    step = math.gcd(step, problem.modulus or 0)
    if step == 0:
        return not problem.low <= base <= problem.high
    return (base - problem.low) % step > problem.high - problem.low


def misses_last_digits(problem: Problem) -> bool:
    """Nearly all values are round, and the few others cannot make up the target's last digits.

    Needs a problem without a modulus of its own. It looks at all sums, so counts do not matter.
    """
    period, width = _ROUND_AMOUNTS, problem.high - problem.low
    if problem.modulus is not None or width >= period:
        return False
    reached, everything = 1 << problem.resting_total % period, (1 << period) - 1
    idle: set[tuple[int, Digits]] = set()
    for value, digits in zip(problem.values, problem.digits, strict=True):
        if (value % period, digits) in idle:
            continue
        moves = ((digit - digits[0]) * value % period for digit in digits)
        spread = functools.reduce(operator.or_, (reached << move for move in moves))
        before, reached = reached, (spread | spread >> period) & everything
        if reached == everything:
            return False
        # A set that a move maps into itself stays that way as other moves widen it.
        if reached == before:
            idle.add((value % period, digits))
    return not (reached << period | reached) >> problem.low % period & (2 << width) - 1


def is_out_of_reach(problem: Problem) -> bool:
    """Even the extreme sums miss the range. Only the counts can be judged under a modulus."""
    counted = problem.counted_moves
    sizes = problem.sizes
    if counted and not 0 <= counted[1] <= len(problem):
        return True
    if sizes is not None and not range(sizes.start, min(sizes.stop, len(problem) + 1)):
        return True
    if problem.modulus is not None:
        return False
    least, greatest = problem.reach
    if counted:
        moves, count = sorted(counted[0]), counted[1]
        base = problem.resting_total
        least, greatest = base + sum(moves[:count]), base + sum(moves[len(moves) - count :])
    elif sizes is not None:
        farthest = sum(sorted(map(abs, problem.values), reverse=True)[: sizes.stop - 1])
        least, greatest = max(least, -farthest), min(greatest, farthest)
    return problem.high < least or greatest < problem.low


def without_forced_items(problem: Problem, watch: Watch) -> Substitution | None:
    """Fixes each item that is so large that the others can make up for only one of its digits.

    Needs a problem without a modulus, under which no value is large. None if nothing is fixed.
    """
    least, greatest = problem.reach
    room = min(problem.high - least, greatest - problem.low)
    if problem.modulus is not None or 2 * max(map(abs, problem.values), default=0) <= room:
        return None
    fixed: dict[int, int] = {}
    for seen, item in enumerate(sorted(range(len(problem)), key=lambda i: -abs(problem.values[i]))):
        parts = {digit: digit * problem.values[item] for digit in problem.digits[item]}
        below, above = least - min(parts.values()), greatest - max(parts.values())
        fitting = [
            d
            for d, part in parts.items()
            if below + part <= problem.high and problem.low <= above + part
        ]
        if len(fitting) <= 1:
            # If no digit fits, any may be fixed: the rest is then out of reach.
            fixed[item] = (fitting or [problem.digits[item][0]])[0]
            least, greatest = below + parts[fixed[item]], above + parts[fixed[item]]
        if seen % 4096 == 0:
            watch.pulse()
    free = [item for item in range(len(problem)) if item not in fixed]
    return (
        Substitution.freeing(free, [fixed.get(item, 0) for item in range(len(problem))])
        if fixed
        else None
    )


def without_spare_zeros(problem: Problem) -> Substitution | None:
    """Leaves out all but two zeros of each kind: more add no sum, and fill no further side.

    Needs a search for any one solution, with no bound on counts.
    """
    if problem.sizes is not None or A_OR_B in problem.kinds or problem.values.count(0) < 3:
        return None
    zeros = [item for item, value in enumerate(problem.values) if value == 0]
    kept = {
        item
        for kind in problem.kinds
        for item in [z for z in zeros if problem.digits[z] == kind][:2]
    }
    free = [item for item, value in enumerate(problem.values) if value or item in kept]
    return Substitution.freeing(free, [0] * len(problem))


def short_candidates(problem: Problem, memory: int, watch: Watch) -> Iterator[Vector]:
    """Single items and pairs that hit the range's centre, such as two repeated values.

    Needs items that can stay out. These are only candidates, so no other option can mislead it.
    """
    if A_OR_B in problem.kinds:
        return
    modulus, count = problem.modulus, len(problem)
    target = (problem.low + problem.high) // 2
    seen: dict[int, tuple[tuple[int, int], ...]] = {0: ()}
    entry_bytes = 240 + max(map(int.__sizeof__, problem.reach))
    room = min(memory // entry_bytes, 1 << 16)
    for item, (value, digits) in enumerate(
        zip(problem.values[:room], problem.digits, strict=False)
    ):
        for digit in digits[1:]:
            wanted = target - digit * value
            if (partner := seen.get(wanted % modulus if modulus else wanted)) is not None:
                used = dict((*partner, (item, digit)))
                yield tuple(used.get(position, 0) for position in range(count))
        for digit in digits[1:] if len(seen) < room else ():
            seen.setdefault(digit * value % modulus if modulus else digit * value, ((item, digit),))
        if item % 4096 == 0:
            watch.pulse()
