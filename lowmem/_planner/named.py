"""The stages of each named method. A method's modules load only when it is used."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lowmem._engines.base import Means, Stage
from lowmem._errors import UnsupportedError
from lowmem._problem import Problem

if TYPE_CHECKING:
    from lowmem._engines.lattice.tuning import Tuner
    from lowmem._engines.schedule import Technique

MOST_LATTICE_VALUES = 512


def heap_stage(problem: Problem, means: Means) -> Stage:
    from lowmem._engines.heap import Heap

    return Stage(Heap.plan(problem, means))


def stream_stage(problem: Problem, means: Means) -> Stage:
    """The 4-SUM over every size, or over the one size asked for if that is faster."""
    from lowmem._engines.stream import Stream

    stages = [Stage(Stream.plan(problem, means))]
    if problem.sizes is not None and means.beta is None:
        from lowmem._engines.by_size import exhaustive_by_size

        stages += exhaustive_by_size(problem, means)
    return min(stages, key=means.stage_seconds)


def lattice_tuner(problem: Problem, means: Means) -> "Tuner | None":
    """None where floating point cannot be shown to be safe."""
    if len(problem) > MOST_LATTICE_VALUES:
        raise UnsupportedError(f"the method lattice takes at most {MOST_LATTICE_VALUES} values")
    from lowmem._engines.lattice.coset import PrecisionError
    from lowmem._engines.lattice.tuning import Tuner

    try:
        return Tuner(problem, means)
    except PrecisionError:
        return None


def lattice_stages(problem: Problem, means: Means) -> Iterator[Stage]:
    tuner = lattice_tuner(problem, means)
    if tuner is None:
        yield stream_stage(problem, means)
    else:
        yield from tuner.probes()
        yield Stage(tuner.best)


def monte_carlo(
    method: str, problem: Problem, means: Means
) -> tuple[list[Problem], list["Technique"]]:
    """The exact problems that stand for this one, and the ways to try them."""
    from lowmem._engines import polyspace, representation, schedule

    problems = schedule.exact_targets(problem, method)
    module = polyspace if method == "polyspace" else representation
    return problems, module.techniques(problems, means)
