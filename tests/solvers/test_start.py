"""The start, where equal power leaves a user with no signal."""

import cvxpy as cp
import numpy as np
import pytest

import cfbook as cf
from tests.moments import moment_case
from tests.solvers.test_solve import check_promises


def steady(b, group=(0,)):
    """One group whose users have the (M, K) means `b`, and no variance."""
    mean = np.array(b, float)[..., None]
    return cf.LinkMoments(mean, np.zeros(mean.shape), group)


@pytest.mark.parametrize("method", [None, "apg", "bisection"])
def test_an_ap_that_cancels_the_signal_is_switched_off(method):
    sol = cf.solve(steady([[1], [-2]]), method)
    assert sol.min_rate == pytest.approx(np.log(2), rel=1e-3) and sol.converged


def test_the_reference_case_has_no_signal_at_equal_power():
    links, case = moment_case("no-start")
    assert cf.rates(links, cf.equal_power(links)).min() == 0
    check_promises(links, cf.solve(links), case["optimum"], 1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_only_a_problem_whose_optimum_is_0_is_refused(seed):
    b = np.random.default_rng(seed).normal(0.1, 1, (4, 5))
    b[0] = np.where(b.max(axis=0) > 0, b[0], 0.1)
    y = cp.Variable(4)
    best = cp.Problem(cp.Maximize(cp.min(y @ b)), [y >= 0, y <= 1]).solve("CLARABEL")
    links = steady(b, [0] * 5)
    if best > 1e-6:
        assert cf.solve(links).min_rate == pytest.approx(np.log1p(best**2), rel=1e-3)
    else:
        with pytest.raises(ValueError, match="no powers give each of the users"):
            cf.solve(links)
        assert cf.meet_targets(links, [0.01]).verdict == "impossible"
