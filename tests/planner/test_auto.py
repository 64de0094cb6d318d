import random
import threading

import oracle
import pytest

import lowmem
from lowmem._api.generate import planted_values, random_values

CENTS = [random.Random(item).randint(100, 500_000) for item in range(2000)]
SOME = sum(CENTS[::3])


@pytest.mark.parametrize(("count", "bits"), [(500, 40), (150, 60), (20_000, 60), (5000, 100)])
def test_far_more_values_than_bits(count, bits):
    assert lowmem.solve(random_values(count, bits), time_limit=60).status == "found"


def test_a_short_solution_among_many_wide_values():
    assert lowmem.solve(planted_values(600, 4, 2000), time_limit=60).status == "found"


@pytest.mark.parametrize(
    "question",
    [
        lambda **o: lowmem.subset(CENTS, SOME, **o),
        lambda **o: lowmem.subset(CENTS, 123_456, **o),
        lambda **o: lowmem.subset(CENTS, SOME, size=600, **o),
        lambda **o: lowmem.subset(CENTS, 2_000_001, size=12, **o),
        lambda **o: lowmem.subset(CENTS, 3_000_001, smallest=True, **o),
        lambda **o: lowmem.partition(CENTS, **o),
        lambda **o: lowmem.partition(CENTS, size=900, **o),
        lambda **o: lowmem.partition(CENTS, size=10, **o),
        lambda **o: lowmem.match(CENTS[:1000], CENTS[1000:], target=SOME // 2, **o),
        lambda **o: lowmem.match(CENTS, [SOME], **o),
        lambda **o: lowmem.balance(CENTS, **o),
    ],
)
def test_thousands_of_amounts_in_cents(question):
    result = question(time_limit=60)
    assert (result.status, result.complete) == ("found", True)


def test_listing_starts_at_once_and_repeats_nothing():
    found = [
        oracle.sides(s)
        for s in lowmem.solutions(CENTS, kind="subset", target=SOME, limit=60, time_limit=60)
    ]
    assert len(set(found)) == 60


def test_probes_and_the_proof_list_each_solution_once():
    values = random_values(34, 44)
    found = sorted(map(oracle.sides, lowmem.solutions(values)))
    assert found == sorted(map(oracle.sides, lowmem.solutions(values, method="stream")))


@pytest.mark.parametrize("method", ["auto", "stream", "lattice", "representation"])
def test_a_seed_repeats(method):
    values = random_values(32, 42)
    witnesses = {
        oracle.sides(lowmem.solve(values, method=method, threads=3, seed=5)) for _ in range(3)
    }
    assert len(witnesses) == 1


@pytest.mark.parametrize(
    ("count", "memory", "choice"),
    [(20, None, "stream"), (40, None, "lattice"), (30, "32K", "dissection")],
)
def test_the_plan_names_the_method_that_runs(count, memory, choice):
    values = random_values(count)
    plan, result = lowmem.plan(values, memory=memory), lowmem.solve(values, memory=memory)
    assert plan.choice == result.method == choice
    by_method = {forecast.method: forecast for forecast in plan.methods}
    assert result.stats.peak_bytes <= by_method[choice].peak_bytes
    assert {name for name, forecast in by_method.items() if forecast.proves_none} == {
        "stream",
        "heap",
        "lattice",
        "dissection",
    }


def test_the_plan_says_why_a_method_cannot_run():
    plan = lowmem.plan([3, 5, 9], kind="partition")
    assert "only the questions" in next(f.note for f in plan.methods if f.method == "polyspace")


def test_a_long_run_names_a_budget_that_would_be_faster(cli, write):
    values = random_values(43, 80)
    plan = lowmem.plan(values, memory="64K", threads=1)
    assert (plan.choice, plan.faster_memory) == ("dissection", 192 * 1024)
    assert lowmem.solve(values, memory=plan.faster_memory, time_limit=60).status == "none"
    assert lowmem.plan(values, memory="192K").faster_memory is None
    assert "--memory 192K" in cli("plan", write(values), "--memory=64K")[1]
    stop = threading.Event()
    advice = []

    def listen(progress):
        if progress.advice or progress.seconds > 60:
            advice.append(progress.advice)
            stop.set()

    lowmem.solve(values, memory="64K", progress=listen, cancel=stop)
    assert advice[0].startswith("with --memory 192K")


@pytest.mark.parametrize("kind", ["signed", "modular", "match", "solve"])
def test_a_few_items_among_a_hundred_need_no_long_search(kind):
    values, options = random_values(96, 124, seed=8), {"time_limit": 20}
    if kind == "signed":
        values = [value - 2**123 for value in values]
        result = lowmem.subset(values, sum(values[40:44]), **options)
    elif kind == "modular":
        result = lowmem.subset(values, sum(values[40:44]) % 2**124, modulus=2**124, **options)
    elif kind == "match":
        target = sum(values[40:42]) - sum(values[-2:])
        result = lowmem.match(values[:48], values[48:], target=target, **options)
    else:
        result = lowmem.solve(planted_values(96, 4, 170), **options)
    assert (result.status, len(result.a) + len(result.b)) == ("found", 4)
