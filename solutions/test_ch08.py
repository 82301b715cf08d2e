"""Chapter 8's homework: the solutions of ch08.md, and the page's check."""

import numpy as np
import pytest

import cfbook as cf
from cfbook import experiments as ex
from tests.pages import page


def audience(net, eta, mbps):
    too_slow = cf.net_mbps(cf.rates(net, eta, "exact")) < mbps
    return np.mean(~np.isin(net.group, net.group[too_slow]))


def counts_single_users(net, eta, mbps):
    return np.mean(cf.net_mbps(cf.rates(net, eta)) >= mbps)


def counts_groups(net, eta, mbps):
    too_slow = cf.net_mbps(cf.rates(net, eta)) < mbps
    return 1 - len(set(net.group[too_slow])) / net.n_groups


def uses_equation_10(net, eta, mbps):
    too_slow = cf.net_mbps(cf.rates(net, eta, "paper")) < mbps
    return np.mean(~np.isin(net.group, net.group[too_slow]))


def forgets_the_pilots(net, eta, mbps):
    return audience(net, eta, 0.9 * mbps)


def returns_nothing(net, eta, mbps):
    pass


def test_the_check_accepts_the_solution(capsys):
    page("08").check_audience(audience)
    assert capsys.readouterr().out == "Correct.\n"


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (counts_single_users, "together, or not at all"),
        (counts_groups, "not the groups"),
        (uses_equation_10, "Which rate model"),
        (forgets_the_pilots, "time spent on pilots"),
        (returns_nothing, "one number"),
        (lambda *arguments: 100 * audience(*arguments), "a fraction"),
    ],
)
def test_the_check_names_the_mistake(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        page("08").check_audience(wrong)


def test_the_optimum_has_the_larger_audience_on_average_but_not_always():
    nets = [ex.FIG_2[0].network(0, drop) for drop in range(20)]
    demands = [10, 12, 14, 16, 18, 20]
    equal, best = (
        np.array([[audience(net, eta, d) for d in demands] for net, eta in pairs])
        for pairs in (
            [(net, cf.equal_power(net)) for net in nets],
            [(net, cf.solve(net).eta) for net in nets],
        )
    )
    assert best[:, -1].mean() > 1 / 2 and equal[:, -1].mean() < 1 / 3
    assert (equal > best).any()


def equal_gains(M, K, N, radio):
    net = cf.Network(np.full((M, K), 1e-12), np.arange(K) % N, radio)
    return net, cf.rates(net, cf.equal_power(net))


@pytest.mark.parametrize("M, K, N", [(50, 20, 2), (7, 12, 3), (3, 2, 1)])
def test_the_sinr_with_equal_gains(M, K, N):
    radio, zeta = cf.Radio(), 1e-12
    energy = radio.rho_p * radio.pilot_length
    gamma = energy * zeta**2 / (1 + energy * zeta * K / N)
    coherent = np.pi * gamma / (4 * N)
    sinr = radio.rho_d * M**2 * coherent / (1 + radio.rho_d * M * (zeta - coherent))
    assert equal_gains(M, K, N, radio)[1] == pytest.approx(np.log1p(sinr))


def test_the_limit_and_what_doubling_changes():
    loud = cf.Radio(1e6, 1e6)
    for M, K, rate in (50, 20, 1.11), (100, 40, 1.10):
        limit = np.log1p(np.pi * M / (4 * K - np.pi))
        assert equal_gains(M, K, 2, loud)[1] == pytest.approx(limit, rel=1e-5)
        assert round(limit, 2) == rate

    def signal_and_interference(M, K):
        net, _ = equal_gains(M, K, 2, loud)
        signal, _, interference = page("08").received_powers(net, cf.equal_power(net))
        return np.array([signal[0], interference[0]])

    first, more_aps, more_users = (
        signal_and_interference(M, K) for M, K in [(50, 20), (100, 20), (50, 40)]
    )
    assert more_aps / first == pytest.approx([4, 2], rel=1e-5)
    assert more_users / first == pytest.approx([0.5, 1], rel=1e-5)
