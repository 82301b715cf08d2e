"""The checks on simulated moments."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfbook._checks import (
    Argument,
    ArgumentError,
    Array,
    Indices,
    Mask,
    number_array,
    real_array,
    refuse,
)
from cfbook._checks.network import SNR_RANGE

Complex = NDArray[np.complex128]


def checked_moments(mean: ArrayLike, variance: ArrayLike) -> tuple[Complex, Array]:
    """Copies of the (M, K, N) `mean` and `variance`."""
    mean = number_array("mean", mean, complex)
    variance = real_array("variance", variance, "Take the mean of abs(g - mean)**2")
    if mean.ndim != 3 or mean.size == 0 or variance.shape != mean.shape:
        raise ArgumentError(
            Argument("mean"),
            " and ",
            Argument("variance"),
            " must both have shape (M, K, N), for APs, users and "
            f"groups; got {mean.shape} and {variance.shape}",
        )
    fix = "a variance cannot be negative. If rounding made it so, use 0"
    refuse("variance", variance, variance < 0, fix)
    fix = "that is too large. Check the units: the noise must have power 1"
    refuse("mean", mean, np.abs(mean) > SNR_RANGE[1] ** 0.5, fix)
    refuse("variance", variance, variance > SNR_RANGE[1], fix)
    return mean, variance


def check_users(mean: Complex, group: Indices, serving: Mask) -> None:
    """Raise unless each beam has a group, and some powers give each user a signal."""
    if group.max() + 1 != mean.shape[2]:
        raise ArgumentError(
            Argument("group"),
            f" has {group.max() + 1} groups, but the last axis of mean has "
            f"{mean.shape[2]}; its axes must be APs, users and groups",
        )
    own = mean.real[:, np.arange(group.size), group] * serving[:, group]
    for k in np.flatnonzero(own.max(axis=0) < SNR_RANGE[0] ** 0.5):
        raise ArgumentError(
            f"user {k} has no signal: ",
            Argument("mean"),
            f"[:, {k}, {group[k]}] needs a positive real part, in noise units, at an "
            f"AP that serves group {group[k]}",
            user=int(k),
        )
