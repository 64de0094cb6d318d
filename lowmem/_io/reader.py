"""A file of any supported kind to its amounts, with their lines and ids."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import IO

from lowmem._io.amounts import in_lowest_terms
from lowmem._io.cells import Row, is_comment
from lowmem._io.delimited import ONE_COLUMN, declared_delimiter, rows_of
from lowmem._io.items import Items, items_of_cells, items_of_table
from lowmem._io.labelled import labelled_rows
from lowmem._io.layouts import Layout, layout_of
from lowmem._io.lists import opening_bracket, read_list, without_assignment
from lowmem._io.options import EVERY_COLUMN, SEPARATORS, ReadOptions
from lowmem._io.plain import plain_integers
from lowmem._io.records import record_rows, starts_with_an_object
from lowmem._io.report import Report, listed
from lowmem._io.source import Line, encoding_of, lines_of, opened
from lowmem._io.tables import Table
from lowmem._model.amounts import Amount, Amounts, format_amount, unscale
from lowmem._model.compact import compact
from lowmem._model.errors import InputError
from lowmem._model.public import public

# Blank, an empty cell, a Markdown fence, or a comment as JSON editors write them.
_NOTHING = re.compile(r'\s*+(?:""|```\w*|// .*)?\s*')
# A longer sample judges a layout better, and delays every large file.
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 100_000


@public
class Reading(Amounts):
    """A file's amounts, as a sequence of int and Fraction that every question accepts.

    name: of the file.
    lines: for each amount, its line in the file, from 1.
    ids: for each amount, its label; None if the file has none.
    notes: what the reader chose, changed or skipped.
    sums: a reading for each column, where there are several. This one is the first.
    targets: for each equation of a matrix; otherwise None.
    """

    _other_sums: Sequence["Reading"]

    def __init__(self, name: str, items: Items, report: Report) -> None:
        integers, scale = in_lowest_terms(items.integers, items.scale)
        super().__init__(compact(integers), scale)
        self.name = name
        self.lines: Sequence[int] = items.lines
        self.ids: Sequence[str] | None = items.ids
        self.notes: list[str] = report.notes
        self.targets: list[Amount] | None = None
        self._style, self._rows, self._report = items.style, items.rows, report

    @property
    def sums(self) -> list["Reading"]:
        return [self, *self._other_sums]

    def __repr__(self) -> str:
        return f"<Reading of {len(self)} values from {self.name!r}>"


def total_of(reading: Reading) -> Amount:
    return unscale(sum(reading._integers), reading._scale)


def read_file(path: str, options: ReadOptions, report: Report | None = None) -> Reading:
    report = report or Report()
    check_options(options)
    with named_stream(path) as (name, stream):
        return Reading(
            name, _reviewed(items_in(stream, path, options, report), options, report), report
        )


@contextmanager
def named_stream(path: str) -> Iterator[tuple[str, IO[bytes]]]:
    """Every error inside is given the file's name."""
    name = "standard input" if path == "-" else path
    try:
        with opened(path) as stream:
            yield name, stream
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None


def check_options(options: ReadOptions) -> None:
    if options.decimal not in (None, "point", "comma"):
        raise InputError(f"decimal must be point or comma, not {options.decimal!r}")
    if options.separator not in (None, *SEPARATORS):
        raise InputError(f"the separator must be one of {', '.join(SEPARATORS)}")
    if (options.debit_column or options.credit_column) and (options.column or options.sign_column):
        raise InputError("--debit-column and --credit-column go without --column and --sign-column")
    if options.sign_column and options.unsigned:
        raise InputError("--sign-column and --unsigned contradict each other")


def _reviewed(items: Items, options: ReadOptions, report: Report) -> Items:
    """With a word on what would surprise: zeros, and a total that has no label."""
    if 0 in items.integers:
        zeros = [position for position, integer in enumerate(items.integers) if integer == 0]
        lines = list(dict.fromkeys(map(items.lines.__getitem__, zeros)))
        if not options.skip_zeros:
            report.note(
                f"zeros are items too ({listed(lines)}), and multiply a count; --skip-zeros "
                f"leaves them out"
            )
        elif len(zeros) == len(items.lines):
            raise InputError("every value is zero, and --skip-zeros leaves none")
        else:
            for line in lines:
                report.skip(line, ", where the amount is zero")
            items = items.without(set(zeros))
    integers, lines_read = items.integers, items.lines
    if len(integers) > 2 and lines_read[-1] > lines_read[-2] and sum(integers) == 2 * integers[-1]:
        report.note(
            f"the last value, {format_amount(unscale(integers[-1], items.scale))} on line "
            f"{lines_read[-1]}, is the sum of the others; if it is a total, remove it"
        )
    return items


def items_in(stream: IO[bytes], path: str, options: ReadOptions, report: Report) -> Items:
    magic = stream.read(4)
    stream.seek(0)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if magic == b"PK\x03\x04":
        from lowmem._io.workbook import sheet_rows

        report.facts["layout"] = "an xlsx workbook"
        table = Table(sheet_rows(stream, options, report), options.named_columns, report)
        return items_of_table(table, None, options, report)
    if not options.named_columns and (integers := plain_integers(stream)):
        report.facts |= {"encoding": "ascii", "layout": "one integer a line"}
        return Items(integers, 1, range(1, len(integers) + 1))
    stream.seek(0)
    return _text_items(stream, path.lower().endswith((".csv", ".tsv")), options, report)


def _text_items(
    stream: IO[bytes], named_as_table: bool, options: ReadOptions, report: Report
) -> Items:
    report.facts["encoding"] = encoding = encoding_of(stream)
    every_line = lines_of(stream, encoding)
    remaining = _without_banners(
        (line for line in every_line if not _NOTHING.fullmatch(line.text)), options.raw
    )
    sample = _sample(remaining)
    layout: Layout | str | None = declared_delimiter(sample[0].text) if sample else None
    del sample[: layout is not None]
    content = [line.text for line in sample if not is_comment(line.text)]
    lines, names = chain(sample, remaining), options.named_columns
    if starts_with_an_object(without_assignment("".join(content[:3]))):
        report.facts["layout"] = "JSON records"
        header, *rows = record_rows(_joined(lines))
        return items_of_table(Table(rows, names, report, header), None, options, report)
    if layout is None:
        is_bracketed = content and opening_bracket(content[0])
        layout = (
            Layout.LIST
            if is_bracketed
            else layout_of(sample, options, named_as_table or bool(names))
        )
    if layout is Layout.LIST and (not names or options.column == EVERY_COLUMN):
        report.facts["layout"] = "a list of values"
        return items_of_cells(read_list(lines, sample, options.decimal, report), options, report)
    if layout is Layout.LABELLED:
        report.facts |= {"layout": "a label and an amount on each line", "separator": "space"}
        report.note("each line is read as a label and an amount; --separator splits it otherwise")
        table = Table(labelled_rows(lines, sample, options, report), [], report, Row(0, []))
        return items_of_table(table, None, options, report)
    delimiter = layout if isinstance(layout, str) else ONE_COLUMN
    separators = {character: name for name, character in SEPARATORS.items()} | {ONE_COLUMN: "none"}
    report.facts |= {"layout": "a table", "separator": separators.get(delimiter, delimiter)}
    return items_of_table(
        Table(rows_of(lines, delimiter), names, report), delimiter, options, report
    )


def _joined(lines: Iterator[Line]) -> str:
    """With each line at its own number."""
    parts: list[str] = []
    last = 1
    for number, text in lines:
        if not text.startswith("#"):
            parts.append("\n" * (number - last) + (text if parts else without_assignment(text)))
            last = number
    return "".join(parts)


def _without_banners(lines: Iterator[Line], raw: bool) -> Iterator[Line]:
    """`#####` beside a comment is a rule. Among values it is a cell too narrow for its number."""
    held: list[Line] = []
    after_comment = False
    for line in lines:
        if "#" in line.text and not line.text.strip("# "):
            held += [] if raw or after_comment else [line]
            continue
        after_comment = line.text.startswith("#") and is_comment(line.text)
        if held:
            yield from () if after_comment else held
            held = []
        if not (raw and re.fullmatch(r"#\S+[!?]", line.text)):
            yield line
    yield from held


def _sample(lines: Iterator[Line]) -> list[Line]:
    """The first lines, by which the rest are judged. Leading remarks do not count."""
    sample: list[Line] = []
    characters = remark = 0
    for line in lines:
        is_remark = not sample and re.match(r"\s*#(\s|#|$)", line.text) and is_comment(line.text)
        if line.number == remark or is_remark:
            remark = line.number
            continue
        sample.append(line)
        characters += len(line.text)
        if len(sample) >= _SAMPLE_LINES or characters > _SAMPLE_CHARACTERS:
            break
    return sample
