"""Links that are missing: floors, infinite losses, dashes, and users with no link."""

import json
import warnings

import numpy as np
import pytest
import scipy.io

import cfbook as cf
from tests.files.makers import save_xlsx
from tests.files.said import refused, warned

pytestmark = pytest.mark.filterwarnings("error::cfbook.FileWarning")

DB = cf.to_db(cf.Network.random(8, [4], seed=1).gain).round(1)
ROWS = [",".join(map(str, row)) for row in DB]
LONGITUDES = -154.99 - np.arange(4) / 1000


@pytest.fixture
def load(tmp_path):
    def drops(content, groups=(4,), unit="db", **options):
        if isinstance(content[0], str):
            (path := tmp_path / "g.csv").write_text("\n".join(content), "utf-8")
        else:
            np.savetxt(path := tmp_path / "g.csv", content, "%.10g", ",")
        return cf.load_drops(path, groups, unit=unit, **options)

    return drops


def filled(count, value, n_aps=8):
    """`DB` with `value` in some cells, in no row of which it stands alone."""
    table = DB[:n_aps].copy()
    table.T.flat[:count] = value
    return np.array([np.roll(row, m) for m, row in enumerate(table)])


@pytest.mark.parametrize("value", [-111, -60, -999])
def test_a_value_that_fills_over_a_quarter_is_named_wherever_it_lies(load, value):
    with warned(f"^the value {value} fills 28% of the links.*--missing={value}$"):
        load(filled(9, value))
    assert (load(filled(9, value), missing=value)[0].gain == 0).sum() == 9


def test_a_value_that_is_rarer_or_already_means_no_link_is_not_named(load):
    for table in (filled(8, -111), filled(7, -111, n_aps=4), filled(12, -np.inf)):
        load(table)
    load(cf.from_db(filled(12, -np.inf)), unit="linear")
    with warned("the value -111 fills 50%"):
        load(filled(8, -111, n_aps=4))


@pytest.mark.parametrize("n_deaf", [2, 9])
def test_a_receiver_that_heard_nothing_is_not_like_a_coordinate(load, n_deaf):
    table = np.array([*DB, *[[-150] * 4] * n_deaf, LONGITUDES])
    with warned(f"^line {9 + n_deaf}: nearly constant|--missing=-150$") as caught:
        load(table)
    assert len(caught) == 2


def test_a_single_receiver_that_heard_nothing_is_named_as_that(load):
    with warned("^line 9: always the same weak value, as if nothing was heard"):
        load(np.array([*DB, [-150] * 4]))


@pytest.mark.parametrize(
    ("extra", "names"),
    [("wall", "note{}"), ("3", "time ({})"), ("3", "room{}")],
    ids=["words", "names", "values"],
)
def test_advice_to_skip_lists_every_column(load, extra, names):
    gains = np.tile(DB.T, 9) - np.arange(72) / 10
    header = [f"ap{m}" for m in range(72)] + [names.format(j) for j in range(60)]
    rows = [",".join([*map(str, row), *[extra] * 60]) for row in gains]
    with (
        warnings.catch_warnings(action="ignore"),
        refused("--skip-columns") as caught,
    ):
        load([",".join(header), *rows], transpose=True)[0]
    advised = caught.value.parts[-1].value
    assert advised == header[72:]
    net = load([",".join(header), *rows], transpose=True, skip_columns=advised)[0]
    assert net.n_aps == 72


@pytest.mark.parametrize(
    "inf", ["inf", "Inf", "+INF", "Infinity", "\N{INFINITY}", "1.#INF00", "1e999"]
)
def test_an_infinite_loss_is_no_link_in_any_spelling(load, tmp_path, inf):
    rows = [[inf, inf], [inf, 100], [110, 90]]
    expected = [[0, 0], [0, 1e-10], [1e-11, 1e-9]]
    text = [f"{a},{b}" for a, b in rows]
    links = [f"a{m},u{k},{rows[m][k]}" for m, k in np.ndindex(3, 2)]
    negated = [line.replace("+", "").replace(",", ",-") for line in links]
    (tmp_path / "g.json").write_text(json.dumps(rows))
    files = tmp_path / "g.json", save_xlsx(tmp_path / "g.xlsx", s=rows)
    for drops in (
        load(text, [2], "loss-db"),
        load(["u,v", *text], [2], "loss-db"),
        load(links, [2], "loss-db", long="0,1,2"),
        load(negated, [2], "db", long="0,1,2"),
        *(cf.load_drops(path, [2], unit="loss-db") for path in files),
    ):
        np.testing.assert_allclose(drops[0].gain, expected)


def test_an_infinite_loss_is_no_link_in_any_format(tmp_path):
    loss = np.array([[np.inf, 100], [110, 90]])
    np.save(tmp_path / "g.npy", loss)
    scipy.io.savemat(tmp_path / "g.mat", {"loss": loss})
    (tmp_path / "g.json").write_text(json.dumps(loss.tolist()))
    records = [{"u": u, "v": v} for u, v in loss]
    (tmp_path / "records.json").write_text(json.dumps(records))
    for path in tmp_path.iterdir():
        gain = cf.load_network(path, [2], unit="loss-db").gain
        np.testing.assert_allclose(gain, [[0, 1e-10], [1e-11, 1e-9]])


@pytest.mark.parametrize(("unit", "table"), [("db", DB), ("linear", cf.from_db(DB))])
def test_an_infinite_gain_is_refused(load, unit, table):
    with refused(r"line 1, column 0\) is inf.*--missing=inf$"):
        load(np.where(DB[0, 0] == DB, np.inf, table), unit=unit, missing="empty")[0]


@pytest.mark.parametrize("missing", [None, "empty"])
@pytest.mark.parametrize(
    "dashes", ["-,-,-,-", "--,--,--,--", "=,=,=,=", ":-:,-:,:-,\N{EM DASH}", "-------"]
)
def test_a_row_of_dashes_under_the_header_is_left_out(load, dashes, missing):
    drops = load(["a,b,c,d", dashes, *ROWS], missing=missing)
    np.testing.assert_allclose(cf.to_db(drops[0].gain), DB)
    assert "Left out: line 1 (header); line 2 (dashes)" in drops.notes


def test_dashes_beside_a_unit_or_a_note(load):
    drops = load(
        ["ap,user,gain", "-,-,dB", "x,ann,-90", "x,bob,-95"], [2], long="0,1,2"
    )
    np.testing.assert_allclose(cf.to_db(drops[0].gain), [[-90, -95]])
    rows = [f"ap{m},{row},ok" for m, row in enumerate(ROWS)]
    with refused("--skip-columns note$"):
        load(["AP,a,b,c,d,note", ",-,-,-,-,ok", *rows])


def test_a_table_as_markdown_or_a_terminal_draws_it(load):
    rows = [f"ap{m},{row}" for m, row in enumerate(ROWS)]
    lines = ["AP,a,b,c,d", "---,---,---,---,---", *rows]
    markdown = [f"| {line.replace(',', ' | ')} |" for line in lines]
    spaced = [line.replace(",", "  ") for line in [lines[1], *lines]]
    for text in (markdown, spaced, ["```text", *spaced, "```"]):
        np.testing.assert_allclose(cf.to_db(load(text)[0].gain), DB)


@pytest.mark.parametrize(
    "lines",
    [
        ["-,-,-,-", *ROWS],
        ["My gains", "-,-,-,-", *ROWS],
        ["a,b,c,d", ROWS[0], "-,-,-,-", *ROWS[1:]],
        ["a,b,c,d", "-,-,-,-", "-,-,-,-", *ROWS],
        ["a,b,c,d", "-,-,-,-", "-90,-,-95,-99", *ROWS[1:]],
        ["AP,a,b,c,d", "x,-,-,-,-", *(f"y,{row}" for row in ROWS)],
    ],
)
def test_any_other_row_of_dashes_is_an_ap_with_no_link(load, lines):
    assert load(lines, missing="empty")[0].n_aps == 9


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (
            ["AP,ann,bob", "x,-90,-inf", "y,-95,-inf"],
            {},
            r"user 1 \('bob', column 2 of the file.*add --skip-columns bob, and",
        ),
        (
            ["user,x,y", "ann,-90,-95", "", "bob,,"],
            {"transpose": True, "missing": "empty"},
            r"user 1 \('bob', line 4\).*delete it, and correct --groups",
        ),
        (["-90,-95", "-inf,-inf"], {"transpose": True}, r"user 1 \(line 2\)"),
        (
            ["x,ann,-90", "x,bob,-inf", "y,ann,-95", "y,bob,-inf"],
            {"long": "0,1,2"},
            r"user 1 \('bob', from line 2\)",
        ),
    ],
)
def test_a_user_whom_no_ap_reaches_is_named_and_located(load, lines, options, message):
    with refused(f"no AP reaches {message}") as caught:
        load(lines, [2], **options)[0]
    assert caught.value.user == 1


def test_a_user_whom_no_serving_ap_reaches_is_named(load):
    with refused(r"--serving gives group 0 no AP.*That is user 1 \('bob'"):
        load(["ann,bob", "-90,-inf", "-95,-91"], [2], serving=[[1], [0]])[0]
