"""Rules that fix some items, and leave a smaller problem."""

from lowmem._engines.base import Monitor
from lowmem._model.problem import A_OR_B, Problem
from lowmem._model.substitution import Substitution


def without_forced_items(problem: Problem, monitor: Monitor) -> Substitution | None:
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
            monitor.tick()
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
