"""Chapter 6's homework, solved. ch06.md has the reasoning."""

import numpy as np
import pytest
from scipy.optimize import brentq

import cfbook as cf
from tests.pages import page


def project_total(point, total):
    point = np.maximum(point, 0)
    lengths = np.linalg.norm(point, axis=1, keepdims=True)

    def shortened(theta):
        return point / np.maximum(1 + theta, lengths)

    def excess(theta):
        return np.sum(shortened(theta) ** 2) - total

    if excess(0) <= 0:
        return shortened(0)
    return shortened(brentq(excess, 0, np.linalg.norm(point) / np.sqrt(total)))


def test_the_check_accepts_the_solution(capsys):
    page("06").check_project_total(project_total)
    assert capsys.readouterr().out == "Correct.\n"


def scaled_to(point, total):
    return point / max(1, np.linalg.norm(point) / np.sqrt(total))


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (lambda point, total: scaled_to(cf.project(point), total), "far outside"),
        (lambda point, total: cf.project(scaled_to(point, total)), "total unused"),
        (lambda point, total: 0.9 * project_total(point, total), "too large to"),
        (lambda point, total: cf.project(point), "total is exceeded"),
        (lambda point, total: scaled_to(np.maximum(point, 0), total), "its budget"),
        (scaled_to, "negative"),
    ],
)
def test_the_check_rejects(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        page("06").check_project_total(wrong)


@pytest.mark.parametrize(
    ("divisors", "end", "value"),
    [
        ([3, 3], np.array([1, 1]) / np.sqrt(2), 1.414),
        ([1, 3], np.array([3, 1]) / np.sqrt(10), 1.265),
    ],
)
def test_unequal_steps_within_a_row_stop_at_the_wrong_point(divisors, end, value):
    mu = np.array([[0.1, 0.6]])
    for _ in range(200):
        mu = cf.project(mu + 0.5 * np.ones((1, 2)) / divisors)
    np.testing.assert_allclose(mu[0], end)
    assert mu.sum() == pytest.approx(value, abs=5e-4)
