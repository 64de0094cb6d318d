"""A sweep's rows, and the exponents fitted to them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from lowmem._model.public import public
from lowmem._model.result import Status


@public
class SweepRow(NamedTuple):
    """The fields are the columns of sweep.csv. New ones may be added, only at the end."""

    beta: float
    guessed: int
    status: Status
    seconds: float
    work: int
    table_entries: int
    peak_bytes: int
    resident_bytes: int
    predicted_seconds: float
    predicted_bytes: int
    predicted_work: float
    """The paper's 3^((n + guessed) / 2)."""
    predicted_table_entries: float
    """The paper's 3^((n - guessed) / 4)."""
    budget_bytes: int | None
    cut_off: bool


def fitted_exponents(rows: Iterable[SweepRow]) -> tuple[float, float] | None:
    """The powers of 3 by which a guessed item multiplies the work and the table entries.

    Only searches that ran to their end count. None unless two of those differ in their guesses.
    """
    from statistics import linear_regression

    whole = [row for row in rows if row.status == "none" and row.work]
    guessed = [row.guessed for row in whole]
    if len(set(guessed)) < 2:
        return None
    work = [math.log(row.work, 3) for row in whole]
    entries = [math.log(row.table_entries, 3) for row in whole]
    return linear_regression(guessed, work).slope, linear_regression(guessed, entries).slope
