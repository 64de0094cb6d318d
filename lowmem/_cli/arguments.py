"""The commands and their flags, each defined once."""

import argparse
import os
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NoReturn

from lowmem._engines import registry
from lowmem._io.options import SEPARATORS
from lowmem._model.errors import InputError
from lowmem._model.options import MISS_PROBABILITY
from lowmem._native import kernel_name
from lowmem._version import __version__

_FLAGS: dict[str, dict[str, Any]] = {
    "--target": {"metavar": "T", "help": "the wanted sum(A) - sum(B); for subset, the wanted sum"},
    "--sum": {
        "metavar": "COLUMN[=T]",
        "action": "append",
        "help": "a column and its target (default: 0); again for each sum that must fit",
    },
    "--matrix": {
        "action": "store_true",
        "help": "each line is an equation: its coefficients, then its target",
    },
    "--tolerance": {"metavar": "D", "default": "0", "help": "miss the target by at most D"},
    "--modulus": {"metavar": "M", "help": "compare the sums modulo M"},
    "--size": {"metavar": "K", "type": int, "help": "put exactly K items in A"},
    "--allow-empty": {"action": "store_true", "help": "let one of A and B be empty"},
    "--smallest": {"action": "store_true", "help": "use the fewest items"},
    "--closest": {"action": "store_true", "help": "miss the target by as little as can be"},
    "--count": {"action": "store_true", "help": "count the solutions, and show one"},
    "--all": {"action": "store_true", "help": "list every solution as it is found"},
    "--limit": {"metavar": "N", "type": int, "help": "list at most N solutions"},
    "--beta": {
        "metavar": "B",
        "help": "for stream and heap: guess this share of the items, 0 to 1",
    },
    "--memory": {"metavar": "SIZE", "help": "cap on working memory, such as 64K, 16M or 2G"},
    "--threads": {
        "metavar": "N",
        "type": int,
        "help": "threads to search on (default: one for each usable CPU)",
    },
    "--seed": {
        "metavar": "S",
        "type": int,
        "default": 0,
        "help": "for every random choice (default: 0)",
    },
    "--time-limit": {"metavar": "T", "help": "stop after this long, such as 30, 90s, 5m or 2h"},
    "--miss-probability": {
        "metavar": "P",
        "type": float,
        "help": f"for polyspace and representation: when to give up (default: {MISS_PROBABILITY})",
    },
    "--checkpoint": {"metavar": "FILE", "help": "save progress there, and resume if it exists"},
    "--cluster": {
        "metavar": "ADDRESS",
        "help": "run on this Dask scheduler, or start a 'local' one",
    },
    "--column": {
        "metavar": "C",
        "action": "append",
        "help": "the values' column: a name, a number from 1, or 'all'; again for a second file",
    },
    "--id-column": {"metavar": "C", "action": "append", "help": "the column that names the rows"},
    "--decimal": {"choices": ("point", "comma"), "help": "the decimal mark, where it is unclear"},
    "--separator": {"choices": SEPARATORS, "help": "what parts the cells, where it is unclear"},
    "--sheet": {
        "metavar": "NAME",
        "action": "append",
        "help": "of an xlsx file (default: the first visible)",
    },
    "--sign-column": {
        "metavar": "C",
        "action": "append",
        "help": "the column that says debit or credit",
    },
    "--debit-column": {
        "metavar": "C",
        "action": "append",
        "help": "a column of amounts to subtract",
    },
    "--credit-column": {"metavar": "C", "action": "append", "help": "a column of amounts to add"},
    "--unsigned": {"action": "store_true", "help": "keep amounts as written, debits too"},
    "--all-rows": {"action": "store_true", "help": "keep the rows that are totals or balances"},
    "--skip-zeros": {"action": "store_true", "help": "leave out the amounts that are zero"},
    "--raw": {"action": "store_true", "help": "take a spreadsheet's cells as stored, not as shown"},
    "--days": {"metavar": "D", "type": int, "help": "a group's dates lie within D days"},
    "--by": {
        "metavar": "C",
        "action": "append",
        "help": "a column in which a group's rows agree; again for the second file",
    },
    "--max-size": {
        "metavar": "K",
        "type": int,
        "default": 6,
        "help": "the most rows in a group (default: 6)",
    },
    "--opposite": {"action": "store_true", "help": "the second ledger has the opposite signs"},
    "--guess": {
        "action": "store_true",
        "help": "go on where nearly every group balances by chance",
    },
    "--date-column": {
        "metavar": "C",
        "action": "append",
        "help": "the dates' column, where it is unclear",
    },
    "--date-order": {
        "choices": ("dmy", "mdy"),
        "action": "append",
        "help": "whether the day or the month comes first",
    },
    "--out": {"metavar": "FILE", "help": "write every row with its group, as .csv or .xlsx"},
    "--json": {"action": "store_true", "help": "print JSON"},
    "--quiet": {"action": "store_true", "help": "no progress and no notes"},
}
_LISTING = "--closest --smallest --count --all --limit"
_SEARCH = "--method --beta --memory --threads --seed --time-limit --miss-probability"
_INPUT = (
    "--column --id-column --decimal --separator --sheet --sign-column --debit-column "
    "--credit-column --unsigned --all-rows --skip-zeros --raw"
)
_OUTPUT = "--json --quiet"
_QUESTIONS = {
    "solve": (
        "find two groups with the same sum",
        f"--target --sum --tolerance --modulus --allow-empty {_LISTING}",
    ),
    "balance": ("find two groups whose sums differ least", "--allow-empty"),
    "subset": (
        "find a group with a given sum",
        f"--target --sum --matrix --tolerance --modulus --size {_LISTING}",
    ),
    "partition": (
        "split all the values as evenly as possible",
        "--size --allow-empty --count --all --limit",
    ),
    "match": (
        "find a group in each of two files with the same sum",
        f"--target --sum --tolerance --modulus --allow-empty {_LISTING}",
    ),
}
_ABOUT = """Exact equal sums inside a memory budget.
For a first try: lowmem generate planted 30 | lowmem solve -"""
_FILE = "text, CSV, JSON or xlsx; - for standard input"
_EXITS = "exit status: 0 found, 3 none exists, 4 unknown, 2 bad input, 1 failure, 130 interrupted"


def _method_flag() -> dict[str, Any]:
    methods = "; ".join(f"{name}: {entry.summary}" for name, entry in registry.selectable().items())
    return {"choices": registry.method_names(), "help": f"auto (the default) picks; {methods}"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def add_flags(self, **groups: str) -> None:
        for title, flags in groups.items():
            group = self.add_argument_group(title)
            for flag in flags.split():
                group.add_argument(flag, **(_method_flag() if flag == "--method" else _FLAGS[flag]))


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="lowmem", description=_ABOUT, epilog=_EXITS)
    version = f"lowmem {__version__} (kernel: {kernel_name()})"
    parser.add_argument("--version", action="version", version=version)
    parser.set_defaults(sum=None, matrix=False, target=None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, operands: str, summary: str, epilog: str | None = None) -> _Parser:
        usage = f"%(prog)s {operands} [options]"
        return commands.add_parser(
            name, usage=usage, help=summary, description=summary, epilog=epilog
        )

    for name, (summary, flags) in _QUESTIONS.items():
        files = ("LEFT", "RIGHT") if name == "match" else ("FILE",)
        question = command(
            name, " ".join(files) + " --target T" * (name == "subset"), summary, _EXITS
        )
        for file in files:
            question.add_argument("files", metavar=file, action="append", help=_FILE)
        search = f"{_SEARCH} --checkpoint --cluster"
        question.add_flags(question=flags, search=search, input=_INPUT, output=_OUTPUT)
    _add_reconcile(
        command("reconcile", "LEFT RIGHT", "split two ledgers into groups that balance", _EXITS)
    )
    _add_plan(
        command("plan", "FILE [FILE]", "predict each method's time and memory, without searching")
    )
    inspect = command("inspect", "FILE", "show how a file is understood")
    inspect.add_argument("files", metavar="FILE", action="append", help=_FILE)
    inspect.add_flags(input=_INPUT, output=_OUTPUT)
    _add_sweep(command("sweep", "FILE", "measure time against memory"))
    _add_generate(command("generate", "KIND N", "print a seeded instance"))
    _add_verify(
        command(
            "verify", "RESULT.json FILE [FILE]", "re-check the witness in a saved --json result"
        )
    )
    _refuse_values_in_place_of_files(words)
    return parser.parse_args(_with_negatives_attached(words) or ["--help"])


def _refuse_values_in_place_of_files(words: Sequence[str]) -> None:
    operands = list(takewhile(lambda word: not word.startswith("--"), words[1:]))
    are_values = all(re.fullmatch(r"[-+\[]?\d[\d.,; +-]*]?", word) for word in operands)
    if (
        operands
        and are_values
        and words[0] != "generate"
        and not any(map(os.path.exists, operands))
    ):
        values = " ".join(operands[:8]) + " ..." * (len(operands) > 8)
        files = "- FILE" if words[0] in ("match", "reconcile") else "-"
        raise InputError(
            f"{words[0]} expects a file of values. To type them in, use - for standard input: "
            f"echo {values} | lowmem {words[0]} {files}"
        )


def _add_reconcile(parser: _Parser) -> None:
    for file in ("LEFT", "RIGHT"):
        parser.add_argument("files", metavar=file, action="append", help=_FILE)
    parser.add_flags(
        groups="--days --by --tolerance --max-size --opposite --guess",
        search="--memory --threads --seed --time-limit",
        input=f"--date-column --date-order {_INPUT}",
        output=f"--out {_OUTPUT}",
    )


def _add_plan(parser: _Parser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help=f"{_FILE}; two for match")
    parser.add_argument(
        "--question", choices=_QUESTIONS, help="default: solve, or match for two files"
    )
    question = "--target --sum --matrix --tolerance --modulus --size --allow-empty --closest"
    parser.add_flags(question=question, search=_SEARCH, input=_INPUT, output=_OUTPUT)


def _add_sweep(parser: _Parser) -> None:
    parser.add_argument("files", metavar="FILE", action="append", help=_FILE)
    parser.add_argument(
        "--beta",
        metavar="LIST",
        help="shares to guess: 0,0.25,0.5 or START:STOP:STEP (default: 0:0.5:0.125)",
    )
    parser.add_argument(
        "--memory", metavar="LIST", help="budgets in place of --beta, such as 64K,1M,16M"
    )
    parser.add_argument("--out", metavar="DIR", help="write sweep.csv and sweep.png there")
    exhaustive = [name for name, entry in registry.selectable().items() if entry.proves_none]
    parser.add_argument("--method", choices=exhaustive, help="default: stream")
    parser.add_argument(
        "--methods", metavar="LIST", help="a curve for each, such as stream,dissection,lattice"
    )
    parser.add_argument(
        "--count", action="store_true", help="make each point a whole pass, solvable or not"
    )
    parser.add_flags(
        question="--target --allow-empty",
        search="--threads --seed --time-limit",
        input=_INPUT,
        output=_OUTPUT,
    )


def _add_generate(parser: _Parser) -> None:
    parser.add_argument(
        "kind",
        choices=("random", "planted", "conway-guy"),
        help="uniform values, those with a solution planted, or a set that has none",
    )
    parser.add_argument("count", metavar="N", type=int, help="how many values")
    parser.add_argument("--bits", metavar="B", type=int, help="of each value (default: 2N)")
    parser.add_argument("--size", metavar="K", type=int, help="planted items (default: 2N/3)")
    parser.add_argument("--seed", **_FLAGS["--seed"])


def _add_verify(parser: _Parser) -> None:
    parser.epilog = "exit status: 0 the witness holds, 2 it does not or cannot be read"
    parser.add_argument(
        "result", metavar="RESULT.json", help="what --json printed; - for standard input"
    )
    parser.add_argument("files", metavar="FILE", nargs="+", help="the file or files it is about")
    parser.add_flags(input=f"--sum --matrix {_INPUT}", output="--quiet")


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse takes -1e5 and -$40 for flags."""
    joined: list[str] = []
    for word in words:
        takes_value = joined and "metavar" in _FLAGS.get(joined[-1], ())
        if takes_value and re.match(r"-(?!-)\D{0,4}[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
