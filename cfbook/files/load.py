"""From a file of gains to checked networks."""

import operator
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array, Mask, integer, real_array
from cfbook._checks.network import checked_sizes
from cfbook.files.formats import PLAIN, read
from cfbook.files.formats.variables import Wanted
from cfbook.files.headings import tabulate
from cfbook.files.layout import Layout, Names, arrange
from cfbook.files.limits import check_count
from cfbook.files.messages import naming
from cfbook.files.plausible import name_suspects
from cfbook.files.units import Missing, Units
from cfbook.grouping import strongest_aps as strongest
from cfbook.network import PAPER_RADIO, Network
from cfbook.radio import Radio, to_db


class NetworkError(ValueError):
    """`Network` refused a drop. The arguments are the drop's source and the reason."""

    def __str__(self) -> str:
        return ": ".join(self.args)


@dataclass(frozen=True, eq=False)
class Drops:
    """The networks in one file: loop over them, or take ``len(drops)`` or ``drops[i]``.

    Each is checked when it is taken, so a bad one raises a `ValueError` that names it
    and leaves the others usable.

    Attributes:
        notes: Sentences on how the file was understood: the variable, the axes and,
            for a long table, the order of the APs and users.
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
        except ValueError as error:
            raise NetworkError(source, str(error)) from None

    def one(self, drop: int | None = None) -> Network:
        """The network numbered `drop`, which must be given if there are several."""
        index = 0 if drop is None else integer("drop", drop, least=0)
        if index >= len(self) or (drop is None and len(self) > 1):
            raise ValueError(
                f"{self._source}: it holds {len(self)} drop(s); choose one with "
                f"--drop, from 0 to {len(self) - 1}, or --drop all. {self.notes[-1]}"
            )
        return self[index]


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
    names the flag of ``cfbook solve`` that settles it. Each flag is the argument, or
    the field of `radio`, of that name; ``--pilots`` is `pilot`, and ``--sheet`` is
    `variable`. Names can be a list, or one string with commas.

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
            perhaps the drop. Each is numbered in the order of first appearance.
        skip_columns: Columns that are not gains, by name or by number from 0. In a
            name, ``*`` stands for any text.
        unit: "linear" or "db" for gains, "loss-db" for losses, "dbm" for powers.
        tx_power_dbm: With "dbm", the power that was sent during the measurement.
        missing: What stands for no link: a number in the file's unit, "empty" for
            empty cells, NaN and absent rows, or a list of these.
        radio: Powers, noise and pilot length.
        antennas, beam, pilot, serving: As for :class:`Network`, in every drop.
        serving_variable: In place of `serving`, the file's array that holds it.
        strongest_aps: In place of `serving`, how many APs each user picks in each
            drop; see :func:`strongest_aps`.
    """
    path, units = Path(path), Units(unit, tx_power_dbm, missing, radio)
    group, reason = _groups(groups, user_groups)
    layout = Layout(transpose, axes, long, skip_columns)
    if sum(x is not None for x in (serving, serving_variable, strongest_aps)) > 1:
        raise ValueError("use one of --serving, --serving-variable and --strongest-aps")
    integer("--strongest-aps", 1 if strongest_aps is None else strongest_aps)
    if serving_variable is not None:
        serving = load_serving(path, serving_variable)

    with naming(str(path)):
        raw = read(path, Wanted(variable, n_users=group.size, taken=serving_variable))
    source = f"{path}, {raw.source}" if raw.source else str(path)
    with naming(source):
        table = tabulate(raw)
        links = arrange(table, layout, group.size, units.gaps)
        count, M, K = links.values.shape
        parts = [(p, why) for why, p in (table.left_out | links.left_out).items() if p]
        places = "; ".join(f"{place} ({why})" for place, why in parts)
        said = [f"Left out: {places}"] if parts else []
        rest, snr = links.values, units.db(links.values, unit) + to_db(radio.rho_d)
        if "--long" not in links.hint or links.names:  # else it may be no matrix
            rest = name_suspects(links, snr, unit == "linear")
        if group.size != K:
            fault = f"it has {M} APs and {K} users, but {reason}"
            hints = [links.hint] if links.hint and rest.shape[2] != group.size else said
            raise ValueError("; ".join([fault, *hints]))
    units.check(rest)

    notes = [f"Reading {raw.source}"] if raw.source else []
    if missing is not None:
        notes.append(f"Missing links: {units.absent(links.values).sum()} of {snr.size}")
    plain = table.cells.ndim == 2 and not notes and not any(vars(layout).values())
    left_out = [{"place": place, "reason": why} for place, why in parts]
    system: dict[str, Any] = {"antennas": antennas, "beam": beam, "pilot": pilot}

    def network(gain: Array) -> Network:
        net = Network(gain, group, radio, serving=serving, **system)
        sets = None if strongest_aps is None else strongest(net, strongest_aps)
        return net if sets is None else net.replace(serving=sets)

    notes, gain = notes + said + links.notes, partial(units.gains, links)
    return Drops(notes, plain, source, count, gain, network, left_out)


def load_serving(path: Path, variable: str | None) -> Mask:
    """Read (M, N) serving sets: 1 if the row's AP serves the column's group, or 0."""
    with naming(f"--serving {path}" if variable is None else f"{path}, {variable!r}"):
        if variable is None and path.suffix.lower() not in PLAIN:
            raise ValueError("name its array or sheet with --serving-variable")
        table = tabulate(read(path, Wanted(variable, "--serving-variable")))
        if table.cells.ndim != 2:
            raise ValueError("it must be a real matrix, with a row for each AP")
        # Among whole numbers the reader cannot tell a column that numbers the APs.
        first = max(table.n_labels, table.names(0) in (["ap"], ["AP"]))
        rule = "must be 0 or 1"
        mask = table.numbers(range(first, table.cells.shape[1]), True, f"each {rule}")
        for m, n in np.argwhere(~np.isin(mask, (0, 1))):
            raise ValueError(f"the entry for AP {m} and group {n} {rule}")
    return mask == 1


def _groups(sizes: Any, each: Any) -> tuple[Array, str]:
    """Each user's group, and a phrase that says how many users that makes."""
    if each is not None and sizes is None:
        group = real_array("user_groups", each)
        return group, f"--user-groups lists {group.size}"
    if sizes is None or each is not None:
        raise ValueError("give either groups, the size of each group, or user_groups")
    sizes = checked_sizes("groups", sizes)
    reason = f"--groups adds up to {sum(sizes)}"
    check_count(sum(sizes), advice=reason)
    return np.repeat(np.arange(len(sizes)), sizes), reason
