"""From `Grid` to gains: missing values, units, and SNRs that no link has (rule 2)."""

from collections.abc import Sequence
from itertools import product
from numbers import Real

import numpy as np

from cfbook._checks import ArgumentError, Array, Mask, one_of
from cfbook.files.grid import APS, USERS, Grid
from cfbook.files.messages import Option, Phrase, RadioFields, joined, warn
from cfbook.files.table import IF_NO_LINK
from cfbook.radio import Radio, from_db, noise_power, to_db

UNITS = {"linear": "ratios", "db": "in dB", "loss-db": "path losses", "dbm": "in dBm"}
# Noise above this is no thermal noise in watts: the caller has rescaled on purpose.
RESCALED_NOISE_W = 1e-6
# The SNR of the median user's best link: what is possible, and what is worth advising.
POSSIBLE_DB, LIKELY_DB = (-70, 80), (-30, 70)
# The weakest value is taken for a floor if it fills this share, and this many links.
FLOOR_SHARE, FLOOR_COUNT = 0.1, 4
# Any value is named if it fills more than this share, and this many links.
FILLER_SHARE, FILLER_COUNT = 0.25, 8
SENT = Option("tx_power_dbm")

Missing = float | str | Sequence[float | str] | None


class Units:
    """What a file's numbers mean, from the arguments of `load_drops`."""

    def __init__(self, unit: str, sent: float | None, missing: Missing, radio: Radio):
        if (one_of("unit", unit, UNITS) == "dbm") != (sent is not None):
            raise ArgumentError(
                Option("unit", "dbm"), " and ", SENT, " (as sent) go together"
            )
        self.unit, self.sent, self.radio = unit, sent or 0.0, radio
        if not (isinstance(self.sent, Real) and np.isfinite(self.sent)):
            raise ArgumentError(SENT, f" must be a number; got {sent!r}")
        given = [] if missing is None else np.ravel(np.array(missing, object)).tolist()
        self.markers: list[float] = [value for value in given if value != "empty"]
        self.gaps: bool = "empty" in given  # whether an empty cell means no link
        if not all(isinstance(v, Real) and v == v for v in self.markers):
            raise ArgumentError(
                Option("missing"), f" must be a number or 'empty'; got {missing!r}"
            )

    def absent(self, values: Array) -> Mask:
        """Where `values` stand for no link."""
        absent = np.isnan(values) & self.gaps
        for marker in self.markers:  # single precision has rounded a marker like -99.9
            absent |= np.isclose(values, marker, rtol=1e-7, atol=0)
        return absent

    @np.errstate(invalid="ignore")
    def db(self, values: Array, unit: str) -> Array:
        """The gains in dB: -inf for no link, and NaN for a negative ratio."""
        if unit == "linear":
            db = to_db(values)
        elif unit == "dbm":
            db = values - self.sent
        else:
            db = -values if unit == "loss-db" else values
        return np.where(self.absent(values), -np.inf, db)

    def name_fillers(self, grid: Grid) -> Array:
        """Warn of the values that fill much of the table, and return them."""
        values = grid.values
        no_link = np.isneginf(self.db(values, self.unit))
        levels, counts = np.unique(
            values[np.isfinite(values) & ~no_link], return_counts=True
        )
        common = (counts > FILLER_SHARE * grid.n_cells) & (counts >= FILLER_COUNT)
        for level, count in zip(levels[common], counts[common], strict=True):
            _warn_of_filler(f"the value {level:g}", level, count / grid.n_cells)
        return levels[common]

    def check(self, values: Array, fillers: Array) -> None:
        """Warn of other values that may stand for no link, and of impossible SNRs."""
        db, noise = self.db(values, self.unit), self.radio.noise_power_w
        levels, counts = np.unique(db[np.isfinite(db)], return_counts=True)
        # A floor is a heap. A file with true zeros has its own way to say "no link".
        heap = len(counts) > 3 and counts[0] > 2 * counts[1:].max()
        zeros = (np.isneginf(db) & ~self.absent(values)).any()
        if heap and counts[0] >= max(FLOOR_COUNT, FLOOR_SHARE * db.size) and not zeros:
            floor, share = values[db == levels[0]][0], counts[0] / db.size
            if floor not in fillers:
                _warn_of_filler(f"the weakest value, {floor:g},", floor, share)
        strongest_is_zero = levels.max(initial=-np.inf) == -self.sent < 0
        if self.unit == "dbm" and strongest_is_zero and 0 not in fillers:
            warn("0 dBm is read as a power; if it means no link, add ", _missing(0))
        for drop, each in enumerate(db):
            snr = self._snr(each, noise)
            refused = np.isinf(snr) or _bad(each, noise).any()  # when it is taken
            if not (refused or _within(snr, POSSIBLE_DB)):
                where = f"in drop {drop}, " if len(db) > 1 else ""
                return warn(
                    f"{where}the median user's best link has an SNR of {snr:.0f} dB, "
                    "which no real link has. ",
                    *self._hint(values[drop]),
                )

    def gains(self, grid: Grid, drop: int) -> Array:
        """One drop's (M, K) linear gains, if they can be gains."""
        values, noise = grid.values[drop], self.radio.noise_power_w
        db, linear = self.db(values, self.unit), self.unit == "linear"
        if not (bad := _bad(db, noise)).any():
            return np.where(np.isinf(db), 0, values) if linear else from_db(db)
        if (empty := bad & np.isnan(values)).any():
            place = grid.place_of_link(drop, empty)
            raise ArgumentError(f"{place} is missing: ", *IF_NO_LINK)
        first = values[bad][0]
        share = bad.mean(axis=USERS if grid.by_user else APS)  # of each column
        if not _within(self._snr(db, noise), POSSIBLE_DB):
            advice = self._hint(values)
        # The other values are plausible as they stand, so no unit is the answer.
        elif grid.columns and share[share > 0].min() > 0.5:
            columns = np.array(grid.columns)[share > 0].tolist()
            advice = ["If that is not gains, add ", grid.table.skipping(columns)]
        elif (values[bad] == first).all():
            advice = ["If it means no link, add ", _missing(first)]
        else:
            advice = ["Correct or delete what is not gains"]
        strong = f"that is a gain of {db[bad][0]:+.3g} dB, and a real one is below 0 dB"
        rule = "a gain is never negative" if np.isnan(db[bad][0]) else strong
        place = grid.place_of_link(drop, bad)
        raise ArgumentError(f"{place} is {first:g}: {rule}. ", *advice)

    def _snr(self, db: Array, noise: float) -> float:
        """The SNR in dB of the median user's best link, among what can be gains."""
        best = np.sort(np.where(_bad(db, noise), -np.inf, db).max(axis=0))
        return best[len(best) // 2] + to_db(self.radio.downlink_power_w / noise)

    def _hint(self, values: Array) -> Phrase:
        """The likely readings: those with the fewest changes that give real SNRs."""
        noises: dict[float, Phrase] = {self.radio.noise_power_w: []}
        if self.unit != "dbm":
            noises |= self._other_noises()
        by_changes: dict[int, list[Phrase]] = {}
        for noise, unit in product(noises, ["linear", "db", "loss-db"]):
            changes = [c for c in (self._change_to(unit), noises[noise]) if c]
            varied = unit == "linear" or np.nanmax(abs(values)) > 1  # else no dB
            snr = self._snr(self.db(values, unit), noise)
            if changes and varied and _within(snr, LIKELY_DB):
                reading: Phrase = ["If they are ", *joined("; if also ", changes)]
                by_changes.setdefault(len(changes), []).append(reading)
        if by_changes:
            return joined(". ", by_changes[min(by_changes)])
        if self.unit == "dbm":
            return ["Check ", SENT]
        return ["No other unit gives real SNRs"]

    def _change_to(self, unit: str) -> Phrase:
        if unit == self.unit:
            return []
        change: Phrase = [f"{UNITS[unit]}, use ", Option("unit", unit)]
        return [*change, " without ", SENT] if self.unit == "dbm" else change

    def _other_noises(self) -> dict[float, Phrase]:
        """The noises in W that the file's author may have meant, and how to say so."""
        if self.radio.noise_power_w >= RESCALED_NOISE_W:
            omit = Option("noise_power_w")
            return {noise_power(): ["not divided by the noise, omit ", omit]}
        in_w = RadioFields(noise_power_w=1)
        in_mw = RadioFields(
            noise_power_w=1,
            downlink_power_w=1e3 * self.radio.downlink_power_w,
            pilot_power_w=1e3 * self.radio.pilot_power_w,
        )
        return {
            1.0: ["divided by the noise in W, add ", Option("radio", in_w)],
            1e-3: ["divided by the noise in mW, add ", Option("radio", in_mw)],
        }


def _warn_of_filler(name: str, value: float, share: float) -> None:
    warn(
        f"{name} fills {share:.0%} of the links; if it means that nothing was heard, "
        "add ",
        _missing(value),
    )


def _missing(value: float) -> Option:
    """The option that marks `value`, without the digits that single precision adds."""
    return Option("missing", float(f"{value:.8g}"))


def _bad(db: Array, noise: float) -> Mask:
    """What cannot be a gain: 0 dB or more, or with rescaled noise, an overflow."""
    return ~(db < (3000 if noise >= RESCALED_NOISE_W else 0))


def _within(snr: float, limits: tuple[int, int]) -> bool:
    return limits[0] <= snr <= limits[1]
