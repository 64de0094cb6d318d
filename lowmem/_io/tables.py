"""Rows with columns: which row is the header, and which column holds the values."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from lowmem._io.cells import Cells, is_comment, is_label, listed
from lowmem._io.numbers import is_number
from lowmem._io.source import on_line
from lowmem._model.amounts import quoted
from lowmem._model.errors import InputError

EVERY_COLUMN = "all"
_ROWS_JUDGED = 2000


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def width(self) -> int:
        """Up to the last cell that holds anything."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell), default=0)


def read_table(
    rows: Iterable[Row], column: str | None, id_column: str | None, may_shift: bool
) -> Cells:
    """`may_shift` says that a delimiter inside a value could have split it unnoticed."""
    remaining = (row for row in rows if any(row.cells))
    sample = list(islice(remaining, _ROWS_JUDGED))
    if not sample:
        return Cells()
    usual = _usual(len(row.cells) for row in sample if any(map(is_number, row.cells)))

    def is_remark(row: Row) -> bool:
        # An id may begin with # too, so a row that has the shape of data is kept.
        is_data = len(row.cells) == usual and (row.filled > 1 and row.cells[0][:2] != "# ")
        return is_comment(row.cells[0]) and not is_data

    sample = [row for row in sample if not is_remark(row)]
    start = _first_data_row(sample, [name for name in (column, id_column) if name])
    header = sample[start - 1] if start else None
    body, cells = sample[start:], Cells()
    if start > 1:
        titles = [row.line for row in sample[: start - 1]]
        cells.notes.append(f"skipped {listed(titles, len(titles))} above the header")

    ids = None if id_column is None else _find(id_column, header, body, "--id-column")
    data = chain(body, (row for row in remaining if not is_remark(row)))
    if _folded(column or "") == EVERY_COLUMN and not (header and _named(EVERY_COLUMN, header)):
        for row in data:
            cells.add([cell for i, cell in enumerate(row.cells) if cell and i != ids], row.line)
        return cells
    width = (header.width if header else usual) if may_shift else None
    numeric = {index for index in _numeric_columns(body) if index < (width or index + 1)}
    values = _only(numeric - {ids}, header, body) if column is None else _find(column, header, body)
    if ids is None:
        columns = range(max((row.width for row in body), default=0))
        texts = (i for i in columns if i not in numeric | {values})
        ids = next((i for i in texts if any(row.cell(i) for row in body)), None)
    cells.notes.append(
        f"read column {_title(values, header)}"
        + ("" if ids is None else f", with ids from column {_title(ids, header)}")
        + (f"; line {header.line} is the header" if header else "")
    )
    _collect(data, values, ids, width, cells)
    return cells


def _collect(
    rows: Iterator[Row], values: int, ids: int | None, width: int | None, cells: Cells
) -> None:
    empty: list[int] = []
    empty_count = 0
    cells.ids = None if ids is None else []
    for row in rows:
        if width is not None and len(row.cells) > width and row.width > width:
            raise on_line(
                row.line,
                f"{row.width} cells where {width} are expected; "
                "a value that contains the delimiter must be in quotes",
            )
        if not row.cell(values):
            empty_count += 1
            empty = [*empty, row.line][:5]
            continue
        cells.add([row.cells[values]], row.line)
        if cells.ids is not None:
            cells.ids.append(row.cell(ids or 0))
    if empty:
        cells.notes.append(f"skipped {listed(empty, empty_count)}, where that column is empty")


def _first_data_row(sample: list[Row], names: list[str]) -> int:
    """The row before it, if there is one, is the header."""
    for name in names:
        if not name.strip().isdecimal() or int(name[:9]) > max(len(r.cells) for r in sample):
            for index, row in enumerate(sample):
                if _named(name, row):
                    return index + 1
    numeric = _numeric_columns(sample[len(sample) // 2 :])
    filled = _usual(row.filled for row in sample if any(map(is_number, row.cells)))
    candidate = 0
    for index, row in enumerate(sample):
        labels = [is_label(row.cell(column)) for column in numeric if row.cell(column)]
        if any(labels) and not any(map(is_number, row.cells)):
            candidate = index + 1
            if row.filled >= max(filled, 2):
                break
        elif labels and row.filled >= filled:
            break
    # Rows above a header are titles only if they could not be data.
    if any(
        is_number(row.cell(c)) and row.filled >= filled
        for row in sample[:candidate]
        for c in numeric
    ):
        return 0
    return candidate


def _numeric_columns(rows: list[Row]) -> set[int]:
    numbers: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    for row in rows:
        filled.update(index for index, cell in enumerate(row.cells) if cell)
        numbers.update(index for index, cell in enumerate(row.cells) if is_number(cell))
    return {index for index, count in numbers.items() if 3 * count >= filled[index]}


def _only(numeric: set[int], header: Row | None, body: list[Row]) -> int:
    if len(numeric) == 1:
        return numeric.pop()
    if not numeric:
        first = f"; line {body[0].line} has {quoted(' '.join(body[0].cells))}" if body else ""
        raise InputError(f"no column holds numbers{first}")
    titles = ", ".join(_title(index, header) for index in sorted(numeric)[:8])
    hint = "" if header and len(header.cells) > 2 else ", or join the parts of one with --decimal"
    raise InputError(
        f"several columns hold numbers ({titles}); choose one with --column, "
        f"take every cell with --column {EVERY_COLUMN}{hint * (len(numeric) == 2)}"
    )


def _find(name: str, header: Row | None, body: list[Row], flag: str = "--column") -> int:
    matches = _named(name, header) if header else []
    if len(matches) > 1:
        raise InputError(f"several columns are called {quoted(name)}; give {flag} a number")
    if matches:
        return matches[0]
    width = max((row.width for row in body), default=0)
    if name.strip().isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    titles = ", ".join(_title(index, header) for index in range(min(width, 12)))
    raise InputError(f"{flag} {quoted(name)} is none of the columns: {titles}")


def _named(name: str, row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if _folded(cell) == _folded(name)]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _title(index: int, header: Row | None) -> str:
    return quoted(header.cell(index)) if header and header.cell(index) else str(index + 1)


def _usual(counts: Iterable[int]) -> int:
    """The commonest, and the largest of those."""
    tally = Counter(counts)
    return max(tally, key=lambda count: (tally[count], count), default=1)
