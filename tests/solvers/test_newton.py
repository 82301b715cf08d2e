from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
from scipy.linalg import block_diag
from threadpoolctl import threadpool_info, threadpool_limits

import cfbook as cf
from cfbook.solvers.newton import MAX_COLUMNS, evaluate, first_guess
from cfbook.solvers.newton.step import Iterate, Linearised, columns
from cfbook.solvers.newton.system import (
    LARGEST_REUSED,
    Blocks,
    symmetric_solver,
    threads_for,
)
from tests.networks import varied_network

each_sharing = pytest.mark.parametrize("pilot", [None, [0, 1, 0], [1] * 3])


def random_point(pilot):
    gain = cf.Network.random(5, [4], propagation=cf.Propagation(side_km=0.4)).gain
    model = cf.rate_model(cf.Network(gain, [2, 0, 1, 0], pilot=pilot))
    mu = np.random.default_rng(0).uniform(0.1, 0.5, (5, 3))
    return model, evaluate(model, mu, 0.3, 1.0)


def jacobian(function, mu, h=1e-5):
    moves = h * np.eye(mu.size).reshape(-1, *mu.shape)
    return np.array([function(mu + d) - function(mu - d) for d in moves]).T / (2 * h)


@each_sharing
def test_structured_algebra_matches_dense_matrices(pilot):
    (model, point), rng = random_point(pilot), np.random.default_rng(1)

    def functions(mu):
        s, e = np.sqrt(model.interference(mu)), []
        if model.sharing:
            e = (model.b[:, model.sharing.users] * mu[:, model.sharing.groups]).sum(0)
        return np.r_[model.signal(mu) - point.t * s, s, e]

    mu, dense = point.mu, jacobian(functions, point.mu).T
    (E, v), Omega, Y = rng.random((2, 5, 3)), rng.random(5), rng.random(dense.shape[1])
    Q, H = columns(model, point), Blocks(E, Omega, mu)
    blocks = [np.diag(E[m]) + Omega[m] * np.outer(mu[m], mu[m]) for m in range(5)]
    inverse = np.linalg.inv(block_diag(*blocks))
    assert H.solve(v).ravel() == pytest.approx(inverse @ v.ravel())
    assert Q.combine(Y).ravel() == pytest.approx(dense @ Y)
    assert Q.dot(v) == pytest.approx(dense.T @ v.ravel())
    assert Q.gram(H) == pytest.approx(dense.T @ inverse @ dense)


@each_sharing
def test_a_step_solves_the_linearised_conditions(pilot):
    (model, point), epsilon = random_point(pilot), 0.01
    lam, xi = np.random.default_rng(1).uniform(0.1, 1, (2, point.F.size))
    step = Linearised(Iterate(model, point, lam, xi)).step(epsilon)

    def J(mu):
        return jacobian(lambda x: evaluate(model, x, point.t, 1.0).F, mu)

    s, dmu = np.r_[point.s, np.zeros(lam.size - 4)], step.mu.ravel()
    H = -jacobian(lambda mu: J(mu).T @ lam, point.mu, 1e-4)
    assert H @ dmu == pytest.approx(J(point.mu).T @ (lam + step.lam_nu), abs=1e-3)
    assert s @ (lam + step.lam_nu) == pytest.approx(1)
    assert J(point.mu) @ dmu - s * step.t - step.xi == pytest.approx(xi - point.F)
    assert xi * step.lam_nu + lam * step.xi == pytest.approx(epsilon - lam * xi)


@pytest.mark.parametrize("size", [5, LARGEST_REUSED + 1])
def test_symmetric_solver_inverts_or_shows_that_it_cannot(size):
    half = np.random.default_rng(0).normal(size=(size, size))
    matrix, answer = half + half.T, half[0]
    assert symmetric_solver(matrix)(matrix @ answer) == pytest.approx(answer)
    matrix[-1] = matrix[:, -1] = 0
    assert not np.isfinite(symmetric_solver(matrix)(answer)[-1])


@pytest.mark.parametrize("model", ["exact", "paper"])
def test_a_system_too_large_to_reuse_agrees_with_apg(model):
    net = cf.Network.random(20, [LARGEST_REUSED // 4 + 1] * 2)
    sol, other = cf.solve(net, "newton", model, 1e-6), cf.solve(net, "apg", model)
    assert sol.converged
    assert other.min_rate <= sol.upper_bound and sol.min_rate <= other.upper_bound


@pytest.mark.parametrize("model", ["exact", "paper"])
def test_the_first_guess_is_strictly_feasible(model):
    for seed in range(40):
        net = varied_network(seed)
        x = first_guess(cf.rate_model(net, model), np.sqrt(cf.equal_power(net)))
        assert x.min() > 0 and np.linalg.norm(x, axis=1).max() < 1, seed


def test_only_users_at_the_minimum_carry_weight():
    sol = cf.solve(cf.Network.random(30, [8, 8]), tol=1e-7)
    slack = sol.rates > 1.01 * sol.min_rate
    assert slack.any() and sol.certificate.weights[slack].sum() < 1e-4


@pytest.mark.parametrize("model", ["exact", "paper"])
def test_an_unreachable_tol_still_gives_a_tight_bracket(model):
    for seed in range(40):
        sol = cf.solve_quietly(varied_network(seed), "newton", model, 1e-16)
        assert not sol.converged and 0 <= sol.gap < 1e-6, seed


def test_too_many_users_point_to_apg():
    net = cf.Network.random(3, [MAX_COLUMNS // 2 + 1])
    with pytest.raises(ValueError, match="at most 2000 users.*'apg'"):
        cf.solve(net, "newton")


@pytest.mark.parametrize("model", ["exact", "paper"])
def test_a_tighter_tol_never_gives_a_wider_gap(model):
    for seed in range(30):
        net = varied_network(seed)
        tols = (1e-3, 1e-6, 1e-8, 1e-10, 1e-16)
        gaps = [cf.solve_quietly(net, "newton", model, tol).gap for tol in tols]
        assert gaps == sorted(gaps, reverse=True), seed


def test_a_run_cut_short_still_certifies_each_iterate():
    net = cf.Network.random(30, [8, 8])
    short = cf.solve_quietly(net, tol=1e-9, max_iterations=3)
    traced = cf.solve_quietly(net, tol=1e-9, max_iterations=3, trace_bounds=True)
    assert short.upper_bound == traced.upper_bound < short.history.upper_bound[-1]


def test_only_a_small_solve_in_the_main_thread_limits_blas_and_only_meanwhile():
    def threads():
        blas = (pool for pool in threadpool_info() if pool["user_api"] == "blas")
        return {pool["num_threads"] for pool in blas}

    def during(n_users):
        net, seen = cf.Network.random(3, [n_users]), set()
        cf.solve_quietly(
            net, max_iterations=1, callback=lambda _: seen.update(threads())
        )
        return seen

    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as other:
        before = threads()
        if 2 not in before:
            pytest.skip("this BLAS has no threads to limit")
        assert during(5) != before == threads()
        assert during(LARGEST_REUSED) == other.submit(during, 5).result() == before
        # Newer threadpoolctl ignores a second thread's limit, which would hide ours.
        assert isinstance(other.submit(threads_for, 5).result(), nullcontext)


def test_a_rate_with_no_interference_at_all():
    class NoiseOnly(cf.RateModel):
        def coefficients(self, net):
            return np.array([[3.0, 4.0]]), np.zeros((1, 2)), np.zeros((1, 2))

    sol = cf.solve(cf.Network([[1e-12, 1e-12]], [0, 1]), "newton", NoiseOnly)
    assert sol.min_rate == pytest.approx(np.log1p(1 / (1 / 9 + 1 / 16)), rel=1e-3)
