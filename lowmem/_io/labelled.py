"""Lines of a label and an amount, as people paste them: `Rent for May 1,200.50`."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lowmem._io import words
from lowmem._io.cells import Row, is_date, is_empty, is_missing, is_page_footer
from lowmem._io.headings import Role, role_of
from lowmem._io.numbers import is_number
from lowmem._io.options import ReadOptions
from lowmem._io.report import Report
from lowmem._io.signs import direction_of
from lowmem._io.source import Line, on_line
from lowmem._model.amounts import quoted

_WORD = re.compile(r"[^ \t]+")
_LETTER = re.compile(r"[^\W\d_]")
_WITH_CENTS = re.compile(r"\d[.,]\d\d(?![\d.,/])")
_GROUPED_TAIL = re.compile(r"\d{3}(?:[.,]\d+)?(?![\d.,'])")
_COMMENT = re.compile(r"(?:^|\s)#(?:\s|$).*|^#[^\W\d]+(?:\s.*)?$")
_MOST_WORDS = 6  # in one amount, such as `- CHF 1 200 300.50 DR`


class Labelled(NamedTuple):
    label: str
    amount: str


def split_line(text: str, spaces_group: bool = False) -> Labelled | None:
    """The amount is the most that reads as one number at the end, or else at the start."""
    text = _COMMENT.sub("", text).strip().rstrip(";,")
    found = list(_WORD.finditer(text)) if len(text) < 1000 else []
    ends = [(text[: word.start()], text[word.start() :]) for word in found[1:][-_MOST_WORDS:]]
    starts = [(text[word.end() :], text[: word.end()]) for word in found[:-1][:_MOST_WORDS][::-1]]
    for label, amount in ends + starts:
        is_grouped = re.search(r"\d[ \t]+\d", amount) and (
            not spaces_group or re.search(r"\d\s\s+\d", amount)
        )
        has_name = _LETTER.search(label) or is_date(label.strip())
        # A ratio here is more likely a month.
        is_amount = not is_grouped and "/" not in amount and is_number(amount)
        # A line that ends in a mistyped amount must not be read by a number at its start.
        if has_name and is_amount and ((label, amount) in ends or not re.search(r"\d\S*$", label)):
            return Labelled(label.strip(" \t:=,"), amount)
    return None


def labelled_rows(
    lines: Iterable[Line], sample: list[Line], options: ReadOptions, report: Report
) -> Iterator[Row]:
    """Each has a label, then perhaps a direction or further amounts, then the last amount."""
    spaces_group = options.decimal is not None and options.separator is None
    entries = [
        entry
        for _, text in sample
        if not is_page_footer(text) and (entry := split_line(text, spaces_group))
    ]
    dashes_separate = all(re.match(r"[-\u2013\u2014] ", entry.amount) for entry in entries)
    with_cents = 2 * sum(bool(_WITH_CENTS.search(entry.amount)) for entry in entries) > len(entries)
    may_group = not (spaces_group or options.separator or any(map(_groups_otherwise, entries)))
    # `Bill 2 17.00` shows that `Bill 1 300.50` is numbered too.
    numbered = {_stem(entry.label) for entry in entries if not _GROUPED_TAIL.match(entry.amount)}
    has_directions = 2 * sum(_ends_in_direction(entry.label) for entry in entries) > len(entries)
    width = None
    for number, text in lines:
        entry, bare = split_line(text, spaces_group), _COMMENT.sub("", text).strip()
        if not bare:
            continue
        if is_page_footer(bare):
            report.skip(number, ", where a page ends")
        elif width is None and _is_title(bare, entry, with_cents):
            report.skip(number, " above the first item")
        elif entry is None and not is_number(bare):
            yield _without_amount(number, bare)
        else:
            label, amount = entry or ("", bare)
            if (
                may_group
                and _may_be_grouped(bare, amount)
                and _stem(label) not in numbered - {None}
            ):
                raise on_line(
                    number,
                    f"in {quoted(bare)}, a space may mark thousands; if it does, give the "
                    f"decimal mark "
                    "with --decimal, and if not, use --separator space",
                )
            cells = _cells(
                label, amount[2:] if dashes_separate else amount, has_directions, options
            )
            width = width or len(cells)
            if len(cells) != width and not (has_directions or entry is None):
                raise on_line(
                    number,
                    "the lines hold different numbers of amounts; --separator space takes the "
                    "last of each",
                )
            yield Row(number, cells)


def _cells(label: str, amount: str, has_directions: bool, options: ReadOptions) -> list[str]:
    parts = _WORD.findall(label)
    if has_directions:
        direction = parts.pop() if _ends_in_direction(label) else ""
        return [" ".join(parts), direction, amount]
    # Such as the amount before a balance. A mark like DR stays with the amount that it follows.
    amounts: list[str] = []
    while options.separator is None and (entry := split_line(label, options.decimal is not None)):
        if not _WITH_CENTS.search(entry.amount) or is_date(entry.amount):
            break
        label, amounts = entry.label, [entry.amount, *amounts]
    if options.separator is None and not _WITH_CENTS.search(amount):
        amounts += [
            part for part in _WORD.findall(label) if _WITH_CENTS.search(part) and is_number(part)
        ]
    return [label, *amounts, amount]


def _ends_in_direction(label: str) -> bool:
    last = label.rpartition(" ")[2]
    return " " in label and bool(direction_of(last)) and len(last) > 1


def _groups_otherwise(entry: Labelled) -> bool:
    """Whether its amount shows that a space marks no thousands in this file."""
    return re.search(r"\d[.,'\u00a0\u202f]?\d{3}[.,]", entry.amount) is not None


def _may_be_grouped(text: str, amount: str) -> bool:
    before = rf"(?:^|\s)(?:\W*|[(-]?[A-Z]{{3}} ?)[1-9]\d{{0,2}} {re.escape(amount)}$"
    return bool(_GROUPED_TAIL.match(amount) and re.search(before, text))


def _stem(label: str) -> str | None:
    match = re.fullmatch(r"(.*\D) \d{1,3}", label)
    return match[1] if match else None


def _is_title(text: str, entry: Labelled | None, with_cents: bool) -> bool:
    if entry is None:
        last = text.split()[-1]
        return (
            not _has_missing_value(text)
            and not is_number(text)
            and (is_date(last) or not re.search(r"\d", last))
        )
    if not entry.amount.isdigit():
        return False
    last_word = words.folded(entry.label).rpartition(" ")[2]
    is_year = re.fullmatch(r"(19|20)\d\d", entry.amount) and (
        with_cents or last_word in words.MONTHS
    )
    return bool(is_year or (with_cents and role_of(entry.label) in (Role.ACCOUNT, Role.IDENTIFIER)))


def _without_amount(number: int, text: str) -> Row:
    """A heading between items is skipped as empty. A mistyped amount is an error."""
    last = text.split()[-1]
    if is_empty(last) or not (_has_missing_value(text) or re.search(r"\d", text)):
        return Row(number, [text])
    hint = "; if a space marks thousands, use --decimal" * bool(re.search(r"\d \d{3}", text))
    raise on_line(number, f"{quoted(text)} has no amount that can be read{hint}")


def _has_missing_value(text: str) -> bool:
    return any(map(is_missing, text.split()))
