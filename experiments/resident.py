"""The lattice's resident growth in its least budget, on Linux. About half a minute.

The kernel's own peak is too coarse at these sizes, so a second process watches the private pages.
"""

import multiprocessing
import re
from multiprocessing.connection import Connection
from pathlib import Path

import lowmem
from experiments.common import print_header, print_row
from lowmem._api.generate import planted_values, random_values


def least_budget(values: list[int]) -> int:
    try:
        lowmem.solve(values, method="lattice", memory=1)
    except lowmem.BudgetError as refusal:
        return refusal.needed
    raise AssertionError("one byte is no budget")


def search(values: list[int], memory: int, pipe: Connection) -> None:
    # The modules and a thread's stack belong to the interpreter, so a small run loads them first.
    import lowmem._engines.lattice.rounds

    small = planted_values(30, bits=48)
    lowmem.solve(small, method="lattice", memory=least_budget(small), threads=1)
    pipe.send("ready")
    pipe.recv()
    result = lowmem.solve(values, method="lattice", memory=memory, threads=1, time_limit=6)
    pipe.send(result.stats.peak_bytes)
    pipe.recv()


def private_kib(process: int | None) -> int:
    return int(
        re.findall(r"Anonymous:\s+(\d+)", Path(f"/proc/{process}/smaps_rollup").read_text())[0]
    )


if __name__ == "__main__":
    print_header("KiB", "values", "least budget", "counted peak", "resident growth")
    for count, bits in ((48, 76), (64, 104), (100, 160), (200, 330)):
        values = random_values(count, bits)
        budget, (ours, theirs) = least_budget(values), multiprocessing.Pipe()
        child = multiprocessing.get_context("spawn").Process(
            target=search, args=(values, budget, theirs)
        )
        child.start()
        ours.recv()
        before = peak = private_kib(child.pid)
        ours.send("go")
        while not ours.poll():
            peak = max(peak, private_kib(child.pid))
        print_row(count, budget >> 10, ours.recv() >> 10, peak - before)
        ours.send("done")
        child.join()
