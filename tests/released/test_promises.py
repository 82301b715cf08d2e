"""Programs written for each release keep working, and its files keep their form."""

import contextlib
import csv
import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfbook as cf
from cfbook import experiments as ex
from tests.released import program, program_0_2_0, program_0_3_0

HERE = Path(__file__).parent
RELEASES = {
    "0.1.0": json.loads((HERE / "0.1.0.json").read_bytes()),
    "0.2.0": json.loads((HERE / "0.2.0" / "results.json").read_bytes()),
    "0.3.0": json.loads((HERE / "0.3.0" / "results.json").read_bytes()),
}
FIRST = RELEASES["0.1.0"]


def each(part):
    pairs = [(release, key) for release in RELEASES for key in RELEASES[release][part]]
    return pytest.mark.parametrize(("release", "key"), pairs)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("programs")


@pytest.fixture(scope="module")
def now(folder):
    """What each release's program gives today."""
    small, network = ex.Scenario(6, 2, 2), ex.Scenario.network
    with contextlib.chdir(folder):
        first = program.run()
        # Only the form of these files is compared, so small networks will do.
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(ex.Scenario, "network", lambda _, *at: network(small, *at))
            first |= program.stored()
        second, third = program_0_2_0.run(), program_0_3_0.run()
        return {"0.1.0": first, "0.2.0": second, "0.3.0": third}


@each("numbers")
def test_gains_rates_and_simulations_keep_their_numbers(now, release, key):
    old = RELEASES[release]["numbers"][key]
    assert_allclose(now[release]["numbers"][key], old, rtol=1e-9)


@pytest.mark.parametrize("release", RELEASES)
def test_optima_stay_within_tol(now, release):
    old = RELEASES[release]["optima"]
    assert now[release]["optima"] == pytest.approx(old, rel=1e-3)


def check_report(new, old):
    for key, value in old.items():
        assert type(new[key]) is type(value) and np.shape(new[key]) == np.shape(value)
    for key in ("model", "method", "rate_unit", "converged"):
        assert new[key] == old[key]
    assert new["min_rate"] == pytest.approx(old["min_rate"], rel=1e-3)
    key = "equal_power_min_rate"
    assert new[key] == pytest.approx(old[key], rel=1e-9)


@each("solved")
def test_files_and_flags_give_the_same_report(now, release, key):
    check_report(now[release]["solved"][key], RELEASES[release]["solved"][key])


@pytest.mark.usefixtures("now")
def test_the_outputs_of_drop_all_keep_their_form_and_their_meaning(folder):
    def read(place):
        reports = (place / "drops.jsonl").read_text("utf-8").splitlines()
        rows = csv.reader((place / "powers.csv").read_text("utf-8").splitlines())
        return [json.loads(line) for line in reports], list(rows)

    (new, new_rows), (old, old_rows) = read(folder), read(HERE / "0.2.0")
    assert new_rows[0][:4] == old_rows[0]
    assert [(r[0], r[3]) for r in new_rows] == [(r[0], r[3]) for r in old_rows]
    for drop, gain in enumerate(np.load(folder / "drops.npy")):
        check_report(new[drop], old[drop])
        net = cf.Network(gain, [0, 0, 0, 1, 1, 1])
        for reports, rows in ((new, new_rows), (old, old_rows)):
            eta = [list(map(float, row[1:3])) for row in rows if row[3] == str(drop)]
            assert reports[drop]["drop"] == drop
            assert_allclose(cf.rates(net, eta), reports[drop]["rates"], rtol=1e-9)


def test_outputs_keep_their_columns_and_keys(now):
    for name, columns in FIRST["columns"].items():
        assert now["0.1.0"]["columns"][name][: len(columns)] == columns
    for name, keys in FIRST["keys"].items():
        assert set(keys) <= set(now["0.1.0"]["keys"][name])


@pytest.mark.parametrize("release", RELEASES)
def test_documented_names_keep_their_arguments_and_defaults(release):
    then = RELEASES[release]["signatures"]
    for name, new in program.signatures(then).items():
        if name == "cfbook.load_network":  # it hands most of its keywords on
            new += program.signatures(["cfbook.load_drops"])["cfbook.load_drops"]
        for i, old in enumerate(then[name]):
            if name.startswith("cfbook.solve") and old[::2] == ["method", "'newton'"]:
                old = [*old[:2], "other"]  # None, which gives small networks Newton
            choices = [new[i]] if old[1] == "POSITIONAL_OR_KEYWORD" else new
            assert any(p[:2] == old[:2] and old[2] in (None, p[2]) for p in choices), (
                name
            )
        required = {p[0] for p in new if p[2] is None and not p[1].startswith("VAR")}
        assert required <= {p[0] for p in then[name]}, name


def test_a_network_pickled_by_0_1_0_opens_whole():
    net = pickle.loads((HERE / "network-0.1.0.pickle").read_bytes())
    assert_allclose(cf.rates(net, program.ETA), FIRST["numbers"]["rates"][0], rtol=1e-9)
    assert_allclose(
        net.replace(antennas=2).ap_positions_km, program.NET.ap_positions_km
    )
    assert not net.gain.flags.writeable


def test_networks_pickled_by_0_2_0_open_whole():
    net, greedy = pickle.loads((HERE / "0.2.0" / "networks.pickle").read_bytes())
    rates = RELEASES["0.2.0"]["numbers"]["rates"][-1]
    assert_allclose(cf.rates(net, program_0_2_0.ETA), rates, rtol=1e-9)
    assert_allclose(net.user_positions_km, program_0_2_0.NET.user_positions_km)
    assert (net.pilot_share == 1).all() and not net.serving.flags.writeable
    # What was given is kept, and what was left to a rule is worked out again.
    assert (net.replace(antennas=9).serving == net.serving).all()
    fewer = greedy.replace(gain=net.gain[:, :3], group=range(3), user_positions_km=None)
    assert (fewer.n_pilots, fewer.serving.shape) == (2, (7, 3))


def test_what_0_3_0_pickled_opens_whole():
    net, links, *solutions = pickle.loads((HERE / "0.3.0/stored.pickle").read_bytes())
    numbers = RELEASES["0.3.0"]["numbers"]
    assert_allclose(cf.rates(net, program_0_3_0.ETA), numbers["rates"], rtol=1e-9)
    assert_allclose(net.replace(antennas=3).pilot_share, program_0_3_0.NET.pilot_share)
    at_equal_power = cf.rates(links, cf.equal_power(links))
    assert_allclose(at_equal_power, numbers["rates of moments"], rtol=1e-9)
    assert not links.mean.flags.writeable
    for problem, sol in zip((net, links), solutions, strict=True):
        assert sol.converged and sol.iterations > 0 and sol.method in repr(sol)
        assert_allclose(cf.rates(problem, sol.eta), sol.rates, rtol=1e-9)
        proof = sol.certificate
        again = cf.certify(cf.rate_model(problem), proof.point, proof.weights)
        assert again.upper_bound == pytest.approx(sol.upper_bound, rel=1e-9)
        assert again.factor_bound == pytest.approx(proof.factor_bound, rel=1e-9)


def test_dataclasses_replace_may_change_the_aps_and_the_groups():
    gain, radio = program.NET.gain[:4], program.RADIO
    changes = {"gain": gain, "group": range(6), "ap_positions_km": None}
    changed = dataclasses.replace(program.NET, **changes)
    eta = cf.equal_power(changed)
    assert_allclose(
        cf.rates(changed, eta), cf.rates(cf.Network(gain, range(6), radio), eta)
    )
