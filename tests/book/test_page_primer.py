"""The primer's claims, and its functions from other starts and on other problems."""

import numpy as np
import pytest
from scipy.optimize import minimize

import cfbook as cf
from tests.networks import reader_network
from tests.pages import executed, page


def test_the_optimum_and_its_multipliers_are_those_of_the_text():
    run = executed("primer")
    assert run.best.tolist() == [0.8, 0.6]
    assert run.iterates[-1] == pytest.approx([0.8, 0.6])
    assert run.lowest.x == pytest.approx([3.75, 1.75, 0, 0], abs=1e-4)
    assert run.lam == pytest.approx([3.75, 1.75, 0, 0], abs=1e-7)


def test_the_lowest_peak_along_the_line_is_the_optimum():
    run = executed("primer")
    peaks = run.curves.max(axis=1)
    assert peaks.min() == pytest.approx(4.8)
    assert run.multipliers[peaks.argmin()] == 3.75


def test_the_iterates_leave_the_set_and_then_close_in_by_a_factor_of_five():
    run = executed("primer")
    assert run.constraints(run.iterates.T)[0].min() < -0.01
    distance = np.linalg.norm(run.iterates - run.best, axis=1)
    assert round(distance[-2] / distance[-1]) == 5


def test_the_dual_function_is_the_maximum_of_the_lagrangian():
    primer = page("primer")

    def negative_lagrangian(mu, lam):
        return -primer.objective(mu) - lam @ primer.constraints(mu)

    for lam in np.random.default_rng(0).uniform(0.5, 6, (24, 4)):
        peak = minimize(negative_lagrangian, [0, 0], args=(lam,))
        assert primer.dual_function(lam) == pytest.approx(-peak.fun)


@pytest.mark.parametrize("lam", [[2, 2, -2, 0], [0, 1, 1, 1], [1, np.inf, 0, 0]])
def test_the_dual_function_refuses_multipliers_that_prove_nothing(lam):
    with pytest.raises(ValueError, match="multipliers"):
        page("primer").dual_function(lam)


def test_the_primal_dual_method_finds_the_corner_from_other_starts():
    primer, rng = page("primer"), np.random.default_rng(0)
    for _ in range(24):
        start = rng.uniform(0.01, 0.59, 2), 10 ** rng.uniform(-1, 1, 4)
        iterates, lam = primer.primal_dual(primer.example, *start)
        assert iterates[-1] == pytest.approx([0.8, 0.6])
        assert lam == pytest.approx([3.75, 1.75, 0, 0], abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_primal_dual_method_maximises_a_networks_total_signal(seed):
    """By Cauchy-Schwarz, each AP's best row is parallel to its row of the gradient."""
    net = reader_network(seed)
    M, N = net.n_aps, net.n_groups
    slope = cf.rate_model(net).signal_gradient(np.ones(net.n_users))

    def problem(mu, lam):
        rows = mu.reshape(M, N)
        J = -(np.eye(M)[:, :, None] * rows).reshape(M, -1)
        return slope.ravel(), (1 - (rows**2).sum(axis=1)) / 2, J, np.diag(lam.repeat(N))

    iterates, lam = page("primer").primal_dual(problem, np.full(M * N, 0.3), np.ones(M))
    lengths = np.linalg.norm(slope, axis=1)
    assert slope.ravel() @ iterates[-1] == pytest.approx(lengths.sum())
    assert lam == pytest.approx(lengths, abs=1e-6)


def test_the_primal_dual_method_reports_a_bad_start_and_a_missed_tolerance():
    primer = page("primer")
    with pytest.raises(ValueError, match="strictly feasible"):
        primer.primal_dual(primer.example, np.array([0.1, 0.7]), np.ones(4))
    with pytest.raises(RuntimeError, match="not met"):
        primer.primal_dual(primer.example, np.array([0.1, 0.1]), np.ones(4), tol=0)
