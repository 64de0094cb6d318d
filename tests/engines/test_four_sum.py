"""The native join at sizes with many classes, against a dictionary in plain Python."""

import math
import random
from collections import defaultdict
from itertools import product

import pytest

import lowmem
from lowmem._api.generate import conway_guy, planted_values, random_values
from lowmem._engines import stream
from lowmem._engines.by_size import Overlapping, Windowed
from lowmem._engines.stream import Stream
from lowmem._model.instance import Instance, ask
from lowmem._run.settings import planning_resources, settings_from


def halves_that_meet(values, target):
    def sums(part):
        found = defaultdict(list)
        totals = map(sum, product(*((0, value, -value) for value in part)))
        for total, digits in zip(totals, product((0, 1, -1), repeat=len(part)), strict=True):
            found[total].append(digits)
        return found

    left, right = sums(values[: len(values) // 2]), sums(values[len(values) // 2 :])
    both = (x + y for total in left for x in left[total] for y in right.get(target - total, ()))
    return sorted(x for x in both if 1 in x and -1 in x and (target or x.index(1) < x.index(-1)))


def listed(values, **options):
    def vector(found):
        return tuple((i in found.a) - (i in found.b) for i in range(len(values)))

    return sorted(map(vector, lowmem.solutions(values, **options)))


def planned(values, size=None, **options):
    problem = Instance(ask("solve"), values).problem
    sizes = size and range(size, size + 1)
    return problem.__class__(**vars(problem) | {"sizes": sizes}), planning_resources(
        settings_from(options)
    )


@pytest.mark.parametrize("target", [0, 12345])
@pytest.mark.parametrize("options", [{}, {"memory": "16K"}, {"memory": "100K"}, {"beta": 0.5}])
def test_finds_every_solution(kernel, target, options):
    values = random_values(19, 20)
    expected = halves_that_meet(values, target)
    assert len(expected) > 50
    assert listed(values, target=target, method="stream", **options) == expected


@pytest.mark.parametrize(
    "question",
    [{"tolerance": 90}, {"modulus": 2**21}, {"modulus": 10**8, "tolerance": 70, "target": 5}],
)
@pytest.mark.parametrize("memory", [None, "20K"])
def test_ranges_and_moduli_agree_with_the_heap(question, memory):
    values = random_values(18, 28)
    expected = listed(values, method="heap", **question)
    assert len(expected) > 20
    assert listed(values, method="stream", memory=memory, **question) == expected


@pytest.mark.parametrize(
    ("kind", "count", "bits", "target"),
    [("solve", 30, 38, 0), ("solve", 31, 40, 9), ("subset", 46, 37, 2**41)],
)
def test_sliding_items_lose_nothing(kernel, kind, count, bits, target, monkeypatch):
    def found():
        listing = lowmem.solutions(
            random_values(count, bits), kind=kind, target=target, method="stream"
        )
        return sorted((each.a, each.b) for each in listing)

    sliding, refined = [], Stream.refined
    monkeypatch.setattr(
        Stream, "refined", lambda *given: sliding.append(refined(*given)) or sliding[-1]
    )
    with_sliding = found()
    assert sliding[0].layout.sliding_items
    monkeypatch.setattr(stream, "_LEAST_SLIDING_ENTRIES", 2**60)
    assert with_sliding == found() != []


def test_a_class_holds_the_same_solutions_whatever_came_before(kernel):
    """Parts and their filters are kept from one class to the next."""
    problem, resources = planned(random_values(30, 35), threads=1)
    engine = Stream.fitted(problem, resources).refined(resources)
    assert engine.layout.sliding_items
    search, in_one_go, in_pieces = engine.prepare(resources.monitor), [], []
    search(range(40), resources.monitor, in_one_go.append)
    for units in (range(7, 9), range(3), range(9, 40), *(range(u, u + 1) for u in (6, 4, 5, 3))):
        search(units, resources.monitor, in_pieces.append)
    assert sorted(in_one_go) == sorted(in_pieces)
    assert len(set(in_one_go)) > 50


def test_ties_that_overflow_the_buffers_lose_nothing(kernel):
    result = lowmem.subset([7] * 16 + [1], 57, count=True, method="stream", memory="12K")
    assert result.count == math.comb(16, 8)


@pytest.mark.parametrize(
    ("values", "target"),
    [([1000] * 24 + [1], 500), (conway_guy(24), 0), ([v << 64 for v in random_values(24, 50)], 0)],
)
def test_structured_values_keep_the_budget(values, target):
    result = lowmem.solve(values, target=target, method="stream", memory="256K")
    assert result.status == "none"
    assert 0 < result.stats.peak_bytes <= 256 * 1024


def test_values_that_no_small_prime_separates_are_compressed():
    values = [value * math.factorial(400) for value in planted_values(24, 17, 50)]
    assert Stream.fitted(*planned(values)).compressed
    assert lowmem.solve(values, method="stream").status == "found"


def test_symmetry_halves_the_work():
    values = random_values(28, 70)
    halved, whole = (lowmem.solve(values, target=t, method="stream").stats.work for t in (0, 1))
    assert whole == 2 * 3**14
    assert halved < 0.55 * whole


def test_two_digit_questions_cost_two_to_the_half_n():
    stats = lowmem.subset(random_values(40, 70), 2**74, method="stream").stats
    assert stats.work == 2 * 2**20
    assert stats.table_entries <= 64 * 2**10


@pytest.mark.parametrize("engine", [Windowed, Overlapping])
@pytest.mark.parametrize(
    ("count", "size", "memory"), [(14, 4, None), (13, 5, None), (14, 7, "12K"), (13, 12, None)]
)
def test_a_search_by_size_offers_each_solution_once(engine, count, size, memory):
    if engine is Overlapping and size > 5:
        size -= 6
    values = random.Random(size).choices(range(1, 60), k=count)
    problem, resources = planned(values, size, memory=memory)
    proposed, step = [], engine.fitted(problem, size, resources)
    while step is not None:
        step.prepare(resources.monitor)(range(step.units), resources.monitor, proposed.append)
        resources.monitor.release()
        step = step.following()
    halves = [x for x in halves_that_meet(values, 0) if count - x.count(0) == size]
    assert sorted(proposed) == sorted(halves + [tuple(-d for d in x) for x in halves])


def test_smallest_among_many_values():
    result = lowmem.solve(planted_values(80, 5, 100), smallest=True, method="stream")
    assert (len(result.a + result.b), result.complete) == (5, True)


@pytest.mark.parametrize("method", ["stream", "heap"])
def test_memory_picks_the_least_beta_that_fits(method):
    values = random_values(16, 40)
    memory = lowmem.solve(values, method=method, threads=1).stats.peak_bytes // 2
    memory = 11_000 if method == "stream" else memory
    guessed = round(16 * lowmem.solve(values, method=method, memory=memory).stats.beta)
    assert guessed > 0
    with pytest.raises(lowmem.BudgetError, match=f"needs at least .* budget is .*{memory} bytes"):
        lowmem.solve(values, method=method, memory=memory, beta=(guessed - 1) / 16)


@pytest.mark.parametrize(
    "method", ["stream", "heap", "lattice", "polyspace", "representation", "dissection", "auto"]
)
def test_a_refusal_names_the_least_budget_that_would_do(method):
    values = planted_values(9, 6, 30)
    with pytest.raises(lowmem.BudgetError) as refusal:
        lowmem.solve(values, method=method, memory=100)
    needed = refusal.value.needed
    assert lowmem.solve(values, method=method, memory=needed).stats.peak_bytes <= needed
    with pytest.raises(lowmem.BudgetError):
        lowmem.solve(values, method=method, memory=needed - 1)


@pytest.mark.parametrize("count", [16, 23, 30])
def test_no_plan_holds_more_than_it_predicts(count):
    for kib in (11, 12, 20, 50, 128, 300, 1000, 3000):
        problem, resources = planned(random_values(count), memory=f"{kib}K", threads=1)
        engine = Stream.fitted(problem, resources)
        engine.prepare(resources.monitor)(range(1), resources.monitor, lambda _: None)
        assert resources.monitor._usage.peak_bytes <= engine.cost.bytes_on(1) <= kib * 1024


def test_a_size_near_the_number_of_values():
    values = [1000 * 3**power + 1 for power in range(300)]
    result = lowmem.subset(values, sum(values[1:]) + 7, tolerance=7, size=299, method="stream")
    assert result.a == list(range(1, 300))


def test_an_unknown_kernel_is_refused(monkeypatch):
    monkeypatch.setenv("LOWMEM_KERNEL", "mmx")
    with pytest.raises(lowmem.InputError, match="portable"):
        lowmem.solve([1, 2, 4], method="stream")
