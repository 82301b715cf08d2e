"""Monte Carlo of the pilots and beams: the referee of the closed forms (chapter 3).

Nothing here may import an estimate's variance or a rate formula.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfbook._checks import Array, Seed, generator, integer
from cfbook.network import Network, require_network

# Complex numbers in a batch's largest arrays: memory does not grow with n_samples.
BATCH_ENTRIES = 250_000


@dataclass(frozen=True, eq=False)
class Measured:
    """A Monte Carlo estimate for each user, (K,), with its standard error, (K,)."""

    value: Array
    standard_error: Array


@dataclass(frozen=True, eq=False)
class SimulatedTerms:
    """The terms of the use-and-then-forget bound, with the noise power as the unit.

    Attributes:
        signal: Mean of the effective channel of the user's own beam: ``a_k``.
        uncertainty: Variance of that effective channel.
        interference: Mean power that the other groups' beams deliver, with any
            pilot contamination.
        rates: ``ln(1 + signal**2 / (1 + uncertainty + interference))``, nat/s/Hz.
    """

    signal: Measured
    uncertainty: Measured
    interference: Measured
    rates: Measured


def complex_normal(
    rng: np.random.Generator, shape: tuple[int, ...]
) -> NDArray[np.complex128]:
    """Independent CN(0, 1) draws: real and imaginary parts of variance 1/2 each."""
    return rng.normal(0, np.sqrt(0.5), (*shape, 2)).view(np.complex128)[..., 0]


def effective_channels(
    net: Network, eta: ArrayLike, n_blocks: int, rng: np.random.Generator
) -> NDArray[np.complex128]:
    """Draw the channels and pilots of `n_blocks` coherence blocks, and form the beams.

    Returns:
        (n_blocks, K, N) the effective channel from group n's symbol to user k at the
        shares `eta`, with the noise's amplitude as the unit.
    """
    require_network(net)
    eta, tau_p = net.checked_eta(eta), net.radio.pilot_length
    M, L, energy = net.n_aps, net.antennas, net.radio.rho_p * tau_p
    in_use, pilot_of = np.unique(net.pilot, return_inverse=True)
    # Rows of the DFT matrix are orthonormal pilots.
    turns = np.outer(in_use, np.arange(tau_p)) / tau_p
    pilots = np.exp(2j * np.pi * turns) / np.sqrt(tau_p)

    # A row for each antenna of each AP.
    shape = integer("n_blocks", n_blocks), M * L
    gain = net.gain.repeat(L, axis=0)
    channel = np.sqrt(gain) * complex_normal(rng, (*shape, net.n_users))
    sent = np.sqrt(energy * net.pilot_share)[:, None] * pilots[pilot_of[net.group]]
    received = channel @ sent + complex_normal(rng, (*shape, tau_p))
    # Every MMSE estimate on a pilot is a positive multiple of that pilot's z.
    power = 1 + gain @ np.abs(sent @ pilots.conj().T) ** 2
    z = received @ pilots.conj().T / np.sqrt(power)
    beams = _beams(net.beam, z.reshape(n_blocks, M, L, -1))[..., pilot_of]
    beams *= np.sqrt(net.radio.rho_d * eta)[:, None]
    return channel.transpose(0, 2, 1) @ beams.reshape(*shape, -1)


def _beams(beam: str, z: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """(..., L, P) a beam of mean power 1 for each of an AP's P columns of `z`."""
    L, P = z.shape[-2:]
    length = np.linalg.norm(z, axis=-2, keepdims=True)
    match beam:
        case "normalised":
            return z.conj() / length
        case "conjugate":
            return z.conj() / np.sqrt(L)
        case "enhanced":
            return np.sqrt(L - 1) * z.conj() / length**2
        case "zero-forcing":
            return np.sqrt(L - P) * z.conj() @ np.linalg.inv(z.mT @ z.conj())
    raise ValueError(f"the simulation cannot form beam={beam!r}; add it to _beams")


def simulate_terms(
    net: Network, eta: ArrayLike, n_samples: int = 20_000, seed: Seed = 0
) -> SimulatedTerms:
    """Measure each term of the rate bound, and its standard error.

    The "enhanced" and "zero-forcing" beams have a power of infinite variance at their
    fewest antennas. The estimates then settle slowly, and the errors are understated.

    Args:
        net: The network.
        eta: (M, N) shares of each AP's power.
        n_samples: Coherence blocks to draw. Errors fall as ``1 / sqrt(n_samples)``.
        seed: The only source of randomness.
    """
    require_network(net)
    eta = net.checked_eta(eta)
    n_samples = integer("n_samples", n_samples, least=2)
    mean, covariance = _moments(net, eta, n_samples, generator(seed))

    def measured(value: Array, *slopes: Array | float) -> Measured:
        # The delta method: slopes are the derivatives by the four sample means.
        slope = np.array([np.broadcast_to(s, value.shape) for s in slopes])
        variance = np.einsum("ik,ijk,jk->k", slope, covariance, slope)
        return Measured(value, np.sqrt(np.maximum(variance, 0) / (n_samples - 1)))

    real, imag, own_power, interference = mean
    useful = real**2 + imag**2
    total = 1 + own_power + interference
    rest = total - useful
    by_power = -useful / (total * rest)
    rates = np.log1p(useful / rest)
    phase = np.arctan2(imag, real)
    return SimulatedTerms(
        signal=measured(np.sqrt(useful), np.cos(phase), np.sin(phase), 0, 0),
        uncertainty=measured(own_power - useful, -2 * real, -2 * imag, 1, 0),
        interference=measured(interference, 0, 0, 0, 1),
        rates=measured(rates, 2 * real / rest, 2 * imag / rest, by_power, by_power),
    )


def simulate_rates(
    net: Network, eta: ArrayLike, n_samples: int = 20_000, seed: Seed = 0
) -> Array:
    """(K,) rates in nat/s/Hz, measured by :func:`simulate_terms` with no formula."""
    return simulate_terms(net, eta, n_samples, seed).rates.value


def _moments(
    net: Network, eta: Array, n_samples: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Mean (4, K) and covariance (4, 4, K) of: Re own, Im own, |own|^2, |others|^2."""
    rows = max(net.n_aps * net.antennas, net.n_groups)
    per_block = rows * (net.n_users + net.radio.pilot_length)
    batch = max(1, BATCH_ENTRIES // per_block)
    first, second = np.zeros((4, net.n_users)), np.zeros((4, 4, net.n_users))
    for done in range(0, n_samples, batch):
        effective = effective_channels(net, eta, min(batch, n_samples - done), rng)
        own = effective[:, np.arange(net.n_users), net.group]
        others = (np.abs(effective) ** 2 * (1 - net.membership)).sum(axis=2)
        sample = np.array([own.real, own.imag, np.abs(own) ** 2, others])
        first += sample.sum(axis=1)
        second += np.einsum("isk,jsk->ijk", sample, sample)
    mean = first / n_samples
    return mean, second / n_samples - mean[:, None] * mean[None]
