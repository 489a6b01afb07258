"""A benchmark's result as tables: CSV with every digit, and rounded text for people."""

from collections.abc import Iterator, Sequence
from typing import Any

from orbitswarm.errors import InvalidInput, unknown
from orbitswarm.exchange.cells import csv_lines
from orbitswarm.exchange.markup import latex, markdown

Json = dict[str, Any]
Table = tuple[list[str], list[list[str]]]

MEDIA_TYPES = {"csv": "text/csv", "markdown": "text/markdown", "latex": "application/x-latex"}
TABLES = ("cells", "comparisons")

_STATISTICS = ("mean", "std", "min", "median", "max")
_COUNTS = ("runs", "successes", "prime_successes", "undefined")
_MEASURES = ("best", "evaluations", "iterations")
_TESTS = {"welch": ("t", "df", "p", "adjusted_p"), "rank": ("u", "superiority", "p", "adjusted_p")}


def benchmark_table(result: Json, format: str = "markdown", table: str = "cells") -> str:
    if result.get("kind") != "benchmark":
        raise InvalidInput("these tables are made from the result of a benchmark job, and this is not one")
    for field, given, known in (("format", format, MEDIA_TYPES), ("table", table, TABLES)):
        if given not in known:
            raise InvalidInput(f"{field}: {unknown(field, given, known)}")
    if format == "csv":
        return "".join(csv_lines(_exact_cells(result) if table == "cells" else _exact_comparisons(result)))
    headers, rows = cell_rows(result) if table == "cells" else comparison_rows(result)
    return markdown(headers, rows) if format == "markdown" else latex(headers, rows)


def rounded(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def mean_and_spread(statistics: Json) -> str:
    spread = "" if statistics["std"] is None else f" ± {rounded(statistics['std'])}"
    return rounded(statistics["mean"]) + spread


def cell_rows(result: Json) -> Table:
    """Columns that say nothing about this benchmark are left out."""
    targeted = [problem["target"] is not None for problem in result["problems"]]
    rows = [
        {
            "problem": _label(result, "problems", cell["problem"]),
            "algorithm": _label(result, "algorithms", cell["algorithm"]),
            "runs": cell["runs"],
            "successes": cell["successes"] if targeted[cell["problem"]] else None,
            "of prime period": cell["prime_successes"] if targeted[cell["problem"]] else None,
            "undefined": cell["undefined"] or None,
            "best (mean ± std)": mean_and_spread(cell["best"]),
            "best (median)": rounded(cell["best"]["median"]),
            "evaluations (mean ± std)": mean_and_spread(cell["evaluations"]),
        }
        for cell in result["cells"]
    ]
    headers = [header for header in rows[0] if any(row[header] is not None for row in rows)]
    return headers, [["-" if row[header] is None else str(row[header]) for header in headers] for row in rows]


def comparison_rows(result: Json) -> Table:
    headers = [
        "problem",
        "first",
        "second",
        "measure",
        "Welch t",
        "Welch p (Holm)",
        "rank p (Holm)",
        "better",
    ]
    rows = []
    for comparison in result["comparisons"]:
        *names, better = _names(result, comparison)
        figures = (
            comparison["welch"]["t"],
            comparison["welch"]["adjusted_p"],
            comparison["rank"]["adjusted_p"],
        )
        rows.append([*names, *map(rounded, figures), better or "-"])
    return headers, rows


def _label(result: Json, what: str, index: int) -> str:
    label: str = result[what][index]["label"]
    return label


def _names(result: Json, comparison: Json) -> list[str]:
    pair = [_label(result, "algorithms", index) for index in comparison["algorithms"]]
    better = "" if comparison["better"] is None else _label(result, "algorithms", comparison["better"])
    return [_label(result, "problems", comparison["problem"]), *pair, comparison["measure"], better]


def _exact_cells(result: Json) -> Iterator[Sequence[object]]:
    figures = [(measure, statistic) for measure in _MEASURES for statistic in _STATISTICS]
    yield ["problem", "algorithm", *_COUNTS, *map("_".join, figures)]
    for cell in result["cells"]:
        names = _label(result, "problems", cell["problem"]), _label(result, "algorithms", cell["algorithm"])
        yield [*names, *(cell[count] for count in _COUNTS), *(cell[of][figure] for of, figure in figures)]


def _exact_comparisons(result: Json) -> Iterator[Sequence[object]]:
    figures = [(test, figure) for test, names in _TESTS.items() for figure in names]
    yield ["problem", "first", "second", "measure", "better", *map("_".join, figures)]
    for comparison in result["comparisons"]:
        yield [*_names(result, comparison), *(comparison[test][figure] for test, figure in figures)]
