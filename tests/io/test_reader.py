import json
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import lowmem
from lowmem import InputError


@pytest.fixture
def read(write):
    def read(content, name="values.txt", **form):
        return lowmem.read(write(content, name), **form)

    return read


def exact(text):
    return [Fraction(word) for word in text.split()]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("100 200 300", "100 200 300"),
        ("1 200\n3 100\n", "1 200 3 100"),
        ("1\t2\n3\t4\n", "1 2 3 4"),
        ("# a, b\n1 # one\n\n-2.5e1 0x1F 1/3", "1 -25 31 1/3"),
        ("1.200\n3.100\n", "1.2 3.1"),
        ("1,200", "1 200"),
        ("157,150,164,307\n", "157 150 164 307"),
        ("1, 2,3,4", "1 2 3 4"),
        ("1,2,3,\n4,5\n", "1 2 3 4 5"),
        ("1,5; 2,5;1 200,25", "1.5 2.5 1200.25"),
        ("1,5 2,5 4", "1.5 2.5 4"),
        ("1;2;3", "1 2 3"),
        ("[1, 2,\n 3]", "1 2 3"),
        ("[1,200,\n3,100]", "1 200 3 100"),
        ("[1 2 3]", "1 2 3"),
        ("{1,2,3}", "1 2 3"),
        ("(1, 2, 3)", "1 2 3"),
        ("['1', '2.5']", "1 2.5"),
        ('[0.1, "1,200.50", 12345678901234567890.5]', "0.1 1200.5 12345678901234567890.5"),
        ("```json\n[1, 2]\n```", "1 2"),
        ("(40.00)\n25.00-\n\u22123\n", "-40 -25 -3"),
        ("1200,50\n310,25\n99\n", "1200.5 310.25 99"),
        ("1.200\n3,5\n", "1200 3.5"),
        ("1,200\n3.5\n", "1200 3.5"),
        ("0,200\n1,100\n", "0.2 1.1"),
        ("1,20,300.5\n7\n", "120300.5 7"),
        ("€ 1 200,50\n-€3\n4 EUR\n", "1200.5 -3 4"),
        ("1'200.50\n1\u2019000\n", "1200.5 1000"),
        ("Report, March\n\nAmount\n1 200\n5\n", "1200 5"),
        ("id amount\nA 12\nB 30\n", "12 30"),
        ("A,12\nB,30\n", "12 30"),
        ("ref,amount\n#1001,12\n#1002,30\n# done\n", "12 30"),
        ("sep=|\nref|amount\na,b|1,5\n", "1.5"),
        ("Account;12345\n\nRef;Text;Sum\nA;x;1,50\nB;y;2\n", "1.5 2"),
        ('ref,note,amount\nA,"two\nlines",12\nB,,30\n', "12 30"),
        ("ref,amount\nA,\nB,30\n,\n", "30"),
        ("amount,\n12,\n30,\n", "12 30"),
    ],
)
def test_reads(read, content, expected):
    assert read(content)[:] == exact(expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no values"),
        ("1 2 x3 4", "line 1: 'x3'"),
        ("abc 1 2\n3 4 5\n", "line 1: 'abc'"),
        ("3O\n12\n42\n", "line 1: '3O'"),
        ("l2\n12\n42\n", "line 1: 'l2'"),
        ("Amount\nNaN\n1\n2\n", "line 2: 'NaN'"),
        ("NaN\n1\n2\n", "line 1"),
        ("Amount\nabout 12\n5\n7\n", "line 2: 'about 12'"),
        ("A,3O\nB,12\nC,42\n", "line 1: '3O'"),
        ("ref,amount\nA,n/a\nB,12\nC,1\n", "line 2"),
        ("1\n#REF!\n2\n", "line 2"),
        ("1\n5%\n", "line 2"),
        ("1\n--2\n", "line 2"),
        ("1,200\n3,100\n", "--decimal"),
        ("ref;amount\nA;1.200\nB;3.100\n", "--decimal"),
        ("1, 2,3", "--decimal"),
        ("1.5\n2,5\n", "one style"),
        ("qty,price\n1,20\n2,30\n", "--column"),
        ("qty price\n1 200\n2 300\n", "--column"),
        ("1,2,3\n4,5,6\n", "--column all"),
        ("ref,amount\nA,1,200.50\nB,3\nC,4\n", "line 2.*quotes"),
        ('ref,amount\nA,1\n"B,2\nC,3\nD",4\n', "line 3.*quote"),
        ("[1, 2, 3", "cut short"),
        ("[[1, 2], [3]]", "not a number"),
        ('[{"a": 1}, 2]', "only numbers or only objects"),
        ("1\n1e4000\n", "line 2.*4,000 digits"),
        ("1\n1e-4001\n", "line 2.*4,000 digits"),
        pytest.param("9" * 4001, "4,000 digits", id="long"),
        pytest.param("9" * 3_000_000, "4,000 digits", id="endless"),
        pytest.param("1 " * 1_000_001, "1,000,000 values", id="many"),
        (b"PK\x03\x04junk", "xlsx"),
    ],
)
def test_refuses_and_names_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"values.txt: .*{message}"):
        read(content)


def test_flags_settle_what_is_ambiguous(read):
    assert read("1,200\n3,100\n", decimal="point")[:] == [1200, 3100]
    assert read("1,200\n3,100\n", decimal="comma")[:] == exact("1.2 3.1")
    assert read("1 200\n3 100\n", decimal="point")[:] == [1200, 3100]
    assert read("1,2,3\n4,5,6\n", column="all")[:] == [1, 2, 3, 4, 5, 6]
    assert read("1,2,3\n4,5,6\n", column="2")[:] == [2, 5]
    table = read("No,  PRICE \n7,20\n8,30\n", column="price", id_column="no")
    assert (table[:], table.ids, list(table.lines)) == ([20, 30], ["7", "8"], [2, 3])
    with pytest.raises(InputError, match="'cost' is none of the columns"):
        read("qty,price\n1,20\n", column="cost")


def test_says_what_it_read_and_skipped(read):
    notes = " | ".join(read("Title\nref,amount\nA,1\nB,\nC,2\nD,$4\nE,€7\n").notes)
    for part in ("line 1 above", "column 'amount'", "line 4, where", "currencies", "sum of the"):
        assert part in notes


def test_a_line_longer_than_a_chunk_loses_nothing(read):
    values = list(range(10**9, 10**9 + 250_000))
    assert read(json.dumps(values))[:] == values
    assert read(",".join(map(str, values)))[:] == values


@pytest.mark.parametrize(
    ("late", "value"), [("12,50", "12.5"), ("1 200,5", "1200.5"), ("1,200.5", "1200.5")]
)
def test_a_style_that_shows_only_late_in_a_column(read, late, value):
    assert read("7\n" * 500 + late)[:] == [7] * 500 + exact(value)


def test_refuses_a_huge_file_unread(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(257 << 20)
    with pytest.raises(InputError, match="256 MiB"):
        lowmem.read(file.name)


def test_reads_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Ledger"], [], ["Ref", "Amount"], ["A", 0.1 + 0.2], ["B", 1.125], ["C", "7,5"]):
        book.active.append(row)
    book.create_sheet("Other").append([1])
    book["Other"].append(["=A1+1"])
    book.save(path := str(tmp_path / "book.xlsx"))
    column = lowmem.read(path)
    assert (column[:], column.ids) == (exact("0.3 1.125 7.5"), ["A", "B", "C"])
    assert list(column.lines) == [4, 5, 6]
    with pytest.raises(InputError, match="line 2"):
        lowmem.read(path, sheet="other")


@st.composite
def spellings(draw):
    point, group = draw(
        st.sampled_from(
            [
                *zip("....", ("", ",", " ", "'"), strict=True),
                *zip(",,,,", ("", ".", "\u00a0", "'"), strict=True),
            ]
        )
    )
    before, after = draw(st.sampled_from([("", ""), ("$", ""), ("", " €"), ("CHF ", "")]))
    negative = draw(st.sampled_from(["-{}", "\u2212{}", "({})"]))

    def spell(cents):
        body = f"{Decimal(abs(cents)) / 100:,.2f}".translate({44: group, 46: point})
        return (negative if cents < 0 else "{}").format(before + body + after)

    return spell


@settings(max_examples=2 * settings().max_examples, suppress_health_check=list(HealthCheck))
@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=2, max_size=6),
    spell=spellings(),
    delimiter=st.sampled_from([None, ",", ";", "\t"]),
    title=st.sampled_from(["", "Kontoauszug März\n\n"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_every_style_reads_back(read, cents, spell, delimiter, title, ending, encoding):
    cells = [spell(amount) for amount in cents]
    if delimiter:
        cells = [f'"{cell}"' if delimiter in cell else cell for cell in cells]
        rows = [f"Ref{delimiter} AMOUNT", *(f"Büro{delimiter}{cell}" for cell in cells), delimiter]
    else:
        rows = ["Amount", *cells]
    text = (title + "\n".join(rows)).replace("\n", ending)
    text = text.replace("\u2212", "-") if encoding == "cp1252" else text
    assert read(text.encode(encoding))[:] == [Fraction(amount, 100) for amount in cents]


@settings(max_examples=3 * settings().max_examples)
@given(
    content=st.binary(max_size=60)
    | st.text("0123456789,.;\t \n\"'#[]()-e€ax=/", max_size=30).map(str.encode),
    column=st.sampled_from([None, None, "1", "a", "all"]),
    decimal=st.sampled_from([None, "point", "comma"]),
)
@example(content=b"sep=;", column=None, decimal=None)
@example(content=b"\xff\xfe1", column=None, decimal=None)
def test_any_bytes_give_values_or_an_input_error(read, content, column, decimal):
    try:
        found = read(content, column=column, decimal=decimal)
    except InputError as error:
        assert "values.txt" in str(error)
    else:
        assert len(found) == len(found.lines) > 0
