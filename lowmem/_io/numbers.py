"""One column of cells to exact amounts. The number style is decided by the whole column."""

import re
from collections.abc import Sequence
from typing import Literal

from lowmem._io.source import on_line
from lowmem._model.amounts import MOST_DIGITS, Amount, parse_amount, quoted
from lowmem._model.errors import InputError

Style = Literal["point", "comma"]
STYLES: tuple[Style, ...] = ("point", "comma")

_CURRENCY = (
    r"(?:US|[ACR]|AU|CA|HK|NZ)?\$|[¢£¤¥\u20a0-\u20c0฿円元]|zł|Kč|kr\.?|Fr\.?|Rs\.?"
    "|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|SGD|HKD"
)
_DECORATED = re.compile(
    rf"(?P<open>\()? ?(?P<lead>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+(])? ?"
    r"(?P<body>0[xX][0-9a-fA-F]+|[.,]?\d(?:[\d.,' /_]*[\d.,])?(?:[eE][-+]?\d+)?)"
    rf"(?P<early>[-)])? ?(?P<after>{_CURRENCY})? ?(?P<late>[-)])?",
    re.ASCII,
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2010\u2011\u2012\uff0d", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
    | dict.fromkeys("\u2019\u02bc", "'")
    | {chr(0xFEE0 + ord(narrow)): narrow for narrow in "0123456789.,+"}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_BODIES = {
    style: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<mark>[{group}' _])(?:\d{{3}}(?P=mark))*\d{{3}}"
        rf"|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{point}](?P<part>\d*))?(?P<exponent>[eE][-+]?\d+)?",
        re.ASCII,
    )
    for style, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_UNSTYLED = re.compile(r"0[xX][0-9a-fA-F]+|\d+/\d+", re.ASCII)
_NOT_DIGITS = re.compile(r"\D")
_PLAIN = re.compile(r"[-+\u2212]?(?:0[xX][0-9a-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_LONGEST = 3 * MOST_DIGITS


class Exact(str):
    """A cell whose format fixes the point as its decimal mark: a JSON or spreadsheet number."""


def is_plain(text: str) -> bool:
    return len(text) < _LONGEST and _PLAIN.fullmatch(text) is not None


def is_number(text: str) -> bool:
    return (text.isascii() and text.isdigit() and len(text) < _LONGEST) or any(readings(text)[:2])


def readings(text: str) -> tuple[str | None, str | None, str | None]:
    """The plain number under a decimal point, that under a decimal comma, and the currency."""
    if isinstance(text, Exact):
        return text, text, None
    text = " ".join(text.translate(_LOOKALIKES).split())
    # Spreadsheets keep a number as text by writing ="12" or '12.
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")
    match = _DECORATED.fullmatch(text) if len(text) < _LONGEST else None
    if match is None or (match["before"] and match["after"]):
        return None, None, None
    marks = "".join(filter(None, match.group("open", "lead", "inner", "early", "late")))
    if marks not in ("", "+", "-", "()"):
        return None, None, None
    sign, body = "-" if marks in ("-", "()") else "", match["body"]
    point, comma = (_in_style(body, style) for style in STYLES)
    return point and sign + point, comma and sign + comma, match["before"] or match["after"]


def _in_style(body: str, style: Style) -> str | None:
    if _UNSTYLED.fullmatch(body):
        return body
    match = _BODIES[style].fullmatch(body)
    if match is None or match["part"] == "" and style == "comma":  # noqa: RUF021
        return None
    if style == "comma" and "," in match["whole"]:
        return None
    whole = _NOT_DIGITS.sub("", match["whole"])
    return f"{whole}.{match['part'] or ''}{match['exponent'] or ''}"


def parse_column(
    cells: Sequence[str], lines: Sequence[int], style: Style | None, points_are_plain: bool
) -> tuple[list[Amount], list[str]]:
    """The amounts, and notes for the user. With `points_are_plain`, a bare 1.200 means 1.2."""
    amounts: list[Amount] = []
    evidence: dict[Style, int] = {}
    undecided: list[int] = []
    currencies: set[str | None] = set()

    def parsed(index: int, plain: str) -> Amount:
        try:
            return parse_amount(plain)
        except InputError as error:
            raise on_line(lines[index], f"{quoted(cells[index])} {error}") from None

    for index, cell in enumerate(cells):
        if cell.isascii() and cell.isdigit() and len(cell) <= MOST_DIGITS:
            amounts.append(int(cell))
            continue
        point, comma, currency = readings(cell)
        currencies.add(currency)
        if style is not None and (point or comma):
            point = comma = point if style == "point" else comma
            if point is None:
                raise on_line(
                    lines[index], f"{quoted(cell)} is not a number with a decimal {style}"
                )
        if point is None and comma is None:
            too_long = len(cell) >= _LONGEST
            fault = (
                f"longer than the limit of {MOST_DIGITS:,} digits" if too_long else "not a number"
            )
            raise on_line(lines[index], f"{quoted(cell)} is {fault}")
        if point is None or comma is None:
            evidence.setdefault("point" if point else "comma", index)
        elif point != comma:
            undecided.append(index)
        amounts.append(parsed(index, point or comma or ""))

    def named(index: int) -> str:
        return f"{quoted(cells[index])} on line {lines[index]}"

    notes = []
    if len(evidence) == 2:
        raise InputError(
            f"{named(evidence['point'])} needs a decimal point, but {named(evidence['comma'])} "
            "needs a decimal comma; one file must keep to one style"
        )
    if "comma" in evidence:
        notes.append(f"commas are read as decimal marks, as in {named(evidence['comma'])}")
        for index in undecided:
            amounts[index] = parsed(index, readings(cells[index])[1] or "")
    elif undecided and not evidence:
        for index in undecided:
            if not (points_are_plain and is_plain(cells[index])):
                mark = "comma" if "," in cells[index] else "point"
                raise InputError(
                    f"the {mark} in {named(index)} may mark decimals or thousands; "
                    "say which with --decimal point or --decimal comma"
                )
        notes.append(
            f"the point in {named(undecided[0])} is read as a decimal mark; "
            "if it marks thousands, use --decimal comma"
        )
    if len(named_currencies := sorted(filter(None, currencies))) > 1:
        notes.append(f"the values are in different currencies ({', '.join(named_currencies)})")
    return amounts, notes


def parse_argument(text: str, flag: str, style: Style | None) -> Amount:
    """A number on the command line, which may be spelt as in a file."""
    point, comma, _ = readings(text)
    if point and comma and point != comma:
        if style is None and not is_plain(text):
            raise InputError(f"{flag} {quoted(text)} is ambiguous; write it without separators")
        point = comma if style == "comma" else point
    try:
        return parse_amount(point or comma or text)
    except InputError as error:
        raise InputError(f"{flag} {quoted(text)} {error}") from None
