"""Chapter 2's homework: the solutions are right, and the check rejects mistakes."""

import numpy as np
import pytest

import cfbook as cf
from cfbook_figures.homework.ch02 import check_mismatched_error
from tests.pages import page


def mismatched_error(net, assumed):
    energy = net.radio.rho_p * net.radio.pilot_length
    Psi_assumed = (1 + energy * assumed @ net.membership)[:, net.group]
    Psi = (1 + energy * net.gain @ net.membership)[:, net.group]
    theta = np.sqrt(energy) * assumed / Psi_assumed
    return net.gain - 2 * theta * np.sqrt(energy) * net.gain + theta**2 * Psi


def test_the_check_accepts_the_solution(capsys):
    check_mismatched_error(mismatched_error)
    assert capsys.readouterr().out == "Correct.\n"


def gamma(net, gain):
    return cf.estimate_variance(cf.Network(gain, net.group, net.radio))


MISTAKES = {
    "ignores the mismatch": lambda net, assumed: net.gain - gamma(net, net.gain),
    "trusts the wrong gains": lambda net, assumed: assumed - gamma(net, assumed),
    "assumes orthogonality": lambda net, assumed: net.gain - gamma(net, assumed),
    "fixes the pilot length": lambda net, assumed: mismatched_error(
        cf.Network(net.gain, net.group), assumed
    ),
    "returns zeros": lambda net, assumed: np.zeros_like(assumed),
}
HINTS = {
    "ignores the mismatch": "with the right gains",
    "trusts the wrong gains": "that the AP expects",
    "assumes orthogonality": "Expand the square",
    "fixes the pilot length": "pilots of 20 symbols",
    "returns zeros": "differs from a simulation",
}


@pytest.mark.parametrize("name", MISTAKES)
def test_the_check_rejects_each_mistake_with_its_own_hint(name):
    with pytest.raises(AssertionError, match=HINTS[name]):
        check_mismatched_error(MISTAKES[name])


def test_a_mismatch_adds_the_stated_square_to_the_error():
    net = cf.small_network()
    assumed = net.gain * np.random.default_rng(0).uniform(0.2, 5, net.gain.shape)
    ones = np.ones((net.n_aps, net.n_groups))
    theta = cf.mmse_estimate(cf.Network(assumed, net.group), ones)
    extra = (theta - cf.mmse_estimate(net, ones)) ** 2
    extra *= page("02").pilot_variance(net)[:, net.group]
    total = net.gain - cf.estimate_variance(net) + extra
    assert np.allclose(mismatched_error(net, assumed) / total, 1)


@pytest.mark.parametrize("seed", range(3))
def test_channel_inversion_maximises_the_lowest_quality(seed):
    net = cf.Network.random(1, [3], seed, propagation=cf.Propagation(side_km=0.4))

    def lowest(fractions):
        # At the AP, a weaker pilot looks the same as a weaker link.
        return cf.estimate_quality(cf.Network(net.gain * fractions, net.group)).min()

    weakest = net.radio.rho_p * net.radio.pilot_length * net.gain.min()
    best, inversion = weakest / (1 + 3 * weakest), net.gain.min() / net.gain
    assert lowest(inversion) == pytest.approx(best)
    for change in np.random.default_rng(seed).lognormal(0, 0.5, (200, 3)):
        assert lowest(np.minimum(inversion * change, 1)) < best
