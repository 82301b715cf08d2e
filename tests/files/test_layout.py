"""Axes, columns, long tables, units and missing values."""

from itertools import permutations

import numpy as np
import pytest
import scipy.io

import cfbook as cf
from tests.files.said import refused, warned

pytestmark = pytest.mark.filterwarnings("error::cfbook.FileWarning")

GAIN = cf.small_network().gain
STACK = np.array([GAIN, 2 * GAIN, 7 * GAIN])
DB = [[-100.5, -110.5, -120.5], [-90.5, -95.5, -105.5]]
FIRST, SECOND = (",".join(map(str, row)) for row in DB)
LONG = "n,rx,tx,db\n1,u10,b,-100\n2,u2,a,-110\n3,u10,a,-120\n4,u1,b,-90\n5,u2,b,-80\n"


@pytest.fixture
def drops(tmp_path):
    def load(content, groups=(2, 1), **options):
        if isinstance(content, str):
            (path := tmp_path / "g.csv").write_text(content, encoding="utf-8")
            options = {"unit": "db"} | options
        else:
            np.save(path := tmp_path / "g.npy", content)
        return cf.load_drops(path, groups, **options)

    return load


def in_db(net):
    return cf.to_db(net.gain).round(6).tolist()


@pytest.mark.parametrize("order", [*permutations(range(3))])
def test_every_order_of_axes(tmp_path, order):
    axes = [("drop", "ap", "user")[i] for i in order]
    np.save(tmp_path / "g.npy", STACK.transpose(order))
    scipy.io.savemat(tmp_path / "g.mat", {"g": STACK.transpose(order)})
    for name, given in (("g.npy", axes), ("g.mat", ", ".join(axes).upper())):
        nets = cf.load_drops(tmp_path / name, [3, 2], axes=given)
        assert np.array_equal([net.gain for net in nets], STACK)
        assert f"xis {axes.index('ap')} is 6 APs" in nets.notes[-1]


def test_two_axes(drops):
    assert (drops(GAIN.T, [3, 2], axes="user,ap")[0].gain == GAIN).all()


def test_a_stack_that_does_not_fit_lists_the_orders_that_do(drops):
    advice = "use --axes drop,user,ap or --axes ap,user,drop$"
    with refused(f"adds up to 5.*axis 2 is 3 users.*{advice}"):
        drops(np.moveaxis(STACK, 0, 2), [3, 2])
    with refused("no order fits"):
        drops(STACK, [2, 2])


def test_a_stack_that_fits_in_several_ways_is_read_with_a_warning(drops):
    with warned("other orders fit.*--axes user,ap,drop"):
        assert (drops(STACK[:, :, :3])[0].gain == GAIN[:, :3]).all()
    with warned("--axes ap,user,drop"):
        assert (
            drops(STACK.swapaxes(1, 2), [3, 2], transpose=True)[0].gain == GAIN
        ).all()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (STACK, {"axes": "ap,ap,user"}, "once each"),
        (STACK, {"axes": "ap,user"}, "needs 3 names"),
        (GAIN, {"axes": "drop,ap,user"}, "needs 2 names"),
        (GAIN, {"axes": "ap,user", "transpose": True}, "only one of"),
        (STACK, {"skip_columns": [0]}, "need a table"),
        (GAIN, {"skip_columns": "lat"}, "no column 'lat'; give a number from 0 to 4"),
        (GAIN, {"skip_columns": range(5)}, "leaves no column"),
        (GAIN, {"long": "0,1"}, "AP,USER,VALUE"),
        (GAIN, {"long": "0,1,1"}, "3 different columns"),
        (GAIN, {"unit": "dbm"}, "go together"),
        (GAIN, {"tx_power_dbm": 20}, "go together"),
        (GAIN, {"unit": "dbm", "tx_power_dbm": np.nan}, "must be a number"),
        (GAIN, {"missing": "blank"}, "a number or 'empty'"),
        (GAIN, {"groups": None}, "either groups"),
        (GAIN, {"user_groups": [0] * 5}, "either groups"),
        (GAIN, {"groups": None, "user_groups": [0, 1]}, "--user-groups lists 2"),
        (GAIN, {"groups": None, "user_groups": [1, 2, 1, 2, 1]}, "group 0 is empty"),
        (GAIN, {"groups": [10**12]}, "past the limit"),
    ],
)
def test_bad_options(drops, content, options, message):
    with refused(message):
        drops(content, **{"groups": [3, 2]} | options).one(0)


def test_interleaved_groups(drops):
    net = drops(GAIN, None, user_groups=[1, 0, 1, 0, 0])[0]
    assert net.group.tolist() == [1, 0, 1, 0, 0] and (net.gain == GAIN).all()


def test_a_bad_drop_is_named_and_spoils_no_other(drops):
    nets = drops(STACK * [[[1]], [[np.nan]], [[1]]], [3, 2])
    with refused("g.npy, drop 1: row 0, column 0"):
        list(nets)
    assert len(nets) == 3 and (nets[-1].gain == STACK[2]).all()


@pytest.mark.parametrize(
    "name",
    ["lat", "LONGITUDE", "Timestamp", "time_s", "Lat (deg)", "gps_lon", "ue_altitude"],
)
@pytest.mark.parametrize(
    "header", ["a,b,{},c", "# a,b,{},c", "a,b,{},c\ndB,dB,deg,dB", "1,2,{},3"]
)
def test_a_place_or_a_time_is_refused(drops, header, name):
    text = header.format(name) + "\n-100.5,-110.5,-7,-120.5\n-90.5,-95.5,-8,-105.5"
    with refused("place or a time.*--skip-columns"):
        drops(text, [2, 2])
    for skip in (name.lower(), [2]):
        assert in_db(drops(text, skip_columns=skip)[0]) == DB


def test_places_beside_numbered_aps_or_in_rows(drops):
    with refused("--skip-columns lat,long$"):
        drops(f"lat,long,17,4,230\n-1.5,-2.5,{FIRST}\n-1.5,-2.5,{SECOND}", [2, 3])
    with refused("line 1 is a 'lat' row"):
        drops(f"lat,-1.5,-2.5,-3.5\nx,{FIRST}\ny,{SECOND}")


def test_names_that_only_resemble_a_place(drops):
    assert in_db(drops(f"plateau,Lonnie,time square\n{FIRST}\n{SECOND}")[0]) == DB
    labelled = f"time,a,b,c\n10:00,{FIRST}\n10:05,{SECOND}"
    assert in_db(drops(labelled)[0]) == DB
    assert in_db(drops(f"X,y,long\n{FIRST}\n{SECOND}")[0]) == DB


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    "note", ["1 2 3 4 5 6 7 8 9 10 11", '"[1, 2, 3]"', '"1;2;3"', "floor 2", "wall"]
)
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("where", [1, 3])
def test_a_column_of_text(drops, delimiter, note, header, where):
    rows = [["a", "b", "c"]] * header + [[*map(str, row)] for row in DB]
    cells = ["notes"] * header + [note, note]
    text = "\n".join(
        delimiter.join([*row[:where], cell, *row[where:]])
        for row, cell in zip(rows, cells, strict=True)
    )
    name = "notes" if header else str(where)
    with refused(f"--skip-columns {name}$"):
        drops(text)
    assert in_db(drops(text, skip_columns=name)[0]) == DB


def test_lists_with_a_delimiter_that_is_preferred(drops):
    text = f"a,b,c,heard\n{FIRST},1;2;3;4;5;6\n{SECOND},7;8"
    assert in_db(drops(text, skip_columns="heard")[0]) == DB
    assert in_db(drops(f"heard,a,b,c\n1 2 3,{FIRST}\n4 5 6,{SECOND}")[0]) == DB


def test_notes_in_some_rows_only(drops):
    text = f"a,b,c,my notes\n{FIRST},\n{SECOND},moved"
    with refused('--skip-columns "my notes"'):
        drops(text)
    assert in_db(drops(text, skip_columns="my notes")[0]) == DB


def test_a_first_row_with_holes_and_a_note_is_data(drops):
    text = "AP,a,b,c,notes\nx,,,,off\ny,0.5,,0.25,wall\nz,0.5,0.5,0.5,"
    options = {"unit": "linear", "radio": cf.Radio(noise_power_w=1)}
    net = drops(text, skip_columns="notes", missing="empty", **options)[0]
    assert net.gain.tolist() == [[0, 0, 0], [0.5, 0, 0.25], [0.5] * 3]


def test_a_long_table_keeps_the_order_of_first_appearance(drops):
    nets = drops(LONG, long=["TX", "rx", 3], missing="empty")
    assert in_db(nets[0]) == [[-100, -80, -90], [-120, -110, -np.inf]]
    assert "Users, from 0: 'u10', 'u2', 'u1'" in nets.notes


def test_a_long_table_with_drops_and_no_header(drops):
    index = np.indices(STACK.shape).reshape(3, -1).T
    table = np.c_[index, STACK.ravel()]
    text = "\n".join(f"{d:.0f},{m:.0f},{k:.0f},{g}" for d, m, k, g in table)
    for content in (table, text):
        nets = drops(content, [3, 2], long="1,2,3,0", unit="linear")
        assert np.array_equal([net.gain for net in nets], STACK)


def test_names_in_a_legacy_code_page_stay_apart(tmp_path):
    path = tmp_path / "g.csv"
    path.write_bytes("a,Müller,-100\na,Möller,-110\n".encode("cp1252"))
    assert in_db(cf.load_network(path, [2], long="0,1,2", unit="db")) == [[-100, -110]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LONG, {}, "from 'a' to 'u1' is missing.*--missing empty"),
        (LONG + "6,u2,a,-110", {}, "'a' to 'u2' is in line 3 and again in line 7"),
        (LONG + "6,u1,,-110", {}, "line 7 has no name in the column tx"),
        (LONG + "6,u1,a,weak", {}, "line 7.*'weak', not a number"),
        (LONG + "The end", {}, "line 7 has no name"),
        ("tx,rx,db\na,u,about -90\na,v,-90\na,w,-90\nb,u,-90", {}, "line 2.*'about"),
        ("tx,rx,db\na,u,(90.5)\na,v,(90.5)\na,w,(90.5)", {}, r"last cell is '\(90.5"),
        (LONG, {"long": "rx,tx,db"}, "names the AP first"),
        (LONG, {"long": "tx,rx,dbm"}, "no column 'dbm'.*'n', 'rx', 'tx', 'db'"),
        pytest.param(
            "tx,rx,db\n" + "".join(f"a{i},u{i},-90\n" for i in range(4000)),
            {},
            "the limit of.*4,000 APs and 4,000 users",
            id="huge",
        ),
    ],
)
def test_faults_of_a_long_table(drops, text, options, message):
    with refused(message):
        drops(text, **{"long": "tx,rx,db"} | options).one()


@pytest.mark.parametrize("groups", [[1], [3], [2, 2]])
@pytest.mark.parametrize("names", ["ab", "01"])
def test_a_long_table_is_never_taken_for_a_matrix_in_silence(drops, groups, names):
    text = "tx,rx,db\n" + "".join(f"{m},{k},-90.5\n" for m in names for k in names)
    with refused("--long tx,rx,db", (ValueError, cf.FileWarning)):
        drops(text, groups, radio=cf.Radio(noise_power_w=1))


def test_received_power(drops):
    options = {"unit": "dbm", "tx_power_dbm": 23}
    assert in_db(drops(np.add(DB, 23), **options)[0]) == DB
    with refused("Check --tx-power-dbm"):
        drops(np.add(DB, 150), **options).one()


@pytest.mark.parametrize("gap", ["", "NaN", "NA", "#N/A", "null", "-", "-200", "100"])
def test_ways_to_write_no_link(drops, gap):
    text = f"a,b,c\n{gap},-110,{gap}\n{SECOND}"
    net = drops(text, missing=["empty", -200, 100])[0]
    assert in_db(net) == [[-np.inf, -110, -np.inf], DB[1]]


@pytest.mark.parametrize("row", ["-100,-110", "-100,#DIV/0!,-110"])
def test_a_short_row_or_a_failed_formula_is_not_a_missing_link(drops, row):
    with refused("needs 3 numbers|shorter than line 1"):
        drops(f"{FIRST}\n{row}", missing="empty")


def test_a_row_of_empty_cells_does_not_renumber_the_aps_in_silence(drops):
    text = f"a,b,c\n{FIRST}\n,,\n{SECOND}\n,,"
    nets = drops(text, missing="empty")
    assert in_db(nets[0]) == DB
    assert {"place": "line 3, 5", "reason": "empty"} in nets.left_out
    assert drops(text.replace(",,", "NaN,,", 1), missing="empty")[0].n_aps == 3


def test_a_floor(drops):
    floored = np.maximum(cf.to_db(GAIN), -120.1).astype(np.float32)
    with warned("fills 27% of.*--missing=-120.1$"):
        assert drops(floored, [3, 2], unit="db")[0].gain.all()
    net = drops(floored, [3, 2], unit="db", missing=-120.1)[0]
    assert ((net.gain == 0) == (cf.to_db(GAIN) < -120.1)).all()


@pytest.mark.parametrize(
    ("text", "shape", "message"),
    [
        ("0,1,2\n50,7,9\n8,30,4", (3, 3), r"line 1 \(0, 1, 2\).*a header"),
        ("AP,1,2,3\nx,50,7,9\ny,8,30,4", (3, 3), r"line 1 \(1, 2, 3\)"),
        ("101,205\n5.5,3.1\n2.2,1.5", (3, 2), r"line 1 \(101, 205\)"),
        ("0\n0.5\n0.25", (3, 1), r"line 1 \(0\)"),
        ("n,a,b\n1,50,7\n2,8,30", (2, 3), "first column.*--skip-columns n$"),
        ("Gain, linear\n0,1\n50,7\n8,30", (3, 2), r"line 2 \(0, 1\).*a header"),
        ("A, B, C\nAP,1,2\nx,50,7\ny,8,30", (3, 2), r"line 2 \(1, 2\).*a header"),
        ("1,3,5\n1,4,7\n2,3,9\n2,4,6", (4, 3), "--long 0,1,2"),
        ("ap,1\nx,7\ny,10", (3, 1), r"line 1 \(1\)"),
    ],
)
def test_what_may_not_be_gains_is_read_with_a_warning(drops, text, shape, message):
    with warned(message):
        nets = drops(text, shape[1:], unit="linear", radio=cf.Radio(noise_power_w=1))
    assert nets[0].gain.shape == shape


@pytest.mark.parametrize("text", ["50,7,9\n8,30,4", "a,b,c\n1.0,2,3\n8,30,4"])
def test_whole_gains_alone_give_no_warning(drops, text):
    assert drops(text, unit="linear", radio=cf.Radio(noise_power_w=1))[0].n_aps == 2


def test_a_row_of_means_is_refused_wherever_it_is(drops):
    with refused("line 2 is a 'mean' row"):
        drops(f"x,{FIRST}\nmean,{FIRST}\nmax,{SECOND}")


def test_a_first_link_with_no_value_is_no_header(drops):
    nets = drops("a,u,\na,v,-95\nb,u,-99\nb,v,-91", [2], long="0,1,2", missing="empty")
    assert in_db(nets[0]) == [[-np.inf, -95], [-99, -91]]


def test_skipped_columns_are_named(drops):
    nets = drops(f",0,1,2\n0,{FIRST}\n1,{SECOND}", [2], skip_columns="0")
    assert nets.notes[0].endswith("column 0 (labels); column '0' (skipped)")


def test_zero_dbm_may_mean_no_link(drops):
    text, options = "0,-90,-80\n-95,-91,-85", {"unit": "dbm", "tx_power_dbm": 20}
    with warned("--missing=0$"):
        drops(text, **options)
    assert drops(text, missing=0, **options)[0].gain[0, 0] == 0


def test_zeros_and_a_few_equal_gains_are_no_floor(drops):
    for gain in (np.triu(GAIN), np.full((1, 5), 1e-12)):
        assert (drops(gain, [3, 2])[0].gain == gain).all()


def test_complex_text(drops):
    with refused("complex"):
        drops("(1e-6+2e-6j),(1e-6-2e-6j)\n1.5e-6+2e-6i,-1e-6-2e-6i", [2])


def test_nan_in_place_of_a_name_gives_a_warning(drops):
    links = np.array([[0, 0, 1e-9], [0, 1, 1e-9], [np.nan, 2, 1e-9]])
    with warned("row 2 has 'nan' as a name in the col"):
        drops(links, long=[0, 1, 2], missing="empty")


def test_a_bad_value_in_a_long_table_is_named_by_its_line_and_column(drops):
    with refused("line 3, column n is 'x'.*third") as error:
        drops("rx,tx,n\nu1,a,-90\nu2,a,x\nu3,a,-80\n", long=["tx", "rx", "n"])
    assert "skip_columns" not in str(error.value)


def test_a_label_may_start_with_a_hash_and_end_with_an_a(drops):
    net = drops(f"#1a,{FIRST}\n#1b,{SECOND}\n")[0]
    np.testing.assert_allclose(cf.to_db(net.gain), DB)
