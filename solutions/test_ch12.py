"""The solutions of chapter 12's homework."""

from functools import partial

import numpy as np
import pytest

import cfbook as cf
from cfbook_figures.homework.ch12 import check_conjugate_moments


def conjugate_moments(net, corr, mistake=None):
    energy = net.radio.rho_p * net.radio.pilot_length
    identity = np.eye(net.antennas)
    if mistake == "independent fading":
        corr = identity
    covariance = net.gain[..., None, None] * corr
    psi = identity + energy * covariance
    estimated = energy * covariance @ np.linalg.solve(psi, covariance)
    if mistake == "perfect estimates":
        estimated = covariance
    power = np.einsum("mnii->mn", estimated).real
    mean = np.sqrt(net.radio.rho_d * power)[:, None] * net.membership
    overlap = np.einsum("mkij,mnji->mkn", covariance, estimated).real
    variance = net.radio.rho_d * overlap / power[:, None]
    if mistake == "mean square":
        variance += mean**2
    if mistake == "no budget":
        mean /= np.sqrt(net.radio.rho_d)
    return mean, variance


def test_the_check_accepts_the_solution(capsys):
    check_conjugate_moments(conjugate_moments)
    assert capsys.readouterr().out == "Correct.\n"


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (partial(conjugate_moments, mistake="no budget"), "Wrong mean.*rho_d"),
        (partial(conjugate_moments, mistake="mean square"), "mean square"),
        (partial(conjugate_moments, mistake="independent fading"), "traces"),
        (partial(conjugate_moments, mistake="perfect estimates"), "pilots are weak"),
        (lambda net, corr: (net.gain, net.gain), "two .M, K, N. arrays"),
    ],
)
def test_the_check_rejects_a_wrong_answer_with_the_right_hint(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        check_conjugate_moments(wrong)


def steady(means):
    """One group, from its (M, K) link means."""
    mean = np.array(means)[..., None]
    return cf.LinkMoments(mean, np.zeros(mean.shape), [0] * mean.shape[1])


@pytest.mark.parametrize(
    ("means", "sinr"),
    [
        ([[2], [2j]], 4),
        (np.exp(-0.25j * np.pi) * np.array([[2], [2j]]), 8),  # the usual bound
        ([[2], [2]], 16),
    ],
)
def test_the_phases_decide_the_optimum(means, sinr):
    assert cf.solve(steady(means)).min_rate == pytest.approx(np.log1p(sinr), rel=1e-3)


def test_no_phase_suits_two_users():
    def lowest(phase):
        links = steady(np.exp(1j * np.radians(phase)) * np.array([[2, 2j]]))
        return np.expm1(cf.rates(links, [[1.0]]).min())

    assert max(map(lowest, range(-89, 0))) == pytest.approx(2 / 3)
