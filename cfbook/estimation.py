"""MMSE channel estimation from a pilot that a whole group shares (chapter 2)."""

import numpy as np
from numpy.typing import NDArray

from cfbook._checks import Array
from cfbook.network import Network, require_network


def estimate_quality(net: Network) -> Array:
    """The fraction ``gamma / zeta`` of each channel's power that its estimate contains.

    ``rho_p tau_p q[k] zeta[m,k] / (1 + rho_p tau_p sum_l q[l] zeta[m,l])``, with l over
    the users who send the pilot of user k. The pilot shares q are 1 until chapter 11.
    Shape (M, K), between 0 and 1, for any antenna.
    """
    require_network(net)
    energy = net.radio.rho_p * net.radio.pilot_length
    quality, pilot_of_user = np.empty_like(net.gain), net.pilot[net.group]
    for pilot in set(net.pilot.tolist()):
        senders = np.flatnonzero(pilot_of_user == pilot)
        heard = net.gain[:, senders] * net.pilot_share[senders]
        quality[:, senders] = heard / (1 / energy + heard.sum(axis=1, keepdims=True))
    return quality


def estimate_variance(net: Network) -> Array:
    """The variance gamma of each MMSE estimate: (M, K), in the units of the gain.

    With l over the users who send the pilot of user k, and for one antenna::

        gamma[m,k] = rho_p tau_p q[k] zeta[m,k]**2
                     / (1 + rho_p tau_p sum_l q[l] zeta[m,l])
    """
    return estimate_quality(net) * net.gain


def mmse_estimate(
    net: Network, despread: NDArray[np.complex128]
) -> NDArray[np.complex128]:
    """Estimate every channel from the pilots: the paper's equation (4).

    ``h_hat[m,k] = (gamma / zeta)[m,k] * despread[m,n(k)] / sqrt(rho_p tau_p q[k])``.

    Args:
        net: The network.
        despread: (..., M, N) what each AP received, projected on each group's pilot
            and scaled so that the noise has variance 1. Groups that share a pilot have
            equal columns. Several antennas go on a leading axis.

    Returns:
        (..., M, K) complex estimates.
    """
    require_network(net)
    if np.shape(despread)[-2:] != (net.n_aps, net.n_groups):
        raise ValueError(
            f"despread must have shape (..., {net.n_aps}, {net.n_groups}); "
            f"got {np.shape(despread)}"
        )
    energy = net.radio.rho_p * net.radio.pilot_length * net.pilot_share
    weight = estimate_quality(net) / np.sqrt(energy)
    return weight * np.asarray(despread)[..., net.group]
