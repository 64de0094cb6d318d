"""The default method: exact rules, then probes that are cheap beside a proof, then the proof.

Every choice rests on predicted or counted work, so a seed repeats.
"""

from collections.abc import Iterator
from itertools import islice

from lowmem._engines.base import Means, Stage
from lowmem._engines.listed import Listed
from lowmem._planner import gaps, rules
from lowmem._planner.probes import probes
from lowmem._planner.proofs import cheapest_plain, tries_lattice, tuner_if_it_fits
from lowmem._problem import Problem
from lowmem._substitution import Substitution


def stages(problem: Problem, means: Means) -> Iterator[Stage]:
    if not means.proof_only:
        shortest = rules.short_candidates(problem, means.memory, means.watch)
        if solutions := list(islice(filter(problem.accepts, islice(shortest, 16)), 1)):
            yield Stage(Listed(problem, solutions), partial=True)
    rest, forced = simplified(problem, means)
    for stage in _search(rest, means) if rest is not None else [Stage(Listed(problem))]:
        yield stage.beneath(forced)


def simplified(problem: Problem, means: Means) -> tuple[Problem | None, Substitution | None]:
    """What is left after the rules, and the way back. Nothing is left of a refuted problem."""
    if rules.is_refuted(problem, means.watch) or gaps.is_in_gap(problem, means):
        return None, None
    forced = rules.without_forced_items(problem, means.watch)
    rest = forced.apply(problem) if forced else problem
    if not means.proof_only and (zeros := rules.without_spare_zeros(rest)):
        rest, forced = zeros.apply(rest), forced.then(zeros) if forced else zeros
    return (None, None) if forced and rules.is_refuted(rest, means.watch) else (rest, forced)


def _search(problem: Problem, means: Means) -> Iterator[Stage]:
    proof = cheapest_plain(problem, means)
    seconds = means.stage_seconds(proof)
    if not means.proof_only:
        yield from probes(problem, means, seconds)
    if tries_lattice(problem, seconds) and (tuner := tuner_if_it_fits(problem, means)):
        yield from tuner.probes(seconds)
        proof = min(proof, Stage(tuner.best), key=means.stage_seconds)
    yield proof
