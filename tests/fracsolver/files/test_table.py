"""Tables as people and spreadsheets save them."""

import io

import numpy as np
import pytest

import fracsolver as fs

POINTS = [[0.5, -0.25], [1.0, 2.0], [-1234.5, 0.001]]
PLAIN = "x,y\n0.5,-0.25\n1,2\n-1234.5,1e-3\n"

SPELLINGS = {
    "no header": "0.5,-0.25\n1,2\n-1234.5,0.001",
    "Windows lines": PLAIN.replace("\n", "\r\n") + "\x1a",
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "blank rows": "\n\nx,y\n\n0.5,-0.25\n,\n1,2\n  \n-1234.5,0.001\n,,\n",
    "title": "Probe points, run 3\nCreated,2024\n\n" + PLAIN,
    "title and no header": "Probes of 3 May\n0.5,-0.25\n1,2\n-1234.5,0.001",
    "title over spaces": "Probe points of run 3\n0.5 -0.25\n1 2\n-1234.5 0.001",
    "pasted from Markdown": f"```csv\n{PLAIN}```\n",
    "comments": '# "probes\n% more\nx,y\n0.5,-0.25\n# skipped,1\n1,2\n-1234.5,0.001',
    "semicolons": "x;y\n0,5;-0,25\n1;2\n-1234,5;1,0E-03\n",
    "semicolons and points": "0.5;-0.25\n1;2\n-1234.5;0.001\n",
    "declared delimiter": "sep=;\nx;y\n0,5;-0,25\n1;2\n-1234,5;0,001\n",
    "German thousands": "0,5;-0,25\n1;2\n-1.234,5;0,001\n",
    "French thousands": "0,5;-0,25\n1;2\n-1\u202f234,5;0,001\n",
    "Swiss thousands": "0.5;-0.25\n1;2\n-1’234.5;0.001\n",
    "English thousands": '0.5,-0.25\n1,2\n"-1,234.5",0.001\n',
    "quoted decimal commas": '"x","y"\n"0,5","-0,25"\n1,2\n"-1234,5","0,001"\n',
    "tabs": "x\ty\n0,5\t-0,25\n1\t2\n-1234,5\t0,001\n",
    "aligned": "   x (m)   y (m)\n    0.5   -0.25\n    1\t  2\n-1234.5   0.001  \n",
    "spaces and decimal commas": "0,5 -0,25\n1 2\n-1234,5 0,001\n",
    "padded": ' "x" , "y" \n 0.5 , -0.25\n1,\t2,\n-1234.5,\u00a00.001\n',
    "typeset minus": PLAIN.replace("-", "−"),
    "Fortran": "5.D-1 -.25\n+1 2.\n-1.2345d3 1D-3\n",
    "columns by name": 'name,Y [m],note,X [m]\nA,-0.25,,0.5\nB,2,"a,\nb",1\nC,0.001,7,-1234.5\n',
    "numbered columns": "x2,x1,u\n-0.25,0.5,nan\n2,1,\n0.001,-1234.5,3\n",
    "pandas index": ",a,b\n0,0.5,-0.25\n1,1,2\n2,-1234.5,0.001\n",
    "units row": "x,y\nmm,mm\n0.5,-0.25\n1,2\n-1234.5,0.001\n",
    "numpy header": "# y x\n-0.25 0.5\n2 1\n0.001 -1234.5\n",
    "empty first column": ",0.5,-0.25\n,1,2\n,-1234.5,0.001\n",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_points(name):
    assert fs.read_points(SPELLINGS[name].encode()).tolist() == POINTS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
def test_encodings(encoding):
    assert fs.read_points(("Meßpunkte\n" + PLAIN).encode(encoding)).tolist() == POINTS


def test_paths_and_open_files_are_read_and_errors_name_the_path(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(PLAIN)
    for source in (path, str(path), io.BytesIO(PLAIN.encode())):
        assert fs.read_points(source, dim=2).tolist() == POINTS
    with pytest.raises(ValueError, match=r"points\.csv: Line 2 has 2 coordinates.*dimension 3"):
        fs.read_points(path, dim=3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.5\n-1\n", [[0.5], [-1]]),
        ("x\n0,5\n-1\n", [[0.5], [-1]]),
        ("1,2\n3,4\n", [[1, 2], [3, 4]]),
        ("1 234\n5 678\n", [[1, 234], [5, 678]]),
        ("0,5 100,25\n", [[0.5, 100.25]]),
        ("1,234;2,500\n", [[1.234, 2.5]]),
        ("1.234,2.500\n", [[1.234, 2.5]]),
        ("1.234\n2.500\n", [[1.234], [2.5]]),
        ("lat,lon\n50,8\n", [[8, 50]]),
    ],
)
def test_short_tables(text, expected):
    assert fs.read_points(text.encode()).tolist() == expected


TITLES = [
    *("Lake outline", "Plate 2", "Wing Y section", "Profile x", "NACA 0012", "4412", "63-137"),
    *("2032c airfoil", "12% thick", 'The "thin wing', "a; b; c", "Smith, 1987", "E 387", "P1"),
    *("Polygon (mm)", "Made on 2024-05-01\n\nby the second shift", "a long spec\n" * 150),
    *("<untitled>", "{draft 2}", "[wing]", "solid wing", "OFF design"),
]
NOTES = ["", "END", "\nRe = 1e6, 12 May", "cm0: -0.09", "\nwas\n0.5 0.1 -> 0.5 0.2", '\n5" wide']


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("title", TITLES, ids=lambda title: title[:20])
def test_any_title_and_any_note_are_skipped(title, delimiter):
    kite = [[1, 0], [0.5, 0.1], [0, 0], [0.5, -0.1]]
    rows = "".join(f"{x:.1f}{delimiter}{y:.1f}\n" for x, y in kite)
    for note in NOTES:
        assert fs.read_points(f"{title}\n{rows}{note}".encode(), dim=2).tolist() == kite, note
    domain = fs.read_domain(f"{title}\n{rows}{NOTES[2]}".encode())
    assert (domain, domain.notes) == (fs.Polygon(kite), ())


def test_a_header_counts_between_a_title_and_a_note():
    text = 'Survey "B\nname;y;x\nA;0,5;1\nB;2;3,5\nC;4;5\n\nMeasured twice; see page 3'
    assert fs.read_points(text.encode()).tolist() == [[1, 0.5], [3.5, 2], [5, 4]]


def test_a_long_table_may_end_with_a_note_but_not_hold_one():
    points, lines = long_table(",", ".")
    assert np.array_equal(fs.read_points("\n".join([*lines, "The end"]).encode()), points)
    lines[299] = "The end"
    with pytest.raises(ValueError, match="Line 300"):
        fs.read_points("\n".join(lines).encode())


def test_a_thousand_columns_keep_their_bits():
    points = np.random.default_rng(1).normal(size=(3, 1000))
    text = io.BytesIO()
    np.savetxt(text, points, delimiter=",", header=",".join(f"x{i + 1}" for i in range(1000)))
    assert np.array_equal(fs.read_points(text.getvalue()), points)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n\n1,2\n3,abc\n", "Line 4: 'abc' is not a number"),
        ("0.5,abc\n1,2\n3,4\n", "Line 1: 'abc'"),
        ("O.5,1\n1,2\n3,4\n", "Line 1: 'O.5'"),
        ("abc,1\n1,2\n3,4\n", "Line 1: 'abc'"),
        ("x,y\nabc,def\n1,2\n", "Line 2: 'abc'"),
        ("1.2.3,4.5.6\n1,2\n3,4\n", "Line 1: '1.2.3'"),
        ("1,2\n1_0,2\n", "Line 2: '1_0'"),
        ("x,y\n1,2\n#VALUE!,2\n", "Line 3: '#VALUE!'"),
        ("x,y\n1,2\n#N/A,2\n", "Line 3: '#N/A'"),
        ("x,y\n1,2\n,2\n", "Line 3: a cell is empty"),
        ("1,2\n3\n4,5\n", "Line 2 has 1 column"),
        ("1,2\nTotal\n3,4\n", "Line 2 has 1 column"),
        ("Wing\n1.0 0.0\n0.5 0.1\n0.0 0.0\n0.5\n", "Line 5 has 1 column"),
        ("Wing\n1.0 0.0\n0.5 0.1\n0.0 0.0\n0.5 oops\n\nA note\n", "Line 5: 'oops'"),
        ("Plate 2\nl.0 0.0\n0.5 0.1\n0.0 0.0\n0.5 0.2\n", "Line 2: 'l.0'"),
        ("Plate 2\n1.0 0.0\n0.5 0.1 9\n0.0 0.0\n0.5 0.2\n", "Line 3 has 3 columns"),
        ("oops 0.5\n1.0 0.0\n0.5 0.1\n0.0 0.0\n", "Line 1: 'oops 0.5' may be a title"),
        ("name,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", "Line 4 looks like a summary"),
        ("x,y\n0,5,0,25\n", "Line 2 has 4 columns.*decimal marks"),
        ("nan,nan\n1,2\n", "Line 1: a coordinate is not a finite"),
        ("1,2\n1e999,2\n", "Line 2: a coordinate is not a finite"),
        ("0,5\n0,05\n", "Line 2: '0,05' may be one number or two"),
        ("0,5;1\n1.234;2\n", "Line 2: '1.234' may mean 1234 or 1.2340"),
        ("1.234;2\n", "Line 1: '1.234' may mean"),
        ("1,234\t2\n", "Line 1: '1,234' may mean"),
        ("0,5;1\n0.5;2\n", "Line 2: '0.5' has another decimal mark"),
        ('x,y,note\n1,2,"open\n3,4,b\n', "Line 2: a quotation mark is not closed"),
        ("x,x\n1,2\n", "repeats or skips"),
        ("x1,x3\n1,2\n", "repeats or skips"),
        ("x,y\n", "no rows of numbers"),
        (" \n", "empty"),
        ("PK\x03\x04", "Excel workbook"),
        ("1,2\0\1\2,3,4,5,6", "binary"),
    ],
)
def test_bad_or_ambiguous_rows_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        fs.read_points(text.encode())


def long_table(delimiter, mark):
    points = np.random.default_rng(0).normal(size=(12_000, 2))
    rows = [delimiter.join(map(repr, row)).replace(".", mark) for row in points.tolist()]
    return points, ["# Probes", f"x{delimiter}y", *rows]


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ","), (" ", ".")])
@pytest.mark.parametrize("extra", ["", "# a remark"])
def test_a_long_table_is_read_like_a_short_one(delimiter, mark, extra):
    points, lines = long_table(delimiter, mark)
    lines.insert(7000, extra)
    np.testing.assert_array_equal(fs.read_points("\n".join(lines).encode()), points)
    lines[1] = f"y{delimiter}x"
    np.testing.assert_array_equal(fs.read_points("\n".join(lines).encode()), points[:, ::-1])


@pytest.mark.parametrize("row", ["1−0", '"1;2"', "1 000,5", ""])
def test_rows_of_all_spellings_keep_their_order_in_a_long_table(row):
    rows = [f"{number},5;7;-{number}" for number in range(21_000)]
    for number in (299, 300, 5299, 10_300, 20_999):
        rows[number] = f"{number},5;{row};−{number}"
    points = fs.read_points("\n".join(["y;note;x", *rows]).encode())
    np.testing.assert_array_equal(points, np.arange(21_000)[:, None] * [-1, 1] + [0, 0.5])


def test_a_long_table_cannot_change_its_decimal_mark():
    rows = ["1.234\t2.000"] * 400 + ["0.5\t1"] * 10_000 + ["1.234,5\t1"]
    with pytest.raises(ValueError, match=r"Line 10401: .* another decimal mark"):
        fs.read_points("\n".join(rows).encode())


@pytest.mark.parametrize("row", ["0,5;oops", "0,5", "1;2;3", "nan;1", "0.5;1", "1.234;1", '"1;2'])
def test_a_bad_row_deep_in_a_long_table_is_named(row):
    _, lines = long_table(";", ",")
    lines[11_110] = row
    with pytest.raises(ValueError, match="Line 11111"):
        fs.read_points("\n".join(lines).encode())
