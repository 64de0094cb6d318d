"""`auto` beside the named methods, and predictions beside measurements. About eight minutes."""

import random
from collections.abc import Callable
from statistics import median

from experiments.common import print_header, print_row, run_lowmem
from lowmem._api.generate import conway_guy, planted_values, random_values

NAMED = ("stream", "dissection", "lattice", "representation", "heap", "polyspace")
FAMILIES: dict[str, Callable[[int], list[int]]] = {
    "random 16, 30 bits": lambda seed: random_values(16, 30, seed),
    "random 30, 50 bits": lambda seed: random_values(30, 50, seed),
    "random 36, 60 bits": lambda seed: random_values(36, 60, seed),
    "random 46, 75 bits": lambda seed: random_values(46, 75, seed),
    "random 60, 150 bits": lambda seed: random_values(60, 150, seed),
    "planted 44, size 29": lambda seed: planted_values(44, 29, 80, seed),
    "planted 100, size 4": lambda seed: planted_values(100, 4, 200, seed),
    "planted 200, size 4": lambda seed: planted_values(200, 4, 400, seed),
    "dense 40, 30 bits": lambda seed: random_values(40, 30, seed),
    "dense 60, 60 bits": lambda seed: random_values(60, 60, seed),
    "dense 120, 60 bits": lambda seed: random_values(120, 60, seed),
    "dense 500, 40 bits": lambda seed: random_values(500, 40, seed),
    "Conway-Guy 30": lambda seed: random.Random(seed).sample(conway_guy(30), 30),
    "Conway-Guy 48": lambda seed: random.Random(seed).sample(conway_guy(48), 48),
    "powers of 2, 60": lambda seed: random.Random(seed).sample([2**i for i in range(60)], 60),
    "equal low 64 bits, 38": lambda seed: [v << 64 | 1 for v in random_values(38, 62, seed)],
}


def auto_beside_named() -> None:
    print_header(
        "Seconds, median of 3 seeds",
        "family",
        "auto",
        "best named",
        "its time",
        "within 2x + 0.3 s",
    )
    for family, make in FAMILIES.items():

        def seconds(method: str, limit: float, make: Callable[[int], list[int]] = make) -> float:
            runs = [
                run_lowmem(make(s), "--method", method, "--seed", s, "--time-limit", limit)
                for s in range(3)
            ]
            return median(run.seconds if run.result["complete"] else float("inf") for run in runs)

        auto = seconds("auto", 60)
        # A method that needs much longer than auto cannot be the one that it is judged by.
        named, best = min((seconds(method, 1.5 * auto), method) for method in NAMED)
        found = (best, named) if named < float("inf") else ("none in 1.5 times that", "-")
        print_row(family, auto, *found, "yes" if auto <= 2 * named + 0.3 else "NO")


def predictions() -> None:
    print_header(
        "Exhaustive runs, seconds", "method", "values", "flags", "predicted", "measured", "ratio"
    )
    for method, count, bits, *flags in (
        ("heap", 24, 60),
        ("stream", 32, 60),
        ("stream", 39, 70),
        ("stream", 32, 60, "--memory=128K"),
        ("stream", 16, 60, "--beta=1"),
        ("stream", 34, 70, f"--modulus={2**70}"),
        ("dissection", 32, 60, "--memory=32K"),
        ("dissection", 35, 66, "--memory=64K"),
        ("dissection", 37, 66, "--memory=256K"),
        ("dissection", 36, 66, "--memory=4M"),
        ("lattice", 48, 80, "--memory=192K"),
        ("lattice", 40, 66),
        ("lattice", 51, 84),
        ("lattice", 64, 150),
    ):
        values = random_values(int(str(count)), int(str(bits)))
        plan = run_lowmem(values, *flags, question="plan").result
        predicted = next(each["seconds"] for each in plan["methods"] if each["method"] == method)
        result = run_lowmem(values, "--method", method, *flags).result
        assert result["status"] == "none"
        measured = result["stats"]["seconds"]
        print_row(
            method, count, " ".join(map(str, flags))[:14], predicted, measured, measured / predicted
        )


def many_values() -> None:
    print_header("subset on random 60-bit values, --memory 1M", "values", "seconds", "resident MiB")
    for count in (100_000, 1_000_000):
        values = random_values(count, 60)
        run = run_lowmem(values, "--target", sum(values[::3]), "--memory=1M", question="subset")
        assert run.result["status"] == "found"
        print_row(f"{count:,}", run.seconds, run.resident_mib)


if __name__ == "__main__":
    auto_beside_named()
    predictions()
    many_values()
