"""How soon lowmem and solvediophant find a solution, as whole processes on one thread."""

import argparse
import os
import random
from collections.abc import Iterator
from functools import partial
from operator import mul
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import lowmem
from experiments import peers
from experiments.common import LOWMEM, Measured, measure, print_header, print_row, run_lowmem
from lowmem._api.generate import planted_values, random_values

# As in its author's runs on the market split instances: depth first, and by limited discrepancy.
PEER_MODES = {"depth first": ("-bkz", "-beta40"), "discrepancy": ("-bkz", "-beta40", "-lds20")}


class System(NamedTuple):
    """Equations in digits from 0 to 1, each with its target last."""

    name: str
    rows: list[list[int]]

    def text(self) -> str:
        lines = [[len(self.rows), len(self.rows[0]) - 1], *self.rows]
        return "".join(" ".join(map(str, line)) + "\n" for line in lines)

    def holds(self, digits: list[int]) -> bool:
        return all(sum(map(mul, row[:-1], digits)) == row[-1] for row in self.rows)


def systems_in(folder: Path, pattern: str) -> Iterator[System]:
    for path in sorted(folder.glob(pattern)):
        reading = lowmem.read(path, matrix=True)
        rows = zip(reading.sums, reading.targets or (), strict=True)
        yield System(path.stem, [[*map(int, row), int(target)] for row, target in rows])


def knapsacks() -> Iterator[System]:
    for count, bits in ((70, 90), (90, 140), (110, 220)):
        values = random_values(count, bits)
        target = sum(random.Random(count).sample(values, count // 2))
        yield System(f"knapsack {count}, {bits} bits", [[*values, target]])


def cell(run: Measured, solved: bool) -> str:
    return (
        f"> {run.seconds:.0f}"
        if run.status is None
        else f"{run.seconds:.1f}"
        if solved
        else "failed"
    )


def lowmem_on(system: System, limit: float) -> str:
    run = measure(
        [*LOWMEM, "subset", "FILE", "--matrix", "--json", "--threads=1"], system.text(), limit
    )
    chosen = run.result["a"] if run.status == 0 else []
    return cell(run, system.holds([int(i in chosen) for i in range(len(system.rows[0]) - 1)]))


def peer_on(binary: str, flags: tuple[str, ...], system: System, limit: float) -> str:
    run = measure([binary, *flags, "-t1", "FILE"], system.text(), limit)
    return cell(
        run, any(system.holds(list(map(int, line.split()))) for line in run.output.splitlines())
    )


def beside_the_peer(arguments: argparse.Namespace) -> None:
    binary, limit = arguments.solvediophant, arguments.limit
    modes = PEER_MODES if binary else {}
    print_header(
        "Seconds to a solution", "instance", "lowmem", *(f"solvediophant, {m}" for m in modes)
    )
    published = systems_in(arguments.folder, arguments.pattern) if arguments.folder else ()
    for system in (*published, *knapsacks()):
        others = (peer_on(binary, flags, system, limit) for flags in modes.values())
        print_row(system.name, lowmem_on(system, limit), *others)
    for count in (56, 64, 72, 80):
        values = planted_values(count, bits=2 * count)
        solvers: list[peers.Solver] = [
            peers.lowmem,
            *(partial(peers.solvediophant, binary, flags=f) for f in modes.values()),
        ]
        runs = (solver(values, limit) for solver in solvers)
        cells = (
            cell(run, isinstance(found, list) and peers.holds(values, found)) for run, found in runs
        )
        print_row(f"planted {count}, {2 * count} bits", *cells)


def threads(seeds: int) -> None:
    """A seed gives the same trials on one thread as on two, so few seeds make a fair comparison."""
    print_header("Mean seconds to a solution", "planted values", "one thread", "two", "ratio")
    for count, bits in ((73, 122), (79, 134), (82, 139)):
        values = planted_values(count, bits=bits)
        runs = [
            [run_lowmem(values, "--threads", t, "--seed", seed).seconds for t in (1, 2)]
            for seed in range(seeds)
        ]
        one, two = map(mean, zip(*runs, strict=True))
        print_row(f"{count}, {bits} bits", one, two, one / two)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of files that --matrix reads")
    parser.add_argument("--pattern", default="*.dat", help="of their names")
    parser.add_argument("--solvediophant", metavar="BINARY", type=os.path.abspath)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=6, help="for the comparison of threads")
    given = parser.parse_args()
    beside_the_peer(given)
    if given.seeds:
        threads(given.seeds)
