"""Real miss rates, and the representation method beside `stream`. About ten minutes."""

from statistics import median

import lowmem
from experiments.common import print_header, print_row, run_lowmem
from lowmem._api.generate import planted_values, random_values

MISS_RATES: list[tuple[lowmem.Options, int, int, int]] = [
    ({"method": "polyspace"}, 10, 10, 1000),
    ({"method": "polyspace", "memory": "64K"}, 15, 15, 150),
    ({"method": "representation"}, 16, 11, 1000),
]


def miss_rates() -> None:
    print_header(
        "Misses on planted instances", "options", "values", "size", "runs", "promised", "missed"
    )
    for options, count, size, runs in MISS_RATES:
        for promise in (0.2, 0.001):
            missed = 0
            for seed in range(runs):
                search = options | lowmem.Options(seed=seed, miss_probability=promise, threads=1)
                missed += (
                    lowmem.solve(planted_values(count, size, 64, seed), **search).status != "found"
                )
            print_row(
                " ".join(map(str, options.values())), count, size, runs, promise, missed / runs
            )


def one_trial() -> None:
    print_header("One trial of Algorithm 2", "values", "size", "trials", "succeeded")
    for count, size, trials in ((30, 20, 300), (44, 29, 15)):
        results = (
            lowmem.paper.balanced(
                planted_values(count, size, 100, seed), size, trials=1, seed=seed, memory="256M"
            )
            for seed in range(trials)
        )
        print_row(count, size, trials, sum(result.status == "found" for result in results) / trials)


def beside_stream() -> None:
    print_header(
        "44 values, size 29, --memory 256M, seconds",
        "stream, whole pass",
        "representation, median",
        "ratio",
        "each",
    )
    whole = run_lowmem(random_values(44, 100), "--method", "stream", "--memory", "256M")
    assert whole.result["status"] == "none"
    flags = ("--method", "representation", "--memory", "256M")
    runs = [
        run_lowmem(planted_values(44, 29, 100, seed), *flags, "--seed", seed) for seed in range(15)
    ]
    assert all(run.result["status"] == "found" for run in runs)
    seconds = sorted(run.seconds for run in runs)
    print_row(
        whole.seconds,
        median(seconds),
        whole.seconds / median(seconds),
        " ".join(f"{s:.0f}" for s in seconds),
    )


if __name__ == "__main__":
    beside_stream()
    one_trial()
    miss_rates()
