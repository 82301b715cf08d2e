"""What each beam brings to the rate: three moments (chapter 9).

An AP with L antennas knows ``z ~ CN(0, I)`` for each of the P pilots in use, and
forms from it a beam v of mean power 1. The rate depends on the beam only through::

    G = |E z^T v|^2,    V = Var(z^T v),    X = E |y^T v|^2 for another pilot's y
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cfbook._checks import Argument, ArgumentError, integer, one_of


class Moments(NamedTuple):
    """A beam's beamforming gain `G`, its variance `V` and its leakage `X`."""

    G: float
    V: float
    X: float


def _normalised(L: int, P: int) -> Moments:
    G = math.exp(2 * (math.lgamma(L + 0.5) - math.lgamma(L)))
    return Moments(G, L - G, 1)


BEAMS: dict[str, Callable[[int, int], Moments]] = {
    "normalised": _normalised,  # conj(z) / |z|
    "conjugate": lambda L, P: Moments(L, 1, 1),  # conj(z) / sqrt(L)
    "enhanced": lambda L, P: Moments(L - 1, 0, 1),  # sqrt(L - 1) conj(z) / |z|^2
    "zero-forcing": lambda L, P: Moments(L - P, 0, 0),  # nulls the other pilots
}
# Far beyond any array, and V = L - G still has five digits there.
MAX_ANTENNAS = 100_000


def beam_moments(beam: str, antennas: int, n_pilots: int = 1) -> Moments:
    """The moments ``(G, V, X)`` of a beam from L `antennas`, with P pilots in use.

    ============== ================================== ========= =====
    `beam`         G                                  V         X
    ============== ================================== ========= =====
    "normalised"   ``(Gamma(L + 1/2) / Gamma(L))**2`` ``L - G`` 1
    "conjugate"    L                                  1         1
    "enhanced"     L - 1                              0         1
    "zero-forcing" L - P                              0         0
    ============== ================================== ========= =====

    >>> round(beam_moments("normalised", 1).G / math.pi, 6)
    0.25
    """
    L, P = integer("antennas", antennas), integer("n_pilots", n_pilots)
    if L > MAX_ANTENNAS:
        raise ArgumentError(
            Argument("antennas"), f" must be at most {MAX_ANTENNAS:,}; got {L}"
        )
    moments = BEAMS[one_of("beam", beam, BEAMS)](L, P)
    if moments.G <= 0:
        pilots = f" with {P} pilot(s) in use" if moments.X == 0 else ""
        raise ArgumentError(
            Argument("beam", beam),
            f"{pilots} needs ",
            Argument("antennas", L - moments.G + 1),
            f" or more; got {L}. Add antennas, or choose ",
            Argument("beam", "normalised"),
            " or ",
            Argument("beam", "conjugate"),
        )
    return moments
