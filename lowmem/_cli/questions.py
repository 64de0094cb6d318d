"""The commands that search: solve, balance, subset, partition and match."""

import json
import signal
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from lowmem._api.questions import answer, listing
from lowmem._cli.display import result_text, solution_line
from lowmem._cli.inputs import options_of, question_of, read_columns, values_of
from lowmem._cli.progress import Reporter
from lowmem._model.errors import InputError
from lowmem._run.settings import settings_from

_EXITS = {"found": 0, "none": 3, "unknown": 4}


def run(arguments: Namespace) -> int:
    began = time.monotonic()
    question, options = question_of(arguments, arguments.command), options_of(arguments)
    time_limit = settings_from(options).time_limit
    limit = getattr(arguments, "limit", None)
    lists = getattr(arguments, "all", False) or limit is not None
    if lists and arguments.checkpoint:
        raise InputError("--all cannot be used with --checkpoint")
    if arguments.cluster:
        _silence_dask()
    columns = read_columns(arguments)
    if time_limit is not None:
        options["time_limit"] = max(time_limit - (time.monotonic() - began), 1e-9)

    with_bar = not (lists and sys.stdout.isatty())
    with _stop_signals() as (cancel, caught), Reporter(arguments.quiet, with_bar) as reporter:
        options["progress"], options["cancel"] = reporter, cancel
        if lists:
            with listing(question, *values_of(columns), limit, options) as solutions:
                for solution in solutions:
                    if arguments.json:
                        print(json.dumps(solution.to_dict()), flush=True)
                    else:
                        print(solution_line(solution, question.kind, columns), flush=True)
            assert solutions.result is not None
            result = solutions.result
        else:
            count = getattr(arguments, "count", False)
            result = answer(question, *values_of(columns), count, options)
    print(
        json.dumps(result.to_dict()) if arguments.json else result_text(result, columns, not lists)
    )
    return 128 + caught[0] if caught else _EXITS[result.status]


@contextmanager
def _stop_signals() -> Iterator[tuple[threading.Event, list[int]]]:
    """The first Ctrl-C or SIGTERM asks the search for what it has. A second is not caught."""
    cancel = threading.Event()
    caught: list[int] = []

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)

    def handle(number: int, _: object) -> None:
        caught.append(number)
        cancel.set()
        restore()

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield cancel, caught
    finally:
        restore()


def _silence_dask() -> None:
    """It logs a traceback for every lost connection, and we say what matters in one line."""
    import logging
    import warnings

    logging.disable()
    warnings.simplefilter("ignore")
