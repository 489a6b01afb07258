import csv
import io

import pytest

from orbitswarm import InvalidInput, solve
from orbitswarm.exchange.benchmark_tables import benchmark_table

LABEL = "=1+1 | <b>\n\\input{x} 50% a_b"


@pytest.fixture(scope="module")
def result():
    problems = [{"objective": {"name": "sphere", "dimension": 2}, "label": "[1]"}]
    algorithms = [{"iterations": 2, "label": LABEL}, {"iterations": 60}]
    return solve({"kind": "benchmark", "seed": 1, "problems": problems, "algorithms": algorithms}).to_dict()


def test_csv_keeps_every_digit_and_guards_labels(result):
    cells = list(csv.DictReader(io.StringIO(benchmark_table(result, "csv"))))
    assert [float(row["best_mean"]) for row in cells] == [cell["best"]["mean"] for cell in result["cells"]]
    assert cells[0]["algorithm"] == "'" + LABEL
    (test,) = csv.DictReader(io.StringIO(benchmark_table(result, "csv", "comparisons")))
    assert float(test["rank_adjusted_p"]) == result["comparisons"][0]["rank"]["adjusted_p"]
    assert test["better"] == "constriction iterations=60"


@pytest.mark.parametrize("table", ["cells", "comparisons"])
def test_labels_stay_text_in_markdown_and_latex(result, table):
    markdown, latex = (benchmark_table(result, format, table) for format in ("markdown", "latex"))
    assert r"| \[1\] | =1+1 \| \<b\> \\input{x} 50% a_b |" in markdown
    assert (
        r"{[}1{]} & =1+1 \textbar{} \textless{}b\textgreater{} \textbackslash{}input\{x\} 50\% a\_b &"
        in latex
    )
    assert latex.isascii()


def test_an_unknown_format_is_refused_with_the_nearest(result):
    with pytest.raises(InvalidInput, match="did you mean 'latex'"):
        benchmark_table(result, "latx")
