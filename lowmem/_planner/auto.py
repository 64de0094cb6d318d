"""The default method: exact rules, then probes that are cheap beside a proof, then the proof.

Every choice rests on predicted or counted work, so a seed repeats.
"""

from collections.abc import Iterator
from itertools import islice

from lowmem._engines import registry
from lowmem._engines.base import Resources, Stage
from lowmem._engines.listed import Listed
from lowmem._model.problem import Problem
from lowmem._model.substitution import Substitution
from lowmem._planner.probes import probes
from lowmem._planner.proofs import cheapest_direct, tries_lattice, tuner_if_it_fits
from lowmem._planner.rules import fixing, gaps
from lowmem._planner.rules.refutations import is_refuted
from lowmem._planner.rules.short_solutions import short_candidates


def stages(problem: Problem, resources: Resources) -> Iterator[Stage]:
    if not resources.proof_only:
        shortest = short_candidates(problem, resources.memory, resources.monitor)
        if solutions := list(islice(filter(problem.accepts, islice(shortest, 16)), 1)):
            yield Stage(Listed(problem, solutions), partial=True)
    rest, forced = simplified(problem, resources)
    for stage in _search(rest, resources) if rest is not None else [Stage(Listed(problem))]:
        yield stage.lifted_by(forced)


def simplified(
    problem: Problem, resources: Resources
) -> tuple[Problem | None, Substitution | None]:
    """What is left after the rules, and the way back. Nothing is left of a refuted problem."""
    if is_refuted(problem, resources.monitor) or gaps.is_in_gap(problem, resources):
        return None, None
    forced = fixing.without_forced_items(problem, resources.monitor)
    rest = forced.apply(problem) if forced else problem
    if not resources.proof_only and (zeros := fixing.without_spare_zeros(rest)):
        rest, forced = zeros.apply(rest), forced.then(zeros) if forced else zeros
    return (None, None) if forced and is_refuted(rest, resources.monitor) else (rest, forced)


def _search(problem: Problem, resources: Resources) -> Iterator[Stage]:
    proof = cheapest_direct(problem, resources)
    seconds = resources.stage_seconds(proof)
    if not resources.proof_only:
        yield from probes(problem, resources, seconds)
    if tries_lattice(problem, seconds) and (tuner := tuner_if_it_fits(problem, resources)):
        from lowmem._engines.lattice.finding import stages_before_proof

        yield from stages_before_proof(tuner, seconds)
        proof = min(proof, Stage(tuner.best), key=resources.stage_seconds)
    yield proof


def stages_of(method: str, problem: Problem, resources: Resources) -> Iterator[Stage]:
    """Of `auto` or of a named method."""
    chosen = stages if method == "auto" else registry.selectable()[method].load().stages
    return chosen(problem, resources)
