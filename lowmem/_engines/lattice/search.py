"""Enumeration of the cube: exhaustive, in memory polynomial in n.

On instances without a worst-case structure it beats every method of the paper. The time goes into
the 1-norms of Hölder's test, at the levels near the middle of the tree.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

from lowmem._engines.base import Cost, Engine, Monitor, Propose, Search, capped
from lowmem._engines.lattice.coset import Coset, vector_at
from lowmem._engines.lattice.enumeration import Enumeration
from lowmem._engines.lattice.geometry import Geometry
from lowmem._engines.lattice.reduction import squared_radius
from lowmem._model.problem import Problem, leading_positive
from lowmem._model.record import record
from lowmem._native import kernel_name

# Nanoseconds for a node, and for each of its coordinates, in single precision.
_NODE_COST = {"avx512": (9.0, 0.32), "avx2": (14.0, 0.65), "portable": (20.0, 2.0)}
# How many nodes each depth holds, in single precision: two vectors of them.
BATCHES = {"avx512": 32, "avx2": 16, "portable": 8}
_FIELDS_BESIDES_PROJECTION = 6


def kernel_for(batch: int) -> str:
    """Narrower vectors take less memory."""
    most = min(batch, BATCHES[kernel_name()])
    return next((name for name, nodes in BATCHES.items() if nodes <= most), "portable")


def node_seconds(dimension: int, single: bool, batch: int) -> float:
    fixed, each = _NODE_COST[kernel_for(batch)]
    return (fixed + each * dimension) * (1 if single else 2.5) * 1e-9


def geometry_bytes(problem: Problem) -> int:
    """At the fullest moment of a reduction: its matrices in Python and in the kernel."""
    widest = max(
        *map(abs, problem.reach), problem.modulus or 0, abs(problem.low), abs(problem.high)
    )
    return (len(problem) + 3) * (220 * (len(problem) + 3) + widest.bit_length()) + 8192


def working_bytes(dimension: int, batch: int) -> int:
    """The same on every CPU, so that a stored search keeps to its budget wherever it resumes."""
    batch = min(max(batch, BATCHES["portable"]), BATCHES["avx512"])
    # On average a node has coefficients for half the rows.
    fields = _FIELDS_BESIDES_PROJECTION + dimension + dimension // 2 + 1
    return (dimension + 2) * (4 * batch * fields + 700)


@record
class Lattice(Engine):
    """A unit is a share of the subtrees. With a `slope` it is a probe, and skips long branches."""

    coset: Coset
    splits: tuple[tuple[int, int], ...]
    nodes: float
    single: bool
    batch: int
    slope: float | None = None

    method: ClassVar[str] = "lattice"
    stored_name: ClassVar[str] = "Lattice"
    stored_fields: ClassVar = {
        "coset": "coset",
        "gates": "splits",
        "nodes": "nodes",
        "single": "single",
        "batch": "batch",
        "slope": "slope",
    }

    @property
    def exhaustive(self) -> bool:
        return self.slope is None

    @property
    def units(self) -> int:
        return math.prod(shares for _, shares in self.splits)

    @cached_property
    def cost(self) -> Cost:
        coset = self.coset
        return Cost(
            seconds=capped(self.nodes * node_seconds(coset.dimension, self.single, self.batch)),
            shared_bytes=geometry_bytes(self.problem.tightened),
            thread_bytes=working_bytes(coset.dimension, self.batch),
            setup_seconds=4e-6 * coset.dimension**2,
        )

    def prepare(self, monitor: Monitor) -> Search:
        problem, coset = self.problem.tightened, self.coset
        geometry = Geometry(coset, squared_radius(problem, coset), monitor)
        enumeration = Enumeration(problem, geometry, kernel_for(self.batch))
        tree, squares = enumeration.tree, enumeration.squares(self.slope)
        splits = [(geometry.rank - level, shares) for level, shares in self.splits]
        monitor.hold(geometry.bytes + tree.bytes, len(coset.basis) * coset.dimension)

        def search(units: range, monitor: Monitor, propose: Propose) -> None:
            def emit(coefficients: list[int]) -> None:
                monitor.tick()
                if (vector := vector_at(problem, coset.point(coefficients[::-1]))) is not None:
                    propose(leading_positive(vector) if enumeration.halved else vector)

            monitor.hold(tree.search_bytes)
            tree.search(squares, splits, (units.start, units.stop), monitor.tick, emit)

        return search

    def to_stored(self) -> dict[str, Any]:
        # In hexadecimal, since Python reads no decimal of more than 4,300 digits.
        rows = [
            " ".join(f"{entry:x}" for entry in row)
            for row in (*self.coset.basis, self.coset.offset)
        ]
        return super().to_stored() | {
            "coset": {"rows": rows, "reach": f"{int(self.coset.reach):x}"}
        }

    @classmethod
    def from_stored(cls, problem: Problem, stored: dict[str, Any]) -> Self:
        *basis, offset = (
            [int(entry, 16) for entry in row.split()] for row in stored["coset"]["rows"]
        )
        coset = Coset(basis, offset, Fraction(int(stored["coset"]["reach"], 16)))
        return super().from_stored(
            problem, stored | {"coset": coset, "gates": tuple(map(tuple, stored["gates"]))}
        )
