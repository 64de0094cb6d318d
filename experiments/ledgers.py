"""How `reconcile` grows with the ledgers, as whole processes. About a minute."""

import datetime
import random
import tempfile
from pathlib import Path

from experiments.common import LOWMEM, measure, print_header, print_row

_INVOICES_A_CUSTOMER = 50


def books(count: int) -> tuple[str, str, int]:
    """A year of invoices, a payment for every one to four of them, and the number of payments."""
    source = random.Random(count)
    invoices, payments = ["date,customer,amount"], ["date,customer,amount"]
    while len(invoices) <= count:
        day = datetime.date(2026, 1, 1) + datetime.timedelta(source.randrange(365))
        customer = f"K{source.randrange(count // _INVOICES_A_CUSTOMER)}"
        cents = [source.randint(500, 300_000) for _ in range(source.choice([1, 1, 1, 2, 3, 4]))]
        for lines, amounts, sign in ((invoices, cents, -1), (payments, [sum(cents)], 1)):
            for amount in amounts:
                date = day + datetime.timedelta(sign * source.randrange(8))
                lines.append(f"{date},{customer},{amount // 100}.{amount % 100:02}")
    return "\n".join(invoices), "\n".join(payments), len(payments) - 1


if __name__ == "__main__":
    print_header(
        "--days 14 --by customer",
        "invoices",
        "payments",
        "groups",
        "unique",
        "seconds",
        "resident MiB",
    )
    for size in (1000, 10_000, 100_000):
        left, right, paid = books(size)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "payments.csv").write_text(right)
            command = [
                *LOWMEM,
                "reconcile",
                "FILE",
                Path(folder, "payments.csv"),
                "--days=14",
                "--by=customer",
                "--json",
            ]
            run = measure(command, left)
        groups = run.result["groups"]
        print_row(
            size,
            paid,
            len(groups),
            sum(group["unique"] for group in groups),
            run.seconds,
            run.resident_mib,
        )
