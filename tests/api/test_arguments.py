import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import surface

import lowmem


def test_takes_every_kind_of_number():
    values = (
        v for v in [np.int64(2**62), np.uint64(2**62), Decimal("0.25"), "1/3", np.float32(0.1)]
    )
    result = lowmem.subset(values, Fraction(2**63) + Fraction(41, 60))
    assert (result.a, type(result.sum_a)) == ([0, 1, 2, 3, 4], Fraction)
    assert type(lowmem.solve(np.array([4, 9, 13])).difference) is int


@pytest.mark.parametrize(
    "values",
    [
        [],
        "123",
        5,
        [None],
        [True],
        [float("nan")],
        [Decimal("Infinity")],
        ["1e9999999"],
        [10**4000],
        [[[1]]],
        range(10**7),
    ],
    ids=range(11),
)
def test_bad_values_raise_a_value_error(values):
    with pytest.raises(ValueError) as error:
        lowmem.solve(values)
    assert error.type is lowmem.InputError


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="memroy"):
        lowmem.solve([1], memroy="1M")


def test_match_counts_positions_within_each_list():
    result = lowmem.match([5, 7], [1, 12])
    assert (result.a, result.b) == ([0, 1], [1])


def test_a_listing_says_whether_it_was_cut_short():
    listing = lowmem.solutions(range(1, 30), limit=3)
    assert len(list(listing)) == 3
    assert (listing.result.complete, listing.result.stop_reason) == (False, "limit")


def test_prints_nothing(capfd):
    lowmem.balance([3, 50, 700, 9000], method="lattice")
    assert capfd.readouterr() == ("", "")


def test_public_classes_print_and_pickle_under_their_public_names():
    for name, each in surface.public_objects():
        if isinstance(each, type):
            assert f"{each.__module__}.{each.__name__}" == name
    result = lowmem.solve([4, 9, 13])
    assert pickle.loads(pickle.dumps(result)) == result
    assert b"lowmem._" not in pickle.dumps((result, lowmem.plan([1, 2])))


def test_a_result_prints_as_one_short_line():
    assert repr(lowmem.solve([1, 2, 4])) == "<Result none>"
    long = repr(lowmem.subset([3] * 300, 600, count=True))
    assert "200 items" in long
    assert len(long) < 100
