"""The exhaustive engines that `auto` chooses among."""

from typing import TYPE_CHECKING

from lowmem._engines.base import Means, Stage
from lowmem._engines.bitset import Bitset
from lowmem._engines.listed import Listed
from lowmem._errors import BudgetError
from lowmem._planner.named import MOST_LATTICE_VALUES, lattice_tuner, stream_stage
from lowmem._problem import Problem

if TYPE_CHECKING:
    from lowmem._engines.lattice.tuning import Tuner

_LEAST_LATTICE_SECONDS = 0.03


def cheapest_plain(problem: Problem, means: Means) -> Stage:
    """Of the exhaustive engines whose time is known without reducing a lattice."""
    if not len(problem):
        return Stage(Listed(problem, [()]))
    stages = [Stage(Bitset(problem))] if Bitset.takes(problem) else []
    means.watch.pulse()
    try:
        stages.append(stream_stage(problem, means))
    except BudgetError as error:
        needed = min([error.needed, *(stage.engine.cost.bytes_on(1) for stage in stages)])
        if needed > means.memory:
            raise means.too_small("this search", needed) from None
    return min(stages, key=means.stage_seconds)


def tries_lattice(problem: Problem, rival_seconds: float) -> bool:
    """Whether the rival takes longer than a first reduction would."""
    reducing = _LEAST_LATTICE_SECONDS + 2e-7 * len(problem) ** 3.2
    return len(problem) <= MOST_LATTICE_VALUES and rival_seconds > reducing


def tuner_if_it_fits(problem: Problem, means: Means) -> "Tuner | None":
    try:
        return lattice_tuner(problem, means)
    except BudgetError:
        return None
