"""Chapter 10: what its prose says, its rules of thumb, and its code elsewhere."""

import numpy as np
import pytest

import cfbook as cf
from tests.book.settings import draw_settings
from tests.networks import reader_network
from tests.pages import executed, page

BEAMS = ["normalised", "conjugate", "enhanced", "zero-forcing"]
on_many_networks = pytest.mark.parametrize("seed", range(12))


# The prose


def test_the_two_users_sinr_grows_with_the_antennas_only_on_separate_pilots():
    L, apart, shared = np.array(executed("10").opening, dtype=float).T
    assert apart / L == pytest.approx(apart[0])
    assert 0.99 < shared[-1] == shared.max() < 1


@pytest.mark.parametrize("beam", BEAMS)
def test_every_beam_has_the_same_ceiling(beam):
    small, eta = executed("10").small, executed("10").eta
    sums = np.sqrt(cf.estimate_variance(small)[:, 1]) @ np.sqrt(eta)
    rate = cf.rates(small.replace(beam=beam, antennas=100_000), eta)[1]
    assert np.expm1(rate) == pytest.approx((sums[0] / sums[2]) ** 2, rel=1e-3)


def test_power_control_lifts_the_ceiling_of_equal_power():
    chapter = executed("10")
    assert (chapter.equal[1024] < np.log1p(1 / 3)).all()
    assert round(chapter.equal[1024].mean(), 2) == round(np.log1p(1 / 3), 2) == 0.29
    assert 6 < chapter.shared[1024].mean() < 7


def test_the_last_step_in_antennas_adds_less_with_shared_pilots():
    apart, shared = executed("10").apart, executed("10").shared
    assert round(np.mean(apart[1024] - apart[256]), 2) == 1.39
    assert np.mean(shared[1024] - shared[256]) == pytest.approx(1, abs=0.1)


def test_greedy_pilots_win_on_the_pages_drops():
    assert np.mean(executed("10").greedy - executed("10").random) > 0.2


def net_rates(audience, block_length):
    return {
        key[2]: (1 - key[2] / block_length) * rate.value
        for key, rate in executed("10").by_length.items()
        if key[:2] == audience
    }


def best_length(audience, block_length):
    rates = net_rates(audience, block_length)
    return max(rates, key=rates.get)


def test_in_a_block_of_200_only_sixty_users_gain_clearly_by_sharing():
    twenty, sixty = net_rates((20, 1), 200), net_rates((60, 1), 200)
    assert min(twenty[10], twenty[14], twenty[20]) > 0.96 * max(twenty.values())
    assert min(sixty[20], sixty[30]) > 1.1 * sixty[60]
    assert best_length((60, 1), 200) in (20, 30)


def test_sixty_users_gain_by_halving_pilots_that_take_a_tenth_of_the_block():
    sixty = net_rates((60, 1), 600)
    assert round(sixty[30] / sixty[60], 2) == 1.01


def test_longer_blocks_move_only_the_unicast_peaks():
    assert best_length((20, 1), 70) < best_length((20, 1), 1000)
    assert best_length((60, 1), 70) < best_length((60, 1), 1000)
    assert best_length((20, 5), 70) == best_length((20, 5), 1000) == 20


def test_groups_of_five_lose_far_more_rate_by_sharing():
    unicast, fives = (net_rates((20, size), np.inf) for size in (1, 5))
    assert unicast[10] / unicast[20] > 0.9 and fives[10] / fives[20] < 0.7


def test_more_pilots_lower_the_rate_of_zero_forcing_only():
    change = executed("10").change
    assert change["zero-forcing"].high < 0 < change["normalised"].low


# The rules of thumb


def wins(one, other, handicap=1):
    """Whether one's optimum is proved to exceed `handicap` times the other's."""
    for tol in (0.1, 1e-5):  # most comparisons are clear long before the optimum
        first, second = cf.solve(one, tol=tol), cf.solve(other, tol=tol)
        if first.min_rate > handicap * second.upper_bound:
            return True
        if first.upper_bound < handicap * second.min_rate:
            break
    return False


def test_greedy_pilots_beat_random_ones_if_four_or_more_are_shared():
    rng, held = np.random.default_rng(0), []
    for net, _ in draw_settings(600, shared_pilots=True):
        if net.n_groups > net.radio.pilot_length >= 4:
            drawn = rng.integers(net.radio.pilot_length, size=net.n_groups)
            held.append(wins(net, net.replace(pilot=drawn)))
    assert (sum(held), len(held)) == (83, 88)


def test_with_two_or_three_pilots_greedy_is_no_rule():
    rng, held = np.random.default_rng(0), []
    for net, _ in draw_settings(600, shared_pilots=True):
        if net.radio.pilot_length in (2, 3) and net.n_groups > net.radio.pilot_length:
            drawn = rng.integers(net.radio.pilot_length, size=net.n_groups)
            held.append(wins(net, net.replace(pilot=drawn)))
    assert len(held) > 30 and np.mean(held) < 0.9


def test_halving_the_pilots_does_not_pay_if_they_take_a_tenth_of_the_block():
    held = []
    for net, block in draw_settings(300):
        N, half = net.n_groups, (net.n_groups + 1) // 2
        if 2 <= N <= block / 10:
            own, shared = (page("10").with_pilots(net, count) for count in (N, half))
            held.append(wins(own, shared, (block - half) / (block - N)))
    assert (sum(held), len(held)) == (184, 185)


# The code, on other networks


def sharing(seed):
    """A reader's network on two pilots drawn at random, and unequal shares."""
    net, rng = reader_network(seed), np.random.default_rng(seed)
    pilot = rng.integers(2, size=net.n_groups)
    if seed % 2:
        net = net.replace(pilot_share=np.geomspace(0.01, 1, net.n_users))
    net = page("10").with_pilots(net, 2, pilot)
    net = net.replace(antennas=3 + seed % 5, beam=BEAMS[seed // 3])
    return net, rng.dirichlet(np.ones(net.n_groups + 1), net.n_aps)[:, 1:]


@on_many_networks
def test_rates_are_the_packages(seed):
    net, eta = sharing(seed)
    assert page("10").shared_pilot_rates(net, eta) == pytest.approx(cf.rates(net, eta))


@on_many_networks
def test_means_match_a_simulation(seed):
    net, eta = sharing(seed)
    mean, variance = page("10").effective_moments(net, eta)
    e = cf.effective_channels(net, eta, 200, np.random.default_rng(seed))
    assert (np.abs(e.mean(axis=0) - mean) < 5 * np.sqrt(variance / 200)).all()


@on_many_networks
def test_phi_changes_sign_at_the_packages_bound(seed):
    net, eta = sharing(seed)
    point = np.sqrt(eta), np.random.default_rng(seed).random(net.n_users)
    t = np.sqrt(np.expm1(cf.certify(cf.rate_model(net), *point).upper_bound))
    below, above = (page("10").phi(net, *point, t * x) for x in (1 - 1e-6, 1 + 1e-6))
    assert above < 0 < below
