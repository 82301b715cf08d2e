"""Rule 2: implausible gains are named, ordinary ones are not, and advice helps."""

import json
import re
import shlex

import numpy as np
import pytest

import cfbook as cf
from cfbook.cli import main
from tests.files.said import refused, warned

pytestmark = pytest.mark.filterwarnings("error::cfbook.FileWarning")

NET = cf.Network.random(8, [3, 2], seed=1)
DB = cf.to_db(NET.gain).round(1)
GAIN, NOISE = cf.from_db(DB), NET.radio.noise_power_w
RATE = cf.solve(NET.replace(gain=GAIN)).min_rate


@pytest.fixture
def path(tmp_path):
    return tmp_path / "g.csv"


def save(path, values, form="%.10g", header=""):
    np.savetxt(path, values, form, ",", header=header, comments="")
    return path


def test_the_books_own_networks_give_no_warning(path):
    forms = [("db", "%.0f"), ("db", "%.1f"), ("linear", "%.0e"), ("linear", "%.3e")]
    for seed in range(200):
        rng = np.random.default_rng(seed)
        M, N, size = rng.choice([1, 2, 3, 6, 30]), *rng.choice([1, 2, 4], 2)
        area = cf.Propagation(
            side_km=rng.choice([0.2, 1, 2]),
            shadowing_db=rng.choice([0, 9]),
            decorrelation_km=rng.choice([None, 0.1]),
        )
        crowd = rng.choice([None, 0.005, 0.05])
        net = cf.Network.random(
            M, [size] * N, seed, propagation=area, cluster_radius_km=crowd
        )
        unit, form = forms[seed % 4]
        save(path, cf.to_db(net.gain) if unit == "db" else net.gain, form)
        assert cf.load_network(path, [size] * N, unit=unit).n_aps == M


def test_a_crowd_beside_an_ap_is_no_coordinate(path):
    ceiling = np.full(5, cf.Propagation().path_gain_db(0))
    assert cf.load_network(save(path, [*DB, ceiling]), [5], unit="db").n_aps == 9


@pytest.mark.parametrize(
    ("unit", "values", "extra", "reason"),
    [
        ("db", DB, [-3, -1, -2, -7, -4], "far from the rest"),
        ("db", DB, [-999, -998, -990, -900, -950], "far from the rest"),
        ("loss-db", -DB, [3, 1, 2, 7, 4], "far from the rest"),
        ("db", DB, -98.61 - np.arange(5) / 100, "nearly constant"),
        ("db", DB, [-70.6] * 5, "nearly constant"),
        ("db", DB, DB.mean(axis=0).round(1), "equal to the mean"),
        ("db", DB, DB.mean(axis=0).round(), "equal to the mean"),
        ("db", DB, cf.to_db(GAIN.mean(axis=0)), "equal to the mean"),
        ("linear", GAIN, GAIN.mean(axis=0), "equal to the mean"),
        ("linear", GAIN, GAIN.sum(axis=0), "equal to the mean or the sum"),
    ],
)
def test_a_line_that_is_not_gains_is_named(path, unit, values, extra, reason):
    table = np.array([*values, extra])
    with warned(f"^line 9: {reason}.*delete it$"):
        cf.load_drops(save(path, table), [5], unit=unit)
    with warned(f"^column 8: {reason}.*--skip-columns 8$"):
        cf.load_drops(save(path, table.T), [5], unit=unit, transpose=True)
    net = cf.load_network(path, [5], unit=unit, transpose=True, skip_columns=[8])
    np.testing.assert_allclose(net.gain, GAIN)
    np.save(stack := path.with_suffix(".npy"), [table, table])
    with warned(f"^AP 8: {reason}"):
        cf.load_drops(stack, [5], unit=unit)


def test_a_mean_among_other_rows(path):
    mean = DB.mean(axis=0)
    for line, rows in {9: [*DB, mean, DB.max(axis=0)], 1: [mean, *DB]}.items():
        with warned(f"^line {line}: equal to the mean"):
            cf.load_drops(save(path, rows, "%.2f"), [5], unit="db")


def test_three_equal_values_are_not_yet_a_coordinate(path):
    rows = [*DB[:, :3], [-98.611, -98.612, -98.613]]
    assert cf.load_network(save(path, rows), [3], unit="db").n_aps == 9


def test_the_weakest_value_is_no_floor_beside_true_zeros(path):
    stack = np.array([np.maximum(GAIN, 2e-14)] * 2)
    np.save(path := path.with_suffix(".npy"), stack)
    with warned("the weakest value.*--missing=2e-14"):
        cf.load_drops(path, [5])
    stack[:, 0, 0] = 0
    np.save(path, stack)
    assert (cf.load_drops(path, [5])[1].gain == stack[1]).all()


def test_one_drop_in_another_unit_is_named(path):
    np.save(path := path.with_suffix(".npy"), [GAIN, GAIN * 1e8])
    with warned("in drop 1, .*SNR"):
        cf.load_drops(path, [5])


ROOMS = np.c_[DB, [3, 1, 2, 7, 4, 9, 5, 6]]
SITES = np.c_[[*"aabbc"], [*"NSNSN"], DB.T]
LINKS = [[f"u{k}", f"a{m}", DB[m, k]] for m, k in np.ndindex(DB.shape)]
FLAGS = r"(?:use|add|as in) ((?:--[\w=,.-]*\w(?: (?!--)[\w,.-]*\w)? ?)+)"


@pytest.mark.parametrize(
    ("values", "flags", "right"),
    [
        (DB, "", "--unit db"),
        (GAIN, "--unit db", "--unit linear"),
        (-DB, "--unit db", "--unit loss-db"),
        (-DB, "", "--unit loss-db"),
        (DB, "--unit loss-db", "--unit db"),
        (GAIN / NOISE, "", "--noise-power-w 1"),
        (GAIN / NOISE / 1000, "", "--pilot-power-w 200"),
        (cf.to_db(GAIN / NOISE / 1000), "--unit db", "--pilot-power-w 200"),
        (ROOMS, "--unit db", "--skip-columns 5"),
        (np.c_[DB.T, [45.1, 46.2, 41.3, 47, 42]], "--unit db --transpose", "columns 8"),
        (np.c_[GAIN, 1.7e9 + np.arange(8)], "", "--skip-columns 5"),
        (np.r_[DB, [[100] * 5]], "--unit db", "--missing=100"),
        (SITES, "--unit db", "--transpose"),
        (LINKS, "--unit db", "--long 1,0,2"),
    ],
)
def test_all_advice_helps_and_some_gives_the_true_rate(
    path, capsys, values, flags, right
):
    def run(more=""):
        command = shlex.split(f"--groups 3,2 --json {flags} {more}")
        status = main(["solve", str(path), *command])
        out, err = capsys.readouterr()
        return status, out, [s for s in err.splitlines() if s.startswith("cfbook:")]

    save(path, values, "%s")
    rates = {}
    for advice in {*re.findall(FLAGS, "\n".join(run()[2]))}:
        status, out, complaints = run(advice)
        assert status == 0 and not complaints, advice
        rates[advice] = json.loads(out)["min_rate"]
    (rate,) = (rate for advice, rate in rates.items() if advice.endswith(right))
    assert rate == pytest.approx(RATE, rel=2e-3)


def test_gains_that_were_not_divided_by_the_noise(path):
    with warned("SNR of -1.*omit --noise-power-w$"):
        cf.load_drops(save(path, GAIN), [5], radio=cf.Radio(noise_power_w=1))


def test_an_extra_column_is_not_blamed_on_the_axes(path):
    with pytest.warns(cf.FileWarning), refused("up to 5$"):
        cf.load_drops(save(path, ROOMS[:5]), [5], unit="db")
