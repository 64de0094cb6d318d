"""The plan command."""

import json
from argparse import Namespace

from lowmem._api.plan import Forecast, plan_for
from lowmem._cli.display import table
from lowmem._cli.inputs import options_of, question_of, read_columns, values_of
from lowmem._model.quantities import format_duration, format_size

_HEADER = ("method", "time", "memory", 'proves "none"', "")


def run(arguments: Namespace) -> int:
    question = question_of(
        arguments, arguments.question or ("match" if arguments.files[1:] else "solve")
    )
    plan = plan_for(question, *values_of(read_columns(arguments)), options_of(arguments))
    if arguments.json:
        print(json.dumps(plan.to_dict()))
        return 0
    print(table([_HEADER, *map(_cells, plan.methods)], left=(0, 3, 4)))
    print(
        f"Choice: {plan.choice}. Times are for a search that finds nothing, "
        f"on {plan.threads} thread{'s' * (plan.threads > 1)} within {format_size(plan.memory)}."
    )
    return 0


def _cells(forecast: Forecast) -> tuple[str, ...]:
    return (
        forecast.method,
        "-" if forecast.seconds is None else format_duration(forecast.seconds),
        "-" if forecast.peak_bytes is None else format_size(forecast.peak_bytes),
        "yes" if forecast.proves_none else "no",
        forecast.note or (f"beta {forecast.beta:.3g}" if forecast.beta else ""),
    )
