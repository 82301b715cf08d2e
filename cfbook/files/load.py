"""From a file of gains to checked networks."""

import operator
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array, integer, real_array
from cfbook._network_checks import checked_sizes
from cfbook.files import layout
from cfbook.files.columns import Column, numbers
from cfbook.files.json_file import read_json
from cfbook.files.limits import MAX_FILE_BYTES, MAX_NUMBERS, REMEDY
from cfbook.files.matlab import read_mat
from cfbook.files.numpy_file import read_npy, read_npz
from cfbook.files.spreadsheet import read_xlsx
from cfbook.files.table import Table
from cfbook.files.text import read_text
from cfbook.files.units import Missing, Units
from cfbook.grouping import strongest_aps as strongest
from cfbook.network import PAPER_RADIO, Network
from cfbook.radio import Radio

PLAIN = {".csv": read_text, ".tsv": read_text, ".txt": read_text, ".npy": read_npy}
NAMED: dict[str, Callable[[Path, str | None], Table]] = {
    ".npz": read_npz,
    ".mat": read_mat,
    ".xlsx": read_xlsx,
    ".json": read_json,
}


class NetworkError(ValueError):
    """`Network` refused a drop. Only `source` can contain the user's own names."""

    def __init__(self, source: str, reason: str) -> None:
        super().__init__(source, reason)
        self.source, self.reason = source, reason

    def __str__(self) -> str:
        return f"{self.source}: {self.reason}"


@dataclass(frozen=True, eq=False)
class Drops:
    """The networks in one file: loop over them, or take ``len(drops)`` or ``drops[i]``.

    Each is checked when it is taken, so a bad one raises a `ValueError` that names it
    and leaves the others usable.

    Attributes:
        notes: Sentences on how the file was understood: the variable, the axes and,
            for a long table, the order of the APs and users.
        plain: Whether the file was one matrix, read as it stands, with nothing chosen.
    """

    notes: list[str]
    plain: bool
    _source: str
    _count: int = field(repr=False)
    _gain: Callable[[int], Array] = field(repr=False)
    _network: Callable[[Array], Network] = field(repr=False)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Network]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: int) -> Network:
        index = range(len(self))[operator.index(index)]
        source = self._source + (f", drop {index}" if len(self) > 1 else "")
        with _naming(source):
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
                f"--drop, from 0 to {len(self) - 1}, or use --drop all. "
                + self.notes[-1]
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

    Args:
        path: The file.
        groups: The number of users in each group, in the file's order of users.
        drop: Which network of a file that has several, from 0.
        **options: Any keyword of :func:`load_drops`, such as `unit`, `variable`,
            `transpose` or `radio`.
    """
    return load_drops(path, groups, **options).one(drop)


def load_drops(
    path: str | os.PathLike[str],
    groups: Sequence[int] | None = None,
    *,
    user_groups: Sequence[int] | None = None,
    variable: str | None = None,
    transpose: bool = False,
    axes: str | Sequence[str] | None = None,
    long: str | Sequence[Column] | None = None,
    skip_columns: str | Sequence[Column] = (),
    unit: str = "linear",
    tx_power_dbm: float | None = None,
    missing: Missing = None,
    radio: Radio = PAPER_RADIO,
    antennas: int = 1,
    beam: str = "normalised",
    pilot: ArrayLike | str | None = None,
    serving: ArrayLike | None = None,
    strongest_aps: int | None = None,
) -> Drops:
    """Read every network in a file of gains.

    Whatever is in doubt raises a `ValueError`, or gives a :class:`FileWarning`, that
    names the flag of ``cfbook solve`` that settles it. Each flag is the argument, or
    the field of `radio`, of that name; ``--pilots`` is `pilot`, and ``--sheet`` is
    `variable`. Names can be a list, or one string with commas.

    Args:
        path: A .csv, .tsv, .txt, .xlsx, .json, .npy, .npz or .mat file of up to 100 MB,
            with up to ten million numbers in the array.
        groups: The number of users in each group, in the file's order of users.
        user_groups: In place of `groups`, each user's group, from 0.
        variable: Which array or sheet, if there are several: "beta", "results.beta".
        transpose: Whether the file has a row for each user, not for each AP.
        axes: "drop", "ap" and "user" in the order of the array's axes. By default a
            MATLAB array is "ap,user,drop" and any other stack "drop,ap,user".
        long: For one link in each row, the columns of the AP, the user, the value and
            perhaps the drop. Each is numbered in the order of first appearance.
        skip_columns: Columns that are not gains, by name or by number from 0.
        unit: "linear" for ratios of power, "db", or "dbm" for received power.
        tx_power_dbm: With "dbm", the power that was sent during the measurement.
        missing: What stands for no link: a number in the file's unit, "empty" for
            empty cells, NaN and absent rows, or a list of these.
        radio: Powers, noise and pilot length.
        antennas: The antennas of each AP, as in :class:`Network`.
        beam: The beam, as in :class:`Network`.
        pilot: Each group's pilot, or "greedy", which is worked out for each drop.
        serving: (M, N) booleans, the same for every drop.
        strongest_aps: In place of `serving`, how many APs each user picks in each
            drop; see :func:`strongest_aps`.
    """
    path, units = Path(path), Units.checked(unit, tx_power_dbm, missing)
    chosen = layout.Layout.checked(transpose, axes, long, skip_columns)
    group, users = _groups(groups, user_groups)
    if strongest_aps is not None:
        integer("strongest_aps", strongest_aps)
        if serving is not None:
            raise ValueError("give serving or strongest_aps, but not both")
    with _naming(str(path)):
        table = _read(path, variable, users.total)
    source = f"{path}, {table.source}" if table.source else str(path)
    with _naming(source):
        links = layout.arrange(table, chosen, users, units.allow_empty)
    units.warn_of_markers(links.values)
    notes = [f"Reading {table.source}"] if table.source else []
    if missing is not None:
        count = np.count_nonzero(units.absent(links.values))
        notes.append(f"Missing links: {count} of {links.values.size}")

    system: dict[str, Any] = {"antennas": antennas, "beam": beam, "pilot": pilot}

    def gain(drop: int) -> Array:
        return units.gains(links.values[drop], links.place, radio)

    def network(gain: Array) -> Network:
        net = Network(gain, group, radio, serving=serving, **system)
        if strongest_aps is None:
            return net
        return net.replace(serving=strongest(net, strongest_aps))

    # A matrix that no layout flag was needed for.
    plain = table.cells.ndim == 2 and not notes and not any(chosen)
    return Drops(notes + links.notes, plain, source, len(links.values), gain, network)


def load_serving(path: Path) -> np.ndarray:
    """Read (M, N) serving sets: 1 if the row's AP serves the column's group, or 0."""
    with _naming(f"--serving {path}"):
        if path.suffix.lower() not in PLAIN:
            raise ValueError(f"it must be a {', '.join(PLAIN)} file")
        table = _read(path, None)
        cells = table.cells
        if cells.ndim != 2 or np.iscomplexobj(cells):
            raise ValueError("it must be a real matrix, with a row for each AP")
        # Among whole numbers the reader cannot tell a column that numbers the APs.
        numbered = table.names(0) in (["ap"], ["AP"])
        columns = range(max(table.n_labels, numbered), cells.shape[1])
        mask = numbers(table, columns, True, "each entry must be 0 or 1")
        if not np.isin(mask, (0, 1)).all():
            m, n = np.argwhere(~np.isin(mask, (0, 1)))[0]
            raise ValueError(f"the entry for AP {m} and group {n} must be 0 or 1")
    return mask == 1


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"{source}: {error.strerror}") from None
    except RecursionError:
        raise ValueError(f"{source}: it is nested too deeply; {REMEDY}") from None
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def _groups(
    groups: Sequence[int] | None, user_groups: Sequence[int] | None
) -> tuple[np.ndarray, layout.Users]:
    """Each user's group, and how many users the file must therefore have."""
    if user_groups is not None and groups is None:
        group = real_array("user_groups", user_groups)
        return group, layout.Users(group.size, f"--user-groups lists {group.size}")
    if groups is None or user_groups is not None:
        raise ValueError("give either groups, the size of each group, or user_groups")
    sizes = checked_sizes("groups", groups)
    users = layout.Users(sum(sizes), f"--groups adds up to {sum(sizes)}")
    if users.total > MAX_NUMBERS:
        raise ValueError(f"{users.reason}, past the limit of {MAX_NUMBERS:,} links")
    return np.repeat(np.arange(len(sizes)), sizes), users


def _read(path: Path, variable: str | None, n_users: int = 0) -> Table:
    size, suffix = path.stat().st_size, path.suffix.lower()
    if not path.is_file() or suffix not in PLAIN | NAMED:
        raise ValueError(
            f"it is not a {', '.join(PLAIN | NAMED)} file; save the gains as one"
        )
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"it has {size:,} bytes, past the limit of {MAX_FILE_BYTES // 10**6} MB; "
            + REMEDY
        )
    if suffix == ".mat":
        return read_mat(path, variable, n_users)
    if suffix in NAMED:
        return NAMED[suffix](path, variable)
    if variable is not None:
        raise ValueError(f"a {suffix} file has no variables; leave out --variable")
    return PLAIN[suffix](path)
