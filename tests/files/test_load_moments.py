"""A simulator's three averages, in each way that they can be saved."""

import numpy as np
import pytest
import scipy.io

import cfbook as cf
from cfbook.cli import main
from cfbook.files.limits import LIMITS
from tests.files.makers import save_v73
from tests.moments import moment_case

SAVERS = {
    "6.mat": scipy.io.savemat,
    "7.mat": lambda path, arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "7.3.mat": save_v73,
    "numpy.npz": lambda path, arrays: np.savez(path, **arrays),
}


@pytest.fixture(params=SAVERS)
def saved(request, tmp_path):
    def save(arrays):
        SAVERS[request.param](tmp_path / request.param, arrays)
        return tmp_path / request.param

    return save


def simulated(M, group, budget_mw=200):
    """A simulator's arrays, and the moments taken directly from the same blocks."""
    rng, K, N = np.random.default_rng(0), len(group), max(group) + 1
    h = cf.complex_normal(rng, (50, M, 2, K))
    serving = np.ones((M, N), bool)
    serving[1:2, 0] = False
    v = h.conj() @ np.eye(N)[group] * (serving * rng.lognormal(size=(M, N)))[:, None]
    products = np.einsum("bmlk,bmln->bknm", h, v)
    scaling = np.sum(abs(v) ** 2, axis=2).mean(axis=0)
    arrays = {
        "signal": products.mean(axis=0),
        "signal2": np.mean(abs(products) ** 2, axis=0),
        "scaling": scaling,
    }
    beams = v * np.sqrt(budget_mw / np.where(serving, scaling, 1))[:, None]
    g = np.einsum("bmlk,bmln->bmkn", h, beams)
    return arrays, cf.LinkMoments(g.mean(axis=0), g.var(axis=0), group, serving)


def as_matlab(array, single=False):
    """MATLAB drops the last axes of length 1, down to two."""
    array = array[..., 0] if array.shape[2:] == (1,) else array
    kind = np.complex64 if np.iscomplexobj(array) else np.float32
    return array.astype(kind) if single else array


GROUP = [0, 1, 0]
ARRAYS, LINKS = simulated(4, GROUP)


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize(
    ("M", "group"), [(4, GROUP), (3, [0, 1, 2]), (1, GROUP), (4, [0, 0]), (1, [0])]
)
def test_the_moments_are_those_of_the_blocks(saved, M, group, single):
    arrays, links = simulated(M, group)
    path = saved({name: as_matlab(array, single) for name, array in arrays.items()})
    loaded, rel = cf.load_moments(path, 200, group), 1e-5 if single else 1e-12
    assert loaded.mean == pytest.approx(links.mean, rel=rel)
    assert loaded.variance == pytest.approx(links.variance, rel=rel)
    assert (loaded.serving == links.serving).all()


def test_the_standard_example_survives_a_mat_file(tmp_path):
    links, case = moment_case("lp-mmse-100x40")
    scaling = links.serving * np.random.default_rng(0).lognormal(size=(100, 40))
    factor = scaling[:, None] / 200
    signal = np.sqrt(factor) * links.mean
    signal2 = factor * links.variance + abs(signal) ** 2
    arrays = {"signal": signal, "signal2": signal2}
    arrays = {name: np.moveaxis(values, 0, 2) for name, values in arrays.items()}
    scipy.io.savemat(tmp_path / "moments.mat", arrays | {"scaling": scaling})

    best = cf.solve(cf.load_moments(tmp_path / "moments.mat", 200, range(40)))
    low, high = case["optimum"]
    assert best.converged and best.min_rate <= high and best.upper_bound >= low


@pytest.mark.parametrize("kind", [float, np.float32])
def test_a_steady_link_loads_although_its_variance_rounds_below_0(saved, kind):
    arrays = {"signal": kind(0.1), "signal2": kind(0.01), "scaling": kind(1)}
    assert float(arrays["signal2"]) < float(arrays["signal"]) ** 2
    links = cf.load_moments(saved(arrays), 1, [0])
    assert cf.rates(links, [[1.0]]) == pytest.approx(np.log1p(0.01))


def test_a_square_too_small_for_single_precision(saved):
    signal = np.float32([[[1, 1e-25]]])
    arrays = {"signal": signal, "signal2": signal**2, "scaling": np.ones((2, 1))}
    assert not cf.load_moments(saved(arrays), 1, [0]).variance.any()


def test_matlabs_vectors_and_products(saved):
    path = saved(ARRAYS | {"scaling": ARRAYS["scaling"] * (1 + 1e-16j), "note": 1.0})
    for group in (np.uint8([GROUP]), np.transpose([GROUP])):
        assert cf.load_moments(path, 200, group).mean == pytest.approx(LINKS.mean)


def test_a_centralised_precoder_is_not_spread_over_the_aps(saved):
    arrays, _ = simulated(4, [0, 1, 2])
    sums = {name: arrays[name].sum(axis=2) for name in ("signal", "signal2")}
    with pytest.raises(ValueError, match=r"signal \(3, 3\).*\(4, 3\).*centralised"):
        cf.load_moments(saved(arrays | sums), 200, range(3))


@pytest.mark.parametrize(
    ("changes", "group", "message"),
    [
        ({"signal2": ARRAYS["signal2"][:, :, :1]}, GROUP, r"signal2 \(3, 2, 1\)"),
        ({"signal": ARRAYS["signal"][:1]}, GROUP, r"signal \(1, 2, 4\)"),
        ({"scaling": ARRAYS["scaling"].T}, GROUP, r"scaling \(2, 4\)$"),
        ({"scaling": ARRAYS["scaling"][:1]}, GROUP, r"scaling \(1, 2\)$"),
        ({"scaling": ARRAYS["scaling"][:, :1]}, GROUP, r"scaling \(4, 1\)$"),
        (dict.fromkeys(["signal", "signal2"], np.ones((3, 2, 4, 2))), GROUP, "shapes"),
        ({"scaling": -ARRAYS["scaling"]}, GROUP, r"scaling\[0, 0\].*negative"),
        ({"signal2": ARRAYS["signal"]}, GROUP, "signal2.*is real"),
        ({"signal2": ARRAYS["signal2"] / 9}, GROUP, "signal2.*not the variance"),
        ({"signal": ARRAYS["signal"] * np.nan}, GROUP, r"signal\[0, 0, 0\] is nan"),
        ({"signal": "text"}, GROUP, "no array of numbers called 'signal'"),
        ({}, [1, 2, 1], "count from 1, as in MATLAB, so subtract 1"),
        ({}, [0, 1], r"group must have shape \(3,\)"),
        ({}, [0, 1, 2], r"3 group\(s\), but signal has 2"),
    ],
)
def test_refusals(tmp_path, changes, group, message):
    scipy.io.savemat(path := tmp_path / "m.mat", ARRAYS | changes)
    with pytest.raises(ValueError, match=f"m.mat: .*{message}"):
        cf.load_moments(path, 200, group)


def test_a_wrong_file_or_budget(tmp_path, monkeypatch):
    scipy.io.savemat(path := tmp_path / "m.mat", {"signal_MR": 1.0})
    with pytest.raises(ValueError, match="under those names; it has 'signal_MR'"):
        cf.load_moments(path, 200, GROUP)
    with pytest.raises(ValueError, match="budget_mw must be a positive"):
        cf.load_moments(path, 0, GROUP)
    with pytest.raises(ValueError, match="absent.mat: No such file"):
        cf.load_moments(tmp_path / "absent.mat", 200, GROUP)
    with pytest.raises(ValueError, match="not a .mat or .npz"):
        cf.load_moments(__file__, 200, GROUP)
    scipy.io.savemat(path, ARRAYS)
    for what in ("numbers", "bytes"):
        monkeypatch.setitem(LIMITS, what, 20)
        with pytest.raises(ValueError, match=f"limit of 20 {what}; save only signal"):
            cf.load_moments(path, 200, GROUP)


@pytest.mark.parametrize("flags", [[], ["--variable", "signal2"]])
def test_the_command_line_names_the_function(saved, capsys, flags):
    assert main(["solve", str(saved(ARRAYS)), "--groups", "2,1", *flags]) == 2
    assert "cfbook.load_moments(path, budget_mw, group)" in capsys.readouterr().err


def test_gains_beside_moments_stay_readable(saved):
    gain = cf.small_network().gain
    path = saved(ARRAYS | {"beta": gain})
    with pytest.raises(ValueError, match="load_moments.*variable.*, from 'beta'$"):
        cf.load_network(path, [3, 2])
    assert (cf.load_network(path, [3, 2], variable="beta").gain == gain).all()
