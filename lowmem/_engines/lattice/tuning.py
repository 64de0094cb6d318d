"""How long to reduce, and when to probe. Every decision rests on counted work, never the clock."""

import math
from collections.abc import Iterator
from operator import add

from lowmem._engines.base import MOST_SECONDS, Resources, Stage, hold_briefly
from lowmem._engines.lattice.coset import Coset, PrecisionError, vector_at
from lowmem._engines.lattice.enumeration import Enumeration
from lowmem._engines.lattice.geometry import Geometry
from lowmem._engines.lattice.reduction import block_reduced, reduced, settled, squared_radius
from lowmem._engines.lattice.search import (
    BATCHES,
    Lattice,
    geometry_bytes,
    kernel_for,
    node_seconds,
    working_bytes,
)
from lowmem._engines.listed import ByReduction
from lowmem._model.problem import Problem

# Of each step in turn. A larger block takes longer, and leaves a smaller tree.
_BLOCKS = (14, 22, 26, 30, 34, 38, 42, 45, 48, 51, 54, 57, 60, 62, 64)
# Of the predicted search. A step that takes more seldom saves its own time.
_SHARE_FOR_REDUCTION = 1 / 6
# Of the predicted search. More finds solutions sooner, and delays a proof.
_SHARE_FOR_A_PROBE = 1 / 24
# A shorter probe would be all set-up.
_LEAST_PROBE_SECONDS = 0.02
# Nodes followed at each level. More predict the tree better, and take longer.
_POPULATION = 2048
# Larger units repeat the top of the tree less often, and lose more work at a stop.
_NODES_A_UNIT = 2**19
# More make the units more even, and move the split deeper, where more is repeated.
_NODES_A_SHARE = 128
# Of one split. With more, each unit would discard most of a wide level.
_MOST_SHARES = 256


class BasisTuner:
    """Improves a basis step by step, and keeps the one with the smallest sampled tree."""

    def __init__(self, problem: Problem, resources: Resources) -> None:
        self._original, self._problem, self._resources = problem, problem.tightened, resources
        self.peak_bytes = geometry_bytes(self._problem)
        self._spare = resources.memory - self.peak_bytes
        share, batches = self._spare // resources.threads, BATCHES.values()
        fitting = (b for b in batches if working_bytes(len(problem) + 1, b) <= share)
        self._batch = max(fitting, default=min(batches))
        needed = self.peak_bytes + working_bytes(len(problem) + 1, self._batch)
        if needed > resources.memory:
            raise resources.too_small("the method lattice", needed)
        hold_briefly(resources.monitor, self.peak_bytes)
        self.spent = 2e-5 * len(problem) ** 2
        self.best: Lattice | ByReduction = ByReduction(problem)
        self._latest: Coset | None = None
        self._steps, self._last_step = 0, 0.0
        self._consider(reduced(self._problem, resources.monitor), force=True)

    @property
    def seconds(self) -> float:
        """For the exhaustive search of the best basis so far."""
        return self._resources.seconds(self.best.cost)

    def improve(self, rival_seconds: float = MOST_SECONDS) -> bool:
        """One more step, if it is worth it when another engine would take `rival_seconds`."""
        coset = self._latest
        if coset is None or len(coset.basis) < 4:
            return False
        # Each step takes twice as long as the last, and the first as long as its own set-up.
        overhead = 1.2e-5 * coset.dimension**2
        seconds = max(overhead * 2**self._steps, self._last_step)
        # The first step shrinks the tree tenfold, and the later ones far less.
        allowed = min(self.seconds, rival_seconds) * (_SHARE_FOR_REDUCTION if self._steps else 1)
        if self._steps == len(_BLOCKS) or overhead + seconds > allowed:
            return False
        try:
            coset, self._last_step = block_reduced(
                coset, _BLOCKS[self._steps], seconds, self._resources.monitor
            )
            self._steps += 1
            self.spent += self._last_step + overhead
            self._consider(settled(self._problem, coset, self._resources.monitor))
        except PrecisionError:
            self._latest = None
        return True

    def probes(
        self, rival_seconds: float = MOST_SECONDS, effort: float = MOST_SECONDS
    ) -> Iterator[Stage]:
        """Improves the basis as far as is worthwhile, with a cheap look for solutions each time."""
        seconds = _LEAST_PROBE_SECONDS
        while self.spent < effort:
            yield from self._solutions_in_basis()
            improved = self.improve(rival_seconds)
            seconds = max(seconds, self._last_step) if improved else 4 * seconds
            predicted_seconds = min(self.seconds, rival_seconds)
            worthwhile = seconds < predicted_seconds * _SHARE_FOR_A_PROBE and seconds < 1e7
            if worthwhile and not self._resources.proof_only and isinstance(self.best, Lattice):
                self.spent += seconds
                yield Stage(
                    self._probe(self.best, seconds),
                    predicted_seconds=predicted_seconds if self.spent > 0.5 else 0,
                )
            elif not improved:
                return

    def _solutions_in_basis(self) -> Iterator[Stage]:
        """Reduction often leaves one a single row away from the offset."""
        if self._latest is None or self._resources.proof_only:
            return
        offset = self._latest.offset
        points = (list(map(add, offset, row)) for row in self._latest.basis)
        if found := list(filter(None, (vector_at(self._problem, point) for point in points))):
            yield Stage(ByReduction(self._original, found), partial=True)

    def _consider(self, geometry: Geometry | None, force: bool = False) -> None:
        if geometry is None:
            self.best, self._latest = ByReduction(self._original), None
            return
        self._latest = geometry.coset
        engine = self._engine(geometry.coset, self._enumeration(geometry), None)
        if force or engine.cost.seconds < self.best.cost.seconds:
            self.best = engine

    def _enumeration(self, geometry: Geometry) -> Enumeration:
        enumeration = Enumeration(self._problem, geometry, kernel_for(self._batch))
        tree, population = enumeration.tree, self._population(geometry.dimension, _POPULATION)
        held = geometry.bytes + tree.bytes + tree.sample_bytes(population)
        hold_briefly(self._resources.monitor, held)
        self.peak_bytes = max(self.peak_bytes, held)
        return enumeration

    def _population(self, dimension: int, wanted: int) -> int:
        """How many nodes of each level a sample follows."""
        return max(min(wanted, self._spare // (64 * (dimension + 24))), 1)

    def _probe(self, best: Lattice, seconds: float) -> Lattice:
        """With the steepest slope whose tree takes no longer than this."""
        coset = best.coset
        geometry = Geometry(coset, squared_radius(self._problem, coset), self._resources.monitor)
        enumeration = self._enumeration(geometry)
        nodes = seconds / node_seconds(coset.dimension, best.single, best.batch)
        low, high = 0.0, 1.5
        for _ in range(8):
            middle = (low + high) / 2
            fits = sum(self._counts(enumeration, coset, middle, 48)) <= nodes
            low, high = (middle, high) if fits else (low, middle)
        return self._engine(coset, enumeration, low)

    def _counts(
        self, enumeration: Enumeration, coset: Coset, slope: float | None, population: int
    ) -> list[float]:
        population = self._population(coset.dimension, population)
        seed = self._resources.random("sample").getrandbits(63)
        return enumeration.tree.sample(
            enumeration.squares(slope), population, seed, self._resources.monitor.tick
        )[::-1]

    def _engine(self, coset: Coset, enumeration: Enumeration, slope: float | None) -> Lattice:
        population = _POPULATION if slope is None else _POPULATION // 8
        counts, single = self._counts(enumeration, coset, slope, population), enumeration.single
        return Lattice(
            self._original, coset, _splits(counts), sum(counts), single, self._batch, slope
        )


def _splits(counts: list[float]) -> tuple[tuple[int, int], ...]:
    """Each as high in the tree as leaves enough nodes to deal out evenly."""
    wanted, units = min(sum(counts) / _NODES_A_UNIT, 2**54), 1
    splits = []
    for level in reversed(range(len(counts))):
        shares = min(math.ceil(wanted / units), _MOST_SHARES)
        if shares > 1 and counts[level] >= units * shares * _NODES_A_SHARE:
            splits.append((level, shares))
            units *= shares
    return tuple(splits)
