"""What chapter 11 says of its own drops, and its code on other networks."""

import numpy as np
import pytest
from scipy.optimize import minimize

import cfbook as cf
from cfbook.experiments import confidence_interval
from tests.networks import reader_network
from tests.pages import executed, page

each_seed = pytest.mark.parametrize("seed", range(6))
each_audience = pytest.mark.parametrize("spread", ["crowds", "uniform"])


def best_split(spread, tau_c):
    """The number of subgroups with the highest mean net rate at full pilot power."""
    run = executed("11")
    full = run.net_rate(run.rates[spread][0], run.TAU_P, tau_c)
    return run.SPLITS[full.mean(axis=0).argmax()]


# The text


def test_unicast_has_the_best_minimum_rate_but_twenty_subgroups_the_best_net_rate():
    run = executed("11")
    paid = {N: run.net_rate(rate, N) for N, rate in run.opening.items()}
    assert max(run.opening, key=run.opening.get) == 100
    assert 2 * paid[1] < paid[100] < paid[20]


def test_the_symmetric_net_rates_peak_at_1_10_and_20_subgroups():
    run = executed("11")
    peaks = run.net_rate(run.gross, run.DIVISORS).argmax(axis=1)
    assert [run.DIVISORS[i] for i in peaks] == [1, 10, 20]
    assert run.gross[:, -1] == pytest.approx(run.gross[0, 0], rel=0.01)


def test_the_strongest_viewers_lower_their_pilots_by_tens_of_decibels():
    net = executed("11").example
    total_db, share_db = cf.to_db(net.gain.sum(axis=0)), cf.to_db(net.pilot_share)
    assert np.corrcoef(total_db, share_db)[0, 1] < -0.5 and share_db.min() < -20


def test_a_longer_multicast_pilot_helps_only_with_control_and_ten_symbols_are_best():
    run = executed("11")
    loud, quiet = np.mean([run.loud, run.quiet], axis=1)
    assert loud.max() < 1.02 * loud[0] and (quiet > 10 * loud).all()
    assert run.LENGTHS[quiet.argmax()] == 10 and quiet.max() > 1.1 * quiet[0]


def test_at_full_power_crowds_want_20_subgroups_and_uniform_users_50():
    assert (best_split("crowds", 200), best_split("uniform", 200)) == (20, 50)


@each_audience
def test_a_longer_block_moves_the_peak_to_more_subgroups(spread):
    assert best_split(spread, 120) <= best_split(spread, 200) < best_split(spread, 1000)


@each_audience
def test_controlled_multicast_beats_every_split_at_full_power(spread):
    full, controlled = executed("11").paid[spread]
    for of_split in full.T:
        assert confidence_interval(controlled[:, 0] - of_split, np.mean).low > 0


@each_audience
def test_multicast_beats_unicast_only_by_saving_pilot_symbols(spread):
    before_pilots = executed("11").rates[spread][1].mean(axis=0)
    assert before_pilots[0] < before_pilots[-1]


@each_audience
def test_with_control_the_net_rate_is_flat_up_to_twenty_subgroups(spread):
    mean = executed("11").paid[spread][1].mean(axis=0)
    assert mean.max() < 1.01 * mean[0]
    assert mean[:3].min() > 0.97 * mean[0] and mean[3] > 0.93 * mean[0]


def test_in_long_blocks_unicast_is_as_good_for_uniform_users():
    run = executed("11")
    mean = run.net_rate(run.rates["uniform"][1], run.TAU_P, 1000).mean(axis=0)
    assert mean[-1] == pytest.approx(mean[0], rel=0.1)


@each_audience
def test_crowds_need_a_range_of_20_db_and_uniform_users_30(spread):
    run = executed("11")
    ideal, within_30_db, within_20_db = run.faulty[spread].mean(axis=0)[:3]
    assert within_30_db > 0.9 * ideal
    assert (within_20_db > 0.9 * ideal) == (spread == "crowds")
    assert round(cf.to_db(1000 * run.viewers.radio.pilot_power_w) + 40) == 63
    assert all(
        cf.to_db(nets[0].pilot_share.min()) > -63 for nets in run.handsets[spread]
    )


@each_audience
def test_multicast_loses_its_lead_at_errors_of_1_to_3_db(spread):
    run = executed("11")
    by_1_db, by_3_db, by_9_db = run.faulty[spread].mean(axis=0)[3:]
    rival = run.paid[spread][0].mean(axis=0).max()
    assert by_9_db < by_3_db < rival < 1.1 * by_1_db


@each_audience
def test_sharing_pilots_beats_subgroups_only_for_uniform_users(spread):
    """Exercise 11.2."""
    run = executed("11")
    unicast = run.split(run.drops[spread][0], 100)
    sharing = unicast.replace(radio=cf.Radio(pilot_length=50), pilot="greedy")
    subgroups = run.rates[spread][0, 0, run.SPLITS.index(50)]
    assert (run.optima([sharing])[0] > subgroups) == (spread == "uniform")


def test_optimal_data_powers_leave_nothing_to_correct_in_several_groups():
    rates = cf.solve(cf.Network.random(50, [5] * 4, antennas=4)).rates
    assert np.median(rates) < 1.01 * rates.min()


# The code and the derivations


@each_seed
def test_a_split_has_one_pilot_symbol_for_each_subgroup(seed):
    net = reader_network(seed)
    net = net.replace(pilot=[0] * net.n_groups, serving=cf.strongest_aps(net, 1))
    N = 1 + seed % net.n_users
    split = page("11").split(net, N)
    assert split.n_groups == split.n_pilots == split.radio.pilot_length == N
    assert split.serving.all()
    assert page("11").split(net, N, N + 9).radio.pilot_length == N + 9
    mbps = 20 * page("11").net_rate(1.0, N) / np.log(2)
    assert mbps == pytest.approx(cf.net_mbps(1.0, pilot_length=N))


@each_seed
@pytest.mark.parametrize("beam", ["normalised", "conjugate", "enhanced"])
def test_any_subgroups_imitate_multicast(seed, beam):
    net = reader_network(seed).replace(antennas=2 + seed % 3, beam=beam)
    net = net.replace(radio=cf.Radio(pilot_length=net.n_groups))
    whole = page("11").split(net, 1)
    eta_all = np.random.default_rng(seed).random((net.n_aps, 1))
    Psi = 1 + net.n_groups * net.radio.rho_p * net.gain @ net.membership
    eta = eta_all * Psi / Psi.sum(axis=1, keepdims=True)
    assert cf.rates(net, eta) == pytest.approx(cf.rates(whole, eta_all), rel=1e-9)


@each_seed
def test_the_symmetric_formula_is_the_proved_optimum(seed):
    net = reader_network(seed)
    gain = np.tile(net.gain.max(axis=0), (net.n_aps, 1))
    net = net.replace(gain=gain, antennas=1 + seed % 5, beam="conjugate")
    rate, eta = page("11").symmetric_optimum(net)
    assert cf.rates(net, [eta] * net.n_aps).min() == pytest.approx(rate)
    assert rate == pytest.approx(page("11").optima([net])[0], rel=1e-3)


@each_seed
def test_without_noise_each_user_costs_its_gain_over_the_weakest(seed):
    rng, group = np.random.default_rng(seed), np.arange(7) % 3
    zeta = cf.from_db(rng.uniform(60, 80, 7)) / cf.Radio().rho_d
    net = cf.Network([zeta] * 3, group, antennas=4, beam="conjugate")
    cost = sum(zeta[k] / zeta[group == group[k]].min() for k in range(7))
    sinr = np.expm1(page("11").optima([net])[0])
    assert sinr == pytest.approx(3 * 4 / cost, rel=3e-3)


@each_seed
@pytest.mark.parametrize(
    "beam", ["normalised", "conjugate", "enhanced", "zero-forcing"]
)
def test_pilot_control_keeps_its_limits(seed, beam):
    net, lowest = reader_network(seed).replace(antennas=5, beam=beam), seed % 2 / 10
    shares = page("11").control_pilots(net, lowest).pilot_share
    assert shares.min() >= lowest
    for n in range(net.n_groups):
        assert shares[net.group == n].max() == 1


def test_pilot_control_takes_an_ap_that_hears_nobody():
    net = cf.small_network()
    deaf = net.replace(gain=net.gain * (np.arange(6) > 0)[:, None])
    without = cf.Network(net.gain[1:], net.group)
    expected = page("11").control_pilots(without).pilot_share
    assert page("11").control_pilots(deaf).pilot_share == pytest.approx(expected)


@each_seed
def test_pilot_control_finds_the_best_shares_of_a_symmetric_network(seed):
    """They make all pilots arrive equally strong, if the noise is small."""
    rng = np.random.default_rng(seed)
    zeta = cf.from_db(rng.uniform(30, 60, 2 + seed)) / cf.Radio().rho_d
    net = cf.Network([zeta] * 3, [0] * len(zeta), antennas=4, beam="conjugate")
    shares = page("11").control_pilots(net).pilot_share
    assert shares == pytest.approx(zeta.min() / zeta, rel=1e-2)


@pytest.mark.parametrize("seed", range(2))
def test_with_several_groups_pilot_control_gains_what_a_joint_search_does(seed):
    net = cf.Network.random(5, [3, 2], seed, antennas=4)
    start = cf.solve(net)

    def unpack(x):
        """The logarithms of the pilot shares, the amplitudes, and a common rate."""
        return net.replace(pilot_share=np.exp(x[:5])), x[5:-1].reshape(5, 2), x[-1]

    def margins(x):
        tuned, mu, rate = unpack(x)
        return np.r_[cf.rate_model(tuned).rates(mu) - rate, 1 - (mu**2).sum(axis=1)]

    search = minimize(
        lambda x: -x[-1],
        np.r_[np.zeros(5), np.sqrt(start.eta).ravel(), start.min_rate],
        method="SLSQP",
        bounds=[(-12, 0)] * 5 + [(0, 1)] * 10 + [(0, None)],
        constraints={"type": "ineq", "fun": margins},
    )
    joint = cf.solve(unpack(search.x)[0]).min_rate
    ours = cf.solve(page("11").control_pilots(net)).min_rate
    assert ours - start.min_rate > 0.8 * (joint - start.min_rate) > 0.01 * ours


@each_seed
def test_long_unicast_pilots_imitate_multicast_at_any_pilot_shares(seed):
    """Exercise 11.4."""
    net, rng = reader_network(seed), np.random.default_rng(seed)
    q, K = 10 ** rng.uniform(-2, 0, net.n_users), net.n_users
    whole = page("11").split(net, 1, 3).replace(pilot_share=q)
    alone = page("11").split(whole, K, 3 * K)
    Psi = 1 + 3 * K * net.radio.rho_p * q * net.gain
    eta_all = rng.random((net.n_aps, 1))
    eta = eta_all * Psi / Psi.sum(axis=1, keepdims=True)
    assert cf.rates(alone, eta) == pytest.approx(cf.rates(whole, eta_all), rel=1e-9)
    assert (cf.rates(alone.replace(pilot_share=None), eta) > cf.rates(alone, eta)).all()
