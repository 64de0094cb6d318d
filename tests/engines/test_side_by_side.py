import threading

import pytest

import lowmem
from lowmem._api.generate import planted_values
from lowmem._engines.four_sum import join
from lowmem._engines.side_by_side import side_by_side


def until_stopped(tick):
    while True:
        tick(0)


def fail(*_):
    raise MemoryError


def test_only_the_calling_thread_ticks():
    ticking = set()
    built = side_by_side(
        lambda tick: tick(0) or "left",
        lambda tick: tick(0) or "right",
        lambda *_: ticking.add(threading.current_thread()),
    )
    assert (built, ticking) == (("left", "right"), {threading.current_thread()})


@pytest.mark.parametrize(
    ("first", "second", "tick"),
    [(fail, until_stopped, int), (bool, fail, int), (bool, until_stopped, fail)],
)
def test_a_failure_or_a_stop_ends_both(first, second, tick):
    before = threading.active_count()
    with pytest.raises(MemoryError):
        side_by_side(first, second, tick)
    assert threading.active_count() <= before


def test_tables_built_side_by_side_give_the_same_count(monkeypatch):
    monkeypatch.setattr(join, "_LEAST_THREADED_ENTRIES", 0)
    values = planted_values(24, bits=28)
    one, two = (lowmem.solve(values, method="stream", count=True, threads=t) for t in (1, 2))
    assert one.count == two.count > 0
