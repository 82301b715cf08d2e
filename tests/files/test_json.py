import contextlib
import json

import pytest

import cfbook as cf
from tests.files.said import refused

GAIN = [[1.5e-12, 2e-13, 0], [3.25e-11, 4e-12, 5e-14]]
OTHER = [[1e-12] * 3] * 2
HOLE = [[1.5e-12, 2e-13, None], GAIN[1]]
RECORDS = [
    {"ap": f"a{m}", "user": 9 - k, "gain": gain}
    for m, row in enumerate(GAIN)
    for k, gain in enumerate(row)
]


def load(tmp_path, content, **options):
    path = tmp_path / "g.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return cf.load_network(path, [2, 1], **options).gain.tolist()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (GAIN, {}),
        ({"seed": 1, "group": [0, 0, 1], "g": GAIN, "note": None, "none": []}, {}),
        ({"xy": OTHER, "run": {"g": GAIN}}, {"variable": "run.g"}),
        ([OTHER, GAIN], {"drop": 1}),
        pytest.param("[" * 60 + json.dumps(GAIN) + "]" * 60, {}, id="nested"),
        ([{"seed": 0, "g": OTHER}, {"seed": 1, "g": GAIN}], {"drop": 1}),
        (HOLE, {"missing": "empty"}),
        (json.dumps(HOLE).replace("null", "NaN"), {"missing": "empty"}),
        ([["AP", "a", "b", "c"], ["x", *GAIN[0]], ["y", *GAIN[1]]], {}),
        ([dict(zip("abc", row, strict=True)) for row in GAIN], {}),
        ({"links": RECORDS}, {"long": "ap,user,gain"}),
        ({"columns": [7, 8, 9], "index": [0, 1], "data": GAIN}, {}),
    ],
)
def test_forms(tmp_path, content, options):
    assert load(tmp_path, content, **options) == GAIN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"xy": OTHER, "run": {"g": GAIN}}, "--variable, from 'xy'.*'run.g'"),
        (HOLE, "row 0, column 2.*--missing empty"),
        ([GAIN[0], GAIN[1][:2]], "row 1, column 2.*shorter than item 1"),
        ([GAIN[0], [True, 1e-12, 1e-12]], "'True', not a number"),
        (RECORDS, "--long ap,user,gain"),
        ({"columns": ["a", "b", "lat"], "data": GAIN}, "--skip-columns lat"),
        ({"a": {"x": 1e-12}}, "no array of numbers, only 'a'.*list of rows"),
        ("3", "no array of numbers;"),
        ('{"g": [[1e-12]], "g": [[2e-12]]}', "'g' twice"),
        ("[[1e-12,]", "cannot be read as JSON.*line 1"),
        pytest.param("[" * 10**5, "cannot be read as JSON", id="deep"),
        pytest.param(f"[[{'9' * 400}]]", "cannot be read as JSON", id="huge number"),
    ],
)
def test_refusals(tmp_path, content, message):
    with refused(message):
        load(tmp_path, content)


def test_any_depth_is_read_or_refused(tmp_path):
    for depth in range(300, 520, 3):
        with contextlib.suppress(ValueError):
            assert load(tmp_path, '{"a":' * depth + str(GAIN) + "}" * depth) == GAIN


def test_an_error_counts_items_and_not_lines(tmp_path):
    with refused("in item 1 and again in item 7"):
        load(tmp_path, [*RECORDS, RECORDS[0]], long=["ap", "user", "gain"])
