"""How to search: the keyword arguments that every question takes, and their checked form."""

import numbers
import os
from collections.abc import Callable
from fractions import Fraction
from threading import Event
from typing import Any, Literal, TypedDict, get_args

from lowmem._amounts import Number, to_amount
from lowmem._errors import InputError
from lowmem._record import record
from lowmem._result import Progress
from lowmem._units import parse_duration, parse_size

Method = Literal["auto", "stream", "heap", "polyspace", "representation", "lattice"]
METHODS: tuple[Method, ...] = get_args(Method)
MONTE_CARLO: tuple[Method, ...] = ("polyspace", "representation")
MISS_PROBABILITY = 0.001
MOST_THREADS = 1024


class Options(TypedDict, total=False):
    """The keyword arguments that every question takes. None means the default."""

    method: Method | None
    beta: Number | None
    memory: int | str | None
    threads: int | None
    seed: int | None
    time_limit: float | str | None
    miss_probability: float | None
    checkpoint: str | os.PathLike[str] | None
    cluster: Any
    """A scheduler's address, "local", or a `distributed.Client`."""
    progress: Callable[[Progress], None] | None
    cancel: Event | None
    """Once set, the search stops and returns what it has."""


@record
class Settings:
    method: Method
    beta: Fraction | None
    memory: int | None
    threads: int | None
    seed: int
    time_limit: float | None
    miss_probability: float
    checkpoint: str | os.PathLike[str] | None
    cluster: Any
    progress: Callable[[Progress], None] | None
    cancel: Event | None


def settings_from(options: Options) -> Settings:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}

    method = given.get("method", "auto")
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    beta = Fraction(to_amount(given["beta"], "beta")) if "beta" in given else None
    if beta is not None:
        if not 0 <= beta <= 1:
            raise InputError("beta must lie between 0 and 1")
        if method not in ("auto", "stream", "heap"):
            raise InputError(f"beta is for the methods stream and heap, not {method}")
        method = "stream" if method == "auto" else method
    threads = whole_number(given["threads"], "threads", 1) if "threads" in given else None
    return Settings(
        method=method,
        beta=beta,
        memory=parse_size(given["memory"]) if "memory" in given else None,
        threads=threads and min(threads, MOST_THREADS),
        seed=whole_number(given.get("seed", 0), "seed", None),
        time_limit=parse_duration(given["time_limit"]) if "time_limit" in given else None,
        miss_probability=checked_miss_probability(given.get("miss_probability", MISS_PROBABILITY)),
        checkpoint=given.get("checkpoint"),
        cluster=given.get("cluster"),
        progress=given.get("progress"),
        cancel=given.get("cancel"),
    )


def checked_miss_probability(value: object) -> float:
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise InputError("the miss probability must lie strictly between 0 and 1")
    return float(value)


def whole_number(value: object, what: str, least: int | None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{what} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    return int(value)
