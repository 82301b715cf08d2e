"""What chapter 12 says of its own experiments, and its code on other networks."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import integrate, linalg, stats

import cfbook as cf
from tests.networks import reader_network
from tests.pages import executed, page

on_each_shape = pytest.mark.parametrize("seed", range(6))
PLAIN = cf.Propagation(wrap_around=False)


def test_correlation_lowers_the_conjugate_optimum_and_mmse_raises_it_again():
    run = executed("12")
    independent = run.check["chapter 9's formula"][-1]
    rates = [independent, run.conjugate.min_rate, run.best.min_rate]
    assert rates == pytest.approx([1.4, 1.1, 1.4], abs=0.05)
    assert run.best.converged


def test_the_usual_bound_is_less_than_half_a_per_cent_higher():
    run = executed("12")
    links, eta = run.mmse_links, run.best.eta
    means = abs(np.einsum("mkn,mn->kn", links.mean, np.sqrt(eta))) ** 2
    total = 1 + np.einsum("mkn,mn->k", links.variance, eta) + means.sum(axis=1)
    usual = np.log(total / (total - means[range(links.n_users), links.group])).min()
    assert 1 - 1e-9 < usual / run.best.min_rate < 1.005


def test_the_mmse_beam_gives_up_signal_to_spare_the_others():
    run = executed("12")
    mmse, conjugate = (
        abs(v @ run.channels) ** 2 / np.sum(abs(v) ** 2)
        for v in (run.beam, run.channels[:, 0].conj())
    )
    assert mmse[0] < 0.8 * conjugate[0] and mmse[1:].max() < 0.01 * mmse[0]


def test_few_blocks_flatter_the_powers():
    run = executed("12")
    excess = (run.claimed - run.delivered).mean(axis=0)
    assert excess[0] > 0.2 and 0 < excess[-1] < excess[0] / 2
    assert run.claimed.mean(axis=0) == pytest.approx([run.optimum] * 4, abs=0.1)


def test_the_blocks_of_the_comparison_cost_local_mmse_about_a_fifth():
    run = executed("12")
    assert run.optimum - run.minimum_rates[0] == pytest.approx(0.2, abs=0.08)


def test_centralised_beams_give_more_and_leave_power_unspent():
    run = executed("12")
    (local, centralised), spent = run.minimum_rates, np.array(run.spent)
    assert centralised > local
    assert np.sum(spent[0] > 0.99) > 8 and np.sum(spent[1] > 0.99) == 1
    assert np.median(spent[1]) < 0.2


def test_most_of_the_gain_of_centralising_is_lost_in_every_other_row():
    results = executed("12").results
    local, centralised = results.pop("nothing").mean(axis=0)
    assert centralised > 1.5 * local
    for rates in results.values():
        assert np.diff(rates).mean() < (centralised - local) / 2
    assert np.diff(results["2 mW at each AP"]).mean() < -0.1


def test_with_few_antennas_it_is_not_the_noise_that_stops_centralising():
    few, many = (page("12").study(range(3), M=M, L=1, watts=20) for M in (8, 32))
    assert np.diff(few).mean() < 0.2 and np.diff(many).mean() > 1


def test_a_small_spread_hurts_local_unicast_and_helps_centralised_multicast():
    gains = {size: x[0] - x[-1] for size, x in executed("12").by_spread.items()}
    assert gains[1][0] < -0.2 and abs(gains[1][1]) < 0.4
    for local, centralised in (gains[3], gains[6]):
        assert centralised > max(0.7, local)


def test_with_groups_the_lead_of_centralising_is_gone_at_the_widest_spread():
    for size in (3, 6):
        local, centralised = executed("12").by_spread[size][-1]
        assert centralised - local < 0.2


def test_a_small_spread_lets_the_aps_separate_a_group():
    def estimated_share(spread):
        net, corr = page("12").drop(0, size=3, spread_deg=spread)
        h, estimate, _ = page("12").draw_blocks(net, corr, 50, np.random.default_rng(0))
        return np.mean(np.var(estimate, axis=(0, 2)) / np.var(h, axis=(0, 2)))

    assert estimated_share(2) > estimated_share(40) + 0.2


def test_only_users_in_different_directions_pass_the_ceiling():
    apart, together = executed("12").ceiling.values()
    assert apart[2] > 2 * apart[1] > 4 * apart[0] > 4 and max(together) < 1.05


# The page's functions on other networks.


def sharing(seed, **changes):
    """A reader's network with two pilots and unequal pilot powers."""
    net, rng = reader_network(seed), np.random.default_rng(seed)
    pilot, share = np.arange(net.n_groups) % 2, rng.uniform(0.1, 1, net.n_users)
    return net.replace(antennas=2, pilot=pilot, pilot_share=share, **changes), rng


def blocks_of(seed, count):
    net, rng = sharing(seed)
    corr = page("12").correlation(net, PLAIN, 10)
    return net, corr, *page("12").draw_blocks(net, corr, count, rng)


def outer_mean(x, y):
    """(M, K, L, L) the mean of x y^H for each link."""
    return x.transpose(1, 3, 2, 0) @ y.conj().transpose(1, 3, 0, 2) / len(x)


@pytest.mark.parametrize("spread", [2, 15, 40])
def test_correlation_is_the_integral_over_the_angles(spread):
    net = page("12").one_ap([130], 4, 1)
    found = page("12").correlation(net, PLAIN, spread)[0, 0, :, 0]
    theta = np.linspace(-240, 240, 4001)
    phases = np.exp(1j * np.pi * np.outer(range(4), np.sin(np.radians(130 + theta))))
    expected = integrate.trapezoid(phases * stats.norm.pdf(theta, 0, spread), theta)
    assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("area", [cf.Propagation(), cf.Propagation(0.3), PLAIN])
def test_a_signal_comes_from_the_nearest_copy_of_its_user(area):
    net = cf.Network.random(9, [7], propagation=area, antennas=2)
    steps = [-area.side_km, 0, area.side_km] if area.wrap_around else [0]
    shifts = np.add.outer(steps, np.multiply(1j, steps)).reshape(-1, 1, 1)
    copies = (net.user_positions_km - net.ap_positions_km[:, None]) @ [1, 1j] + shifts
    nearest = np.take_along_axis(copies, abs(copies).argmin(axis=0)[None], 0)[0]
    expected = np.exp(1j * np.pi * nearest.imag / abs(nearest))
    assert page("12").correlation(net, area, 0)[..., 1, 0] == pytest.approx(expected)


def test_correlation_refuses_a_network_without_positions():
    with pytest.raises(AssertionError, match="needs positions"):
        page("12").correlation(cf.Network([[1e-11]], [0]), PLAIN, 10)


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_channels_have_their_covariance_and_errors_are_orthogonal(seed):
    net, corr, h, estimate, error = blocks_of(seed, 2000)
    gain, miss = net.gain[..., None, None], h - estimate
    assert abs(outer_mean(h, h) / gain - corr).max() < 0.1
    assert abs(outer_mean(miss, estimate) / gain).max() < 0.06
    measured = outer_mean(miss, miss).sum(axis=1)
    assert (abs(measured - error) < 0.1 * error[:, :1, :1].real).all()


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
@pytest.mark.parametrize("beam", ["conjugate", "normalised"])
def test_independent_fading_gives_the_closed_forms(seed, beam):
    net, rng = sharing(seed, beam=beam)
    net = net.replace(serving=cf.strongest_aps(net, 3))
    h, estimate, _ = page("12").draw_blocks(net, np.eye(2), 4000, rng)
    v = estimate.conj() @ net.membership
    if beam == "normalised":
        v /= np.linalg.norm(v, axis=2, keepdims=True)
    links = page("12").link_moments(net, h, v)
    found, expected = (cf.rates(x, cf.equal_power(x)) for x in (links, net))
    assert found == pytest.approx(expected, rel=0.06, abs=0.01)


def test_a_link_without_gain_has_no_moments():
    net = cf.Network([[1e-11, 0], [1e-12, 1e-11]], [0, 1], antennas=2)
    links = page("12").local_mmse(net, np.eye(2), 50, np.random.default_rng(0))
    assert not links.mean[0, :, 1].any() and cf.solve(links).converged


@on_each_shape
def test_mmse_beams_solve_their_least_squares_problem(seed):
    net, _, _, estimate, error = blocks_of(seed, 1)
    M, L, K = estimate.shape[1:]
    roots = np.linalg.cholesky(error + np.eye(L) / net.radio.rho_d).mT

    def least_squares(aps):
        known = estimate[0, aps].reshape(-1, K).T
        rows = np.vstack([known, linalg.block_diag(*roots[aps])])
        targets = np.vstack([net.membership, np.zeros((L * len(aps), net.n_groups))])
        return np.linalg.lstsq(rows, targets)[0].reshape(len(aps), L, -1)

    local = page("12").mmse_beams(net, estimate, error)[0]
    assert np.allclose(local, [least_squares([m])[0] for m in range(M)])
    together = page("12").centralised_beams(net, estimate, error)[0]
    assert np.allclose(together, least_squares(range(M)))


def test_centralised_beams_refuse_serving_sets():
    net, _, _, estimate, error = blocks_of(1, 1)
    net = net.replace(serving=cf.strongest_aps(net, 1))
    with pytest.raises(AssertionError, match="every AP"):
        page("12").centralised_beams(net, estimate, error)


def whole_channel_rates(net, h, sent):
    """The rates from the summed effective channels, with no use of independence."""
    e = np.sqrt(net.radio.rho_d) * np.einsum("bmlk,bmln->bkn", h, sent)
    signal = e.mean(axis=0).real[range(net.n_users), net.group] ** 2
    return np.log1p(signal / (1 + np.mean(abs(e) ** 2, axis=0).sum(axis=1) - signal))


@pytest.mark.parametrize("centralised", [False, True])
def test_link_moments_give_the_rate_of_local_beams_only(centralised):
    net, rng = cf.small_network().replace(group=range(5)), np.random.default_rng(0)
    h, estimate, error = page("12").draw_blocks(net, np.eye(1), 4000, rng)
    form = page("12").centralised_beams if centralised else page("12").mmse_beams
    v = form(net, estimate, error)
    load = np.mean(abs(v) ** 2, axis=(0, 2))
    scale = 1 / load.sum(axis=1).max()
    claimed = cf.rates(page("12").link_moments(net, h, v), scale * load)
    miss = abs(claimed - whole_channel_rates(net, h, np.sqrt(scale) * v)).max()
    assert miss > 0.2 if centralised else miss < 0.03


@on_each_shape
def test_the_fixed_point_is_cvxpys_optimum_and_is_delivered(seed):
    net, _, h, estimate, error = blocks_of(seed, 100)
    v = page("12").centralised_beams(net, estimate, error)
    signal, unwanted, load = page("12").centralised_moments(net, h, v)
    power, sinr = page("12").centralised_powers(signal, unwanted, load, net.group)

    sent = np.sqrt(power) * v
    assert np.sum(abs(sent) ** 2, axis=(2, 3)).mean(axis=0).max() == pytest.approx(1)
    assert whole_channel_rates(net, h, sent).min() == pytest.approx(np.log1p(sinr))

    # A geometric program, in the logarithms of the powers and of the SINR.
    x, t = cp.Variable(net.n_groups), cp.Variable()
    limits = [cp.log_sum_exp(x + np.log(row)) <= 0 for row in load]
    for k, n in enumerate(net.group):
        heard = cp.log_sum_exp(cp.hstack([np.zeros(1), x + np.log(unwanted[k])]))
        limits.append(t + heard <= x[n] + np.log(signal[k, n]))
    optimum = np.exp(cp.Problem(cp.Maximize(t), limits).solve(solver="CLARABEL"))
    assert sinr * (1 - 1e-5) <= optimum <= sinr * 1.00101


def test_the_loop_says_when_it_has_no_proof():
    """Two users who hear only each other, far above the noise, make it alternate."""
    signal, unwanted = np.diag([1e12, 4e12]), 1e12 * (1 - np.eye(2))
    with pytest.raises(RuntimeError, match="did not meet"):
        page("12").centralised_powers(signal, unwanted, np.eye(2), np.arange(2))


@on_each_shape
def test_no_powers_beat_the_best_groups_sinr_at_a_full_budget(seed):
    """Exercise 12.3, between every two of 200 random sets of powers."""
    net, _, h, estimate, error = blocks_of(seed, 20)
    v = page("12").centralised_beams(net, estimate, error)
    signal, unwanted, load = page("12").centralised_moments(net, h, v)
    powers = np.random.default_rng(seed).lognormal(size=(net.n_groups, 200))
    powers /= np.max(load @ powers, axis=0)
    sinr = signal @ powers / (1 + unwanted @ powers)
    worst = np.array([sinr[net.group == n].min(axis=0) for n in range(net.n_groups)])
    assert worst.min(axis=0).max() <= (1 + 1e-9) * worst.max(axis=0).min()
