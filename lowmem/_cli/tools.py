"""The commands that do not search: generate and verify."""

from argparse import Namespace

from lowmem._api.generate import conway_guy, planted_values, random_values
from lowmem._api.verify import fault_in
from lowmem._cli.inputs import read_columns, values_of
from lowmem._io.source import opened
from lowmem._model.errors import InputError


def generate(arguments: Namespace) -> int:
    if arguments.size is not None and arguments.kind != "planted":
        raise InputError("--size is for planted instances")
    if arguments.kind == "conway-guy":
        if arguments.bits is not None:
            raise InputError("a Conway-Guy set has no --bits to choose")
        values = conway_guy(arguments.count)
    elif arguments.kind == "planted":
        values = planted_values(arguments.count, arguments.size, arguments.bits, arguments.seed)
    else:
        values = random_values(arguments.count, arguments.bits, arguments.seed)
    print(*values, sep="\n")
    return 0


def verify(arguments: Namespace) -> int:
    values = values_of(read_columns(arguments))
    try:
        with opened(arguments.result) as stream:
            fault = fault_in(stream.read(), *values)
    except OSError as error:
        fault = error.strerror
    except InputError as error:
        fault = str(error)
    if fault:
        raise InputError(f"{arguments.result} is not verified: {fault}")
    print("The witness holds.")
    return 0
