import tracemalloc
from fractions import Fraction
from itertools import islice, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import lowmem
from lowmem._api.generate import random_values

tables = st.lists(st.integers(-5, 5), max_size=5)


@given(tables, tables)
def test_sorted_sums(xs, ys):
    assert list(lowmem.sorted_sums(xs, ys)) == sorted(x + y for x in xs for y in ys)


def test_sorted_sums_is_lazy_and_exact():
    assert list(islice(lowmem.sorted_sums(range(50_000), range(50_000)), 4)) == [0, 1, 1, 2]
    assert list(lowmem.sorted_sums(np.array([2**63 - 1]), np.array([1]))) == [2**63]
    assert list(lowmem.sorted_sums([0.1], [0.2])) == [Fraction(3, 10)]


@given(st.tuples(tables, tables, tables, tables), st.integers(-6, 6))
def test_four_sum(four, target):
    choices = product(*(range(len(table)) for table in four))
    expected = [c for c in choices if sum(t[i] for t, i in zip(four, c, strict=True)) == target]
    assert sorted(lowmem.four_sum(four, target)) == expected


def test_ties_stay_within_the_budget():
    lowmem.solve([1, 2], method="heap")
    tracemalloc.start()
    result = lowmem.solve([1000] * 16, target=500, method="heap", memory="128K")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.status, result.stats.beta) == ("none", 0)
    assert peak <= 128 * 1024


def test_slices_of_the_sums_lose_nothing():
    values = random_values(20, 23)
    heap, stream = (lowmem.solve(values, count=True, method=m).count for m in ("heap", "stream"))
    assert heap == stream > 10
