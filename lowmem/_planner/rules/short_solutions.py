"""Solutions of one or two items."""

from collections.abc import Iterator

from lowmem._engines.base import Monitor
from lowmem._model.problem import A_OR_B, Problem, Vector


def short_candidates(problem: Problem, memory: int, monitor: Monitor) -> Iterator[Vector]:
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
            monitor.tick()
