"""Antennas, beams, shared pilots and serving sets, from the network to the proof."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime

import cfbook as cf
from cfbook.rate_models import ExactModel, pairs
from cfbook.solvers import METHODS
from tests.networks import BEAMS, WIDE_NAMES, reference_case, wide_network
from tests.solvers.test_solve import check_promises

BASE = cf.Network.random(5, [2, 1, 2, 1], 3, propagation=cf.Propagation(side_km=0.4))
SERVING = cf.strongest_aps(BASE, 2)
WIDER = [{"antennas": 2}, {"beam": "conjugate"}, {"pilot": [0, 1, 0, 2]}]


def unequal_shares(net):
    shares = np.random.default_rng(0).dirichlet(np.ones(net.n_groups), net.n_aps)
    return shares * net.serving


@pytest.mark.parametrize("name", WIDE_NAMES)
def test_reference_rates(name):
    net, case = reference_case(name)
    probe = cf.rates(net, case["probe_eta"])
    assert_allclose(probe, case["probe_rates"], rtol=1e-9)
    equal = cf.rates(net, cf.equal_power(net))
    assert_allclose(equal, case["equal_power_rates"], rtol=1e-9)
    # From the public Monte Carlo code aesrobl/CFmMIMO-MRSubgroup, commit f69addc.
    if outside := case.get("simulated_group_rates"):
        lowest = [probe[net.group == n].min() for n in range(net.n_groups)]
        assert_allclose(lowest, outside, atol=0.02, rtol=0)


@pytest.mark.parametrize("name", WIDE_NAMES)
@pytest.mark.parametrize("method", METHODS)
def test_reference_optima(name, method):
    net, case = reference_case(name)
    tol = 1e-7 if method == "newton" else 1e-3
    options = {"max_iterations": 100} if method == "apg-paper" else {}
    sol = cf.solve_quietly(net, method, tol=tol, **options)
    check_promises(net, sol, case["optimum"], tol)
    assert sol.converged or method == "apg-paper"
    assert sol.min_rate > min(case["equal_power_rates"])


def test_zero_forcing_agrees_with_an_outside_simulation():
    # From 12,000 blocks of the public code emilbjornson/cell-free-book, commit efe7d7f,
    # with its local MMSE precoder unregularised. It is good to about 0.5%.
    case = json.loads(Path(__file__).with_name("outside-zero-forcing.json").read_text())
    system = {key: case[key] for key in ("antennas", "beam", "pilot")}
    net = cf.Network(case["gain"], case["group"], cf.Radio(**case["radio"]), **system)
    probe = cf.rates(net, case["probe_eta"])
    assert_allclose(probe, case["simulated_rates"], rtol=0.01)
    assert cf.solve(net).min_rate == pytest.approx(case["simulated_optimum"], rel=0.005)


@pytest.mark.parametrize("seed", [*range(9, 34), 42, 179])
def test_varied_networks(seed):
    net = wide_network(seed)
    newton, apg = cf.solve(net, tol=1e-6), cf.solve(net, "apg")
    check_promises(net, newton, (apg.min_rate, apg.upper_bound), 1e-6)
    check_promises(net, apg, (newton.min_rate, newton.upper_bound), 1e-3)
    if net.gain.size <= 300:
        bisection = cf.solve(net, "bisection")
        check_promises(net, bisection, (newton.min_rate, newton.upper_bound), 1e-3)


@pytest.mark.parametrize("rounding", [1e-15, 3e-15, 7e-15])
def test_apg_proves_a_network_with_little_noise_however_it_is_rounded(rounding):
    net = wide_network(179)
    assert cf.solve(net.replace(gain=net.gain * (1 + rounding)), "apg").converged


@pytest.mark.parametrize("pilot", [None, [7, 1, 7, 7]])
@pytest.mark.parametrize("beam", BEAMS)
def test_simulation_agrees_with_each_beam(beam, pilot):
    net = BASE.replace(antennas=7, beam=beam, pilot=pilot, serving=SERVING)
    eta = unequal_shares(net)
    simulated = cf.simulate_terms(net, eta, 3000).rates
    limit = 4 * simulated.standard_error
    assert (np.abs(simulated.value - cf.rates(net, eta)) < limit).all()
    for other in set(BEAMS) - {beam}:
        wrong = cf.rates(net.replace(beam=other), eta)
        assert (np.abs(simulated.value - wrong) > limit).any()


@pytest.mark.parametrize("work", [0, 60, 10**9])
@pytest.mark.parametrize("pilot", [None, [2, 0, 2, 1, 0, 2]])
def test_rates_and_gradient_in_blocks_of_any_size(monkeypatch, work, pilot):
    monkeypatch.setattr(pairs, "BLOCK_WORK", work)
    group = np.array([3, 0, 5, 1, 0, 2, 4, 4, 3])
    net = cf.Network(cf.Network.random(4, [9]).gain, group, pilot=pilot, antennas=3)
    net = net.replace(beam="enhanced", serving=cf.strongest_aps(net, 3))
    mu, snr = np.sqrt(unequal_shares(net)), net.radio.rho_d * net.gain

    expected = []
    for k, n in enumerate(group):
        same = net.pilot == net.pilot[n]
        heard = 1 / 20 + snr[:, same[group]].sum(axis=1)
        known = snr[:, k] ** 2 / heard
        e = np.sqrt(2 * known) @ mu * same
        spread = snr[:, k] @ (mu**2).sum(axis=1) - known @ mu**2 @ same
        expected.append(np.log1p(e[n] ** 2 / (1 + spread + e @ e - e[n] ** 2)))
    assert_allclose(cf.rates(net, mu**2), expected, rtol=1e-10)

    form = cf.rate_model(net)
    numeric = approx_fprime(
        mu.ravel(), lambda x: cf.Smoothed(form, x.reshape(mu.shape), 3).value
    )
    assert_allclose(cf.Smoothed(form, mu, 3).gradient().ravel(), numeric, atol=1e-5)


def test_products_grow_with_the_users_and_not_with_users_times_groups():
    def entries(n_users):
        users = np.arange(n_users)
        sums = pairs.Pairs(users, users, (400, n_users, n_users), users)
        return sum(np.prod(block.shape) for block in sums._blocks)

    assert 0 < entries(1000) < 11 * entries(100)


@pytest.mark.parametrize("name", ["one-pilot", "serving-sets"])
def test_any_point_and_any_weights_give_a_valid_bound(name):
    net, case = reference_case(name)
    form, rng = cf.rate_model(net), np.random.default_rng(0)
    tight = cf.solve(net, tol=1e-7).certificate
    assert cf.single_user_bound(form) >= case["optimum"][0]
    for noise in np.geomspace(1e-7, 3, 30):
        point = tight.point + noise * rng.normal(size=tight.point.shape)
        weights = tight.weights + noise * rng.random(net.n_users)
        assert cf.certify(form, point, weights).upper_bound >= case["optimum"][0]


class Conjugate(cf.RateModel):
    def coefficients(self, net):
        snr = net.radio.rho_d * net.gain
        return np.sqrt(net.radio.rho_d * cf.estimate_variance(net)), snr, snr


class Inheriting(ExactModel):
    coefficients = Conjugate.coefficients


@pytest.mark.parametrize("changes", WIDER)
@pytest.mark.parametrize("model", ["paper", Conjugate, Inheriting])
def test_a_model_refuses_what_it_has_not_declared(model, changes):
    with pytest.raises(ValueError, match="model=.*Use model='exact'"):
        cf.solve(BASE.replace(**changes), model=model)


@pytest.mark.parametrize("method", ["newton", "apg", "bisection"])
def test_a_subclass_obeys_serving_sets_and_may_declare_more(method):
    class Declared(Conjugate):
        wider = True

    for model, pilot in ((Conjugate, None), (Declared, [0, 1, 0, 2])):
        net = BASE.replace(serving=SERVING, pilot=pilot)
        sol = cf.solve(net, method, model)
        assert sol.model == model.__name__ and not sol.eta[~SERVING].any()
        best = cf.solve(net.replace(beam="conjugate"), tol=1e-7)
        assert sol.min_rate == pytest.approx(best.min_rate, rel=1e-3)


def test_an_ap_that_serves_nobody_sends_nothing():
    serving = np.ones((5, 4), bool)
    serving[0], serving[1, :2] = False, False
    net = BASE.replace(serving=serving, pilot=[0, 0, 1, 1])
    assert cf.equal_power(net)[:3].tolist() == [[0] * 4, [0, 0, 0.5, 0.5], [0.25] * 4]
    without = cf.Network(net.gain[1:], net.group, serving=serving[1:], pilot=net.pilot)
    assert cf.solve(net).min_rate == pytest.approx(cf.solve(without).min_rate, 1e-3)
    for function in (cf.rates, cf.simulate_rates):
        with pytest.raises(ValueError, match=r"eta\[0, 0\].*serving"):
            function(net, np.full((5, 4), 0.25))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"antennas": 0}, "antennas must be an integer"),
        ({"antennas": 10**9}, "antennas must be at most"),
        ({"beam": "mmse"}, "beam must be one of"),
        ({"beam": "enhanced"}, "needs antennas=2 or more"),
        ({"beam": "zero-forcing", "antennas": 4}, "4 pilot.*needs antennas=5"),
        ({"pilot": [0, 1, 2, 20]}, r"pilot\[3\] is 20.*pilot_length"),
        ({"pilot": [0, 1, 2, 0.5]}, r"pilot\[3\] is 0.5"),
        ({"pilot": [0, 1]}, "pilot must list one pilot for each of the 4"),
        ({"pilot": "random"}, "pilot.*'greedy'"),
        ({"radio": cf.Radio(pilot_length=3)}, "4 groups.*pilot='greedy'"),
        ({"serving": SERVING.T}, r"serving must have shape \(5, 4\)"),
        ({"serving": 2 * SERVING}, "serving.*use True"),
        ({"serving": SERVING * [1, 0, 1, 1]}, "serving gives group 1 no AP.*user 2"),
        ({"antenas": 2}, "argument of replace.*'antenas'"),
    ],
)
def test_bad_options(changes, message):
    with pytest.raises(ValueError, match=message):
        BASE.replace(**changes)


def test_replace_keeps_what_was_given_and_redoes_what_was_a_rule():
    assert BASE.replace(group=range(6)).pilot.tolist() == [0, 1, 2, 3, 4, 5]
    assert BASE.replace(pilot=[1, 1, 0, 5]).replace(antennas=2).n_pilots == 3
    greedy = BASE.replace(pilot="greedy")
    assert greedy.replace(radio=cf.Radio(pilot_length=2)).n_pilots == 2
    with pytest.raises(ValueError, match="one pilot for each of the 6 groups"):
        BASE.replace(group=range(6), pilot=BASE.pilot)
    assert (greedy.ap_positions_km == BASE.ap_positions_km).all()


def test_newton_counts_the_columns_that_shared_pilots_add():
    net = cf.Network.random(3, [1] * 70, pilot=[0] * 70)
    with pytest.raises(ValueError, match="4000 columns.*need 4970.*'apg'"):
        cf.solve(net, "newton")
