"""The solutions of chapter 11's homework."""

from functools import cache

import numpy as np
import pytest

import cfbook as cf
from cfbook_figures.homework.ch11 import check_best_split


def best_split(zeta, N):
    order = np.argsort(zeta)
    gains, K = zeta[order], len(zeta)

    @cache
    def cheapest(start, pieces):
        """The least cost of gains[start:] in so many pieces, and where each starts."""
        if pieces == 1:
            return gains[start:].sum() / gains[start], (start,)
        options = []
        for end in range(start + 1, K - pieces + 2):
            cost, starts = cheapest(end, pieces - 1)
            cost += gains[start:end].sum() / gains[start]
            options.append((cost, (start, *starts)))
        return min(options)

    label = np.empty(K, int)
    for n, start in enumerate(cheapest(0, N)[1]):
        label[order[start:]] = n
    return label


def test_the_check_accepts_the_solution(capsys):
    check_best_split(best_split)
    assert capsys.readouterr().out == "Correct.\n"


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (lambda zeta, N: zeta.argsort().argsort() * N // len(zeta), "equal sizes"),
        (lambda zeta, N: cf.subgroups([zeta], N), "cheaper split"),
        (lambda zeta, N: best_split(np.sort(zeta), N), "original order"),
        (lambda zeta, N: best_split(zeta, N) + 1, "from 0 to N - 1"),
        (lambda zeta, N: np.arange(N), "each user"),
    ],
)
def test_the_check_rejects_a_wrong_answer_with_the_right_hint(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        check_best_split(wrong)


@pytest.mark.parametrize("sizes", [[4, 4, 4], [6, 6], [8, 3, 1]])
def test_unicast_imitates_subgroups_of_equal_size(sizes):
    N, K = len(sizes), sum(sizes)
    net = cf.Network.random(10, sizes, radio=cf.Radio(pilot_length=N), antennas=2)
    unicast = net.replace(group=np.arange(K), radio=cf.Radio(pilot_length=K))
    eta = np.random.default_rng(0).dirichlet(np.ones(N), net.n_aps)
    Psi = 1 + N * net.radio.rho_p * net.gain @ net.membership
    shares = N / K * (eta / Psi)[:, net.group] * (1 + K * net.radio.rho_p * net.gain)

    excess = (N * np.array(sizes) / K - 1) / Psi
    assert shares @ net.membership == pytest.approx(eta * (1 + excess))
    if len(set(sizes)) == 1:
        assert cf.rates(unicast, shares) == pytest.approx(cf.rates(net, eta))
    else:
        largest = net.group == 0
        assert (shares[:, largest].sum(axis=1) > eta[:, 0]).all()
