"""Chapter 6's prose, and its own code on networks other than the one on its page."""

import cvxpy as cp
import numpy as np
import pytest

import cfbook as cf
from tests.networks import lopsided_network, reader_network, reference_case
from tests.pages import executed, page


@pytest.fixture(scope="module")
def run():
    return executed("06")


def needed(shortfall):
    """The iterations until the shortfall is below 0.1%, or 251 if it never is."""
    return np.sum(shortfall >= 1e-3)


def test_the_opening_examples_of_the_projection(run):
    nearest = page("06").project(run.points[:2])
    np.testing.assert_allclose(nearest, [[0.8, 0.6], [1, 0]])


def test_a_convex_solver_finds_the_same_projection(run):
    point = run.tried[:50]
    nearest = cp.Variable(point.shape, nonneg=True)
    distance = cp.Minimize(cp.sum_squares(nearest - point))
    cp.Problem(distance, [cp.norm(nearest, axis=1) <= 1]).solve(solver="SCS", eps=1e-9)
    np.testing.assert_allclose(run.nearest[:50], nearest.value, atol=1e-6)


def test_the_contours_are_those_of_the_softmin(run):
    rates = run.toy.rates(run.axis[None, [50, 40]])
    for sigma, values in run.contours.items():
        assert values[40, 50] == pytest.approx(cf.softmin(rates, sigma))


def test_only_momentum_reaches_the_star(run):
    misses = [np.linalg.norm(path[-1] - run.toy_peak) for path in run.climbs.values()]
    assert min(misses[:2]) > 0.15 and misses[2] < 0.02


def test_algorithm_1_climbs_as_the_package_does_and_stops_one_per_cent_short(run):
    packaged = cf.solve_quietly(run.net, "apg-paper", max_iterations=50).history
    np.testing.assert_allclose(run.reached[:50], packaged.min_rate[:50], rtol=1e-5)
    assert np.diff(run.objective).min() >= 0 and run.objective[-1] > run.optimum
    assert 0.005 < 1 - run.reached[-1] / run.optimum < 0.015


def test_a_larger_sigma_reaches_the_arc_later(run):
    powers = [np.sum(path**2, axis=(1, 2)) for path in run.toy_paths.values()]
    arrival = [np.argmax(power > 0.999) for power in powers]
    assert np.diff([0, *arrival]).min() > 0
    assert arrival[0] <= 5 and arrival[-1] > 100


def test_the_close_up_shows_a_small_sigma_missing_the_star(run):
    miss = {s: np.abs(p[-1] - run.toy_peak).max() for s, p in run.toy_paths.items()}
    half_side = page("06").figures.CLOSE_UP
    assert half_side / 4 < miss[3] < half_side and miss[1000] < half_side / 20
    assert run.toy.rates(run.toy_paths[3][-1]).min() < 0.45


def test_no_trial_passes_from_outside_and_the_first_four_are_off_the_plot(run):
    assert run.trials.max() < run.outside.value
    assert run.trials[:4].max() < 0.44 < run.trials[4:].min()


def test_a_search_also_fails_in_an_ordinary_run(run):
    history = cf.solve_quietly(run.net, "apg-paper", model="paper").history
    assert history.search_failed.any()


def test_restart_removes_the_waves(run):
    assert np.diff(run.by_restart[False]).min() < 0
    assert np.diff(run.by_restart[True]).min() >= 0


def test_the_curvatures_differ_a_hundredfold(run):
    assert run.beta.max() > 100 * run.beta.min()


def test_a_small_sigma_is_fast_and_a_large_one_accurate(run):
    small, large = run.by_sigma[10], run.by_sigma[1000]
    assert small[10] < large[10] and large[-1] < small[-1]


def test_all_tunings_need_about_60_iterations_and_algorithm_1_stays_short(run):
    assert len(run.drops) == 10
    assert 50 <= needed(run.tuned) <= 70 and 0.004 < run.paper[-1] < 0.03


@pytest.mark.parametrize(
    ("tuning", "least", "most"),
    [
        ("restart", 1.25, 1.8),
        ("grow_step", 0.9, 1.35),
        ("raise_sigma", 1.6, 2.2),
        ("reweight", 1.7, 2.6),
    ],
)
def test_how_many_more_iterations_without_a_tuning(run, tuning, least, most):
    assert least < needed(run.without[tuning]) / needed(run.tuned) < most


def test_a_common_step_size_stays_about_one_per_cent_short(run):
    assert 0.003 < run.without["scale_aps"][-1] < 0.03


def test_with_a_common_step_size_the_minimum_rate_swings(run):
    for drop in run.drops[:3]:
        result = cf.solve_quietly(
            drop, "apg", tol=1e-5, max_iterations=250, scale_aps=False
        )
        rates = result.history.min_rate
        assert np.min(rates / np.maximum.accumulate(rates)) < 0.97


def test_only_growing_steps_recover_from_a_sharp_bend(run):
    three, median = (run.drops[:3], run.optima[:3]), page("06").median_shortfall
    assert median(*three, sigma=1e5, grow_step=False)[-1] > 0.03
    assert median(*three, sigma=1e5, grow_step=True)[-1] < 1e-3


def test_offsets_make_the_rates_meet_at_the_optimum(run):
    assert run.end.rates == pytest.approx(run.toy.rates(run.toy_peak).min(), abs=5e-5)
    assert run.end.weights == pytest.approx([0.53, 0.47], abs=0.005)


def test_tuned_apg_agrees_with_the_package_on_the_pages_networks(run):
    for net in (run.net, run.drops[0]):
        mu, bound = page("06").tuned_apg(cf.rate_model(net))
        rate, packaged = cf.rates(net, mu**2).min(), cf.solve(net, "apg")
        assert rate == pytest.approx(packaged.min_rate, rel=1e-3)
        assert packaged.min_rate <= bound <= 1.001 * rate


def test_memory_is_proportional_to_m_and_k_and_grows_slowly_with_n(run):
    peaks, factors = np.array(run.costs)[:, :, 1], np.array(run.factors)
    # Each entry of an M x K array takes 8 bytes.
    arrays = peaks / (8 * 250 * 128 * np.c_[factors, factors, np.ones(len(factors))])
    assert arrays.min() > 2 and arrays.max() < 30
    aps, users, groups = peaks[-1] / peaks[0]
    assert 10 < aps < 20 and 10 < users < 20 and groups < 6


def test_weak_signals_defeat_only_the_fixed_sigma(run):
    assert run.fractions[0] < 0.1 and run.fractions[1] > 0.999
    etas = []
    cf.solve_quietly(run.faint, "apg-paper", max_iterations=200, callback=etas.append)
    assert etas[-1][4, 1] > 0.95


def test_the_gradient_is_zero_or_points_straight_out_where_the_method_stops(run):
    gradient = cf.Smoothed(run.model, run.stop, 10).gradient()
    nu, spare = (gradient * run.stop).sum(axis=1), (run.stop**2).sum(axis=1) < 0.99
    np.testing.assert_allclose(gradient, nu[:, None] * run.stop, atol=1e-4)
    assert nu[spare] == pytest.approx(0, abs=1e-4) and (nu[~spare] > 0).all()


@pytest.mark.parametrize("seed", range(12))
def test_project_agrees_with_the_package(seed):
    net = reader_network(seed)
    point = np.random.default_rng(seed).normal(0.4, 0.8, (net.n_aps, net.n_groups))
    np.testing.assert_allclose(page("06").project(point), cf.project(point))


@pytest.mark.parametrize("seed", [1, 3, 4, 7])
def test_stages_of_climb_remove_the_bias_of_a_small_sigma(seed):
    net = reader_network(seed)
    model, best = cf.rate_model(net), cf.solve(net, tol=1e-6).upper_bound
    mu, offset, reached = np.sqrt(cf.equal_power(net)), 0.0, []
    for _ in range(8):
        mu = page("06").climb(model, mu, 5 / best, 0.02 / best, 150, True, offset)[-1]
        end = cf.Smoothed(model, mu, 5 / best, offset)
        offset = offset + end.rates - end.value
        reached.append(end.min_rate)
    assert 0 <= best - reached[-1] < (best - reached[0]) / 5


@pytest.mark.parametrize("seed", range(12))
def test_algorithm_1_takes_the_steps_of_the_package(seed):
    net = reader_network(seed)
    model, etas = cf.rate_model(net), []
    cf.solve_quietly(net, "apg-paper", max_iterations=15, callback=etas.append)
    path = page("06").algorithm_1(model, np.sqrt(cf.equal_power(net)), len(etas) - 1)
    np.testing.assert_allclose(path**2, etas, atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_tuned_apg_proves_its_tolerance_with_a_true_bound(seed):
    net, name = reader_network(seed), "exact" if seed < 6 else "paper"
    mu, bound = page("06").tuned_apg(cf.rate_model(net, name))
    rate = cf.rates(net, mu**2, name).min()
    newton = cf.solve(net, model=name, tol=1e-6)
    assert rate <= newton.upper_bound
    assert newton.min_rate <= bound <= 1.001 * rate


@pytest.mark.parametrize("seed", range(12))
def test_tuned_apg_takes_the_steps_of_the_package(seed):
    """Thirty iterations include the ends of stages, so every rule is compared."""
    net = reader_network(seed)
    packaged = cf.solve_quietly(net, "apg", tol=1e-6, max_iterations=30)
    mu, _ = page("06").tuned_apg(cf.rate_model(net), 1e-6, packaged.iterations)
    np.testing.assert_allclose(mu**2, packaged.eta, atol=1e-6)


def test_tuned_apg_also_solves_shared_pilots_and_serving_sets():
    net = cf.Network.random(12, [2, 3, 2], 0, antennas=4, pilot=[0, 1, 0])
    net = net.replace(serving=cf.strongest_aps(net, 3))
    mu, bound = page("06").tuned_apg(cf.rate_model(net))
    assert cf.solve(net).min_rate <= bound <= 1.001 * cf.rates(net, mu**2).min()


@pytest.mark.parametrize(
    ("net", "tol", "iterations"),
    [
        (reference_case("stall-4")[0], 1e-6, 60),
        (lopsided_network(972), 1e-6, 80),
        (cf.Network.random(100, [10] * 4, 0), 1e-8, 175),
    ],
    ids=["sigma comes down", "a user loses its signal", "a long run"],
)
def test_tuned_apg_follows_the_package_through_the_rarer_rules(net, tol, iterations):
    packaged = cf.solve_quietly(net, "apg", tol=tol, max_iterations=iterations)
    assert packaged.iterations == iterations
    mu, _ = page("06").tuned_apg(cf.rate_model(net), tol, iterations)
    np.testing.assert_allclose(mu**2, packaged.eta, atol=1e-6)
