"""From a simulator's file of averages to `LinkMoments` (chapter 12)."""

import math
import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import (
    Argument,
    ArgumentError,
    Array,
    Indices,
    number_array,
    positive,
    real_array,
    refuse,
)
from cfbook._checks.moments import Complex
from cfbook._checks.network import checked_group
from cfbook.files.formats import NAMED
from cfbook.files.formats.raw import Stored
from cfbook.files.formats.variables import MOMENTS
from cfbook.files.limits import check_count
from cfbook.files.messages import listed, naming
from cfbook.moments import LinkMoments

SUFFIXES = (".mat", ".npz")
# The relative error that a sum over thousands of blocks can have in single precision.
ROUNDING = 1e-3
# A power in noise units that changes no rate. Single precision may store it as 0.
NEGLIGIBLE = 1e-12


def load_moments(
    path: str | os.PathLike[str], budget_mw: float, group: ArrayLike
) -> LinkMoments:
    """Read three averages of your own simulator, and scale its beams to the budget.

    Let h be the channel from AP m to user k, with its gain divided by the noise power
    in mW. Let v be that AP's beam for group n, at any scale. The file has the means
    of these quantities over the blocks, in single or double precision:

    * ``signal``, (K, N, M): the product ``h^T v``, or ``h^H v`` if you write it so;
    * ``signal2``, (K, N, M): the squared modulus of that product;
    * ``scaling``, (M, N): ``|v|^2``, and 0 where the AP does not serve the group.

    With ``s = budget_mw / scaling``, a link has the mean ``sqrt(s) signal`` and the
    variance ``s (signal2 - |signal|^2)``. Last axes of length 1 may be absent, as
    they are in MATLAB. A centralised precoder has no terms for each AP, and its
    K by K arrays are refused.

    Args:
        path: A .mat file of any version, or a .npz file, of up to 100 MB and with up
            to ten million numbers in an array.
        budget_mw: The power of each AP in mW. If the APs differ, give the largest,
            and pass each AP's share of it to :func:`solve` as `budget`.
        group: (K,) each user's group, 0 to N - 1. If your groups count from 1, as
            in MATLAB, subtract 1. For unicast, pass ``range(K)``.
    """
    budget_mw = positive("budget_mw", budget_mw)
    with naming(str(path)):
        signal, signal2, scaling = _read(Path(path))
        group = _checked_group(group, *signal.shape[:2])
        serving = scaling > 0
        scale = np.divide(budget_mw, scaling, out=np.zeros_like(scaling), where=serving)
        mean = np.sqrt(scale.T) * signal
        power = scale.T * signal2
        variance = power - abs(mean) ** 2
        refuse(
            "signal2",
            signal2,
            variance < -(ROUNDING * power + NEGLIGIBLE),
            "that is less than abs(signal)**2, which no mean square can be. Save the "
            "mean of the squared modulus, not the variance, over the same blocks",
        )
        aps_first = (2, 0, 1)
        return LinkMoments(
            mean.transpose(aps_first),
            np.maximum(variance, 0).transpose(aps_first),
            group,
            serving,
        )


def _read(path: Path) -> tuple[Complex, Array, Array]:
    """`signal` and `signal2`, (K, N, M), and `scaling`, (M, N), in double precision."""
    size, suffix = path.stat().st_size, path.suffix.lower()
    if not path.is_file() or suffix not in SUFFIXES:
        raise ValueError("it is not a .mat or .npz file; save the moments as one")
    advice = f"save only {listed(MOMENTS)}, or pass the arrays to LinkMoments"
    check_count(size, "bytes", advice)
    nodes = NAMED[suffix](path.read_bytes())
    arrays = []
    for name in MOMENTS:
        stored = nodes.get(name)
        if not isinstance(stored, Stored):
            raise ValueError(
                f"it has no array of numbers called {name!r}. Save {listed(MOMENTS)} "
                f"under those names; it has {listed(map(repr, nodes)) or 'nothing'}"
            )
        check_count(math.prod(stored.shape), advice=advice)
        arrays.append(number_array(name, np.asarray(stored.read().cells), complex))
    signal, signal2, scaling = _with_all_axes(*arrays)
    return signal, _power("signal2", signal2), _power("scaling", scaling)


def _checked_group(value: ArrayLike, n_users: int, n_groups: int) -> Indices:
    """(K,) group numbers that fit the first two axes of `signal`."""
    vector = np.atleast_1d(real_array("group", value).squeeze())  # MATLAB's has 2 axes
    axes = "The axes of signal must be users, groups and APs"
    group = checked_group(vector, n_users, axes)
    if group.max() + 1 != n_groups:
        raise ArgumentError(
            Argument("group"),
            f" has {group.max() + 1} group(s), but signal has {n_groups}. {axes}",
        )
    return group


def _with_all_axes(
    signal: Complex, signal2: Complex, scaling: Complex
) -> tuple[Complex, Complex, Complex]:
    """Put back the last axes of length 1, and check each shape against the others."""
    found = f"signal {signal.shape}, signal2 {signal2.shape}, scaling {scaling.shape}"
    no_ap_axis = signal.ndim == 2
    signal, signal2 = _padded(signal, 3), _padded(signal2, 3)
    scaling = _padded(scaling, 2)
    N, M = signal.shape[1:3]
    alike = signal2.shape == signal.shape and scaling.shape == (M, N)
    if alike and signal.ndim == 3 and signal.size:
        return signal, signal2, scaling
    fault = (
        "signal and signal2 must be users by groups by APs, and scaling must be APs "
        f"by groups, but the shapes are: {found}"
    )
    if no_ap_axis and scaling.size > N:
        fault += (
            ". If signal is a sum over the APs, as for a centralised precoder, these "
            "moments cannot describe it; see chapter 12"
        )
    raise ValueError(fault)


def _padded(array: Complex, n_axes: int) -> Complex:
    return array.reshape(array.shape + (1,) * (n_axes - array.ndim))


def _power(name: str, array: Complex) -> Array:
    """A mean square. A product such as ``v' * v`` may be stored as complex."""
    impossible = abs(array.imag) > ROUNDING * array.real
    refuse(name, array, impossible, "a mean square is real and cannot be negative")
    return array.real
