"""A file of any supported kind to its values, with their lines and ids."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import IO

from lowmem._io.cells import Cells, is_comment
from lowmem._io.delimited import ONE_COLUMN, declared_delimiter, delimiter_of, rows_of
from lowmem._io.lists import opening_bracket, read_list
from lowmem._io.numbers import Style, parse_column
from lowmem._io.source import Line, encoding_of, lines_of, on_line, opened
from lowmem._io.tables import EVERY_COLUMN, read_table
from lowmem._model.amounts import Amount, common_scale, format_amount, scaled
from lowmem._model.errors import InputError
from lowmem._model.record import record

# Blank, an empty cell, a Markdown fence, or a comment as JSON editors write them.
_NOTHING = re.compile(r'\s*+(?:""|```\w*|// .*)?\s*')
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 100_000


@record
class Format:
    """What the user said about the file."""

    column: str | None = None
    id_column: str | None = None
    decimal: Style | None = None
    sheet: str | None = None


@record
class Column:
    name: str
    """Of the file, for messages."""
    values: list[Amount]
    lines: Sequence[int]
    ids: list[str] | None
    notes: list[str]
    in_cents: bool


def read_column(path: str, form: Format) -> Column:
    name = "standard input" if path == "-" else path
    try:
        with opened(path) as stream:
            cells = _cells(stream, path.lower().endswith((".csv", ".tsv")), form)
        if not cells.texts:
            raise InputError("there are no values")
        values, notes = parse_column(cells.texts, cells.lines, form.decimal, cells.points_are_plain)
        scale = common_scale(values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    if len(values) > 2 and cells.lines[-1] > cells.lines[-2] and _ends_in_total(values, scale):
        notes.append(
            f"the last value, {format_amount(values[-1])} on line {cells.lines[-1]}, is the sum "
            "of the others; if it is a total, remove it"
        )
    return Column(
        name, values, cells.lines, cells.ids, cells.notes + notes, scale > 1 and 100 % scale == 0
    )


def _ends_in_total(values: list[Amount], scale: int) -> bool:
    # Adding a million fractions one by one takes seconds.
    return sum(scaled(value, scale) for value in values) == 2 * values[-1] * scale


def _cells(stream: IO[bytes], named_as_table: bool, form: Format) -> Cells:
    magic = stream.read(4)
    stream.seek(0)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if magic != b"PK\x03\x04":
        return _text_cells(stream, named_as_table, form)
    from lowmem._io.workbook import sheet_rows

    notes: list[str] = []
    cells = read_table(sheet_rows(stream, form.sheet, notes), form.column, form.id_column, False)
    cells.notes[:0] = notes
    return cells


def _text_cells(stream: IO[bytes], named_as_table: bool, form: Format) -> Cells:
    lines = lines_of(stream, encoding_of(stream))
    remaining = (line for line in lines if not _NOTHING.fullmatch(line.text))
    sample = _sample(remaining)
    delimiter = declared_delimiter(sample[0].text) if sample else None
    del sample[: delimiter is not None]
    content = [line for line in sample if not is_comment(line.text)]
    if content and re.match(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:', "".join(t for _, t in content[:3])):
        raise on_line(content[0].number, "JSON must be one array of numbers, with no objects")
    has_columns = form.column is not None or form.id_column is not None
    if delimiter is None and not (content and opening_bracket(content[0].text)):
        delimiter = delimiter_of(sample, form.decimal, named_as_table or has_columns)
    lines = chain(sample, remaining)
    if delimiter is None and (not has_columns or form.column == EVERY_COLUMN):
        return read_list(lines, sample, form.decimal)
    rows = rows_of(lines, delimiter or ONE_COLUMN)
    cells = read_table(rows, form.column, form.id_column, True)
    # Semicolons are the delimiter of the countries that write 1.200 for twelve hundred.
    cells.points_are_plain = delimiter != ";"
    return cells


def _sample(lines: Iterator[Line]) -> list[Line]:
    """The first lines, by which the rest are judged. Leading remarks do not count."""
    sample: list[Line] = []
    characters = remark = 0
    for line in lines:
        if line.number == remark or (not sample and re.match(r"\s*#(\s|#|$)", line.text)):
            remark = line.number
            continue
        sample.append(line)
        characters += len(line.text)
        if len(sample) >= _SAMPLE_LINES or characters > _SAMPLE_CHARACTERS:
            break
    return sample
