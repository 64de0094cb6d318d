"""Runs one instance at several points of the time-space curve."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, Literal

from lowmem._api.sweep.rows import SweepRow
from lowmem._engines.base import Engine, capped
from lowmem._model.amounts import Number, format_amount, to_amount, to_amounts
from lowmem._model.errors import InputError
from lowmem._model.instance import Instance, ask
from lowmem._model.options import Options
from lowmem._model.public import public
from lowmem._planner.auto import stages_of
from lowmem._run.settings import Settings, planning_resources, settings_from

_MOST_POINTS = 1000


@public
def sweep(
    values: Iterable[Number],
    *,
    beta: Number | Iterable[Number] | None = None,
    memory: int | str | Iterable[int | str] | None = None,
    out: str | os.PathLike[str] | None = None,
    method: Literal["stream", "heap"] | None = None,
    target: Number = 0,
    allow_empty: bool = False,
    threads: int | None = None,
    seed: int = 0,
    time_limit: float | str | None = None,
    progress: Callable[[SweepRow], None] | None = None,
) -> list[SweepRow]:
    """Solve once for each `beta`, or each `memory`, in a fresh process.

    Both take a list or the command line's text: "0:1:0.125", "64K,1M". `time_limit` is for each
    point. `out` is a folder for sweep.csv and, with the plot extra, sweep.png.

    Returns a `SweepRow` for each point, and raises `InputError` if one of them cannot run.

    >>> [(row.guessed, row.status) for row in sweep([1, 2, 4, 8], beta=[0, 0.5])]
    [(0, 'none'), (2, 'none')]
    """
    if method not in (None, "stream", "heap"):
        raise InputError("a sweep's method is stream or heap")
    betas, budgets = _betas(beta), _listed(memory)
    if len(betas) > 1 < len(budgets):
        raise InputError("sweep over beta or over memory, not both")
    amounts = to_amounts(values)
    question = ask("solve", target=target, allow_empty=allow_empty)
    problem = Instance(question, amounts).problem
    common = Options(method=method or "stream", threads=threads, seed=seed, time_limit=time_limit)
    points = [
        settings_from(common | Options(beta=each, memory=budget))
        for each in betas or ([None] if budgets else _betas("0:0.5:0.125"))
        for budget in budgets or [None]
    ]
    # Planned first, so that a point that cannot run is refused before the others have taken hours.
    engines = [next(stages_of(p.method, problem, planning_resources(p))).engine for p in points]
    request = {
        "values": list(map(format_amount, amounts)),
        "target": format_amount(question.target),
        "allow_empty": allow_empty,
    }
    rows = []
    with _recorder(out) as record:
        for settings, engine in zip(points, engines, strict=True):
            rows.append(_row(settings, engine, _measured(request, settings)))
            record(rows[-1])
            if progress is not None:
                progress(rows[-1])
    if out is not None:
        from lowmem._api.sweep.plot import can_draw, draw

        if can_draw():
            draw(rows, len(amounts), os.path.join(out, "sweep.png"))
    return rows


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str):
        return given.split(",")
    return [] if given is None else list(given) if isinstance(given, Iterable) else [given]


def _betas(given: Any) -> list[Any]:
    if not (isinstance(given, str) and given.count(":") == 2):
        return _listed(given)
    start, stop, step = (Fraction(to_amount(part, "beta")) for part in given.split(":"))
    if step <= 0 or not 0 <= stop - start < _MOST_POINTS * step:
        raise InputError(f"beta as START:STOP:STEP must rise, in at most {_MOST_POINTS} steps")
    return [start + step * index for index in range((stop - start) // step + 1)]


@contextmanager
def _recorder(out: str | os.PathLike[str] | None) -> Iterator[Callable[[SweepRow], object]]:
    """Every cell is a number or one of our own words, so none can be taken for a formula."""
    import csv

    try:
        if out is not None:
            os.makedirs(out, exist_ok=True)
        path = os.devnull if out is None else os.path.join(out, "sweep.csv")
        file = open(path, "w", newline="", buffering=1)  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}") from None
    with file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(SweepRow._fields)
        yield writer.writerow


def _measured(request: dict[str, Any], settings: Settings) -> dict[str, Any]:
    import json
    import subprocess

    options = {
        name: getattr(settings, name)
        for name in ("method", "memory", "threads", "seed", "time_limit")
    }
    options["beta"] = None if settings.beta is None else format_amount(settings.beta)
    # -P keeps a folder called lowmem in the working directory from shadowing the package.
    done = subprocess.run(
        [sys.executable, "-P", "-m", "lowmem._api.sweep.point"],
        input=json.dumps(request | options),
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"a sweep point ended with {done.returncode}: {done.stderr[-200:]}")
    result: dict[str, Any] = json.loads(done.stdout)
    return result


def _row(settings: Settings, engine: Engine, result: dict[str, Any]) -> SweepRow:
    count, stats, resources = len(engine.problem), result["stats"], planning_resources(settings)
    beta = (engine.beta or 0.0) if stats["beta"] is None else stats["beta"]
    guessed = round(beta * count)
    return SweepRow(
        beta=beta,
        guessed=guessed,
        status=result["status"],
        seconds=stats["seconds"],
        work=stats["work"],
        table_entries=stats["table_entries"],
        peak_bytes=stats["peak_bytes"],
        resident_bytes=result["resident_bytes"],
        predicted_seconds=resources.seconds(engine.cost),
        predicted_bytes=resources.bytes(engine.cost),
        predicted_work=capped(3 ** (min(count + guessed, 1000) / 2)),
        predicted_table_entries=capped(3 ** (min(count - guessed, 1000) / 4)),
        budget_bytes=settings.memory,
        cut_off=result["stop_reason"] is not None,
    )
