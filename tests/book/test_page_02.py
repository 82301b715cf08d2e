"""What chapter 2 says, and its functions on networks that the page does not show."""

import numpy as np
import pytest
from pytest import approx

import cfbook as cf
from tests.book.reader import use_as_a_reader
from tests.networks import reader_network
from tests.pages import BOOK, executed, page

BLOCKS = 1000


@pytest.fixture(scope="module")
def ran():
    return executed("02")


def test_each_users_best_multiple_is_its_fraction_of_the_variance(ran):
    assert ran.best == approx([0.6, 0.3])
    assert ran.errors[:, 0] == approx([6, 3], abs=0.05)
    assert ran.errors.min(axis=1) == approx([2.4, 2.1], abs=0.05)


@pytest.mark.parametrize("tau_p", [1, 2, 7, 20])
def test_dft_pilots_are_orthonormal_and_spread_their_energy_evenly(tau_p):
    psi = page("02").dft_pilots(tau_p)
    assert np.allclose(psi @ psi.conj().T, np.eye(tau_p))
    assert np.allclose(np.abs(psi) ** 2, 1 / tau_p)
    assert np.allclose(psi, np.fft.fft(np.eye(tau_p), norm="ortho"))


def test_the_simulation_is_within_four_standard_errors_of_the_proposition(ran):
    power, net, h_hat, gamma = ran.power, ran.net, ran.h_hat, ran.gamma
    error, tolerance = ran.h - h_hat, 4 / np.sqrt(ran.blocks)
    assert power(ran.y) / ran.pilot_variance(net) == approx(1, abs=tolerance)
    assert power(ran.z) == approx(1, abs=tolerance)
    assert power(h_hat) / gamma == approx(1, abs=tolerance)
    assert power(error) / (net.gain - gamma) == approx(1, abs=tolerance)
    correlation = np.mean(error * h_hat.conj(), axis=0) / np.sqrt(power(error) * gamma)
    assert np.abs(correlation).max() < tolerance


def test_has_power_rejects_a_wrong_power_however_small_the_gains():
    samples = 1e-6 * cf.complex_normal(np.random.default_rng(0), (40_000, 2))
    assert page("02").has_power(samples, np.array([1e-12, 1e-12]))
    assert not page("02").has_power(samples, np.array([1e-12, 1.05e-12]))


def test_the_entry_that_is_worked_by_hand(ran):
    assert ran.net.radio.rho_p == ran.net.radio.rho_d
    assert 1 / ran.net.radio.pilot_length == 0.05
    assert ran.snr[0, :3] == approx([0.1, 12.6, 2.4], abs=0.05)
    assert ran.quality[0, 1] == approx(0.84, abs=0.005)
    assert (ran.quality @ ran.net.membership < 1).all()


def test_user_3_drowns_user_4_at_ap_4(ran):
    snr = ran.snr
    assert snr[2, 4] / snr[4, 4] == approx(1, abs=0.05)
    assert snr[4, 3] / snr[4, 4] == approx(9, abs=0.1)
    assert ran.quality[[2, 4], 4] == approx([0.99, 0.10], abs=0.005)


def test_users_0_and_2_win_one_ap_each_and_have_the_lowest_rates(ran):
    assert np.bincount(ran.snr[:, :3].argmax(axis=1)).tolist() == [1, 4, 1]
    assert set(cf.rates(ran.net, cf.equal_power(ran.net)).argsort()[:2]) == {0, 2}


@pytest.mark.parametrize("size", [1, 4, 16])
@pytest.mark.parametrize("milliwatts", [2, 20, 200, 2000])
def test_the_explorers_quality_is_the_packages(ran, size, milliwatts):
    (column,) = np.flatnonzero(np.isclose(ran.powers_mw, milliwatts))
    radio = cf.Radio(pilot_power_w=milliwatts / 1e3)
    group = cf.Network(np.full((1, size), ran.gain_at_200_m), [0] * size, radio)
    quality = ran.equal_quality[size - 1, column]
    assert cf.estimate_quality(group) == approx(quality)
    assert quality < 1 / size
    if (size, milliwatts) == (4, 200):
        assert quality > 0.95 / 4


def test_the_beam_of_ap_0_points_at_user_1(ran):
    h, arrives = ran.h[:, 0, :3], ran.arrives[:, 0, :3]
    longest = np.abs(h).argmax(axis=1)
    assert np.mean(longest == 1) > 0.8 and (longest[:3] == 1).all()
    assert np.abs(np.angle(h[:3].sum(axis=1) / h[:3, 1])).max() < np.pi / 6
    positive = np.mean(arrives.real > 0, axis=0)
    assert positive[1] > 0.95 and positive[0] < 0.55
    assert np.allclose(np.abs(arrives), np.abs(h), atol=0)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_zero_gain_causes_no_warning():
    net = cf.Network([[0, 1e-11], [1e-11, 1e-11]], [0, 0])
    use_as_a_reader(BOOK / "02-channel-estimation.ipynb", again=False, net=net)


def test_the_exercises(ran):
    assert cf.estimate_quality(ran.alone) == approx(1 / 2)
    assert cf.estimate_quality(ran.pair) == approx(1 / 3)
    assert (ran.separate > ran.shared).all()
    assert ran.products.mean() == approx(-np.sqrt(3.6 * 0.9), rel=0.02)


@pytest.fixture(params=range(8))
def pilots(request):
    """A network with shuffled users and its own pilot settings, and its h and y."""
    drop, rng = reader_network(request.param), np.random.default_rng(request.param)
    order = rng.permutation(drop.n_users)
    radio = cf.Radio(pilot_power_w=0.05, pilot_length=drop.n_groups + request.param % 3)
    net = cf.Network(drop.gain[:, order], drop.group[order], radio)
    h = np.sqrt(net.gain) * cf.complex_normal(rng, (BLOCKS, *net.gain.shape))
    return net, h, page("02").despread_pilots(net, h, rng)


def test_despreading_leaves_the_sum_of_one_group_and_unit_noise(pilots):
    net, h, y = pilots
    sums = [h[..., net.group == n].sum(axis=2) for n in range(net.n_groups)]
    energy = net.radio.rho_p * net.radio.pilot_length
    noise = y - np.sqrt(energy) * np.stack(sums, axis=2)
    power, tolerance = page("02").power, 6 / np.sqrt(BLOCKS)
    assert np.allclose(power(noise), 1, atol=tolerance)
    assert np.allclose(power(y) / page("02").pilot_variance(net), 1, atol=tolerance)


def test_shared_pilots_are_sent_as_shared():
    net, rng = cf.small_network().replace(pilot=[3, 3]), np.random.default_rng(0)
    h = np.sqrt(net.gain) * cf.complex_normal(rng, (10, *net.gain.shape))
    y = page("02").despread_pilots(net, h, rng)
    assert np.allclose(y[..., 0], y[..., 1])


def test_the_estimate_matches_cfbook_and_has_the_stated_error(pilots):
    net, h, y = pilots
    h_hat, gamma = page("02").mmse(net, y)
    assert np.allclose(h_hat / cf.mmse_estimate(net, y), 1)
    assert np.allclose(gamma / cf.estimate_variance(net), 1)
    error = page("02").power(h - h_hat)
    assert np.allclose(error / (net.gain - gamma), 1, atol=6 / np.sqrt(BLOCKS))
