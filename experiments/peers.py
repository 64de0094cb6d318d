"""lowmem beside its peers, as whole processes on one thread. About ten minutes."""

import argparse
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from experiments.common import LOWMEM, Measured, as_lines, measure, print_header, print_row
from lowmem._api.generate import conway_guy, planted_values, random_values

Answer = list[int] | str
Solver = Callable[[list[int], float], tuple[Measured, Answer]]

INSTANCES = {
    "random 20, 32 bits": random_values(20, 32),
    "random 32, 51 bits": random_values(32, 51),
    "random 40, 63 bits": random_values(40, 63),
    "random 44, 70 bits": random_values(44, 70),
    "random 48, 76 bits": random_values(48, 76),
    "random 28, 56 bits": random_values(28, 56),
    "random 56, 112 bits": random_values(56, 112),
    "random 62, 124 bits": random_values(62, 124),
    "planted 52, 83 bits": planted_values(52, bits=83),
    "planted 64, 128 bits": planted_values(64, bits=128),
    "dense 30, 24 bits": random_values(30, 24),
    "dense 80, 80 bits": random_values(80, 80),
    "dense 500, 40 bits": random_values(500, 40),
    "Conway-Guy 24": conway_guy(24),
    "Conway-Guy 48": conway_guy(48),
    "Conway-Guy 64": conway_guy(64),
}


def lowmem(values: list[int], limit: float) -> tuple[Measured, Answer]:
    run = measure([*LOWMEM, "solve", "FILE", "--json", "--threads=1"], as_lines(values), limit)
    if run.status != 0:
        return run, "none" if run.status == 3 else "unable"
    return run, [(i in run.result["a"]) - (i in run.result["b"]) for i in range(len(values))]


def in_python(name: str, values: list[int], limit: float) -> tuple[Measured, Answer]:
    program = Path(__file__).with_name("peer_solvers.py")
    run = measure([sys.executable, program, name, "FILE"], as_lines(values), limit)
    if run.status:
        raise RuntimeError(f"{name} ended with {run.status}; is the extra `bench` installed?")
    text = run.output.strip() or "unable"
    return run, text if text.isalpha() else list(map(int, text.split()))


def solvediophant(
    binary: str, values: list[int], limit: float, flags: tuple[str, ...] = ("-bkz", "-beta20")
) -> tuple[Measured, Answer]:
    """Its digits run from 0 to 2. All ones is always a solution, so it stops at the second."""
    count = len(values)
    text = (
        f"1 {count} 1\n{' '.join(map(str, values))} {sum(values)}\nBOUNDS {count}\n{'2 ' * count}\n"
    )
    run = measure([binary, *flags, "-t2", "FILE"], text, limit)
    rows = ([int(word) - 1 for word in line.split()] for line in run.output.splitlines())
    found = [row for row in rows if len(row) == count and any(row)]
    return run, found[0] if found else "none" if run.output.strip() else "unable"


def holds(values: list[int], digits: list[int]) -> bool:
    balanced = sum(digit * value for digit, value in zip(digits, values, strict=True)) == 0
    return balanced and {1, -1} <= set(digits) <= {1, 0, -1}


def cell(values: list[int], run: Measured, answer: Answer, solvable: bool) -> str:
    if run.status is None:
        return f"> {run.seconds:.0f} s"
    if answer == "unable":
        return "unable"
    right = not solvable if isinstance(answer, str) else holds(values, answer)
    return f"{run.seconds:.2f} s, {run.resident_mib:.0f} MiB" + ("" if right else ", WRONG")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvediophant", metavar="BINARY", type=os.path.abspath)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    arguments = parser.parse_args()
    solvers: dict[str, Solver] = {"lowmem": lowmem}
    if arguments.solvediophant:
        solvers["solvediophant"] = partial(solvediophant, arguments.solvediophant)
    solvers |= {name: partial(in_python, name) for name in ("numpy", "cp-sat")}

    print_header("Time and peak resident memory", "instance", "solvable", *solvers)
    for name, values in INSTANCES.items():
        outcomes = [solver(values, arguments.limit) for solver in solvers.values()]
        # Any checked witness shows a "none" to be wrong, whoever said it.
        solvable = any(isinstance(answer, list) and holds(values, answer) for _, answer in outcomes)
        print_row(
            name, "yes" if solvable else "no", *(cell(values, *each, solvable) for each in outcomes)
        )


if __name__ == "__main__":
    main()
