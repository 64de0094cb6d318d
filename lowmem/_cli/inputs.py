"""From parsed arguments to what the library takes."""

from argparse import Namespace
from typing import Any, cast

from lowmem._cli.display import say
from lowmem._io.numbers import parse_argument
from lowmem._io.reader import Column, Format, read_column
from lowmem._model.amounts import Amount
from lowmem._model.errors import InputError
from lowmem._model.instance import ask
from lowmem._model.options import Options
from lowmem._model.result import Kind, Question


def read_columns(arguments: Namespace) -> list[Column]:
    if arguments.files.count("-") > 1:
        raise InputError("only one file can be standard input")
    files = arguments.files
    named = (_for_each_file(given, len(files)) for given in (arguments.column, arguments.id_column))
    columns = [
        read_column(path, Format(column, id_column, arguments.decimal, arguments.sheet))
        for path, column, id_column in zip(files, *named, strict=True)
    ]
    for column in columns:
        for note in () if arguments.quiet else column.notes:
            say(f"{column.name}: {note}")
    return columns


def _for_each_file(given: list[str | None] | None, files: int) -> list[str | None]:
    given = given or [None]
    if len(given) not in (1, files):
        raise InputError("name a column once, or once for each file")
    return given * (files // len(given))


def values_of(columns: list[Column]) -> tuple[list[Amount], list[Amount] | None]:
    if len(columns) > 2:
        raise InputError("a question takes one file, or two for match")
    return columns[0].values, columns[1].values if columns[1:] else None


def question_of(arguments: Namespace, kind: Kind) -> Question:
    given: dict[str, Any] = vars(arguments)
    amounts: dict[str, Any] = {
        name: parse_argument(given[name], f"--{name}", arguments.decimal)
        for name in ("target", "tolerance", "modulus")
        if given.get(name) is not None
    }
    if kind == "subset" and "target" not in amounts:
        raise InputError("subset needs --target")
    flags = {name: given[name] for name in ("size", "smallest", "allow_empty") if name in given}
    return ask(kind, **amounts, **flags)


def options_of(arguments: Namespace) -> Options:
    return cast(Options, {name: vars(arguments).get(name) for name in Options.__optional_keys__})
