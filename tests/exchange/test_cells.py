import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbitswarm.exchange.cells import cell, csv_lines, original_text


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert cell(text).startswith("'")


def test_a_formula_after_a_semicolon_is_harmless_where_semicolons_separate():
    assert cell("a;=1+1") == "a;'=1+1"


def test_negative_numbers_stay_plain_numbers():
    assert [cell(-0.5), cell(np.float64(-1e-300)), cell(-3)] == ["-0.5", "-1e-300", "-3"]


@given(st.floats(allow_nan=False))
def test_a_number_keeps_every_digit(number):
    assert float(cell(number)).hex() == number.hex()


@given(st.text("a ;'=-\t\r\n\",é"))
def test_guarded_text_comes_back_as_it_was(text):
    [[written, _]] = csv.reader(io.StringIO("".join(csv_lines([[text, 1]])), newline=""))
    assert original_text(written) == text
