"""What each method would cost, and which would run. Lattices are reduced, but not searched."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

from lowmem._amounts import Number
from lowmem._engines.base import FOREVER, Means, Stage
from lowmem._engines.listed import Listed
from lowmem._errors import InputError
from lowmem._instance import OPTIMISING, Instance, ask
from lowmem._options import METHODS, MONTE_CARLO, Method, Options, settings_from
from lowmem._planner import auto, named, proofs
from lowmem._planner.estimates import last_difference
from lowmem._problem import Problem
from lowmem._result import Kind, Question
from lowmem._run.run import planning_means

_START_SECONDS = 0.015
_MOST_REDUCED = 128
_REDUCTION_SECONDS = 2.0


class Forecast(NamedTuple):
    method: str
    proves_none: bool
    seconds: float | None = None
    """If there is no solution: to finish the search, or to run out of trials."""
    peak_bytes: int | None = None
    beta: float | None = None
    note: str | None = None
    """Why there is no prediction."""


class Plan(NamedTuple):
    choice: str
    """The method that would settle the question, if no cheap probe does so first."""
    methods: list[Forecast]
    memory: int
    threads: int

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"format": 1, **self._asdict(), "methods": [each._asdict() for each in self.methods]}


def plan(
    values: Iterable[Number],
    other: Iterable[Number] | None = None,
    *,
    kind: Kind | None = None,
    target: Number | None = None,
    tolerance: Number = 0,
    modulus: Number | None = None,
    size: int | None = None,
    allow_empty: bool = False,
    **options: Unpack[Options],
) -> Plan:
    """Predict each method on a question: `solve`, `match` given two lists, or any other `kind`."""
    question = ask(
        kind or ("solve" if other is None else "match"),
        target=target,
        tolerance=tolerance,
        modulus=modulus,
        size=size,
        allow_empty=allow_empty,
    )
    return plan_for(question, values, other, options)


def plan_for(
    question: Question, values: Iterable[Number], other: Iterable[Number] | None, options: Options
) -> Plan:
    settings, problem = settings_from(options), Instance(question, values, other).problem
    means = planning_means(settings)
    if question.kind in OPTIMISING:
        difference = last_difference(problem)
        problem = replace(problem, low=-difference, high=difference)
    forecasts = [_forecast(method, problem, means) for method in METHODS[1:]]
    choice: str = settings.method
    if choice == "auto":
        chosen = _auto(problem, means, forecasts[-1])
        choice = chosen.method
        forecasts = [chosen if each.method == choice else each for each in forecasts]
        forecasts += [chosen] * (choice not in METHODS)
    return Plan(choice, forecasts, means.memory, means.threads)


def _forecast(method: Method, problem: Problem, means: Means) -> Forecast:
    try:
        if method in MONTE_CARLO:
            return _monte_carlo(method, problem, means)
        if method == "lattice":
            return _lattice(problem, means)
        stage = named.heap_stage if method == "heap" else named.stream_stage
        return _of_stage(stage(problem, means), means)
    except InputError as error:
        return Forecast(method, method not in MONTE_CARLO, note=str(error))


def _of_stage(stage: Stage, means: Means, planning: float = 0.0) -> Forecast:
    engine, seconds = stage.engine, means.stage_seconds(stage) + planning + _START_SECONDS
    return Forecast(
        engine.method, True, min(seconds, FOREVER), means.bytes(engine.cost), engine.beta
    )


def _monte_carlo(method: Method, problem: Problem, means: Means) -> Forecast:
    from lowmem._engines.schedule import most_bytes, total_seconds

    problems, techniques = named.monte_carlo(method, problem, means)
    return Forecast(
        method, False, total_seconds(problems, techniques, means), most_bytes(techniques)
    )


def _lattice(problem: Problem, means: Means) -> Forecast:
    if _MOST_REDUCED < len(problem) <= named.MOST_LATTICE_VALUES:
        return Forecast("lattice", True, note="with so many values, predicting takes too long")
    tuner = named.lattice_tuner(problem, means)
    if tuner is None:
        return Forecast(
            "lattice", True, note="rounding cannot be bounded here, so stream would run"
        )
    while tuner.spent < _REDUCTION_SECONDS and tuner.improve():
        pass
    search = _of_stage(Stage(tuner.best), means, tuner.spent)
    return search._replace(peak_bytes=max(search.peak_bytes or 0, tuner.peak_bytes))


def _auto(problem: Problem, means: Means, lattice: Forecast) -> Forecast:
    rest, _ = auto.simplified(problem, means)
    if rest is None:
        return _of_stage(Stage(Listed(problem)), means)
    plain = _of_stage(proofs.cheapest_plain(rest, means), means)
    if not proofs.tries_lattice(rest, plain.seconds or 0):
        return plain
    if rest is not problem:
        lattice = _forecast("lattice", rest, means)
    if lattice.seconds is None:
        return lattice if len(rest) > _MOST_REDUCED and means.memory > 64 << 20 else plain
    return min(plain, lattice, key=lambda forecast: forecast.seconds or 0)
