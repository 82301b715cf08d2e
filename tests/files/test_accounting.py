"""Rule 1: every part of a file becomes gains, or is named as left out."""

import ast
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import cfbook as cf
from cfbook.cli.messages import with_flags
from tests.files.makers import save_xlsx
from tests.files.said import refused, warned

pytestmark = pytest.mark.filterwarnings("error::cfbook.FileWarning")

# "{}" is the number that was there.
DAMAGE = ["#NV", "#N/A", "#¡DIV/0!", "#Н/Д", "#####", "Err:502", "NaN", "?", "", "oops"]
DAMAGE += ["{}dB", "about {}", "'{}", "{}*", "<{}", "{} (est.)"]
FORMS = {"db": "{:.0f}", "loss-db": "{:.1f}", "linear": "{:.2e}"}
ROWS = ["-130,-128,-112", "-136,-121,-107", "-114,-117,-120", "-122,-94,-113"]


def outcome(path, n_users, **options):
    """The gains or None, the warnings and errors, and the places left out."""
    gain, said, places = None, [], []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            drops = cf.load_drops(path, [n_users], **options)
            gain, places = drops[0].gain, [part["place"] for part in drops.left_out]
        except ValueError as error:
            said.append(with_flags(error))
    return gain, said + [with_flags(warning.message) for warning in caught], places


def names_line(texts, line):
    pattern = rf"(line|row) (\d+, )*{line}\b(?!, column \d+ of)"
    return any(re.search(pattern, text) for text in texts)


def damaged_table(folder, seed):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    M, K, unit = pick([3, 4, 7]), pick([1, 2, 3, 5]), pick([*FORMS])
    gain = cf.Network.random(M, [K], seed).gain
    values = {"db": cf.to_db(gain), "loss-db": -cf.to_db(gain), "linear": gain}[unit]
    label = pick([None, None, "ap{}", "{}"])
    labels = [[label.format(m)] if label else [] for m in range(M)]
    rows = [[*labels[m], *map(FORMS[unit].format, values[m])] for m in range(M)]
    header = [["AP"] * len(labels[0]) + [f"ue{k}" for k in range(K)]] * pick([0, 1])
    delimiter, by_user = pick([",", ";", "\t", None]), pick([False, True])

    def read():
        if delimiter is None:
            path = save_xlsx(folder / "g.xlsx", s=header + rows)
        else:
            text = "\n".join(map(delimiter.join, header + rows))
            (path := folder / "g.csv").write_text(text + "\n", encoding="utf-8")
        return outcome(path, M if by_user else K, unit=unit, transpose=by_user)

    good, said, _ = read()
    assert good.size == gain.size and not said
    i, damage = pick([0, 0, M - 1, rng.integers(M)]), pick(DAMAGE)
    for j in pick([range(-K, 0), [rng.integers(-K, 0)]]):
        rows[i][j] = damage.format(rows[i][j])
    # These cannot be told from a title, a header, a comment or an empty row.
    alone = K == 1 and not label
    harmless = not "".join(rows[i]) or (alone and damage == "#####")
    harmless |= i == 0 and K == 1 and damage in ("oops", "Err:502") and label != "ap{}"
    return good, read(), len(header) + i + 1, harmless, header + rows


def test_damage_to_any_cell_or_row_is_located(tmp_path):
    for seed in range(300):
        good, (gain, said, places), line, harmless, rows = damaged_table(tmp_path, seed)
        if harmless and not "".join(rows[line - 1]) and line in (1, len(rows)):
            continue  # an empty line at either end is no part of a table
        located = names_line(said + places if harmless else said, line)
        assert located or np.array_equal(gain, good), (seed, rows, said, places)


@pytest.fixture
def read(tmp_path):
    def load(*lines, n_users=3, **options):
        (tmp_path / "g.csv").write_text("\n".join(lines), encoding="utf-8")
        return cf.load_drops(tmp_path / "g.csv", [n_users], unit="db", **options)

    return load


def test_everything_that_is_left_out_is_named(read):
    rows = [f",ap{m},{row},x" for m, row in enumerate(ROWS)]
    lines = ["# made today", ",Gains", ",AP,a,b,c,note", rows[0], ",,,,,", *rows[1:]]
    drops = read(*lines, "#" + rows[0], skip_columns="note")
    assert drops[0].n_aps == 4
    assert drops.notes[0] == (
        "Left out: the first 1 column(s) (margin); line 2 (title); line 3 (header); "
        "line 1, 9 (comment); line 5 (empty); column 'AP' (labels); "
        "column 'note' (skipped)"
    )
    drops = read("n,tx,rx,db", "1,a,u,-90", n_users=1, long="tx,rx,db")
    assert drops.left_out[-1] == {"place": "column 'n'", "reason": "not in --long"}


@pytest.mark.parametrize(
    "first", ["about -95", "-95dB", "(95)", "\N{EN DASH}95", "#NV"]
)
def test_a_damaged_value_above_a_single_column_is_no_title(read, first):
    with refused(f"line 1 .*{re.escape(first)}"):
        read(first, "-101", "-120", n_users=1)


@pytest.mark.parametrize(
    "title",
    ["UE 101", "At 1.9 GHz", "The noise was -95 dBm", "#####", "#TODO", "UE-95"],
)
def test_a_title_may_have_a_number(read, title):
    drops = read(title, "-101", "-120", n_users=1)
    assert drops[0].n_aps == 2 and drops.left_out[0]["place"] == "line 1"


@pytest.mark.parametrize(
    "line", ["#AP,1,2", "#A,B,C", "#0,#1,#2", "1st,2nd,3rd", "dB,dB,dB", f"#{ROWS[0]}"]
)
def test_headers_and_comments_that_resemble_damage(read, line):
    assert read(line, *ROWS)[0].n_aps == 4


@pytest.mark.parametrize(
    "lines",
    [
        [*ROWS[:2], "", *ROWS[2:]],
        ["# before", *ROWS[:2], "# after", *ROWS[1:]],
    ],
)
def test_a_second_block_does_not_join_in_silence(read, lines):
    with warned("2 blocks of rows"):
        read(*lines)


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_empty_rows_at_either_end_are_named(tmp_path, delimiter):
    path = tmp_path / "g.csv"
    path.write_text("\n".join([",,", *ROWS, ",,"]).replace(",", delimiter))
    gain, said, places = outcome(path, 3, unit="db")
    assert gain.shape == (4, 3) and not said and places == ["line 1, 6"]


@pytest.mark.parametrize("extra", [",wall,ok,new", ",,ok"])
def test_one_piece_of_advice_removes_all_columns_without_numbers(tmp_path, extra):
    path = tmp_path / "g.csv"
    path.write_text("\n".join(row + extra for row in ROWS))
    _, (error,), _ = outcome(path, 3, unit="db")
    assert "--missing" not in error
    advised = error.partition("--skip-columns ")[2]
    gain, said, _ = outcome(path, 3, unit="db", skip_columns=advised)
    assert gain.shape == (4, 3) and not said


def test_a_first_row_is_known_by_its_label(read):
    with refused("line 2 .*'off'"):
        read("AP,a,b,c", "ap0,off,broken,off", f"ap1,{ROWS[0]}", f"ap2,{ROWS[1]}")


def test_a_space_in_a_damaged_cell_does_not_replace_the_tabs(read):
    with refused("line 1 .*'about 122.2'"):
        read("about 122.2\t130.0\t135.9", "132.5\t134.4\t111.7", "127.3\t128.0\t110.2")


def test_a_footer_is_not_blamed_on_the_labels(read):
    with refused("line 3 .*is empty; the row is shorter than"):
        read(f"north,{ROWS[0]}", f"south,{ROWS[1]}", "The end")


def test_gaps_that_make_no_blocks(read):
    assert read("\n\n".join(ROWS))[0].n_aps == 4
    assert read(*ROWS[:2], "# moved", *ROWS[1:])[0].n_aps == 5


@pytest.mark.parametrize(
    ("pattern", "skipped"),
    [
        ("van*", "'van_x', 'van_y', 'van?'"),
        ("*_X,*y,van?", "'van_x', 'van_y', 'van?'"),
        ("van_*,van?", "'van_x', 'van_y', 'van?'"),
        ("a*,van_x,van_y", "'a*', 'van_x', 'van_y'"),
        ("[a]*,van_*", "'[a]1', 'van_x', 'van_y'"),
    ],
)
def test_only_the_star_is_a_wildcard_and_exact_names_come_first(read, pattern, skipped):
    rows = [f"{ROWS[m]},{ROWS[m + 1]}" for m in range(2)]
    drops = read("a*,ab,[a]1,van_x,van_y,van?", *rows, skip_columns=pattern)
    assert drops.left_out[-1] == {"place": f"column {skipped}", "reason": "skipped"}
    with refused("no column 'z\\*'"):
        read("a,b,c", *ROWS, skip_columns="z*")


def test_no_step_imports_a_later_one():
    steps = "limits messages cells rows formats table headings grid long_table layout"
    steps += " plausible units load moments"
    order, folder = steps.split(), Path(cf.__file__).with_name("files")
    for path in folder.rglob("*.py"):
        step = Path(path.relative_to(folder).parts[0]).stem
        for node in ast.walk(ast.parse(path.read_bytes())):
            parts = (getattr(node, "module", None) or "").split(".")
            if parts[:2] == ["cfbook", "files"] and step != "__init__":
                assert order.index(parts[2]) <= order.index(step), path
