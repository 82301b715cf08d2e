import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import cfbook as cf
from cfbook.files.limits import LIMITS
from tests.files.makers import cell, save_v73
from tests.files.said import refused, warned

GAIN = cf.small_network().gain
XY = np.arange(12.0).reshape(6, 2)
SAVERS = {
    "6": scipy.io.savemat,
    "7": lambda path, content: scipy.io.savemat(path, content, do_compression=True),
    "7.3": save_v73,
}


@pytest.fixture(params=SAVERS)
def saved(request, tmp_path):
    def save(content):
        SAVERS[request.param](tmp_path / "g.mat", content)
        return tmp_path / "g.mat"

    return save


@pytest.mark.parametrize(
    ("content", "options", "name"),
    [
        ({"g": GAIN, "m": 6.0, "note": "text"}, {}, "g"),
        ({"g": GAIN, "s": {"xy": XY}}, {}, "g"),
        ({"g": scipy.sparse.csc_array(GAIN)}, {}, "g"),
        ({"g": np.dstack([2 * GAIN, GAIN])}, {"drop": 1}, "g"),
        ({"s": {"g": GAIN, "note": "text"}, "m": 6.0}, {}, "s.g"),
        ({"s": {"t": {"g": GAIN}}, "xy": XY}, {"variable": "s.t.g"}, "s.t.g"),
        ({"s": {"g": np.dstack([2 * GAIN, GAIN])}}, {"drop": 1}, "s.g"),
        ({"s": {"g": scipy.sparse.csc_array(GAIN)}}, {}, "s.g"),
        ({"c": cell(2 * GAIN, GAIN, 3 * GAIN)}, {"drop": 1}, "c"),
        ({"c": cell(XY.T, GAIN)}, {"variable": "c.1"}, "c.1"),
        ({"c": cell(2 * GAIN.T, GAIN.T)}, {"drop": 1, "transpose": True}, "c"),
        ({"c": cell({"g": 2 * GAIN}, {"g": GAIN})}, {"drop": 1}, "c.g"),
        ({"s": {"c": cell(2 * GAIN, GAIN)}}, {"drop": 1}, "s.c"),
    ],
)
def test_containers(saved, content, options, name):
    path, options = saved(content), dict(options)
    drop = options.pop("drop", None)
    drops = cf.load_drops(path, [3, 2], **options)
    assert (drops.one(drop).gain == GAIN).all()
    assert drops.notes[0] == f"Reading variable '{name}'"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ({"s": {"g": GAIN, "xy": XY}}, {}, r"--variable, from 's.g' \(6, 5\), 's.xy'"),
        ({"s": {"g": GAIN}}, {"variable": "s"}, r"'s' is not.*'s.g' \(6, 5\)"),
        ({"s": {"g": GAIN}}, {"variable": "g"}, "'g' is not.*inside 's'"),
        ({"s": {"g": GAIN}, "xy": XY}, {}, "variable 'xy': it has 6 APs and 2 users"),
        ({"c": cell(GAIN, GAIN[1:])}, {}, r"'c.0' \(6, 5\), 'c.1' \(5, 5\)"),
        ({"s": {"note": "text"}}, {}, "no array of numbers, only 's'"),
        ({"h": GAIN * 1j}, {}, r"complex.*abs\(h\)\*\*2"),
        ({"h": np.ones((2, 2, 2, 2)) * 1j}, {}, "complex"),
        ({"g": scipy.sparse.csc_array((10**5, 10**3))}, {}, "the limit of"),
        ({"s": {"g": scipy.sparse.csc_array((10**5, 10**3))}}, {}, "the limit of"),
    ],
)
def test_refusals(saved, content, options, message):
    with refused(message):
        cf.load_network(saved(content), [3, 2], **options)


@pytest.mark.filterwarnings("error::cfbook.FileWarning")
def test_a_vector_beside_a_struct(saved):
    def gain(content, groups=(3, 2), **options):
        return cf.load_network(saved(content), groups, **options).gain.tolist()

    one_ap, one_user = GAIN[:1], GAIN[:, :1]
    assert gain({"g": one_ap, "s": {"m": 1.0}}) == one_ap.tolist()
    assert gain({"g": one_ap, "s": {"xy": XY}}, variable="g") == one_ap.tolist()
    assert gain({"powers": np.ones((1, 6)), "s": {"g": GAIN}}) == GAIN.tolist()
    for vector, groups in ((one_ap, [3, 2]), (one_user, [1])):
        with warned("vector 'g'.*'s.xy'.*--variable"):
            assert gain({"g": vector, "s": {"xy": XY}}, groups) == vector.tolist()


def test_a_struct_array_is_a_stack(tmp_path):
    runs = np.array([(2 * GAIN, 0), (GAIN, 1)], [("g", object), ("seed", object)])
    scipy.io.savemat(tmp_path / "g.mat", {"runs": runs})
    net = cf.load_network(tmp_path / "g.mat", [3, 2], variable="runs.g", drop=1)
    assert (net.gain == GAIN).all()


def test_a_string_object_inside_a_struct(tmp_path):
    """The sample's first variable is a string. It replaces the field `note` here."""
    sample = (Path(__file__).with_name("samples") / "with-string.mat").read_bytes()
    string = zlib.decompressobj().decompress(sample[136:])
    assert b"MCOS" in string
    scipy.io.savemat(path := tmp_path / "g.mat", {"s": {"g": GAIN, "note": 1.0}})
    whole = path.read_bytes()
    body = whole[136:-64] + string
    path.write_bytes(whole[:132] + struct.pack("=I", len(body)) + body)
    assert (cf.load_network(path, [3, 2]).gain == GAIN).all()


def test_version_4(tmp_path):
    scipy.io.savemat(tmp_path / "g.mat", {"m": 6, "g": GAIN}, format="4")
    assert (cf.load_network(tmp_path / "g.mat", [3, 2]).gain == GAIN).all()


def test_a_cut_file_is_refused(saved):
    path = saved({"s": {"g": GAIN}})
    whole = path.read_bytes()
    for size in (0, 100, 131, 140, len(whole) - 20):
        path.write_bytes(whole[:size])
        with refused("cannot be read as a MATLAB"):
            cf.load_network(path, [3, 2])


def test_a_large_struct_is_measured_and_never_loaded(tmp_path, monkeypatch):
    path = tmp_path / "g.mat"
    SAVERS["7"](path, {"s": {"h": np.zeros((500, 500))}, "g": GAIN})
    monkeypatch.setitem(LIMITS, "bytes once unpacked", 10**6)
    assert (cf.load_network(path, [3, 2]).gain == GAIN).all()
    SAVERS["7"](path, {"s": {"h": np.zeros((500, 500))}, "g": GAIN[:1]})
    assert (cf.load_network(path, [3, 2]).gain == GAIN[:1]).all()
    monkeypatch.delattr(scipy.io, "loadmat")
    with refused("limit of 1,000,000 bytes once unpacked"):
        cf.load_network(path, [3, 2], variable="s.h")


def test_many_cells(saved, monkeypatch):
    monkeypatch.setitem(LIMITS, "fields and cells", 10)
    with refused("limit of 10 fields and cells"):
        cf.load_network(saved({"c": cell(*[GAIN] * 11)}), [3, 2])


@pytest.mark.parametrize("name", ["link", "soft", "s.link", "storage", "virtual"])
def test_hdf5_never_reads_another_file(tmp_path, name):
    other = str(save_v73(tmp_path / "other.mat", {"g": GAIN}))
    GAIN.T.tofile(raw := tmp_path / "raw.bin")

    def edit(file):
        file["link"] = file["s/link"] = h5py.ExternalLink(other, "g")
        file["soft"] = h5py.SoftLink("/link")
        file.create_dataset("storage", (5, 6), float, external=str(raw))
        layout = h5py.VirtualLayout((5, 6), float)
        layout[:] = h5py.VirtualSource(other, "g", (5, 6))
        file.create_virtual_dataset("virtual", layout)

    path = save_v73(tmp_path / "g.mat", {"s": {}}, edit)
    with h5py.File(path) as file:  # so the refusal is ours
        assert (file[name.replace(".", "/")][()] == GAIN.T).all()
    with refused("not an array of numbers|in another file"):
        cf.load_network(path, [3, 2], variable=name)


def test_hdf5_that_contains_itself(tmp_path):
    def edit(file):
        file["s/s"] = file["s"]

    with refused("cannot be read"):
        cf.load_network(save_v73(tmp_path / "g.mat", {"s": {}}, edit), [3, 2])


def test_a_sparse_index_out_of_range(tmp_path):
    def edit(file):
        file["g/ir"][0] = 10**9

    path = save_v73(tmp_path / "g.mat", {"g": scipy.sparse.csc_array(GAIN)}, edit)
    with refused("cannot be read"):
        cf.load_network(path, [3, 2])


def test_the_readers_libraries_load_only_when_needed():
    sample = Path(__file__).with_name("samples") / "struct.mat"
    code = (
        "import sys, cfbook as cf, cfbook.cli;"
        "cf.load_network(sys.argv[1], [2, 2], variable='results.beta');"
        "print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", code, sample], text=True)
    assert "scipy.io" in modules
    assert not re.search("h5py|calamine|matplotlib|cvxpy", modules)
