"""The functions and the algorithm box of "Newton's method in full"."""

import numpy as np
import pytest

import cfbook as cf
from tests.book.reader import use_as_a_reader
from tests.networks import reader_network, varied_network
from tests.pages import BOOK, executed, page


def assert_solves(net, name="exact"):
    model = cf.rate_model(net, name)
    mu, _, rows = page("newton").newton(model)
    solution = cf.solve(net, model=name, tol=1e-7)
    assert (rows[:, 1] <= solution.upper_bound).all()
    assert (rows[:, 2] >= solution.min_rate).all()
    assert cf.rates(net, mu**2, name).min() * (1 + 1e-4) >= rows[-1, 2]


@pytest.mark.parametrize("name", ["exact", "paper"])
@pytest.mark.parametrize("seed", range(12))
def test_the_loop_proves_the_packages_optimum(seed, name):
    assert_solves(reader_network(seed), name)


@pytest.mark.parametrize("seed", [94, 143])
def test_the_loop_solves_networks_that_need_its_limit_on_the_step(seed):
    assert_solves(varied_network(seed))


@pytest.mark.parametrize("options", [{"max_iterations": 2}, {"tol": 0}])
def test_the_loop_warns_when_it_has_not_proved_its_gap(options):
    net = reader_network(1)
    with pytest.warns(cf.ConvergenceWarning, match="not proved"):
        *_, rows = page("newton").newton(cf.rate_model(net), **options)
    solution = cf.solve(net, tol=1e-8)
    assert rows[-1, 1] <= solution.upper_bound and solution.min_rate <= rows[-1, 2]


def test_the_page_refuses_shared_pilots():
    net = reader_network(1).replace(pilot=[0, 0])
    with pytest.raises(ValueError, match="shared pilots"):
        use_as_a_reader(BOOK / "newton.ipynb", net=net)


def test_the_loop_proves_its_gap_in_more_steps_than_the_package():
    run = executed("newton")
    _, reached, proved = run.rows[-1]
    assert proved <= reached * (1 + 1e-4)
    assert len(run.rows) > cf.solve(run.net, "newton", tol=1e-4).iterations


def test_three_methods_close_the_gap_and_algorithm_1_stops_near_two_per_cent():
    gaps = executed("newton").gaps
    assert max(gaps[method][-1] for method in ("newton", "bisection", "apg")) <= 1e-4
    assert 0.01 < gaps["apg-paper"][-1] < 0.03


def test_newton_and_bisection_take_about_ten_iterations_and_apg_many_more():
    steps = {method: len(gap) for method, gap in executed("newton").gaps.items()}
    assert max(steps["newton"], steps["bisection"]) <= 15
    assert steps["apg"] > 2 * steps["newton"]


@pytest.mark.parametrize("seed", range(12))
def test_the_reduced_step_is_the_full_step(seed):
    net, rng = reader_network(seed), np.random.default_rng(seed)
    lam_nu, xi = rng.uniform(0.1, 1, (2, net.n_users + net.n_aps))
    mu = rng.random((net.n_aps, net.n_groups)) / 2
    state = cf.rate_model(net), mu, 0.3, lam_nu, xi, 0.01
    d_mu, d_t, d_lam_nu, _ = page("newton").newton_step(*state)
    full = d_mu, d_t, d_lam_nu[: net.n_users]
    for ours, theirs in zip(page("newton").reduced_step(*state), full, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-9)


def algorithm_box(model, iterations):
    """Steps 1 to 9 as the page words them. Yields each iterate and its bound."""
    appendix, net, K = page("newton"), model.net, model.net.n_users
    grad_a, D = appendix.full_arrays(model)

    def signal_and_norm(mu):
        return model.signal(mu), np.sqrt(model.interference(mu))

    def room(share, d_lam_nu, d_xi):
        return 1 / max(1, np.max(-np.r_[d_lam_nu / lam_nu, d_xi / xi]) / share)

    equal = np.sqrt(cf.equal_power(net))
    a, s = signal_and_norm(0.2 * equal)
    first = np.tensordot(s / a**2, grad_a, 1) / np.tensordot(1 / (a * s), D, 1)
    mu = 0.7 * cf.project(first) + 0.1 * equal
    t_best = np.divide(*signal_and_norm(mu)).min()
    t = 0.99 * t_best
    xi, s = appendix.constraints(model, mu, t)
    lam_nu = 1 / xi / np.sum(s / xi[:K])
    for _ in range(iterations):
        *_, d_lam_nu, d_xi = appendix.newton_step(model, mu, t, lam_nu, xi, 0)
        alpha, total = room(1, d_lam_nu, d_xi), lam_nu @ xi
        predicted = (lam_nu + alpha * d_lam_nu) @ (xi + alpha * d_xi)
        epsilon = max(max((predicted / total) ** 3, 0.1) * total, 1e-12 * t) / xi.size
        epsilon -= alpha * d_lam_nu * d_xi
        d_mu, d_t, *rest = appendix.newton_step(model, mu, t, lam_nu, xi, epsilon)
        change = np.sqrt(np.abs(model.interference(d_mu) - 1)) / s
        alpha = min(room(0.99, *rest), 0.6 / max(change.max(), -d_t / t, 0.6))
        lam_nu, xi = lam_nu + alpha * rest[0], xi + alpha * rest[1]
        mu = np.abs(mu + alpha * d_mu) + 1e-100
        t_best = max(t_best, np.divide(*signal_and_norm(mu)).min())
        t = min(t + alpha * d_t, t_best)
        F, s = appendix.constraints(model, mu, t)
        xi = np.where(0.1 * xi < F, F, xi)
        lam, nu = lam_nu[:K], lam_nu[K:, None]
        mu_bar = np.tensordot(lam, grad_a, 1) / (nu + t * np.tensordot(lam / s, D, 1))
        yield cf.project(mu), cf.certify(model, mu_bar, lam).upper_bound


@pytest.mark.parametrize("seed", range(12))
def test_the_algorithm_box_gives_the_packages_iterates_and_bounds(seed):
    net, etas = reader_network(seed), []
    solution = cf.solve(
        net, "newton", tol=1e-5, trace_bounds=True, callback=etas.append
    )
    model = cf.rate_model(net)
    points, bounds = zip(*algorithm_box(model, solution.iterations), strict=True)
    assert np.square(points) == pytest.approx(np.array(etas[1:]), abs=1e-6)
    best = np.minimum.accumulate([cf.single_user_bound(model), *bounds])
    assert best == pytest.approx(solution.history.upper_bound, rel=1e-6)
