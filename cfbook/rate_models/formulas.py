"""The achievable rate in closed form (chapter 3, widened in chapters 9 and 10).

With amplitudes ``mu = sqrt(eta)``, the use-and-then-forget bound of user k is::

    R_k = ln(1 + a_k**2 / c_k)
    a_k = sqrt(pi rho_d / 4) sum_m mu[m,n(k)] sqrt(gamma[m,k])
    c_k = 1 + rho_d sum_m eta[m,n(k)] (zeta[m,k] - pi/4 gamma[m,k])       uncertainty
            + rho_d sum_m sum_{n != n(k)} eta[m,n] zeta[m,k]              interference

So three (M, K) arrays describe it: the coefficient `b` of ``mu[m,n(k)]`` in ``a_k``,
and the coefficients in ``c_k`` of the power for the user's `own` group and for each
`other` group. A model supplies these, and :class:`RateModel` does the sums.
"""

import numpy as np

from cfbook._checks import Array
from cfbook.beams import beam_moments
from cfbook.estimation import estimate_quality
from cfbook.network import Network
from cfbook.rate_models.closed_form import RateModel


class ExactModel(RateModel):
    """The use-and-then-forget bound, evaluated exactly."""

    wider = True

    def coefficients(self, net: Network) -> tuple[Array, Array, Array]:
        # The paper's beam has G = pi/4, V = 1 - pi/4 and X = 1; chapter 9 has others.
        G, V, X = beam_moments(net.beam, net.antennas, net.n_pilots)
        rho_zeta, rho_gamma = _snrs(net)
        # b = sqrt(rho_d G gamma)
        b = np.sqrt(G * rho_gamma)
        # own = rho_d (zeta - gamma + V gamma), or rho_d (zeta - pi/4 gamma)
        own = rho_zeta - (1 - V) * rho_gamma
        # other = rho_d (zeta - gamma + X gamma), or rho_d zeta
        other = rho_zeta - (1 - X) * rho_gamma
        return b, own, other


class PaperModel(RateModel):
    """The paper's equation (10). It equals "exact" when each AP splits power equally.

    ``c_k = 1 + rho_d sum_m eta[m,n(k)] (N zeta[m,k] - pi/4 gamma[m,k])``
    """

    _name = "paper"  # for messages

    def coefficients(self, net: Network) -> tuple[Array, Array, Array]:
        rho_zeta, rho_gamma = _snrs(net)
        # b = sqrt(rho_d pi/4 gamma)
        b = np.sqrt(np.pi / 4 * rho_gamma)
        # own = rho_d (N zeta - pi/4 gamma). No other group's power appears in (10).
        own = net.n_groups * rho_zeta - np.pi / 4 * rho_gamma
        return b, own, np.zeros_like(own)


def _snrs(net: Network) -> tuple[Array, Array]:
    """``rho_d zeta`` and ``rho_d gamma``, column-major so that nothing is copied."""
    snr = np.multiply(net.radio.rho_d, net.gain, order="F")
    return snr, np.multiply(snr, estimate_quality(net), order="F")
