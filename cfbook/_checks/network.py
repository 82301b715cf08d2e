"""The checks on each argument of a network."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import (
    Argument,
    ArgumentError,
    Array,
    Indices,
    Mask,
    gain_matrix,
    integer,
    real_array,
    refuse,
)
from cfbook.pilots import greedy_pilots
from cfbook.radio import Radio

# Squares and products of SNRs within these limits stay inside double precision.
SNR_RANGE = (1e-30, 1e30)


def checked_sizes(name: str, sizes: Sequence[int]) -> list[int]:
    """Return `sizes` as a list if it gives a positive count for each group."""
    if np.asarray(sizes, dtype=object).ndim != 1 or len(sizes) == 0:
        raise ArgumentError(
            Argument(name),
            f" must list the users in each group, as in [10, 10]; got {sizes!r}",
        )
    return [integer(f"{name}[{n}]", size) for n, size in enumerate(sizes)]


def checked_gain(value: ArrayLike, radio: Radio) -> Array:
    """(M, K) gains that give every user a usable SNR."""
    gain = gain_matrix(value)
    best = gain.max(axis=0)
    for rho in (radio.rho_d, radio.rho_p):
        for user in (best.argmin(), best.argmax()):
            snr = rho * float(best[user])
            if not SNR_RANGE[0] <= snr <= SNR_RANGE[1]:
                raise ArgumentError(
                    Argument("gain"),
                    f"[:, {user}] gives a best SNR of {snr:.3g}, outside "
                    f"{SNR_RANGE}; check the units of gain and of radio",
                    user=int(user),
                )
    return gain


def checked_group(value: ArrayLike, n_users: int, advice: str) -> Indices:
    """(K,) group numbers, with no group empty. `advice` is for a wrong shape."""
    group = real_array("group", value)
    if group.shape != (n_users,):
        raise ArgumentError(
            Argument("group"),
            f" must have shape ({n_users},), an entry for each user; "
            f"got {group.shape}. {advice}",
        )
    bad = (group < 0) | (group != np.round(group))
    refuse("group", group, bad, "number the groups with the integers 0 to N - 1")
    labels = np.unique(group)
    skipped = np.flatnonzero(labels != np.arange(labels.size))
    if skipped.size:
        fix = f"number the groups 0 to {labels.size - 1}, with no gaps"
        if np.array_equal(labels, np.arange(labels.size) + 1):
            fix += ". These count from 1, as in MATLAB, so subtract 1"
        raise ArgumentError(Argument("group"), f" {skipped[0]} is empty: {fix}")
    return group.astype(np.intp)


def checked_pilot(
    value: ArrayLike | str | None, gain: Array, group: Indices, length: int
) -> Indices:
    """(N,) pilot numbers below the pilot's `length`."""
    n_groups = int(group.max()) + 1
    if value is None:
        if n_groups > length:
            raise ArgumentError(
                f"there are {n_groups} groups, but pilots of {length} symbols give "
                f"only {length} orthogonal ones; share them with ",
                Argument("pilot", "greedy"),
                " or a list, or use ",
                Argument("pilot_length", n_groups, inside="Radio"),
                " or more",
            )
        return np.arange(n_groups)
    if isinstance(value, str):
        if value != "greedy":
            rule = f" must be a list of integers, or 'greedy'; got {value!r}"
            raise ArgumentError(Argument("pilot"), rule)
        return greedy_pilots(gain, group, length)
    pilot = real_array("pilot", value)
    if pilot.shape != (n_groups,):
        raise ArgumentError(
            Argument("pilot"),
            f" must list one pilot for each of the {n_groups} groups, or be "
            f"'greedy'; got the shape {pilot.shape}",
        )
    refuse(
        "pilot",
        pilot,
        (pilot < 0) | (pilot >= length) | (pilot != np.round(pilot)),
        "with ",
        Argument("pilot_length", length),
        f" the pilots are the integers 0 to {length - 1}. Use one of those, or a "
        "longer ",
        Argument("pilot_length"),
    )
    return pilot.astype(np.intp)


def checked_pilot_share(value: ArrayLike | None, gain: Array, radio: Radio) -> Array:
    """(K,) shares of the pilot power, each above 0 and at most 1."""
    n_users = gain.shape[1]
    if value is None:
        return np.ones(n_users)
    share = real_array("pilot_share", value)
    if share.shape != (n_users,):
        raise ArgumentError(
            Argument("pilot_share"),
            f" must have shape ({n_users},), a share for each of the users "
            f"0 to {n_users - 1}; got {share.shape}",
        )
    unheard = radio.rho_p * share * gain.max(axis=0) < SNR_RANGE[0]
    for user in np.flatnonzero(unheard | (share > 1)):
        raise ArgumentError(
            Argument("pilot_share"),
            f"[{user}] is {share[user]}: user {user} needs a share in "
            "(0, 1], large enough for an AP to hear its pilot",
            user=int(user),
        )
    return share


def serving_mask(value: ArrayLike | None, shape: tuple[int, int]) -> Mask:
    """(M, N) booleans, all True by default."""
    if value is None:
        return np.ones(shape, bool)
    marks = real_array("serving", value)
    if marks.shape != shape:
        raise ArgumentError(
            Argument("serving"),
            f" must have shape {shape}, a row for each AP and a column for "
            f"each group; got {marks.shape}",
        )
    bad = (marks != 0) & (marks != 1)
    refuse("serving", marks, bad, "use True where the AP serves the group, else False")
    return marks.astype(bool)


def checked_serving(
    value: ArrayLike | None, gain: Array, group: Indices, radio: Radio
) -> Mask:
    """(M, N) booleans by which every user is reached."""
    serving = serving_mask(value, (len(gain), int(group.max()) + 1))
    if value is None:
        return serving
    best = gain.max(axis=0, where=serving[:, group], initial=0)
    user = best.argmin()
    if min(radio.rho_d, radio.rho_p) * best[user] < SNR_RANGE[0]:
        raise ArgumentError(
            Argument("serving"),
            f" gives group {group[user]} no AP that reaches its user {user}, so "
            f"the minimum rate is 0. Let AP {gain[:, user].argmax()} serve that group",
            user=int(user),
        )
    return serving


def checked_positions(name: str, value: ArrayLike | None, count: int) -> Array | None:
    """(count, 2) positions, if there are any."""
    if value is None:
        return None
    positions = real_array(name, value)
    if positions.shape != (count, 2):
        raise ArgumentError(
            Argument(name), f" must have shape {(count, 2)}; got {positions.shape}"
        )
    return positions
