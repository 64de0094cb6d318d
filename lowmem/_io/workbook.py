"""The rows of an xlsx sheet."""

import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from lowmem._io.numbers import Exact
from lowmem._io.source import MOST_BYTES, TOO_BIG
from lowmem._io.tables import Row
from lowmem._model.amounts import quoted
from lowmem._model.errors import InputError, import_extra


def sheet_rows(stream: IO[bytes], name: str | None, notes: list[str]) -> Iterator[Row]:
    openpyxl = import_extra("openpyxl", "xlsx", "reading xlsx")
    try:
        if sum(part.file_size for part in zipfile.ZipFile(stream).infolist()) > MOST_BYTES:
            raise InputError(f"unpacked, it is {TOO_BIG}")
        with warnings.catch_warnings(action="ignore"):
            books = [
                openpyxl.load_workbook(stream, read_only=True, data_only=results)
                for results in (True, False)
            ]
            results, formulas = (_sheet(book, name) for book in books)
            if name is None and len(books[0].worksheets) > 1:
                notes.append(f"read the sheet {quoted(results.title)}; --sheet picks another")
            rows = zip(results.values, formulas.values, strict=True)
            for number, (values, typed) in enumerate(rows, 1):
                yield Row(number, list(map(_cell, values, typed)))
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged archive or its XML can fail in any of the libraries beneath openpyxl.
        raise InputError(f"this is not a readable xlsx workbook: {quoted(str(error))}") from None


def _sheet(book: Any, name: str | None) -> Any:
    for sheet in book.worksheets:
        if name is None or sheet.title.casefold() == name.casefold():
            # Some programs record the wrong extent, which would hide rows.
            sheet.reset_dimensions()
            return sheet
    titles = ", ".join(quoted(sheet.title) for sheet in book.worksheets)
    raise InputError(f"--sheet {quoted(name or '')} is none of the sheets: {titles}")


def _cell(value: object, typed: object) -> str:
    if value is None:
        # A formula that was never calculated is an error, not an empty cell.
        return "" if typed is None else str(typed)
    if type(value) is int:
        return Exact(value)
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest of 0.30000000000000004 is noise.
        return Exact(repr(value) if value.is_integer() else f"{value:.15g}")
    return str(value).strip()
