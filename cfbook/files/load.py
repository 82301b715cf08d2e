"""From a file of gains to checked networks."""

import operator
import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import ArgumentError, Array, Mask, integer, real_array
from cfbook._checks.network import checked_sizes
from cfbook.files.formats import PLAIN, read
from cfbook.files.formats.variables import Wanted
from cfbook.files.grid import USERS, Grid
from cfbook.files.headings import tabulate
from cfbook.files.layout import Layout, Names, arrange
from cfbook.files.limits import check_count
from cfbook.files.messages import Option, Phrase, listed, naming
from cfbook.files.plausible import name_suspects
from cfbook.files.units import Missing, Units
from cfbook.grouping import strongest_aps as strongest
from cfbook.network import PAPER_RADIO, Network
from cfbook.radio import Radio, to_db

SERVING, SERVING_VARIABLE = Option("serving"), Option("serving_variable")


@dataclass(frozen=True, eq=False)
class Drops:
    """The networks in one file: loop over them, or take ``len(drops)`` or ``drops[i]``.

    Each is checked when it is taken, so a bad one raises a `ValueError` that names it
    and leaves the others usable.

    Attributes:
        notes: Sentences on how the file was understood: the variable, the axes and,
            for a long table, the order of the APs and users. If its users change
            between drops, the last sentences say who is in which group.
        plain: Whether the file was one matrix, read as it stands, with nothing chosen.
        left_out: What did not become gains, as ``{"place": ..., "reason": ...}``.
    """

    notes: list[str]
    plain: bool
    _source: str
    _count: int = field(repr=False)
    _gain: Callable[[int], Array] = field(repr=False)
    _network: Callable[[Array], Network] = field(repr=False)
    left_out: Sequence[dict[str, str]] = ()
    _members: Mapping[int, str] = field(default_factory=dict, repr=False)
    _grid: Grid | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Network]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: int) -> Network:
        index = range(len(self))[operator.index(index)]
        source = self._source + (f", drop {index}" if len(self) > 1 else "")
        with naming(source):
            gain = self._gain(index)
            try:
                return self._network(gain)
            except ArgumentError as error:
                if error.user is None or self._grid is None:
                    raise
                place = f". That is {self._grid.place_of_user(index, error.user)}"
                raise ArgumentError(*error.parts, place, user=error.user) from None

    def one(self, drop: int | None = None) -> Network:
        """The network numbered `drop`, which must be given if there are several."""
        index = 0 if drop is None else integer("drop", drop, least=0)
        if index >= len(self) or (drop is None and len(self) > 1):
            raise ArgumentError(
                f"{self._source}: it holds {len(self)} drop(s); choose one with ",
                Option("drop"),
                f", from 0 to {len(self) - 1}. {self._general_notes()[-1]}",
            )
        return self[index]

    def notes_on(self, drop: int) -> list[str]:
        """The `notes`, without those that are about other drops."""
        own = [self._members[drop]] if drop in self._members else []
        return self._general_notes() + own

    def _general_notes(self) -> list[str]:
        return self.notes[: len(self.notes) - len(self._members)]


def load_network(
    path: str | os.PathLike[str],
    groups: Sequence[int] | None = None,
    *,
    drop: int | None = None,
    **options: Any,
) -> Network:
    """Read one network from a file of gains, by default APs in rows, users in columns.

    `drop` says which network of a file that has several, from 0. The other arguments,
    such as `unit`, `variable`, `transpose` or `radio`, are those of :func:`load_drops`.
    """
    return load_drops(path, groups, **options).one(drop)


def load_drops(
    path: str | os.PathLike[str],
    groups: Sequence[int] | None = None,
    *,
    user_groups: Sequence[int] | None = None,
    variable: str | None = None,
    transpose: bool = False,
    axes: Names = None,
    long: Names = None,
    skip_columns: Names = (),
    unit: str = "linear",
    tx_power_dbm: float | None = None,
    missing: Missing = None,
    radio: Radio = PAPER_RADIO,
    antennas: int = 1,
    beam: str = "normalised",
    pilot: ArrayLike | str | None = None,
    serving: ArrayLike | None = None,
    serving_variable: str | None = None,
    strongest_aps: int | None = None,
) -> Drops:
    """Read every network in a file of gains.

    Whatever is in doubt raises a `ValueError`, or gives a :class:`FileWarning`, that
    names the argument that settles it. Names can be a list, or one string with commas.
    ``cfbook solve`` has a flag for each argument and for each field of `radio`.

    Args:
        path: A .csv, .tsv, .txt, .dat, .xlsx, .json, .npy, .npz or .mat file of up to
            100 MB, with up to ten million numbers in the array.
        groups: The number of users in each group, in the file's order of users.
        user_groups: In place of `groups`, each user's group, from 0.
        variable: Which array or sheet, if there are several: "beta", "results.beta".
        transpose: Whether the file has a row for each user, not for each AP.
        axes: "drop", "ap" and "user" in the order of the array's axes. By default a
            MATLAB array is "ap,user,drop" and any other stack "drop,ap,user".
        long: For one link in each row, the columns of the AP, the user, the value and
            perhaps the drop. Each is numbered in the order of first appearance, and a
            drop has the users that it lists.
        skip_columns: Columns that are not gains, by name or by number from 0. In a
            name, ``*`` stands for any text.
        unit: "linear" or "db" for gains, "loss-db" for losses, "dbm" for powers.
        tx_power_dbm: With "dbm", the power that was sent during the measurement.
        missing: What stands for no link: a number in the file's unit, "empty" for
            empty cells, NaN and absent rows, or a list of these. A gain of 0 and a
            loss of inf always mean no link.
        radio: Powers, noise and pilot length.
        antennas, beam, pilot, serving: As for :class:`Network`, in every drop.
        serving_variable: In place of `serving`, the file's array that holds it.
        strongest_aps: In place of `serving`, how many APs each user picks in each
            drop; see :func:`strongest_aps`.
    """
    path, units = Path(path), Units(unit, tx_power_dbm, missing, radio)
    groups_given = _groups(groups, user_groups)
    group = groups_given.group
    layout = Layout(transpose, axes, long, skip_columns)
    if sum(x is not None for x in (serving, serving_variable, strongest_aps)) > 1:
        ways = SERVING, ", ", SERVING_VARIABLE, " and ", Option("strongest_aps")
        raise ArgumentError("use one of ", *ways)
    if strongest_aps is not None:
        integer("strongest_aps", strongest_aps)
    if serving_variable is not None:
        serving = load_serving(path, serving_variable)

    with naming(str(path)):
        raw = read(path, Wanted(variable, n_users=group.size, taken=serving_variable))
    source = f"{path}, {raw.source}" if raw.source else str(path)
    with naming(source):
        grid = arrange(tabulate(raw), layout, group.size, units.gaps)
        _check_values(grid, units, groups_given)

    notes = [f"Reading {raw.source}"] if raw.source else []
    if missing is not None:
        notes.append(_count_of_missing(grid, units))
    plain = grid.table.cells.ndim == 2 and not notes and not any(vars(layout).values())
    members = _members(grid, group)
    notes += [*_left_out_note(grid), *grid.notes, *members.values()]
    system: dict[str, Any] = {"antennas": antennas, "beam": beam, "pilot": pilot}

    def network(gain: Array) -> Network:
        net = Network(gain, group, radio, serving=serving, **system)
        sets = None if strongest_aps is None else strongest(net, strongest_aps)
        return net if sets is None else net.replace(serving=sets)

    gain, count = partial(_gains_of_drop, grid, units, groups_given), len(grid.values)
    left_out = _left_out(grid)
    return Drops(notes, plain, source, count, gain, network, left_out, members, grid)


def load_serving(path: Path, variable: str | None) -> Mask:
    """Read (M, N) serving sets: 1 if the row's AP serves the column's group, or 0."""
    source: Phrase = [f"{path}, {variable!r}"] if variable else [SERVING, f" {path}"]
    with naming(*source):
        if variable is None and path.suffix.lower() not in PLAIN:
            raise ArgumentError("name its array or sheet with ", SERVING_VARIABLE)
        table = tabulate(read(path, Wanted(variable, SERVING_VARIABLE)))
        if table.cells.ndim != 2:
            raise ValueError("it must be a real matrix, with a row for each AP")
        # Among whole numbers the reader cannot tell a column that numbers the APs.
        numbers_aps = table.names(0) in (["ap"], ["AP"])
        first = max(table.n_labels, 1 if numbers_aps else 0)
        rule = "must be 0 or 1"
        mask = table.numbers(range(first, table.cells.shape[1]), True, [f"each {rule}"])
        for m, n in np.argwhere(~np.isin(mask, (0, 1))):
            raise ValueError(f"the entry for AP {m} and group {n} {rule}")
    return mask == 1


class _Groups(NamedTuple):
    """Each user's group, and a phrase that says how many users that makes."""

    group: Array
    total: Phrase


def _groups(sizes: Any, each: Any) -> _Groups:
    if each is not None and sizes is None:
        group = real_array("user_groups", each)
        return _Groups(group, [Option("user_groups"), f" lists {group.size}"])
    if sizes is None or each is not None:
        raise ValueError("give either groups, the size of each group, or user_groups")
    sizes = checked_sizes("groups", sizes)
    total: Phrase = [Option("groups"), f" adds up to {sum(sizes)}"]
    check_count(sum(sizes), advice=total)
    return _Groups(np.repeat(np.arange(len(sizes)), sizes), total)


def _check_values(grid: Grid, units: Units, groups: _Groups) -> None:
    """Name what is implausible (rule 2), and refuse a wrong number of users."""
    plausible, fillers = grid.values, np.empty(0)
    if not grid.may_be_long:
        fillers = units.name_fillers(grid)
        snr_db = units.db(grid.values, units.unit) + to_db(units.radio.rho_d)
        plausible = name_suspects(grid, snr_db, units.unit == "linear", fillers)
    _, M, K = grid.values.shape
    if groups.group.size != K:
        subject = "its first drop" if grid.users_change else "it"
        fault: Phrase = [f"{subject} has {M} APs and {K} users, but ", *groups.total]
        # If the count fits without the suspects, the warnings have the remedy.
        if grid.hint and plausible.shape[2] != groups.group.size:
            raise ArgumentError(*fault, "; ", *grid.hint)
        raise ArgumentError(*fault, *(f"; {note}" for note in _left_out_note(grid)))
    units.check(plausible, fillers)


def _gains_of_drop(grid: Grid, units: Units, groups: _Groups, drop: int) -> Array:
    """A drop's (M, K) gains, if it has the right number of users and reaches each."""
    if grid.listing and grid.n_users(drop) != groups.group.size:
        users = grid.listing.users_in(drop)
        fault = f"it lists {len(users)} users ({listed(users)}), but "
        raise ArgumentError(fault, *groups.total)
    gain = units.gains(grid, drop)
    if unreached := np.flatnonzero(~gain.any(axis=0)).tolist():
        places = listed(grid.place_of_user(drop, k) for k in unreached)
        raise ArgumentError(
            f"no AP reaches {places}, so the minimum rate is 0; ",
            *grid.removal(USERS, unreached),
            ", and correct ",
            groups.total[0],
            user=unreached[0],
        )
    return gain


def _left_out(grid: Grid) -> list[dict[str, str]]:
    places = grid.table.left_out | grid.left_out
    return [{"place": place, "reason": why} for why, place in places.items() if place]


def _left_out_note(grid: Grid) -> list[str]:
    parts = [f"{part['place']} ({part['reason']})" for part in _left_out(grid)]
    return [f"Left out: {'; '.join(parts)}"] if parts else []


def _count_of_missing(grid: Grid, units: Units) -> str:
    count, _, K = grid.values.shape
    readable = [drop for drop in range(count) if grid.n_users(drop) == K]
    absent = units.absent(grid.values)[readable]
    return f"Missing links: {absent.sum()} of {absent.size}"


def _members(grid: Grid, group: Array) -> dict[int, str]:
    """If the users change, who is in which group in each drop that can be read."""
    if not grid.listing or not grid.users_change:
        return {}
    notes = {}
    for drop in range(len(grid.values)):
        if grid.n_users(drop) == group.size:
            names = defaultdict(list)
            for n, name in zip(group.flat, grid.listing.users_in(drop), strict=True):
                names[n].append(name)
            parts = (f"group {n:g} is {', '.join(names[n])}" for n in sorted(names))
            notes[drop] = f"In drop {drop}, {'; '.join(parts)}"
    return notes
