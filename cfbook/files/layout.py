"""Which cell of a table is which link: the one place that chooses columns and axes."""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from cfbook._checks import Array
from cfbook.files.cells import NUMBER, are_unsigned, as_text, is_word
from cfbook.files.columns import (
    Column,
    as_flag,
    check_names,
    check_numbering,
    find,
    numbers,
)
from cfbook.files.limits import MAX_NUMBERS
from cfbook.files.table import COMPLEX, DROPS_FIRST, Table, listed, warn

NOUNS = {"drop": "drops", "ap": "APs", "user": "users"}
Names = str | Sequence[Column] | None


class Links(NamedTuple):
    """A file's numbers by drop, AP and user, still in the file's unit.

    Attributes:
        values: (drops, M, K), with NaN where the file has nothing.
        place: Says where the file has the link from AP m to user k.
        notes: Sentences on how the file was understood.
    """

    values: Array
    place: Callable[[int, int], str]
    notes: list[str]


class Users(NamedTuple):
    """How many users the caller expects, and a phrase that says why."""

    total: int
    reason: str


class Layout(NamedTuple):
    """What the caller says about a table. The fields are arguments of `load_drops`."""

    transpose: bool
    axes: list[str]
    long: list[Column]
    skip_columns: list[Column]

    @classmethod
    def checked(
        cls, transpose: bool, axes: Names, long: Names, skip_columns: Names
    ) -> "Layout":
        """From lists or strings with commas, if they do not contradict each other."""
        order = [str(axis).strip().lower() for axis in _split(axes)]
        if axes is not None and sorted(order) not in (["ap", "user"], sorted(NOUNS)):
            raise ValueError(
                "--axes must name ap and user, and drop for a stack, once each and in "
                f"the array's order, as in drop,ap,user; got {axes!r}"
            )
        if sum([bool(transpose), axes is not None, long is not None]) > 1:
            raise ValueError("use only one of --transpose, --axes and --long")
        if long is not None and len(_split(long)) not in (3, 4):
            raise ValueError(f"--long must be AP,USER,VALUE[,DROP]; got {long!r}")
        return cls(transpose, order, _split(long), _split(skip_columns))


def _split(names: Names) -> list[Column]:
    if isinstance(names, str):
        return [*names.split(",")]
    return [] if names is None else np.ravel(np.array(names, object)).tolist()


def arrange(table: Table, layout: Layout, users: Users, allow_empty: bool) -> Links:
    """The links in `table`. `allow_empty` lets an empty cell of text through as NaN."""
    shape = table.cells.shape
    if np.iscomplexobj(table.cells):
        raise ValueError(COMPLEX)
    if len(shape) not in (2, 3) or 0 in shape:
        raise ValueError(
            f"its array has shape {shape}; it must be a matrix of APs by users, "
            "or a stack of them"
        )
    if layout.axes and len(layout.axes) != len(shape):
        raise ValueError(
            f"its array has shape {shape}, so --axes needs {len(shape)} names"
        )
    if len(shape) == 3:
        if layout.long or layout.skip_columns:
            raise ValueError(
                f"it is a stack {shape}, but --long and --skip-columns need a table"
            )
        return _from_stack(table, users, layout.axes, layout.transpose)
    if layout.long:
        return _from_long(table, users, layout.long, allow_empty)
    by_user = layout.transpose or layout.axes == ["user", "ap"]
    return _from_matrix(table, users, by_user, layout.skip_columns, allow_empty)


def _from_matrix(
    table: Table, users: Users, by_user: bool, skip: Sequence[Column], allow_empty: bool
) -> Links:
    """A row for each AP and a column for each user, or the reverse if `by_user`."""
    skipped = sorted({j for name in skip for j in find(table, name, "--skip-columns")})
    kept = sorted({*range(table.n_labels, table.cells.shape[1])} - {*skipped})
    if not kept:
        raise ValueError("--skip-columns leaves no column of gains")
    long_hint = "" if {0, 1} & {*skipped} else _long_hint(table)
    check_names(table, kept, skipped)
    values = numbers(table, kept, allow_empty)
    if not long_hint:
        check_numbering(table, kept)
    values = values.T if by_user else values
    n_aps, n_users = values.shape
    ap_axis, user_axis = ("columns", "rows") if by_user else ("rows", "columns")
    if n_users != users.total:
        flip = "leave out --transpose or --axes" if by_user else "add --transpose"
        hint = long_hint or (flip if n_aps == users.total else "")
        raise ValueError(
            f"it has {n_aps} APs and {n_users} users ({user_axis}), but {users.reason}"
            + (f"; {hint}" if hint else "")
        )
    if allow_empty and table.blank_lines and not by_user:
        warn(
            f"{table.line_noun} {table.blank_lines[0]} has only empty cells and is not "
            "counted; if it is an AP, write NaN in it, so that the later APs keep "
            "their numbers"
        )
    # Two columns of words before several of numbers are more likely site and sector.
    if long_hint and (len(kept) == 1 or table.n_labels < 2):
        warn(long_hint)

    def place(m: int, k: int) -> str:
        i, j = (k, m) if by_user else (m, k)
        named = table.names(kept[j]) or kept[j] != j
        name = f"; the file's column {as_flag(table, [kept[j]])}" if named else ""
        return f"row {i}, column {j} (counted from 0{name})"

    note = f"The {ap_axis} are {n_aps} APs and the {user_axis} are {n_users} users"
    if skipped:  # a number may have been taken as a name, so say which columns went
        names = [repr([*table.names(j), j][0]) for j in skipped]
        note += f", without column(s) {listed(names)}"
    return Links(values[None], place, [note])


def _long_hint(table: Table) -> str:
    """Advice if the first two columns are names that repeat, as in a list of links."""
    if table.cells.dtype != object or table.cells.shape[1] < 3:
        return ""
    for column in table.cells.T[:2]:
        names = {cell or "" for cell in column}
        repeats = 1 < len(names) < len(column)
        if not repeats or not all(is_word(n) or n.isdecimal() for n in names):
            return ""
    rest = (cell or "" for cell in table.cells[:, 2:].flat)
    first, second = map(set, table.cells.T[:2])
    pairs = {*map(tuple, table.cells[:, :2])}
    every_pair_once = len(pairs) == len(first) * len(second) == len(table.cells)
    if are_unsigned(filter(NUMBER.fullmatch, rest)) and not every_pair_once:
        return ""  # gains that are small counts repeat by chance
    example = as_flag(table, [0, 1, table.cells.shape[1] - 1])
    return (
        "it seems to have one link in each row: name the columns of the AP, the user "
        f"and the gain, as in --long {example}. If not, use --skip-columns 0,1"
    )


def _from_stack(
    table: Table, users: Users, axes: Sequence[str], transpose: bool
) -> Links:
    """Three axes, which mean `axes`, or else what is usual in the file's format."""
    shape, swap = table.cells.shape, {"ap": "user", "user": "ap", "drop": "drop"}
    order = tuple(axes or (swap[a] if transpose else a for a in table.stack_axes))
    reading = ", ".join(
        f"axis {i} is {shape[i]} {NOUNS[axis]}" for i, axis in enumerate(order)
    )
    fitting = [
        other
        for other in permutations(DROPS_FIRST)
        if shape[other.index("user")] == users.total
        and (other[0] == "drop" or not table.gathered)
    ]
    choices = " or ".join(f"--axes {','.join(other)}" for other in fitting)
    if shape[order.index("user")] != users.total:
        advice = f"use {choices}" if fitting else "no order of --axes fits that"
        raise ValueError(f"as read, {reading}, but {users.reason}; {advice}")
    # Swapping two axes of a stack is as often a sign that the drops are elsewhere.
    doubt = shape.count(users.total) > 1 or transpose
    if doubt and not (axes or table.gathered or 1 in shape):
        warn(f"as read, {reading}, but other orders fit too; state yours: {choices}")
    values = table.cells.transpose([order.index(axis) for axis in DROPS_FIRST])
    by_user = order.index("user") < order.index("ap")

    def place(m: int, k: int) -> str:
        i, j = (k, m) if by_user else (m, k)
        return f"row {i}, column {j} (counted from 0; AP {m}, user {k})"

    note = f"A{reading[1:]} (--axes {','.join(order)})"
    return Links(values.astype(float), place, [note])


def _from_long(
    table: Table, users: Users, long: Sequence[Column], allow_empty: bool
) -> Links:
    """One link in each row. `long` has the columns: AP, user, value, perhaps drop."""
    found = [find(table, name, "--long") for name in long]
    columns = [j for js in found for j in js]
    if not len(long) == len(columns) == len({*columns}):
        raise ValueError(
            f"--long must name {len(long)} different columns, but {list(long)} are the "
            f"columns {columns}; give their numbers instead"
        )
    aps, m = _in_order(table, columns[0])
    names, k = _in_order(table, columns[1])
    drops, d = _in_order(table, columns[3]) if len(long) == 4 else ([""], 0 * m)
    shape = len(drops), len(aps), len(names)
    if len(drops) * len(aps) * len(names) > MAX_NUMBERS:
        raise ValueError(
            f"its {len(drops):,} drop(s), {len(aps):,} APs and {len(names):,} users "
            f"make more than the limit of {MAX_NUMBERS:,} links; check --long"
        )

    def place(m: int, k: int) -> str:
        return f"the link from {aps[m]} to {names[k]}"

    link = np.ravel_multi_index((d, m, k), shape)
    repeated = np.bincount(link)[link] > 1
    if repeated.any():
        i, j = np.flatnonzero(link == link[repeated.argmax()])[:2]
        raise ValueError(
            f"{place(m[i], k[i])} is in {table.line(i)} and again in {table.line(j)}"
            "; keep one value for each link, or add the drop's column to --long"
        )
    if len(names) != users.total:
        swap = "; --long names the AP first" if len(aps) == users.total else ""
        raise ValueError(
            f"it has {len(aps)} APs and {len(names)} users ({listed(names)}), but "
            f"{users.reason}{swap}"
        )
    values = np.full(shape, np.nan)
    remedy = "the third column of --long must have the gains"
    values[d, m, k] = numbers(table, columns[2:3], allow_empty, remedy)[:, 0]
    notes = [f"APs, from 0: {', '.join(aps)}", f"Users, from 0: {', '.join(names)}"]
    notes += [f"Drops, from 0: {listed(drops)}"] if len(long) == 4 else []
    return Links(values, place, notes)


def _in_order(table: Table, column: int) -> tuple[list[str], np.ndarray]:
    """A column's names, quoted, as they first appear, and each row's number there."""
    seen: dict[str, int] = {}
    cells = table.cells[:, column].tolist()
    cells = [cell if isinstance(cell, str) else as_text(cell) for cell in cells]
    if "" in cells:
        raise ValueError(
            f"{table.line(cells.index(''))} has no name in the column "
            f"{as_flag(table, [column])}"
        )
    if "nan" in cells:
        warn(
            f"{table.line(cells.index('nan'))} has NaN in the column "
            f"{as_flag(table, [column])}, which is read as a name; if the name is "
            "missing, fill it in or delete the row"
        )
    index = np.array([seen.setdefault(cell, len(seen)) for cell in cells])
    return [repr(name) for name in seen], index
