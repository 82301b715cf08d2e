import numpy as np
import pytest

import cfbook as cf
from tests.files.said import refused, warned

GAIN = [[1.5e-12, 2e-13, 0.0], [3.25e-11, 4e-12, 5e-14]]
PLAIN = "1.5e-12,2e-13,0\n3.25e-11,4e-12,5e-14\n"
FIRST, SECOND = PLAIN.split()
LAYOUTS = {
    "plain": PLAIN,
    "title and header": f"Gains\n\nu0,u1,u2\n{PLAIN}",
    "padded title": f"Gains at 1.9 GHz,,,\nAP,u0,u1,u2\nAP 0,{FIRST}\nAP 1,{SECOND}",
    "title with a number": f"Drop,3\n{PLAIN}",
    "labels": f"north,{FIRST}\nsüd,{SECOND}\n",
    "pandas": f",0,1,2\n0,{FIRST}\n1,{SECOND}\n",
    "pandas, no index": f"0,1,2\n{PLAIN}",
    "pandas, no header": f"0,{FIRST}\n1,{SECOND}\n",
    "pandas, filtered": f"ap,a,b,c\n7,{FIRST}\n3,{SECOND}\n",
    "from one": f"AP,1,2,3\n1,{FIRST}\n2,{SECOND}\n",
    "two labels": f"site,side,0,1,2\nx,N,{FIRST}\nx,S,{SECOND}\n",
    "blank lines": f"\n{FIRST}\n\n,,\n{SECOND}\n\n",
    "comment": f"# made with 2 APs, 3 users\n{PLAIN}",
    "trailing delimiter": f"{FIRST},\n{SECOND},\n",
    "quoted": '"1.5e-12","2E-13","0"\n"3.25e-11","4e-12","5e-14"',
}


def load(tmp_path, text, groups=(2, 1), encoding="utf-8", **options):
    path = tmp_path / "gains.csv"
    path.write_bytes(text.encode(encoding))
    return cf.load_network(path, groups, **options).gain.tolist()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("delimiter", "mark"),
    [
        (",", "."),
        (", ", "."),
        ("\t", "."),
        ("  ", "."),
        (";", ","),
        ("\t", ","),
        (" ", ","),
    ],
)
def test_layouts(tmp_path, layout, delimiter, mark):
    text = LAYOUTS[layout].replace(",", delimiter).replace(".", mark)
    assert load(tmp_path, text) == GAIN


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("layout", ["plain", "labels"])
def test_encodings(tmp_path, layout, encoding, newline):
    assert (
        load(tmp_path, LAYOUTS[layout].replace("\n", newline), encoding=encoding)
        == GAIN
    )


@pytest.mark.parametrize(
    ("text", "groups", "expected"),
    [
        ("1e-12\n2e-12\n", [1], [[1e-12], [2e-12]]),
        ("my own gains\n1e-12\n2e-12\n", [1], [[1e-12], [2e-12]]),
        (",0\n0,1e-12\n1,2e-12\n", [1], [[1e-12], [2e-12]]),
        (",0,1\n0,1e-12,2e-12\n", [2], [[1e-12, 2e-12]]),
        ("a,b\n0,1e-12\n2e-12,0\n", [2], [[0, 1e-12], [2e-12, 0]]),
        ("0,0\n1e-12,2e-12\n", [2], [[0, 0], [1e-12, 2e-12]]),
    ],
)
def test_thin_tables_and_zeros(tmp_path, text, groups, expected):
    assert load(tmp_path, text, groups) == expected


def test_whole_numbers_are_not_taken_for_labels(tmp_path):
    radio = cf.Radio(noise_power_w=1)
    with warned("is read as gains"):
        assert load(tmp_path, "1,2,3\n2,5,9\n", radio=radio) == [[1, 2, 3], [2, 5, 9]]


@pytest.mark.filterwarnings("error::cfbook.FileWarning")
@pytest.mark.parametrize("title", ["", "My gains\n"])
def test_a_count_above_a_single_column_warns_until_the_rows_are_named(tmp_path, title):
    with warned("read as gains.*first number as 0.0"):
        assert load(tmp_path, title + "0\n2e-12\n", [1]) == [[0], [2e-12]]
    assert load(tmp_path, title + "ap,ue\nx,0\ny,2e-12\n", [1]) == [[0], [2e-12]]


@pytest.mark.filterwarnings("error::cfbook.FileWarning")
def test_a_count_that_is_written_with_a_point_is_gains(tmp_path):
    assert load(tmp_path, "0.0\n2e-12\n", [1]) == [[0], [2e-12]]


def test_decibels(tmp_path):
    gain = load(
        tmp_path, ",0,1,2\n0,\N{MINUS SIGN}100,-inf,-120\n1,-90,-90,-90", unit="db"
    )
    np.testing.assert_allclose(gain, [[1e-10, 0, 1e-12], [1e-9] * 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{FIRST}\n1e-12,,1e-12", "row 1, column 1.*line 2.*is empty"),
        (f"{FIRST}\n1e-12,1e-12", "row 1, column 2.*is empty"),
        (f",1e-12,1e-12\n{SECOND}", "row 0, column 0.*is empty"),
        (f"oops,1e-12,1e-12\n{SECOND}", "row 0, column 0.*'oops'"),
        (f"{FIRST}\noops,1e-12,1e-12", "row 1, column 0.*'oops'"),
        (f"a,b,c\nNaN,NaN,NaN\n{SECOND}", "row 0, column 0.*line 2.*'NaN'"),
        (f"1.5E 12,(2.5),3.5x\n{SECOND}", "row 0, column 0.*'1.5E 12'"),
        ("x,oops,5,7\ny,1,4,2", "row 0, column 0.*'oops'"),
        (f"#N/A,1e-12,1e-12\n{SECOND}", "row 0, column 0.*'#N/A'"),
        (f"AP,a,b,c\nx,,,\ny,{SECOND}", "row 0, column 0.*is empty"),
        (f"x,{FIRST}\nTotal,{SECOND}", "line 2 is a 'Total' row"),
        ("1.5e-12;2,5e-12;0", "one decimal mark"),
        ("", "no rows of numbers"),
        ("a,b,c\n", "no rows of numbers"),
        ("PK\3\4", "not text"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with refused(message):
        load(tmp_path, text)


def test_an_index_is_never_read_as_a_user(tmp_path):
    with refused("3 users.*adds up to 4"):
        load(tmp_path, LAYOUTS["pandas"], groups=[2, 2])
