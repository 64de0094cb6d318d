"""Files that invite a wrong reading: each is read rightly, or refused with the way out."""

from fractions import Fraction

import pytest

import lowmem

ITEMS = "Tea 4.50\nBus 2.00\n"


def dated(header, *rows):
    lines = [f"2026-03-{day},{row}" for day, row in enumerate(rows, 13)]
    return "\n".join([f"Date,{header}"] * bool(header) + lines) + "\n"


def statement(*rows):
    return dated("Text,Amount", "Tea,4.50", "Bus,2.00", *rows)


COLUMNS = [
    ("F. Valor;Concepto;Euros\n03/03/2026;Luz;-41,20\n05/03/2026;Pan;-3,15\n", "-41.2 -3.15"),
    ("Move,Balance\n5,105\n7,112\n9,121\n", "5 7 9"),
    ("Date,Rent\n14.03,850\n15.04,870\n", "850 870"),
    (dated("Qty,Net amount", "2,8.15", "3,20.40"), "8.15 20.4"),
    (dated("Fee,Amount (EUR)", "0.10,8.15", "0.20,20.40"), "8.15 20.4"),
    (dated("", "1041,8.15", "1042,20.40"), "8.15 20.4"),
]
SIGNS = [
    *(
        (f"Text,{pair}\nTea,5.00,\nPay,,7.00\n", "-5 7")
        for pair in ("Amount (Dr),Amount (Cr)", "Sollbetrag,Habenbetrag", "Out (SEK),In (SEK)")
    ),
    ("Text,Amount in EUR\nTea,5.00\nPay,7.00\n", "5 7"),
    ("Amount,Kind\n5.00,Debit\n7.00,Deposit\n", "-5 7"),
    ("Amount,Size\n5.00,S\n7.00,C\n", "5 7"),
    ("850.-\n12.50\n3.00-\n", "850 12.5 -3"),
    ("1.200,--\n-40,-\n", "1200 -40"),
    ("Tea - 4.50\nTip + 3.20\n", "-4.5 3.2"),
    ("Costs 2026\n\nTea -  4.50\nBus - 2.00\n", "4.5 2"),
]
HEADINGS = [
    ("Date,Text,Amount,\n,,Debit,Credit\n2026-03-01,Tea,4.50,\n2026-03-02,Pay,,2.00\n", "-4.5 2"),
    ("Text,Amount\n,EUR\nTea,4.50\nBus,2.00\n", "4.5 2"),
    ("Item|Amount\n---|---:\nTea|4.50\nBus|2.00\n", "4.5 2"),
    (f"March 2026\n{ITEMS}April 2026\nGas 7.25\n", "4.5 2 7.25"),
    (f"{ITEMS}Rent May 2000\n", "4.5 2 2000"),
    (f"Account 12345678\n{ITEMS}", "4.5 2"),
    (f"Costs in 2026 so far\n{ITEMS}", "4.5 2"),
]
SUMMARIES = [
    *(
        (statement(f"{label},93.50"), "4.5 2")
        for label in (
            "Kontostand",
            "Available balance",
            "Current balance",
            "Saldo contabile iniziale",
            "Saldo disponibile",
            "Solde au 31/03/2026",
            "Saldo al 31/03/2026",
            "Balance brought forward from previous page",
        )
    ),
    (statement("Kontostand Abfrage,0.50"), "4.5 2 0.5"),
    (statement() + ",Closing balance,93.50\n,Overdraft limit,500.00\n", "4.5 2"),
    (statement("Closing balance,93.50") + ",Overdraft limit,500.00\n", "4.5 2"),
    (statement() + ",Total,6.50\n,Number of entries,2\n", "4.5 2"),
    (statement() + ",Gas,7.00\n", "4.5 2 7"),
    (statement() + ",Gas,7.00\n2026-03-20,Pie,3.00\n\n,Jam,1.00\n", "4.5 2 7 3 1"),
]
LISTS = [
    ("key = (100,200);", "100 200"),
    ("int key[] = {1,200};", "1 200"),
    ("key = [1,200,\n3,400];\n", "1 200 3 400"),
    ("key = (40)", "40"),
]


def exact(text):
    return [Fraction(word) for word in text.split()]


@pytest.mark.parametrize(("content", "expected"), COLUMNS + SIGNS + HEADINGS + SUMMARIES + LISTS)
def test_reads(write, content, expected):
    assert lowmem.read(write(content, "ledger.txt"))[:] == exact(expected)


KEEP = {"all_rows": True}
MINUS = {"separator": "space"}
OPPOSED = "Text,Debit,Credit\nTea,5.00,\nPay,,-7.00\n"


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        *(
            (f"Invoice,{heading}\n7001,40.50\n7002,13.25\n", {"column": heading}, "40.5 13.25")
            for heading in ("Balance", "Paid to date", "Card payment")
        ),
        ("Item,Account\nTea,4000.10\nBus,4000.20\n", {"column": 2}, "4000.1 4000.2"),
        ("Item,Time\nTea,14.30\nBus,15.45\n", {"column": 2}, "14.3 15.45"),
        (dated("Gross,VAT amount", "12.60,2.10", "30.00,5.00"), {"column": 2}, "12.6 30"),
        (dated("Yen,Foreign amount", "1200,8.15", "3000,20.40"), {"column": 2}, "1200 3000"),
        (dated("", "850,", ",20.40"), {"debit_column": 2, "credit_column": 3}, "-850 20.4"),
        (dated("", "850,1.5", "700,2.5"), {"column": 2}, "850 700"),
        (OPPOSED, {"unsigned": True}, "5 -7"),
        (OPPOSED, {"debit_column": 2, "credit_column": 3}, "-5 -7"),
        ("Tea - 4.50\nTip 3.20\n", MINUS, "-4.5 3.2"),
        ("Rent - 850\nPay 2000\nGas - 70\n", MINUS, "-850 2000 -70"),
        (f"Rent 2000\n{ITEMS}", KEEP, "2000 4.5 2"),
        (f"Rent 2000\n\n{ITEMS}", KEEP, "2000 4.5 2"),
        ("Rent 1975\n\nTea 4.50\n\nBus 2.00\n", KEEP, "1975 4.5 2"),
        (f"Phone 45\n{ITEMS}", KEEP, "45 4.5 2"),
        (f"{ITEMS}Rent May 1975\n", KEEP, "4.5 2 1975"),
        ("March 1200.50\nApril 980.25\nMay 1975\n", KEEP, "1200.5 980.25 1975"),
        ("Tea 4\nApril 2026\nGas 7\n", KEEP, "4 2026 7"),
        (statement() + "\n,Gas,7.00\n", KEEP, "4.5 2 7"),
        (statement() + ",Closing balance,9.50\nPending,Discount,7.00\n", KEEP, "4.5 2 9.5 7"),
    ],
)
def test_refuses_until_the_flag_that_it_names_is_given(write, content, options, expected):
    file = write(content, "ledger.txt")
    with pytest.raises(lowmem.InputError, match="--" + next(iter(options)).replace("_", "-")):
        lowmem.read(file)
    assert lowmem.read(file, **options)[:] == exact(expected)


@pytest.mark.parametrize("first", ["Rent 850.00 paid", "Rent 850 paid", "Rent 2000 paid"])
def test_a_first_line_with_an_amount_inside_is_no_title(write, first):
    with pytest.raises(lowmem.InputError, match=r"line 1.*put #"):
        lowmem.read(write(f"{first}\n{ITEMS}", "ledger.txt"))
    assert lowmem.read(write(f"# {first}\n{ITEMS}", "ledger.txt"))[:] == exact("4.5 2")
