"""Argument checks. Each error names the argument, its value and what would be right."""

from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfbook._checks.errors import Argument, ArgumentError
from cfbook._checks.errors import Message as Message
from cfbook._checks.errors import Part as Part

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Seed = int | np.random.SeedSequence


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return `value` as a float if it is finite and above zero."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if 0 < number < np.inf or (or_zero and number == 0):
            return number
    kind = "zero or a positive" if or_zero else "a positive"
    raise ArgumentError(
        Argument(name), f" must be {kind}, finite number; got {value!r}"
    )


def integer(name: str, value: object, least: int = 1) -> int:
    """Return `value` as an int if it is a whole number of at least `least`."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        whole = int(value)
        if whole >= least:
            return whole
    raise ArgumentError(
        Argument(name), f" must be an integer of at least {least}; got {value!r}"
    )


def one_of(name: str, value: object, choices: Collection[str], before: str = "") -> str:
    """Return `value` if it is one of `choices`. An error starts with `before`."""
    if isinstance(value, str) and value in choices:
        return value
    listed = ", ".join(repr(choice) for choice in choices)
    raise ArgumentError(
        before, Argument(name), f" must be one of {listed}; got {value!r}"
    )


def generator(seed: Seed) -> np.random.Generator:
    """Return a generator that depends on `seed` alone."""
    if not isinstance(seed, np.random.SeedSequence):
        integer("seed", seed, least=0)
    return np.random.default_rng(seed)


def number_array(name: str, value: ArrayLike, kind: type) -> np.ndarray:
    """Return a copy of `value`, whose entries must be finite numbers.

    Its type is `kind`, which is float or complex, but complex entries stay complex.
    """
    if np.ma.is_masked(value):
        raise ArgumentError(
            Argument(name), " has masked entries; fill them with numbers first"
        )
    try:
        raw = np.asarray(value)
        kind = complex if raw.dtype.kind == "c" else kind
        array = raw if raw.dtype.kind in "US" else np.array(raw, kind, order="C")
    except (TypeError, ValueError) as error:
        raise ArgumentError(
            Argument(name), f" must be a rectangular array of numbers: {error}"
        ) from None
    if array.dtype.kind in "US":
        raise ArgumentError(Argument(name), " holds text; it must contain numbers")
    refuse(name, array, ~np.isfinite(array), "replace NaN and inf by finite numbers")
    return array


def real_array(
    name: str,
    value: ArrayLike,
    if_complex: str = "For a channel h, the gain is the mean of abs(h)**2",
) -> Array:
    """Return a float copy of `value`, whose entries must be real and finite."""
    array = number_array(name, value, float)
    if array.dtype.kind == "c":
        raise ArgumentError(
            Argument(name), f" is complex; it must be real. {if_complex}"
        )
    return array


def gain_matrix(value: ArrayLike) -> Array:
    """Return a copy of the (M, K) linear gains `value`, if they reach every user."""
    gain = real_array("gain", value)
    if gain.ndim != 2 or gain.size == 0:
        raise ArgumentError(
            Argument("gain"),
            " must have shape (M, K), a row for each AP and a column for each "
            f"user; got {gain.shape}",
        )
    fix = "a gain cannot be negative. If these are in dB, pass 10 ** (gain / 10)"
    refuse("gain", gain, gain < 0, fix)
    reached = gain.any(axis=0)
    if not reached.all():
        user = int(reached.argmin())
        raise ArgumentError(
            Argument("gain"),
            f"[:, {user}] is all zero: no AP reaches user {user}, so the minimum rate "
            "is 0. Remove that user",
            user=user,
        )
    return gain


def refuse(name: str, array: np.ndarray, bad: Mask, *fix: Part) -> None:
    """Raise on the first entry of `array` that `bad` marks."""
    if bad.any():
        index = np.unravel_index(np.argmax(bad), bad.shape)
        where = ", ".join(str(i) for i in index)
        raise ArgumentError(Argument(name), f"[{where}] is {array[index]:g}: ", *fix)
