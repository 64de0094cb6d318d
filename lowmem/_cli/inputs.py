"""From parsed arguments to what the library takes."""

from argparse import Namespace
from typing import Any, cast

from lowmem._cli.display import say
from lowmem._io.numbers import parse_argument
from lowmem._io.options import ReadOptions
from lowmem._io.reader import Reading, read_file
from lowmem._model.amounts import format_amount
from lowmem._model.errors import InputError
from lowmem._model.instance import ask
from lowmem._model.options import Options
from lowmem._model.result import Kind, Question


def read_options(arguments: Namespace) -> list[ReadOptions]:
    """For each file."""
    count = len(arguments.files)
    if count > 2:
        raise InputError("a question takes one file, or two for match")
    if arguments.files.count("-") > 1:
        raise InputError("only one file can be standard input")

    def for_each_file(name: str) -> list[Any]:
        given = getattr(arguments, name)
        if not isinstance(given, list):
            return [given] * count
        if name == "sheet":
            given = given[-count:]
        if len(given) not in (1, count):
            raise InputError("name a column once, or once for each file")
        return given * (count // len(given))

    return list(map(ReadOptions, *map(for_each_file, ReadOptions._fields)))


def read_files(arguments: Namespace) -> list[Reading]:
    return list(map(read_file, arguments.files, read_options(arguments)))


def with_notes_said(readings: list[Reading], arguments: Namespace) -> list[Reading]:
    for reading in () if arguments.quiet else readings:
        for note in reading.notes:
            say(f"{reading.name}: {note}")
    return readings


def values_of(readings: list[Reading]) -> tuple[Reading, Reading | None]:
    return readings[0], readings[1] if readings[1:] else None


def question_of(arguments: Namespace, kind: Kind, readings: list[Reading]) -> Question:
    """Its amounts may be written as the files write theirs."""
    given: dict[str, Any] = vars(arguments)
    styles = {reading._style for reading in readings} - {None}
    style = arguments.decimal or (styles.pop() if len(styles) == 1 else None)
    amounts: dict[str, Any] = {}
    for name in ("target", "tolerance", "modulus"):
        if (text := given.get(name)) is not None:
            amounts[name] = parse_argument(text, f"--{name}", style, arguments.unsigned)
            if not (arguments.decimal or arguments.quiet) and amounts[name] != parse_argument(
                text, name, "point", arguments.unsigned
            ):
                say(
                    f"--{name} {text} is read with the file's decimal comma, as "
                    f"{format_amount(amounts[name])}"
                )
    if kind == "subset" and "target" not in amounts:
        raise InputError("subset needs --target")
    flags = {name: given[name] for name in ("size", "smallest", "allow_empty") if name in given}
    return ask(kind, **amounts, **flags)


def options_of(arguments: Namespace) -> Options:
    return cast(Options, {name: vars(arguments).get(name) for name in Options.__optional_keys__})
