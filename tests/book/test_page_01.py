"""What chapter 1 says, and its functions on networks that the page does not show."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import cfbook as cf
from tests.networks import reader_network
from tests.pages import executed, page

STREAM_MBPS = 5


@pytest.fixture(scope="module")
def ran():
    return executed("01")


def test_the_opening_link_has_the_packages_noise_and_gain(ran):
    assert ran.noise_w / cf.Radio().noise_power_w == approx(1)
    assert cf.Propagation().path_gain_db(0.1) == approx(cf.to_db(ran.zeta), abs=0.05)


def test_a_tenth_of_the_power_nearly_triples_the_lower_rate(ran):
    assert ran.thetas[ran.both_rates.min(axis=0).argmax()] == approx(0.1)
    assert ran.two_link_rates(1) == approx([3.93, 0.65], abs=0.005)
    assert ran.two_link_rates(0.1) == approx([1.79, 1.79], abs=0.005)
    assert np.expm1(ran.two_link_rates(0.1)) == approx([5, 5])


def test_no_pair_of_powers_beats_the_two_link_example():
    first, second = np.mgrid[0:201, 0:201] / 200
    sinr = np.minimum(100 * first / (1 + second), 10 * second / (1 + 10 * first))
    assert page("01").two_link_rates(0.1) == approx(np.log1p(sinr.max()))


@pytest.mark.parametrize("setting", [(1900, 15, 1.65), (1500, 40, 1), (2000, 5, 3)])
def test_the_printed_path_loss_is_the_packages(setting):
    carrier_mhz, ap_height_m, user_height_m = setting
    log_f = np.log10(carrier_mhz)
    PL_0 = 46.3 + 33.9 * log_f - 13.82 * np.log10(ap_height_m)
    PL_0 += -(1.1 * log_f - 0.7) * user_height_m + 1.56 * log_f - 0.8
    d = np.geomspace(0.003, 0.7, 200)
    far = -PL_0 - 35 * np.log10(d)
    middle = -PL_0 - 15 * np.log10(0.05) - 20 * np.log10(d)
    near = -PL_0 - 15 * np.log10(0.05) - 20 * np.log10(0.01)
    area = cf.Propagation(
        carrier_mhz=carrier_mhz, ap_height_m=ap_height_m, user_height_m=user_height_m
    )
    printed = np.select([d > 0.05, d > 0.01], [far, middle], near)
    assert area.path_gain_db(d) == approx(printed)


def test_the_loss_at_1_km_and_the_noise_at_200_m(ran):
    assert abs(ran.PL_0 - 140.7) < 0.05
    assert np.interp(0.2, ran.distance_km, ran.typical_db) < -cf.to_db(cf.Radio().rho_d)


def test_the_small_networks_grid_reads_as_described(ran):
    snr = ran.snr
    assert np.unravel_index(snr.argmax(), snr.shape) == (4, 3)
    assert snr[4, 3] > 0.9 * snr[:, 3].sum()
    offsets = ran.net.ap_positions_km - ran.net.user_positions_km[4]
    length = np.linalg.norm(offsets, axis=1)
    assert length[3] > length[5] and snr[3, 4] > snr[5, 4]
    assert np.sum(snr[:, 4] > snr[:, 4].max() / 1.5) == 4
    assert all(snr[4, ran.net.group == n].max() > 10 for n in (0, 1))


def test_user_1_is_weakest_from_ap_4_but_best_served_at_the_optimum(ran):
    assert ran.snr[4, :3].argmin() == 1
    assert cf.solve(ran.net).rates.argmax() == 1


def test_doubling_the_aps_gains_5_db_when_they_are_few_and_3_db_when_many():
    def rise_db(n_aps, n_users, drops):
        nets = (cf.Network.random(2 * n_aps, [n_users], seed) for seed in range(drops))
        gains = np.array([net.gain for net in nets])
        # The first M APs of a drop are themselves a drop with M APs.
        before, after = gains[:, :n_aps].max(axis=1), gains.max(axis=1)
        return cf.to_db(np.median(after) / np.median(before))

    few, many = rise_db(5, 200, drops=300), rise_db(160, 50, drops=80)
    assert few == approx(35 * np.log10(2**0.5), abs=0.27)
    assert many == approx(20 * np.log10(2**0.5), abs=0.4)


def test_two_waves_add_or_cancel_within_8_cm(ran):
    assert np.abs(1 + ran.echoes) == approx([1.8, 1.3, 0.2], abs=0.03)
    wavelength_m = 299_792_458 / (1e6 * cf.Propagation().carrier_mhz)
    assert wavelength_m / 2 == approx(0.08, abs=0.005)


def test_a_block_is_a_millisecond_of_a_hundredth_of_the_band():
    seconds = cf.radio.COHERENCE_LENGTH / (cf.radio.BANDWIDTH_HZ / 100)
    assert seconds == approx(1e-3)
    assert 100 / 3.6 * seconds < 0.03


def test_the_pages_fading_is_rayleigh_and_prefers_no_phase(ran):
    g = ran.g
    for x in (0.1, 1.0):
        p = 1 - np.exp(-x)
        assert abs(np.mean(abs(g) ** 2 <= x) - p) < 4 * np.sqrt(p * (1 - p) / g.size)
    assert abs(np.mean(g / np.abs(g))) < 4 / np.sqrt(g.size)


def test_a_nat_is_26_mbps_or_five_streams():
    assert cf.net_mbps(1) == approx(26, abs=0.05)
    assert cf.net_mbps(1) // STREAM_MBPS == 5


def test_with_shadowing_the_mast_fails_half_the_time_and_the_aps_do_not(ran):
    mast, equal, optimised = ran.mbps[9].T
    assert 0.4 <= np.mean(mast < STREAM_MBPS) <= 0.6
    assert optimised.min() > STREAM_MBPS
    assert np.median(optimised) / np.median(equal) == approx(2, abs=0.15)


def test_without_shadowing_the_mast_wins(ran):
    mast, _, optimised = np.median(ran.mbps[0], axis=0)
    assert mast > optimised


def test_groups_of_100_get_less_than_1_mbps_because_they_share_a_pilot():
    for seed in range(3):
        drop = cf.Network.random(50, [100, 100], seed)
        assert cf.net_mbps(cf.solve(drop).upper_bound) < 1
        # The links are good enough: this is equal power with a quality of 1.
        snr = drop.radio.rho_d * drop.gain
        b = np.sqrt(np.pi / 4 * snr)
        sinr = b.sum(axis=0) ** 2 / (2 * (1 + snr.sum(axis=0)) - (b**2).sum(axis=0))
        assert cf.net_mbps(np.log1p(sinr.min())) > STREAM_MBPS


def test_the_mast_has_the_aps_power_and_antennas_and_4_db_from_its_height():
    drop = cf.Network.random(50, [10, 10], seed=0)
    mast = page("01").one_mast(drop, 0, np.random.default_rng(0))
    assert (mast.n_aps, mast.antennas) == (1, 50)
    assert mast.radio.downlink_power_w == approx(10)
    distance_km = np.linalg.norm(drop.user_positions_km - 0.5, axis=1)
    extra_db = cf.to_db(mast.gain[0]) - cf.Propagation().path_gain_db(distance_km)
    assert extra_db == approx(4, abs=0.2)


def test_the_mast_needs_the_lowered_pilots():
    rng = np.random.default_rng(0)
    drops = [cf.Network.random(50, [10, 10], seed) for seed in range(15)]
    masts = [page("01").one_mast(drop, 9, rng) for drop in drops]
    lowest = [cf.solve(mast.replace(pilot_share=None)).min_rate for mast in masts]
    assert cf.net_mbps(np.median(lowest)) < 0.1


def test_the_exercises(ran):
    snr = cf.from_db(cf.Propagation().path_gain_db(ran.reach_km)) * ran.watts
    assert snr / ran.noise_w == approx([1, 1])
    assert ran.medians[1] > ran.medians[10] > ran.medians[100]
    assert abs(ran.mean - ran.expected) < 4 * ran.standard_error


@pytest.mark.parametrize("seed", range(8))
def test_channels_are_rayleigh_with_the_power_of_each_link(seed):
    net, blocks = reader_network(seed), 400
    h = page("01").draw_channels(net, blocks, np.random.default_rng(seed))
    assert h.shape == (blocks, net.n_aps, net.n_users)
    fading = np.abs(h) ** 2 / net.gain
    assert np.allclose(fading.mean(axis=0), 1, atol=6 / np.sqrt(blocks))
    assert stats.kstest(fading.ravel()[:5000], "expon").pvalue > 1e-6
    phase = np.angle(h).ravel()[:5000]
    assert stats.kstest(phase, stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_stream_rates_are_the_inverse_of_the_time_for_one_nat(seed):
    net = reader_network(seed)
    snr = net.radio.rho_d * net.gain[0]
    times = [1 / np.log(1 + value) for value in snr]
    unicast, multicast = page("01").stream_rates(snr)
    assert np.allclose([unicast * sum(times), multicast * max(times)], 1)
    assert multicast > unicast
