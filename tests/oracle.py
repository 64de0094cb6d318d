"""Brute force from the definitions, and strategies to feed it. It imports nothing of lowmem."""

from functools import cache, lru_cache
from itertools import product

from hypothesis import strategies as st


def pairs(kind, values, other=None, allow_empty=False, size=None):
    """Each (A, B, sum(A) - sum(B)) of the right shape."""
    others = other or values
    sum_a, sum_b = (
        {side: sum(items[i] for i in side) for side in subsets(len(items))}
        for items in (values, others)
    )
    for a, b in placements(kind, len(values), len(others)):
        filled = (a or b) if allow_empty or kind == "subset" else (a and b)
        if filled and size in (None, len(a)):
            yield a, b, sum_a[a] - sum_b[b]


@lru_cache(maxsize=32)
def placements(kind, count, other_count):
    if kind == "match":
        return list(product(subsets(count), subsets(other_count)))
    places = {"subset": "a-", "partition": "ab"}.get(kind, "ab-")
    return [
        tuple(tuple(i for i, place in enumerate(way) if place == side) for side in "ab")
        for way in product(places, repeat=count)
    ]


@cache
def subsets(count):
    return [tuple(i for i in range(count) if mask >> i & 1) for mask in range(2**count)]


def answers(kind, values, other=None, target=0, tolerance=0, modulus=None, smallest=False, **shape):
    """The solutions. In `solve`, of a pair that also fits swapped, the one that starts in A."""

    def fits(difference):
        miss = difference - target
        if modulus is not None:
            miss = min(miss % modulus, -miss % modulus)
        return abs(miss) <= tolerance

    found = {(a, b) for a, b, difference in pairs(kind, values, other, **shape) if fits(difference)}
    if kind == "solve":
        found = {(a, b) for a, b in found if (b, a) not in found or min(a + b) in a}
    fewest = min((len(a + b) for a, b in found), default=0)
    return {(a, b) for a, b in found if not smallest or len(a + b) == fewest}


def least_difference(kind, values, **shape):
    return min((abs(difference) for *_, difference in pairs(kind, values, **shape)), default=None)


def sides(solution):
    return tuple(solution.a), tuple(solution.b)


@st.composite
def value_lists(draw, most=7):
    """Small, wide, of mixed magnitude or alike in their low bits; with zeros, signs and repeats."""
    small = st.integers(-9, 9)
    wide = st.integers(-(2**70), 2**70)
    mixed = st.builds(
        lambda v, shift: v << shift, small, st.sampled_from([0, 3, 31, 64, 200, 1000])
    )
    shifted = st.builds(lambda v, low: (v << 64) + low, small, st.integers(0, 1))
    element = draw(st.sampled_from([small, st.integers(0, 300), wide, mixed, shifted]))
    values = draw(st.lists(element, min_size=1, max_size=most))
    if len(values) > 2 and draw(st.booleans()):
        values[0] = signed_sum(draw, values[1:])
    return values


def signed_sum(draw, values, digits=(0, 1, -1)):
    return sum(value * draw(st.sampled_from(digits)) for value in values)


@st.composite
def questions(draw, kinds=("solve", "subset", "match"), smallest=True):
    """Keyword arguments for both `answers` and `lowmem.solutions`."""
    kind = draw(st.sampled_from(kinds))
    values = draw(value_lists(7 if kind == "solve" else 10))
    question = {"kind": kind, "values": values}
    reachable = signed_sum(draw, values, (0, 1) if kind == "subset" else (0, 1, -1))
    if kind == "match":
        cut = draw(st.integers(1, len(values)))
        question |= {"values": values[:cut], "other": values[cut:] or values[:1]}
    scale = max(map(abs, values)) + 1
    question["target"] = draw(st.sampled_from([0, 0, reachable, reachable + 1, 3 * scale]))
    question["tolerance"] = draw(st.sampled_from([0, 0, 0, 1, 2, scale // 50, scale // 3]))
    if kind == "solve" and draw(st.integers(0, 2)) == 0:
        question["modulus"] = draw(st.sampled_from([1, 2, 16, 97, 2**64, scale, 7 * scale]))
    if kind == "subset":
        question["size"] = draw(st.none() | st.integers(1, len(values) + 1))
    else:
        question["allow_empty"] = draw(st.booleans())
    if smallest:
        question["smallest"] = draw(st.integers(0, 3)) == 0
    return question


@st.composite
def searches(draw, method):
    options = {
        "method": method,
        "threads": draw(st.integers(1, 3)),
        "seed": draw(st.integers(0, 99)),
    }
    if method in ("stream", "heap") and draw(st.booleans()):
        options["beta"] = draw(st.sampled_from([0, 0.2, 0.5, 0.8, 1]))
    else:
        tight = ["256K"] if method == "lattice" else ["16K", "24K"]
        options["memory"] = draw(st.sampled_from([None, *tight]))
    return options
