"""What chapter 3 says, and its functions on networks that the page does not show."""

import nbformat
import numpy as np
import pytest
from pytest import approx

import cfbook as cf
from tests.book.settings import draw_settings
from tests.networks import reader_network, reference_case
from tests.pages import BOOK, executed, page


@pytest.fixture(scope="module")
def ran():
    return executed("03")


def within_four_standard_errors(samples, formula):
    standard_error = samples.std(axis=0) / np.sqrt(len(samples))
    return np.all(np.abs(samples.mean(axis=0) - formula) < 4 * standard_error)


def test_the_mean_modulus_is_the_root_of_pi_over_4(ran):
    assert within_four_standard_errors(ran.beamed.ravel(), np.sqrt(np.pi / 4))


def test_each_simulated_moment_is_within_four_standard_errors(ran):
    net, eta, e_own, e_mr = ran.net, ran.eta, ran.e_own, ran.e_mr
    a = ran.signal_amplitude(net, eta)
    for samples, formula in [
        (e_own, a),
        (np.abs(e_own - a) ** 2, ran.uncertainty(net, eta)),
        (ran.from_others, ran.interference(net, eta)),
        (np.abs(ran.u_own - ran.multiple * ran.r) ** 2, np.exp(-ran.R)),
        (e_mr, ran.a_mr),
        (np.abs(e_mr - ran.a_mr) ** 2, ran.U_mr),
    ]:
        assert within_four_standard_errors(samples, formula)


def test_the_simulation_follows_exact_and_paper_misses_on_both_sides(ran):
    measured = cf.simulate_terms(ran.net, ran.eta, n_samples=50_000, seed=1).rates
    for simulated in (ran.R_simulated, measured.value):
        assert (np.abs(simulated - ran.R) < 4 * measured.standard_error).all()
        misses = (ran.R_paper - simulated) / measured.standard_error
        assert misses.max() > 10 and misses.min() < -10


def test_the_table_of_the_independent_simulation():
    net, stored = reference_case("one-antenna")
    assert (net.n_aps, net.n_users) == (8, 6)
    eta, outside = np.array(stored["probe_eta"]), stored["simulated_group_rates"]
    exact, paper = (
        np.array([rates[net.group == n].min() for n in range(net.n_groups)])
        for rates in (
            page("03").exact_rates(net, eta),
            page("03").paper_rates(net, eta),
        )
    )
    assert page("03").exact_rates(net, eta) == approx(stored["probe_rates"])
    assert np.abs(exact - outside).max() < 0.02 and np.abs(paper - outside).min() > 0.1

    cells = nbformat.read(BOOK / "03-achievable-rate.ipynb", 4).cells
    text = "".join(cell.source for cell in cells)
    rows = {"independent simulation": outside, '"exact"': exact, '"paper"': paper}
    for name, row in rows.items():
        assert f"| {name} | {' | '.join(f'{rate:.2f}' for rate in row)} |" in text


def test_with_two_aps_the_simulation_follows_exact(ran):
    for theta, (_, exact, simulated) in ran.by_share.items():
        assert simulated == approx(exact, abs=0.02)
        error = cf.simulate_terms(*ran.two_aps(10, theta)).rates.standard_error[0]
        assert abs(simulated - exact) < 4 * error


def test_the_curves_peak_on_opposite_sides_unless_the_links_are_equal(ran):
    for far_db in (0, 10):
        paper, exact = (ran.curves[far_db][name] for name in ("paper", "exact"))
        assert ran.thetas[np.argmax(paper)] < 0.5 < ran.thetas[np.argmax(exact)]
        assert np.interp(0.5, ran.thetas, np.subtract(paper, exact)) == approx(0)
    assert ran.curves[20]["paper"] == approx(ran.curves[20]["exact"])


def test_two_equal_links_give_user_4_unequal_b(ran):
    assert np.sqrt(np.pi / 4) == approx(0.89, abs=0.005)
    assert ran.b == approx(cf.rate_model(ran.net).b)
    assert ran.snr[[2, 4], 4] == approx([10, 10], abs=1)
    assert ran.b[[2, 4], 4] == approx([2.9, 0.9], abs=0.05)


def test_the_two_ways_to_be_hard_to_serve(ran):
    total, order = ran.b.sum(axis=0), ran.R_equal.argsort()
    assert set(order[:2]) == set(total.argsort()[:2]) == {0, 2}
    assert total[[0, 2, 3]] == approx([4, 4, 10], abs=0.5)
    assert order[2] == ran.snr.sum(axis=0).argmax() == 3
    from_best_ap = ran.b.max(axis=0) / total
    assert ran.b[4, 3] > 0.75 * total[3] and from_best_ap[[1, 4]].max() < 0.4
    assert set(ran.score.argsort()[:2]) == {0, 2}


def test_user_2_leans_on_one_ap_and_has_the_largest_multiplier(ran):
    assert ran.b[:, 2].max() > ran.b[:, 2].sum() / 2
    assert cf.solve(ran.net, method="newton").certificate.weights.argmax() == 2


def test_one_ap_alone_gives_a_score_just_below_pi_over_4_at_best():
    snr = 1e4
    b = cf.rate_model(cf.Network([[snr / cf.Radio().rho_d]], [0])).b.item()
    assert 0.999 * np.pi / 4 < b**2 / (1 + snr) < np.pi / 4


def test_in_large_groups_the_user_who_leans_most_on_one_ap_is_well_served():
    users_below = []
    for seed in range(20):
        net = cf.Network.random(50, [100, 100], seed)
        b, rates = cf.rate_model(net).b, cf.rates(net, cf.equal_power(net))
        leaning = (b.max(axis=0) / b.sum(axis=0)).argmax()
        users_below.append(np.mean(rates < rates[leaning]))
    assert np.median(users_below) > 0.8


def test_the_lowest_score_marks_the_worst_user_in_180_of_190_networks():
    marked = []
    for setting in draw_settings(200):
        net = setting.net.replace(antennas=1)
        if net.n_users > 1:
            b, snr = cf.rate_model(net).b, net.radio.rho_d * net.gain
            score = b.sum(axis=0) ** 2 / (1 + snr.sum(axis=0))
            marked.append(score.argmin() == cf.rates(net, cf.equal_power(net)).argmin())
    assert (sum(marked), len(marked)) == (180, 190)


@pytest.mark.parametrize("model", ["exact", "paper"])
def test_removing_user_4_helps_only_user_3(ran, model):
    after = cf.rates(ran.fewer, ran.shares, model)
    before = cf.rates(ran.small, ran.shares, model)
    assert after[:3] == approx(before[:3]) and after[3] > before[3]


@pytest.fixture(params=range(8))
def case(request):
    """A network with shuffled users, and unequal shares that leave power unused."""
    drop, rng = reader_network(request.param), np.random.default_rng(request.param)
    order = rng.permutation(drop.n_users)
    net = cf.Network(drop.gain[:, order], drop.group[order], cf.Radio(0.5, 0.1))
    return net, rng.dirichlet(np.ones(net.n_groups + 1), net.n_aps)[:, 1:], rng


def test_both_models_match_cfbook_in_shares_and_in_amplitudes(case):
    net, eta, _ = case
    own = page("03")
    for name, formula in (("exact", own.exact_rates), ("paper", own.paper_rates)):
        expected = cf.rates(net, eta, name)
        assert np.allclose(formula(net, eta) / expected, 1)
        rates = own.rates_from_amplitudes(cf.rate_model(net, name), np.sqrt(eta))
        assert np.allclose(rates / expected, 1)


def test_the_three_moments_match_the_pages_simulation(case):
    net, eta, rng = case
    own = page("03")
    h, z = own.draw_blocks(net, 3000, rng)
    assert np.allclose(np.mean(np.abs(z) ** 2, axis=0), 1, atol=6 / np.sqrt(len(z)))
    e = own.effective_channels(net, eta, h, z.conj() / np.abs(z))
    e_own = e[:, range(net.n_users), net.group]
    a = own.signal_amplitude(net, eta)
    own.compare("a", e_own, a)
    own.compare("U", np.abs(e_own - a) ** 2, own.uncertainty(net, eta))
    from_others = (np.abs(e) ** 2 * (1 - net.membership)).sum(axis=2)
    own.compare("I", from_others, own.interference(net, eta))


def test_the_difference_between_the_models(case):
    net, eta, _ = case
    own = page("03")
    signal = own.signal_amplitude(net, eta) ** 2
    c_exact = signal / np.expm1(own.exact_rates(net, eta))
    c_paper = signal / np.expm1(own.paper_rates(net, eta))
    excess = eta.sum(axis=1, keepdims=True) - net.n_groups * eta[:, net.group]
    difference = net.radio.rho_d * (net.gain * excess).sum(axis=0)
    assert np.allclose(c_exact - c_paper, difference)


def test_the_unequal_shares_fit_every_budget(case):
    net, _, _ = case
    eta = page("03").unequal_shares(net)
    assert eta.shape == (net.n_aps, net.n_groups)
    assert eta.min() > 0 and eta.sum(axis=1).max() < 1 + 1e-12


def test_compare_rejects_a_formula_that_is_wrong_for_one_user():
    samples = np.random.default_rng(0).exponential(size=(100_000, 3))
    page("03").compare("right", samples, np.ones(3))
    with pytest.raises(AssertionError):
        page("03").compare("wrong", samples, np.array([1, 1.03, 1]))
