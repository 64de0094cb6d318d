"""The sweep command."""

import json
from argparse import Namespace

from lowmem._api.sweep.measure import sweep
from lowmem._api.sweep.plot import can_draw
from lowmem._api.sweep.rows import SweepRow, fitted_exponents
from lowmem._cli.display import say, table
from lowmem._cli.inputs import question_of, read_files, with_notes_said
from lowmem._model.quantities import format_duration, format_size

_HEADER = ("beta", "guessed", "status", "time", "predicted", "work", "entries", "peak", "resident")


def run(arguments: Namespace) -> int:
    def report(row: SweepRow) -> None:
        say(f"beta {row.beta:.3f}: {_cells(row)[2]} after {format_duration(row.seconds)}")

    readings = with_notes_said(read_files(arguments), arguments)
    question = question_of(arguments, "solve", readings)
    names = ("beta", "memory", "out", "method", "threads", "seed", "time_limit", "allow_empty")
    rows = sweep(
        readings[0],
        target=question.target,
        progress=None if arguments.quiet else report,
        **{name: getattr(arguments, name) for name in names},
    )
    if arguments.out and not can_draw() and not arguments.quiet:
        say("sweep.png needs the plot extra: in the lowmem checkout, run pip install '.[plot]'")
    if arguments.json:
        print(json.dumps([row._asdict() for row in rows]))
        return 0
    print(table([_HEADER, *map(_cells, rows)], left=[2]))
    if exponents := fitted_exponents(rows):
        print(
            "Each guessed item multiplies the work by 3^{:.2f} (paper: 3^0.5) "
            "and the table entries by 3^{:.2f} (paper: 3^-0.25).".format(*exponents)
        )
    return 0


def _cells(row: SweepRow) -> tuple[str, ...]:
    return (
        f"{row.beta:.3f}",
        str(row.guessed),
        "cut off" if row.cut_off else row.status,
        format_duration(row.seconds),
        format_duration(row.predicted_seconds),
        f"{row.work:,}",
        f"{row.table_entries:,}",
        format_size(row.peak_bytes),
        format_size(row.resident_bytes),
    )
