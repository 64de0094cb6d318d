"""The cells that hold a file's values, before they are read as numbers."""

import re
from array import array
from dataclasses import dataclass, field

from lowmem._io.numbers import is_number
from lowmem._io.source import on_line
from lowmem._model.amounts import MOST_VALUES, TOO_MANY_VALUES

_MISSING = re.compile(
    r"[-+]?(s?nan|inf|infinity|null|none|nil|n/?a|true|false)|#[A-Z/0]+[!?]|#N/A|#{3,}\Z", re.I
)
_SPREADSHEET_ERROR = re.compile(r'\s*"?#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|N/A)')
_WORD = re.compile(r"[^\W\d_]{3}|[^\W\d_a-zA-Z]")
_LETTER = re.compile(r"[^\W\d_OoIl]")


@dataclass
class Cells:
    texts: list[str] = field(default_factory=list)
    lines: "array[int]" = field(default_factory=lambda: array("L"))
    ids: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    points_are_plain: bool = True

    def add(self, texts: list[str], line: int) -> None:
        if len(self.texts) + len(texts) > MOST_VALUES:
            raise on_line(line, TOO_MANY_VALUES)
        self.texts += texts
        self.lines.extend([line] * len(texts))


def is_label(text: str) -> bool:
    """Whether a cell reads as a heading, and not as a number, sound or mistyped."""
    text = text.strip()
    if _MISSING.fullmatch(text) or is_number(text) or text.startswith("="):
        return False
    if not any(map(str.isdigit, text)):
        return _LETTER.search(text) is not None
    return _WORD.search(text) is not None and not re.match(r"\W*\d", text)


def is_comment(text: str) -> bool:
    return text.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(text)


def without_comment(text: str) -> str:
    return text if _SPREADSHEET_ERROR.match(text) else text.partition("#")[0]


def listed(numbers: list[int], total: int) -> str:
    """`line 4`, or `lines 4, 7, 9 and 12 more`."""
    shown = ", ".join(map(str, numbers[:5]))
    return f"line{'s' * (total > 1)} {shown}" + (f" and {total - 5} more" if total > 5 else "")
