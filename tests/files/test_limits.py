"""Each limit comes before the work that it bounds, so each test forbids that work."""

import json

import h5py
import numpy as np
import pytest
import scipy.io

import cfbook as cf
from cfbook.files.formats import read
from cfbook.files.formats.variables import Wanted
from cfbook.files.headings import tabulate
from cfbook.files.limits import LIMITS
from tests.files.makers import cell, save_v73


@pytest.fixture
def refused(monkeypatch):
    monkeypatch.setitem(LIMITS, "numbers", 100)
    monkeypatch.setitem(LIMITS, "fields and cells", 10)

    def check(path, before, what="100 numbers", **options):
        def forbidden(*arguments, **keywords):
            pytest.fail(f"{before} was reached")

        monkeypatch.setattr(before, forbidden)
        with pytest.raises(ValueError, match=f"the limit of {what}"):
            cf.load_network(path, [1], **options)

    return check


def test_a_large_file(tmp_path, refused):
    with (tmp_path / "g.csv").open("wb") as file:
        file.truncate(100_000_001)
    refused(tmp_path / "g.csv", "pathlib.Path.read_bytes", "100,000,000 bytes")


@pytest.mark.parametrize(
    ("name", "text", "before"),
    [
        ("g.csv", "0\n" * 300, "formats.text.choose_delimiter"),
        ("g.csv", "0,0\n" * 10 + "0," * 20 + "0", "headings._count_labels"),
        ("g.json", json.dumps([[0] * 101]), "formats.json_file._node"),
        ("g.json", json.dumps([{i: 0} for i in range(20)]), "formats.json_file._rows"),
    ],
    ids=["lines", "one long row", "JSON", "records"],
)
def test_text(tmp_path, refused, name, text, before):
    (tmp_path / name).write_text(text)
    refused(tmp_path / name, f"cfbook.files.{before}")


# The text above the data, a row of data, and how many such rows reach the limit.
SHAPES = {
    "one column": ("", "-90\n", 100),
    "a title": ("My gains in dB\n# made today\n\nloss\n", "-90.5\r\n", 100),
    "old line ends": ("", "-90\r", 100),
    "blank lines": ("", "-90,-91\n\n", 50),
    "comments": ("", "-90,-91\n# a, b, c\n", 50),
    "spaces": ("a b c d\n", "  -90 \t -91   -92 -93 \n", 25),
    "margins": ("", ";-90,5" * 20 + ";\n", 5),
    "numbered columns": ("0,1,2,3\n", "-90,-91,-92,-93\n", 25),
    "quoted labels": ("AP,a,b,c\n", '"M\u00fcnchen, Nord",-90,-91,-92\n', 25),
    "one line": ("", "-90,", 100),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_text_of_any_shape_is_read_at_the_limit_and_refused_early_past_it(
    tmp_path, refused, monkeypatch, shape
):
    monkeypatch.setattr("cfbook.files.formats.text_size.PIECE", 30)
    (above, row, count), path = SHAPES[shape], tmp_path / "g.csv"
    path.write_bytes((above + row * count).encode())
    assert tabulate(read(path, Wanted(None))).cells.size == 100
    path.write_bytes((above + row * (count + 1)).encode())
    refused(path, "cfbook.files.formats.text.Raw")


@pytest.mark.parametrize(
    "text",
    [
        "-90,-91\n" * 10 + "-90," * 9 + "\n" + "-90,-91\n" * 10,
        "-90,-91" + "," * 200,
        "a," * 200 + "\n-90,-91\n-90,-91",
    ],
    ids=["a long row in the middle", "empty cells", "a long header"],
)
def test_uneven_text_is_refused_early(tmp_path, refused, text):
    (tmp_path / "g.csv").write_text(text)
    refused(tmp_path / "g.csv", "cfbook.files.formats.text.Raw")


def test_numpy(tmp_path, refused):
    np.save(tmp_path / "g.npy", np.zeros((11, 10)))
    np.savez(tmp_path / "g.npz", g=np.zeros((11, 10)))
    for path in tmp_path.iterdir():
        refused(path, "numpy.lib.format.read_array")


def test_a_cell_array_of_version_7(tmp_path, refused):
    scipy.io.savemat(tmp_path / "g.mat", {"c": cell(*[np.eye(2)] * 11)})
    refused(tmp_path / "g.mat", "scipy.io.loadmat", "10 fields")


@pytest.mark.parametrize(
    ("shape", "options", "kind", "what"),
    [
        ((11, 10), {}, "double", "100 numbers"),
        ((2, 2), {"chunks": (11, 10), "maxshape": (None, None)}, "double", "100 num"),
        ((11, 1), {"dtype": h5py.ref_dtype}, "cell", "10 fields"),
    ],
)
def test_an_hdf5_array(tmp_path, refused, shape, options, kind, what):
    def edit(file):
        array = file.create_dataset("g", shape, **{"dtype": float} | options)
        array.attrs["MATLAB_class"] = np.bytes_(kind)

    refused(save_v73(tmp_path / "g.mat", {}, edit), "h5py.Dataset.__getitem__", what)


def test_an_hdf5_struct_with_many_fields(tmp_path, refused):
    path = save_v73(tmp_path / "g.mat", {f"v{i}": 1.0 for i in range(11)})
    refused(path, "h5py.Group.__iter__", "10 fields")


def test_hdf5_structs_that_are_small_but_many(tmp_path, refused):
    structs = {name: dict.fromkeys("xyz", np.eye(2)) for name in "abc"}
    path = save_v73(tmp_path / "g.mat", {"s": structs})
    refused(path, "h5py.Dataset.__getitem__", "10 fields", variable="s.a.x")


def test_groups_are_counted_before_their_users_are_listed(tmp_path, monkeypatch):
    monkeypatch.setitem(LIMITS, "numbers", 100)
    with pytest.raises(ValueError, match="100 numbers; `groups` adds up to 101"):
        cf.load_network(tmp_path / "g.csv", [100, 1])


def test_only_a_regular_file_is_opened(tmp_path):
    """The size of anything else, such as a pipe, says nothing about its content."""
    (tmp_path / "g.csv").mkdir()
    with pytest.raises(ValueError, match="it is not a "):
        cf.load_network(tmp_path / "g.csv", [1])
