import pickle
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import cfbook as cf
from tests.files.said import refused

GAIN = cf.small_network().gain
STACK = np.array([GAIN, 2 * GAIN, 3 * GAIN])


def save(path, content):
    if isinstance(content, bytes):
        path.write_bytes(content)
    elif path.suffix == ".mat":
        scipy.io.savemat(path, content)
    elif path.suffix == ".npz":
        np.savez_compressed(path, **content)
    else:
        (np.save if path.suffix == ".npy" else np.savetxt)(path, content)
    return path


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("g.txt", GAIN, {}),
        ("G.TSV", GAIN.T, {"transpose": True}),
        ("g.npy", GAIN, {"drop": 0}),
        ("g.npy", cf.to_db(GAIN), {"unit": "db"}),
        ("g.npy", GAIN[None], {}),
        ("g.npy", STACK / 2, {"drop": 1}),
        ("g.npz", {"g": GAIN, "m": 6, "group": [0, 0, 0, 1, 1], "note": "x"}, {}),
        ("g.npz", {"g": GAIN, "h": 2 * GAIN}, {"variable": "g"}),
        ("g.mat", {"g": GAIN, "m": 6, "note": "x", "s": {"a": GAIN}}, {}),
        ("g.mat", {"g": scipy.sparse.csc_array(GAIN)}, {}),
        ("g.mat", {"g": np.dstack(STACK / 3)}, {"drop": 2}),
    ],
)
def test_formats(tmp_path, name, content, options):
    net = cf.load_network(save(tmp_path / name, content), [3, 2], **options)
    np.testing.assert_allclose(net.gain, GAIN, rtol=1e-12)
    assert net.group.tolist() == [0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("g.npy", cf.to_db(GAIN), {}, "--unit db"),
        ("g.npy", GAIN, {"unit": "db"}, "use --unit linear"),
        ("g.npy", -cf.to_db(GAIN), {"unit": "db"}, "use --unit loss-db"),
        ("g.npy", -cf.to_db(GAIN), {}, r"0 dB\. If they are path losses"),
        ("g.npy", cf.to_db(GAIN), {"unit": "loss-db"}, r"-127.*a gain of \+127 dB"),
        ("g.npy", 1 / GAIN, {}, "No other unit"),
        ("g.npy", GAIN / 6e-13, {}, "--noise-power-w 1"),
        ("g.npy", GAIN.T, {}, "6 users.*adds up to 5; add --transpose"),
        ("g.npy", GAIN * [1, 1, np.nan, 1, 1], {}, "row 0, column 2"),
        ("g.npy", GAIN * 1j, {}, "complex"),
        ("g.npy", GAIN[0], {}, r"shape \(5,\)"),
        ("g.npy", STACK, {}, "--drop, from 0 to 2"),
        ("g.npy", STACK, {"drop": 3}, "--drop, from 0 to 2"),
        ("g.npy", STACK, {"drop": -1}, "drop must be"),
        ("g.npy", GAIN, {"variable": "g"}, "no variables"),
        ("g.npy", GAIN, {"unit": "dBm"}, "unit must be"),
        ("g.npy", GAIN.astype(object), {}, "objects or text"),
        ("g.npz", {"g": GAIN.astype(object)}, {}, "no array of numbers"),
        ("g.npz", {"g": GAIN, "h": GAIN}, {}, r"--variable, from 'g' \(6, 5\), 'h'"),
        ("g.mat", {"g": GAIN}, {"variable": "h"}, r"'h' is not.*'g' \(6, 5\)"),
        ("g.mat", b"MATLAB 7.3".ljust(124) + b"\0\2IM", {}, "-v7"),
        ("g.npy", b"junk", {}, "cannot be read"),
        ("g.npz", b"", {}, "cannot be read"),
        ("g.xls", b"", {}, "not a .csv"),
        ("g.xlsx", b"", {}, "cannot be read"),
    ],
)
def test_refusals(tmp_path, name, content, options, message):
    with refused(message):
        cf.load_network(save(tmp_path / name, content), [3, 2], **options)


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        (cf.to_db(GAIN), {}, "unit='db'"),
        (GAIN.T, {}, "transpose=True"),
        (np.c_[GAIN, np.arange(2, 8)], {}, "skip_columns=[5]"),
        (np.dstack([GAIN, 9 * GAIN]), {"drop": 0}, "axes='ap,user,drop'"),
        (
            GAIN / cf.noise_power() / 1000,
            {},
            "radio=Radio(noise_power_w=1, downlink_power_w=200, pilot_power_w=200)",
        ),
    ],
)
def test_a_python_caller_reads_arguments_that_work(tmp_path, content, options, advice):
    path = save(tmp_path / "g.npy", content)
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises((ValueError, cf.FileWarning)) as caught,
    ):
        cf.load_network(path, [3, 2], **options)
    assert advice in str(pickle.loads(pickle.dumps(caught.value)))
    options = options | eval(f"dict({advice})", {"Radio": cf.Radio})
    net = cf.load_network(path, [3, 2], **options)
    np.testing.assert_allclose(net.radio.rho_d * net.gain, cf.Radio().rho_d * GAIN)
