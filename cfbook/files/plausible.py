"""Rows and columns whose values do not look like gains (rule 2).

A "line" is a row or a column. Arrays here have a row for each line, and NaN for gaps.
"""

import warnings

import numpy as np

from cfbook._checks import Array, Mask
from cfbook.files.grid import APS, USERS, Grid
from cfbook.files.messages import warn
from cfbook.radio import from_db, to_db

# Far is 80 dB from the next line, or 30 dB for a line whose usual SNR is over 60 dB.
FAR_DB, APART_DB, STRONG_DB = 80, 30, 60
# Nearly constant is this share of the range that a usual line has.
CONSTANT = 0.01
# A pattern counts only if real gains would show it by chance more rarely than this.
CHANCE = 3e-5
SAMPLE = 32  # values of each line


def name_suspects(grid: Grid, snr_db: Array, linear: bool, fillers: Array) -> Array:
    """Warn of suspect APs and users, and return the values of the others.

    `fillers` are values that were named already, as they may stand for no link.
    """
    rest = grid.values
    for axis in [APS] if grid.users_change else [APS, USERS]:
        values, db = _sample(grid.values, axis), _sample(snr_db, axis)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            found = _suspects(values, db, linear, fillers)
        for reason, lines in found.items():
            if numbers := np.flatnonzero(lines).tolist():
                place = grid.place_of_lines(axis, numbers)
                remedy = grid.removal(axis, numbers)
                warn(f"{place}: {reason}; if that is not gains, ", *remedy)
        rest = rest.compress(~np.any([*found.values()], axis=0), axis + 1)
    return rest


def _sample(stack: Array, axis: int) -> Array:
    """For each AP (axis 0) or user (axis 1), some of its values from all drops."""
    lines = np.moveaxis(stack, axis + 1, 0).reshape(stack.shape[axis + 1], -1)
    some = lines[:, :: lines.shape[1] // SAMPLE + 1]
    return np.where(np.isfinite(some), some, np.nan)


def _suspects(
    values: Array, db: Array, linear: bool, fillers: Array
) -> dict[str, Mask]:
    """For each reason, its lines. Each test sees what the earlier ones have passed."""
    heard = np.where(np.isin(values, fillers), np.nan, db)
    far = _far(heard)
    flat, deaf, mean = np.zeros((3, len(db)), bool)
    step = _last_digit(values)
    in_db = 10 / np.log(10) / abs(values) if linear else np.ones_like(values)
    flat[~far], deaf[~far] = _constant(heard[~far], (step * in_db)[~far])
    rest = np.flatnonzero(~far & ~flat)
    for end in range(len(rest), max(len(rest) - 4, 2), -1):  # "max" may follow "mean"
        i = rest[:end]
        mean[i] |= _mean(values[i], db[i], step[i], in_db[i], linear)
    return {
        "far from the rest, like a room number": far,
        "nearly constant, like a coordinate": flat & ~deaf,
        "always the same weak value, as if nothing was heard": flat & deaf,
        "equal to the mean or the sum of the others": mean,
    }


def _far(db: Array) -> Mask:
    """The lines whose median SNR a wide gap separates from the main body."""
    level = np.nanmedian(db, axis=1)
    order = np.sort(level[~np.isnan(level)])
    gap, weak = np.diff(order), order <= STRONG_DB
    cuts = order[1:][gap > np.where(weak[:-1] & ~weak[1:], APART_DB, FAR_DB)]
    body = np.median(order[weak] if weak.any() else order)
    return (np.digitize(level, cuts) != np.digitize(body, cuts)) & ~np.isnan(level)


def _constant(db: Array, step_db: Array) -> tuple[Mask, Mask]:
    """The lines of four or more values that hardly vary, while most lines do.

    Also returns the lines that have one value, at or below all that vary.
    """
    low, high = np.nanmin(db, axis=1), np.nanmax(db, axis=1)
    width = np.maximum((high - low)[:, None], np.fmin(step_db, np.nanmedian(step_db)))
    width[:, 0] = np.nan  # the first value is free
    flat = high - low < CONSTANT * np.nanmedian(high - low)
    deaf = (high == low) & (high <= np.nanmin(low[~flat], initial=np.inf))
    # A receiver has a floor, which other lines reach too.
    levels, counts = np.unique(low, return_counts=True)
    flat &= ~(deaf & np.isin(low, levels[counts > 1]))
    # The book's path loss has a ceiling, at 34 dB of SNR.
    flat &= (abs(high - 34) > 0.5) & (np.isfinite(db).sum(axis=1) >= 4)
    return flat & _unlikely(width, db), deaf


def _mean(values: Array, db: Array, step: Array, in_db: Array, linear: bool) -> Mask:
    """The lines that equal the mean of the others to their printed digits."""

    def others(x: Array) -> Array:
        return np.nansum(x, axis=0) - x

    count = others(0 * values + 1)
    mean, error = others(values) / count, others(step) / count
    # A table in dB may have been averaged before its conversion.
    other = others(values) if linear else to_db(others(from_db(values)) / count)
    found = np.zeros(len(values), bool)
    for target, slack in (mean, error), (other, error * count if linear else error):
        miss = 2 * abs(values - target)
        if (equal := ~(miss > 1.01 * (step + slack)).any(axis=1)).any():
            width = np.where(count > 1, np.maximum(miss, step) * in_db, np.nan)
            found |= equal & _unlikely(width, db)
    return found


def _unlikely(width_db: Array, db: Array) -> Mask:
    """Whether chance would hardly put any line's values in windows of these widths."""
    # Users in a crowd have similar gains. So a value's freedom is its spread between
    # lines, or that of its difference from the most similar value before it.
    centred = np.nan_to_num(db - np.nanmean(db, axis=0))
    covariance = centred.T @ centred / len(db)
    own = np.diag(covariance)
    apart = own + own[:, None] - 2 * covariance
    apart[np.triu_indices(len(own))] = np.inf
    spread = np.sqrt(2 * np.pi * abs(np.minimum(own, apart.min(axis=1))))
    tries = [len(db)] * (len(db) - 1) + [1]  # what is added to a table comes last
    return tries * np.fmin(width_db / spread, 1).prod(axis=1) < CHANCE


def _last_digit(values: Array) -> Array:
    """The worth of each value's last printed digit, inferred from its whole line."""
    first = 10 ** np.floor(np.log10(abs(np.where(values == 0, np.nan, values))))
    digits = np.ones(values.shape)
    for n in range(5):  # single precision has six digits
        scaled = values / first * 10**n
        digits += abs(scaled - scaled.round()) > 2e-7 * abs(scaled)
    by_place = np.nanmin(first / 10 ** (digits - 1), axis=1, keepdims=True)
    return np.fmax(by_place, first / 10 ** (digits.max(axis=1, keepdims=True) - 1))
