"""From `Table` to `Grid`: the one place that chooses columns and axes."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from cfbook._checks import ArgumentError
from cfbook.files.cells import are_counted, are_labels
from cfbook.files.formats.raw import DROPS_FIRST
from cfbook.files.grid import Grid
from cfbook.files.long_table import LONG, from_long, long_hint
from cfbook.files.messages import Option, Phrase, joined, listed, warn
from cfbook.files.table import Column, Table

NOUNS = {"ap": "APs", "drop": "drops", "user": "users"}
AXES, SKIP, TRANSPOSE = Option("axes"), Option("skip_columns"), Option("transpose")
Names = str | Sequence[Column] | None


class Layout:
    """What the caller says about a table, from the arguments of `load_drops`."""

    def __init__(self, transpose: bool, axes: Names, long: Names, skip: Names):
        self.transpose, self.long, self.skip = transpose, _split(long), _split(skip)
        self.axes = [str(axis).strip().lower() for axis in _split(axes)]
        if axes is not None and sorted(self.axes) not in (["ap", "user"], [*NOUNS]):
            raise ArgumentError(
                AXES,
                " must name ap and user, and drop for a stack, once each and in "
                f"the array's order, as in drop,ap,user; got {axes!r}",
            )
        if sum([bool(transpose), axes is not None, long is not None]) > 1:
            raise ArgumentError(
                "use only one of ", TRANSPOSE, ", ", AXES, " and ", LONG
            )
        if long is not None and len(self.long) not in (3, 4):
            raise ArgumentError(LONG, f" must be AP,USER,VALUE[,DROP]; got {long!r}")


def _split(names: Names) -> list[Column]:
    items = names.split(",") if isinstance(names, str) else names
    return [] if items is None else np.ravel(np.array(items, object)).tolist()


def arrange(table: Table, layout: Layout, n_users: int, gaps: bool) -> Grid:
    """The links in `table`. `gaps` lets an empty cell of text through as NaN."""
    shape = table.cells.shape
    array = f"its array has shape {shape}"
    if len(shape) not in (2, 3) or 0 in shape:
        raise ValueError(f"{array}; it must be a matrix of APs by users, or a stack")
    if layout.axes and len(layout.axes) != len(shape):
        raise ArgumentError(f"{array}, so ", AXES, f" needs {len(shape)} names")
    if len(shape) == 3:
        if layout.long or layout.skip:
            raise ArgumentError(f"{array}, but ", LONG, " and ", SKIP, " need a table")
        return _from_stack(table, layout, n_users)
    if layout.long:
        return from_long(table, layout.long, n_users, gaps)
    return _from_matrix(table, layout, n_users, gaps)


def _from_matrix(table: Table, layout: Layout, n_users: int, gaps: bool) -> Grid:
    """A row for each AP and a column for each user, or the reverse."""
    by_user = layout.transpose or layout.axes == ["user", "ap"]
    skipped = sorted({j for name in layout.skip for j in table.find(name, SKIP)})
    kept = sorted({*range(table.n_labels, table.cells.shape[1])} - {*skipped})
    if not kept:
        raise ArgumentError(SKIP, " leaves no column of gains")
    _check_names(table, kept)
    values = table.numbers(kept, gaps).T if by_user else table.numbers(kept, gaps)
    M, K = values.shape

    labelled = n_users == K and min(len(kept), table.n_labels) > 1  # site and sector
    as_long = [] if labelled or {0, 1} & {*skipped} else long_hint(table, n_users, K)
    if not as_long:
        _check_numbering(table, kept)
    elif n_users == K:
        warn(*as_long)
    hints = [as_long] if as_long else []
    if n_users == M and by_user:
        hints.append(["leave out ", TRANSPOSE, " or ", AXES])
    elif n_users == M:
        hints.append(["add ", Option("transpose", True)])

    aps, users = ("columns", "rows") if by_user else ("rows", "columns")
    labels = [j for j in range(table.n_labels) if j not in skipped]
    parts = {"labels": labels, "skipped": skipped}
    return Grid(
        values[None],
        table,
        notes=[f"The {aps} are {M} APs and the {users} are {K} users"],
        left_out={why: f"column {table.titles(js)}" for why, js in parts.items() if js},
        by_user=by_user,
        columns=kept,
        hint=joined("; otherwise ", hints),
        may_be_long=bool(as_long),
    )


def _check_names(table: Table, columns: Sequence[int]) -> None:
    """Refuse what is named as a place or a time, and a row named as a summary."""
    words = "lat|latitude|lon|lng|longitude|altitude|elevation|easting|northing|time|"
    words += "time[ _]?stamp|date|date[ _]?time|unix[ _]?time"
    if any(name.lower() == "lat" for header in table.headers for name in header):
        words += "|long"
    owner, unit = "gps|pos|position|ap|ue|user|tx|rx", "deg|degrees|m|km|s|ms|ns|utc"
    place = rf"(?i)(({owner})[ _.-]?)?({words})([ _/]({unit})| ?[(\[].*[)\]])?"
    named = [j for j in columns if any(re.fullmatch(place, n) for n in table.names(j))]
    if named:
        raise ArgumentError(
            f"a column named as a place or a time ({table.titles(named)}) cannot be "
            "gains; add ",
            table.skipping(named),
        )
    for i, label in enumerate(table.cells[:, 0] if table.n_labels else ()):
        if re.fullmatch(place + "|(grand |sub)?total|sum|mean|average", label):
            raise ValueError(f"{table.line(i)} is a {label!r} row; delete it")


def _check_numbering(table: Table, columns: Sequence[int]) -> None:
    """Warn if the first row or column of the gains may only number the others."""
    if table.cells.dtype != object or len(table.cells) == 1:
        return
    row, column = table.cells[0, columns].tolist(), table.cells[:, columns[0]].tolist()
    # Rising whole numbers, in the only row that has any, may be the users' numbers.
    ids = are_labels(row) and row == sorted(row, key=int) and not table.headers
    whole = (cell.strip("0").isdecimal() for cell in table.cells[1:, columns].flat)
    # A header settles little, since a title with a cell for each column looks like one.
    lone = row in (["0"], ["1"]) and not (table.n_labels and table.names(0))
    if are_counted(row) or lone or (ids and columns != [0] and not any(whole)):
        warn(
            f"{table.line(0)} ({listed(row, 4)}) is read as gains; if it is a header, "
            f"delete it. If not, write its first number as {row[0]}.0"
        )
    if are_counted(column) and len(row) > 1 and columns[0] == 0:
        warn(
            f"the first column ({listed(column, 4)}) is read as gains; if it numbers "
            "the rows, add ",
            table.skipping([0]),
        )


def _from_stack(table: Table, layout: Layout, n_users: int) -> Grid:
    """Three axes, which mean what the caller says, or what is usual in the format."""
    shape, raw, swap = table.cells.shape, table.raw, {"ap": "user", "user": "ap"}
    usual = [swap.get(a, a) if layout.transpose else a for a in raw.stack_axes]
    order = layout.axes or usual
    reading = listed(f"axis {i} is {shape[i]} {NOUNS[a]}" for i, a in enumerate(order))
    orders = [*permutations(DROPS_FIRST)][: 2 if raw.gathered else 6]
    fitting = [",".join(x) for x in orders if shape[x.index("user")] == n_users]
    choices = joined(" or ", ([Option("axes", other)] for other in fitting))
    if layout.transpose:
        choices += [" in place of ", TRANSPOSE]
    remedy: Phrase = ["use ", *choices] if fitting else ["no order fits"]
    # Swapping two axes of a stack is as often a sign that the drops are elsewhere.
    doubt = shape.count(n_users) > 1 or layout.transpose
    fits = ",".join(order) in fitting
    if fits and doubt and not (layout.axes or raw.gathered or 1 in shape):
        warn(f"as read, {reading}, but other orders fit too; state yours: ", *choices)
    values = table.cells.transpose([order.index(axis) for axis in DROPS_FIRST])
    return Grid(
        values.astype(float),
        table,
        notes=[f"{reading[0].upper()}{reading[1:]} (the order {','.join(order)})"],
        left_out={},
        by_user=order.index("user") < order.index("ap"),
        hint=[f"as read, {reading}; ", *remedy],
    )
