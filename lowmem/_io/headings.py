"""What a column's heading says that it holds."""

from enum import Enum

from lowmem._io import words


class Role(Enum):
    AMOUNT = "amounts"
    DEBIT = "debits"
    CREDIT = "credits"
    BALANCE = "a running balance"
    ACCOUNT = "cheque or account numbers"
    IDENTIFIER = "identifiers"
    DATE = "dates"
    DIRECTION = "directions"
    UNKNOWN = ""


MONEY = (Role.AMOUNT, Role.DEBIT, Role.CREDIT)
_DEBIT, _CREDIT = (frozenset(side) for side in zip(*words.DIRECTIONS, strict=True))


def role_of(heading: str) -> Role:
    text = words.folded(heading[:100])
    # `Amount in EUR` holds no credits, so a short word counts only by itself.
    bare = " ".join(word for word in text.split() if word not in ("eur", "usd", "gbp", "chf"))
    debit, credit = (
        (bare in side and len(bare) > 1)
        or words.mentions(text, frozenset(w for w in side if len(w) > 3))
        for side in (_DEBIT, _CREDIT)
    )
    amount = words.mentions(text, words.AMOUNT)
    if tuple(bare.split()) in words.DIRECTIONS or tuple(bare.split()[::-1]) in words.DIRECTIONS:
        return Role.DIRECTION
    if words.mentions(text, words.DATE) and text.split()[0] not in ("amount", "betrag"):
        return Role.DATE
    if words.mentions(text, words.BALANCE) and not (amount and "amount" not in text.split()):
        return Role.BALANCE
    if words.mentions(text, words.DIRECTION) or (debit and credit and not amount):
        return Role.DIRECTION
    if not amount and words.mentions(text, words.ACCOUNT):
        return Role.ACCOUNT
    if not amount and (words.mentions(text, words.IDENTIFIER) or "#" in heading):
        return Role.IDENTIFIER
    if amount and text.split()[-1] in ("in", "out"):
        return Role.CREDIT if text.endswith("in") else Role.DEBIT
    if debit != credit:
        return Role.DEBIT if debit else Role.CREDIT
    return Role.AMOUNT if amount else Role.UNKNOWN
