import csv

import pytest

import lowmem
from lowmem._api.generate import random_values
from lowmem._api.sweep.rows import fitted_exponents


def test_each_guess_costs_what_the_paper_says():
    rows = lowmem.sweep(random_values(24, 60), beta="0:0.5:0.125")
    assert [(row.guessed, row.status) for row in rows] == [(n, "none") for n in range(0, 13, 3)]
    assert fitted_exponents(rows) == pytest.approx((0.5, -0.25), abs=0.1)


def test_writes_a_table_and_a_picture_and_marks_what_was_cut_off(cli, write, tmp_path):
    flags = ["--beta=0,1", "--time-limit=0.5", "--out", tmp_path]
    status, output, _ = cli("sweep", write(random_values(24, 60)), *flags)
    assert (status, "cut off" in output, "multiplies" in output) == (0, True, False)
    with open(tmp_path / "sweep.csv") as file:
        assert [(row["status"], row["cut_off"]) for row in csv.DictReader(file)] == [
            ("none", "False"),
            ("unknown", "True"),
        ]
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_of_budgets():
    small, large = lowmem.sweep(random_values(26), memory="32K,4M")
    assert small.beta > large.beta == 0
    assert small.peak_bytes <= small.budget_bytes == 32 * 1024


def test_a_curve_for_each_method_from_whole_passes(cli, write, tmp_path):
    flags = ["--methods=stream,dissection,lattice", "--memory=32K,256K", "--count", "--threads=1"]
    assert cli("sweep", write(random_values(26, 34)), *flags, "--out", tmp_path)[0] == 0
    with open(tmp_path / "sweep.csv") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[-1] == "method"
    assert [row["method"] for row in rows] == ["stream"] * 2 + ["dissection"] * 2 + ["lattice"]
    assert {row["status"] for row in rows} == {"found"}
    assert int(rows[0]["work"]) > int(rows[2]["work"]) > 3**13


@pytest.mark.parametrize(
    "options",
    [
        {"methods": "polyspace"},
        {"methods": "dissection", "beta": 0},
        {"methods": "stream,lattice", "memory": "32K"},
    ],
)
def test_a_curve_that_cannot_be_measured_is_refused(options):
    with pytest.raises(lowmem.InputError):
        lowmem.sweep(random_values(26), **options)
