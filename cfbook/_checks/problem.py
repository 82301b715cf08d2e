"""The checks on budgets and rate targets."""

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Argument, ArgumentError, Array, real_array, refuse
from cfbook._checks.network import SNR_RANGE


def checked_budget(value: ArrayLike | None, n_aps: int) -> Array:
    """(M,) shares of the radio's power from 0 to 1, all 1 by default."""
    if value is None:
        return np.ones(n_aps)
    budget = _vector("budget", value, n_aps, "a share of power for each AP")
    fix = (
        "a budget is a share of the radio's power, from 0 to 1. Give the radio the "
        "power of the strongest AP, and divide by that"
    )
    refuse("budget", budget, (budget < 0) | (budget > 1), fix)
    tiny = (budget > 0) & (budget < SNR_RANGE[0])
    refuse("budget", budget, tiny, "that is too small. Use 0 to switch the AP off")
    return budget


def checked_targets(value: ArrayLike, n_groups: int) -> Array:
    """(N,) rates in nat/s/Hz, each 0 or the rate of an SINR within `SNR_RANGE`."""
    targets = _vector("targets", value, n_groups, "a rate for each group")
    least, most = np.log1p(SNR_RANGE)
    fix = f"a target is at least {least:g}, or 0 for a group that asks for nothing"
    refuse("targets", targets, (targets != 0) & (targets < least), fix)
    fix = "that is too large for nat/s/Hz. Divide Mbit/s by net_mbps(1.0)"
    refuse("targets", targets, targets > most, fix)
    return targets


def _vector(name: str, value: ArrayLike, size: int, meaning: str) -> Array:
    vector = real_array(name, value, f"Give {meaning}")
    if vector.shape != (size,):
        raise ArgumentError(
            Argument(name), f" must have shape ({size},), {meaning}; got {vector.shape}"
        )
    return vector
