"""The solutions of chapter 10's homework."""

from functools import partial

import numpy as np
import pytest

import cfbook as cf
from cfbook_figures.homework.ch10 import check_ceiling


def ceiling(net, eta, mistake=None):
    energy = net.radio.rho_p * net.radio.pilot_length
    same = net.pilot[net.group, None] == net.pilot
    own = net.group[:, None] == np.arange(len(net.pilot))
    heard = own if mistake == "unshared gamma" else same
    gamma = energy * net.gain**2 / (1 + energy * net.gain @ heard)[:, net.group]
    power = (np.sqrt(gamma).T @ np.sqrt(eta)) ** 2
    others = ~own if mistake == "every pilot" else same & ~own
    coherent = power.sum(axis=1, where=others)
    if mistake == "groups added first":
        coherent = np.sqrt(power).sum(axis=1, where=others) ** 2
    with np.errstate(divide="ignore"):
        return np.log1p(power[own] / coherent)


def test_the_check_accepts_the_solution(capsys):
    check_ceiling(ceiling)
    assert capsys.readouterr().out == "Correct.\n"


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (partial(ceiling, mistake="unshared gamma"), "gamma"),
        (partial(ceiling, mistake="groups added first"), "Square each"),
        (partial(ceiling, mistake="every pilot"), "own pilot interfere"),
        (lambda net, eta: np.expm1(ceiling(net, eta)), "not an SINR"),
        (lambda net, eta: np.nan_to_num(ceiling(net, eta), posinf=0), "np.inf"),
        (lambda net, eta: ceiling(net, eta).min(), "each user"),
    ],
)
def test_the_check_rejects_a_wrong_answer_with_the_right_hint(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        check_ceiling(wrong)


@pytest.mark.parametrize("L", [1, 125, 126, 10_000])
def test_negative_amplitudes_remove_the_ceiling(L):
    radio = cf.Radio(pilot_power_w=1e6)
    gain = np.array([[100, 10], [10, 100]]) / radio.rho_d
    net = cf.Network(gain, [0, 1], radio, antennas=L, beam="conjugate", pilot=[0, 0])
    mu = np.array([[10, -1], [-1, 10]]) / np.sqrt(101)
    sinr = np.expm1(cf.rate_model(net).rates(mu))
    assert sinr == pytest.approx([990**2 / (110 * 101 * 111) * L] * 2)
    assert (sinr > 100).all() == (L >= 126)
