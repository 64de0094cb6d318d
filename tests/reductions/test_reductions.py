from itertools import product

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowmem
from lowmem import reductions


def signed_sums(values):
    return [sum(map(int.__mul__, x, values)) for x in product((0, 1, -1), repeat=len(values))]


@given(oracle.value_lists(5), st.integers(0, 9))
def test_compression_keeps_equal_sums_equal_modulo_its_prime(values, seed):
    small, compression = reductions.compress(values, bits=64, seed=seed)
    assert all(0 <= value < compression.prime < 2**64 for value in small)
    assert [total % compression.prime == 0 for total in signed_sums(small)] == [
        total == 0 for total in signed_sums(values)
    ]


@given(oracle.value_lists(5), st.data())
def test_shrinking_an_interval_loses_no_sum(values, data):
    width = data.draw(st.integers(0, max(map(abs, values))))
    low = oracle.signed_sum(data.draw, values) - data.draw(st.sampled_from([0, width, width // 2]))
    rounded, targets = reductions.shrink_interval(values, low, low + width)
    assert len(targets) <= len(values) + 2
    for total, rounded_total in zip(signed_sums(values), signed_sums(rounded), strict=True):
        assert rounded_total in targets or not low <= total <= low + width


def test_opposite_values_round_to_opposites():
    (up, down), _ = reductions.shrink_interval([15, -15], 0, 10)
    assert up == -down


@given(st.lists(st.integers(-20, 20), min_size=1, max_size=6), st.integers(-40, 40).filter(bool))
def test_subset_sum_becomes_equal_sums_and_comes_back(values, target):
    expected = oracle.answers("subset", values, target=target)
    result = lowmem.solve(reductions.subset_sum_to_equal_sums(values, target))
    assert (result.status == "found") == bool(expected)
    if expected:
        chosen = reductions.subset_from_equal_sums(len(values), result.a, result.b)
        assert (tuple(chosen), ()) in expected


def test_target_zero_is_refused():
    with pytest.raises(lowmem.InputError, match="empty subset"):
        reductions.subset_sum_to_equal_sums([1, 2], 0)
