"""What "Your own network" says about its files, its streams and its drops."""

import numpy as np
import pytest

import cfbook as cf
from tests.pages import executed

pytestmark = pytest.mark.filterwarnings("error::cfbook.FileWarning")


@pytest.fixture(scope="module")
def shown():
    return executed("your-network")


def test_the_first_file_is_the_books_small_network(shown):
    small = cf.to_db(cf.small_network().gain)
    np.testing.assert_allclose(cf.to_db(shown.net.gain), small, atol=0.06)


@pytest.mark.parametrize(
    "mistake", ["watts", "amplitudes", "dBm", "square", "second table", "rooms"]
)
def test_each_silent_mistake_gives_other_gains_and_no_warning(shown, tmp_path, mistake):
    gain, options = shown.net.gain, {}
    if mistake == "dBm":
        options = {"unit": "db"}
    elif mistake == "rooms":
        gain, options = gain / cf.noise_power(), {"radio": cf.Radio(noise_power_w=1)}
    rows = {
        "watts": shown.received_w,
        "amplitudes": np.sqrt(gain),
        "dBm": cf.to_db(gain) + 20,
        "square": gain[:5].T,
        "second table": [*gain, [], *(2 * gain[:4])],
        "rooms": [*gain, [12, 3, 41, 7, 25]],
    }[mistake]
    path = tmp_path / "g.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    assert not np.array_equal(cf.load_network(path, [3, 2], **options).gain, gain)


def test_one_common_rate_is_too_low_for_video_and_far_too_high_for_audio(shown):
    audio, sd, _ = shown.needs_mbps
    bound = cf.solve(shown.streams, budget=shown.budget).upper_bound
    assert 5 * audio < shown.common <= cf.net_mbps(bound) < sd


def test_every_user_gets_twice_the_sinr_of_its_stream_within_the_budgets(shown):
    net, eta = shown.streams, shown.fit.eta
    assert net.group_sizes == [20, 10, 10] and net.pilot.tolist() == [0, 0, 1]
    assert np.mean(shown.budget == 0.5) == 0.25
    assert (eta.sum(axis=1) <= shown.budget + 1e-9).all()
    needed = np.expm1(shown.needs_mbps / cf.net_mbps(1.0))[net.group]
    assert (np.expm1(cf.rates(net, eta)) >= 2 * needed).all()


def test_the_proof_that_the_upgrade_is_impossible_can_be_rechecked(shown):
    proof, model = shown.upgrade.certificate, cf.rate_model(shown.streams)
    problem = {"budget": shown.budget, "targets": shown.higher}
    assert cf.certify(model, proof.point, proof.weights, **problem).factor_bound < 1


def test_the_drops_come_back_from_the_matlab_file(shown):
    nets = [cf.Network(gain, [0] * 5 + [1] * 5) for gain in shown.beta]
    equal = [cf.rates(net, cf.equal_power(net)).min() for net in nets]
    np.testing.assert_allclose(shown.equal, equal, rtol=1e-12)
    assert (np.sort(shown.best) > np.sort(shown.equal)).all()
