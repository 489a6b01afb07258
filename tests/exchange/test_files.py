import contextlib
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbitswarm import InvalidInput, limits
from orbitswarm.exchange.files import ImportOptions, import_jobs

CLEAN = "period,x,y\n1,0.63135,-0.001\n2,-0.4758,0.2927\n"
EXPECTED = [(1, [0.63135, -0.001]), (2, [-0.4758, 0.2927])]
SPELLINGS = {
    "clean": CLEAN,
    "semicolons and decimal commas": "period;x;y\n1;0,63135;-0,001\n2;-0,4758;0,2927\n",
    "quoted decimal commas": 'period,x,y\n1,"0,63135","-0,001"\n2,"-0,4758","0,2927"\n',
    "declared separator": "sep=;\nperiod;x;y\n1;0.63135;-0.001\n2;-0.4758;0.2927\n",
    "tabs and Windows line ends": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "title": "Table 3: orbits of period 1 and 2, from 2003\n\n" + CLEAN,
    "title with a number in a cell": "Orbits,2003,\n" + CLEAN,
    "title above columns of spaces": "Table 3 Orbits of the map, 2003\n" + CLEAN.replace(",", " "),
    "units and caption": "Period,X (m),Y (m)\n,m,m\n1,0.63135,-0.001\n2,-0.4758,0.2927\nSource: a paper\n",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "repeated header": "period,x,y\n1,0.63135,-0.001\nperiod,x,y\n2,-0.4758,0.2927\n",
    "Unicode minus": CLEAN.replace("-", "−"),
    "Fortran": "# period x y\n   1   6.3135D-01  -1.0D-3\n   2  -0.4758D+00   0.2927d0\n",
    "Fortran without its letter": "1 0.63135+000 -0.1-002\n2 -0.4758 0.2927\n",
    "powers of ten": "period,x,y\n1,6.3135×10⁻¹,−1 × 10^-3\n2,-0.4758,0.2927\n",
    "spaces and decimal commas": "period x y\n1 0,63135 -0,001\n2 -0,4758 0,2927\n",
    "spaces after commas": CLEAN.replace(",", ", "),
    "other order, further columns": "y,residual,x,p\n-0.001,1e-9,0.63135,1\n0.2927,1e-9,-0.4758,2.0\n",
    "other names": "period,x_1,x_2\n1,0.63135,-0.001\n2,-0.4758,0.2927\n",
    "no header, period last": "0.63135,-0.001,1\n-0.4758,0.2927,2\n",
    "points in brackets": "1, (0.63135, -0.001)\n2, (-0.4758, 0.2927)\n",
    "points in brackets after a tab": "Period\tPoint\n1\t(0.63135, −0.001)\n2\t(−0.4758, 0.2927)\n",
    "points in brackets after a space": "1 (0.63135, -0.001)\n2 (-0.4758, 0.2927)\n",
    "LaTeX": "$p$ & $x$ & $y$ \\\\ \\hline\n"
    "1 & $0.63135$ & $-1 \\times 10^{-3}$ \\\\\n2 & -0.4758 & 0.2927 \\\\\n",
    "Markdown": "| period | x | y |\n| --- | --: | --: |\n"
    "| 1 | 0.63135 | -0.001 |\n| 2 | -0.4758 | 0.2927 |\n",
    "JSON Lines": '# two\n{"period": 1, "point": [0.63135, -0.001]}\n\n'
    '{"period": 2, "point": [-0.4758, 0.2927]}',
    "JSON": '[\n {"period": 1, "point": [0.63135, -0.001]},\n {"period": 2, "point": [-0.4758, 0.2927]}]',
}


def jobs(file, **options):
    data = file.encode() if isinstance(file, str) else file
    return import_jobs(data, ImportOptions(**{"map": "henon"} | options))


def rows(file, **options):
    [job] = jobs(file, **options)
    return job["rows"]


def zipped(name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(name, "")
    return data.getvalue()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_table_gives_the_same_rows(spelling):
    assert [(row.get("period"), row.get("point")) for row in rows(SPELLINGS[spelling])] == EXPECTED


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("x;y\n1,234;2,500\n", r"line 2: 2,500 is ambiguous.*`decimal`"),
        ("x;y\n0,5;1\n0.25;1\n", r"line 3 has a decimal point \(0.25\) and line 2 a decimal comma \(0,5\)"),
        ("1,1,1\n5,-1,3\n", "ambiguous which column is the period"),
        ("x,y\n0,5,0,25\n", "line 2: it has 4 cells.*separate the columns by semicolons"),
        ("x,z\n0.5,0.5\n", "line 1: no column is named y"),
        ("x,x,y\n0.5,0.5,0.5\n", "two columns are named x"),
        ("0.1,0.2,0.3,0.4\n", "4 numbers, but the map has 2 variables"),
        ("x,y,name\n0.5,0.5,Орбита\n".encode("cp1251"), "line 2: the file's encoding is ambiguous"),
        ("period,x,y\n", "no row of numbers"),
        (" \n", "is empty"),
        (zipped("[Content_Types].xml"), "is a workbook; save the sheet"),
        (zipped("other.npy"), "not a whole NPZ export"),
        ('{"point": [1, 2]}\n{"point": [1, 2}\n', "line 2 is not JSON"),
    ],
)
def test_what_is_ambiguous_or_unreadable_is_named(file, message):
    with pytest.raises(InvalidInput, match=message):
        jobs(file)


def test_the_decimal_option_settles_the_doubt():
    assert rows("x;y\n1,234;2,500\n", decimal="comma")[0]["point"] == [1.234, 2.5]
    assert rows("x;y\n1,234;2,500\n", decimal="point")[0]["point"] == [1234, 2500]


def test_western_accents_are_read_from_a_code_page():
    assert rows("x,y,name\n0.5,0.5,Hénon ação\n".encode("cp1252"))[0]["name"] == "Hénon ação"


def test_one_column_may_have_decimal_commas():
    assert [row["point"] for row in rows("x\n0,75\n0,5\n", map="logistic")] == [[0.75], [0.5]]
    assert rows("2,0.345\n", map="logistic") == [{"point": [0.345], "period": 2, "line": 1}]


def test_a_bad_row_is_kept_with_its_line_and_reason():
    _, word, missing, fraction = rows("period,x,y\n1,0.5,0.5\n\n1,n/a,0.5\n1,0.5,\n2.5,0.5,0.5\n")
    assert word == {"line": 4, "unreadable": "column 'x' has 'n/a', which is not a finite number"}
    assert missing == {"line": 5, "unreadable": "column 'y' is empty"}
    assert fraction["unreadable"].startswith("period: ")


def test_columns_of_maps_and_parameters_part_the_rows_by_system():
    [job] = jobs("map,a,x,y\nhenon,1.3,0.1,0.2\nlozi,,0.3,0.4\nhenon,1.3,0.5,0.6\n", map=None)
    assert [(part["map"], len(part["rows"])) for part in job["parts"]] == [
        ({"name": "henon", "parameters": {"a": 1.3}}, 2),
        ({"name": "lozi"}, 1),
    ]


def test_a_variable_takes_precedence_over_a_column_of_the_same_name():
    stated = '{"variables": ["q", "p"], "equations": ["p", "-q"]}'
    assert rows("q,p\n0.5,2\n", map=stated) == [{"point": [0.5, 2], "line": 2}]


def test_the_rows_of_one_orbit_are_joined_in_the_order_of_their_points():
    [row] = rows("orbit,period,point,x,y\nA,2,1,0.3,0.4\nA,2,0,0.1,0.2\n")
    assert row["points"] == [[0.1, 0.2], [0.3, 0.4]]


def test_a_table_without_a_map_asks_for_one():
    with pytest.raises(InvalidInput, match="give the `map`"):
        jobs(CLEAN, map=None)


def test_a_long_file_becomes_several_jobs(monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_ROWS", 2)
    file = b"x,y\n" + b"0.5,0.5\n" * 5
    assert [len(job["rows"]) for job in jobs(file)] == [2, 2, 1]
    with pytest.raises(InvalidInput, match="`orbitswarm import FILE` splits it"):
        import_jobs(file, ImportOptions(map="henon"), only_one=True)


_PIECES = [
    *'\n\n,,;\t |&"#(){}[]-',
    "0.5",
    "1",
    "2,5",
    "x",
    "y",
    "period",
    "definition",
    "map",
    "orbit",
    "sep=",
]


@given(
    st.lists(st.sampled_from(_PIECES), max_size=25),
    st.sampled_from(["", CLEAN]),
    st.sampled_from([None, "henon"]),
)
def test_any_text_gives_rows_or_a_message(pieces, ending, map):
    with contextlib.suppress(InvalidInput):
        assert jobs("".join(pieces) + ending, map=map)
