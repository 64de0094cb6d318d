import re
import zipfile
from fractions import Fraction

import openpyxl
import pytest

import lowmem


@pytest.fixture
def book(tmp_path):
    """A workbook of one column, whose second row has this cell in its XML."""

    def book(cell, calculated=True, prepare=lambda _: None, row=2):
        workbook = openpyxl.Workbook()
        for value in (3, 4, 5):
            workbook.active.append([value])
        workbook.active["A3"].number_format = "0.00"
        workbook.calculation.fullCalcOnLoad = not calculated
        prepare(workbook)
        workbook.save(tmp_path / "draft.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "draft.xlsx") as draft,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as final,
        ):
            for name in draft.namelist():
                text = draft.read(name).decode()
                final.writestr(
                    name, re.sub(f'<c r="A{row}".*?</c>', f'<c r="A{row}" {cell}</c>', text)
                )
        return tmp_path / "book.xlsx"

    return book


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("><f>870.3-800</f><v>70.29999999999995</v>", "70.3"),
        ('s="1"><f>9000070.3-9000000</f><v>70.30000000074506</v>', "70.3"),
        ('s="1"><f>0.1+0.2-0.3</f><v>5.551115123125783E-17</v>', "0"),
        ('s="1"><v>1.125</v>', "1.125"),
        ('s="1"><f>1/3</f><v>0.3333333333333333</v>', "0.333333333333333"),
        ("><f>1-1</f><v>0</v>", "0"),
    ],
)
def test_noise_goes_and_digits_stay(book, cell, value):
    assert lowmem.read(book(cell))[:] == [3, Fraction(value), 5]


def test_an_empty_result_is_an_empty_cell(book):
    assert lowmem.read(book('t="str"><f>""</f><v></v>'))[:] == [3, 5]


@pytest.mark.parametrize("row", [1, 2])
@pytest.mark.parametrize(
    "cell",
    [
        "><f>2*2</f><v>0</v>",
        "><f>2*2</f>",
        '><f t="array" ref="A1">SUM(B1:B2)</f>',
        't="e"><v>#N/A</v>',
    ],
)
def test_a_cell_without_a_result_is_named(book, cell, row):
    with pytest.raises(lowmem.InputError, match=f"cell A{row} .*save"):
        lowmem.read(book(cell, calculated=False, row=row))


def test_hidden_sheets_are_passed_over_and_hidden_rows_are_read(book):
    def hide(workbook):
        workbook.active.row_dimensions[3].hidden = True
        rates = workbook.create_sheet("Rates", 0)
        rates.append([99])
        rates.sheet_state, workbook.active = "hidden", 1

    reading = lowmem.read(path := book("><v>4</v>", prepare=hide))
    assert reading[:] == [3, 4, 5]
    assert "hidden rows are read too: line 3" in reading.notes
    assert lowmem.read(path, sheet="rates")[:] == [99]
