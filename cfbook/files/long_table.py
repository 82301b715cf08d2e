"""Tables with one link in each row: an AP, a user, a value, and perhaps a drop."""

from collections.abc import Sequence

import numpy as np

from cfbook._checks import ArgumentError, Indices
from cfbook.files.cells import NUMBER, as_text, is_word
from cfbook.files.grid import Grid, Listing
from cfbook.files.limits import check_count
from cfbook.files.messages import Option, Phrase, listed, warn
from cfbook.files.table import Column, Table

LONG = Option("long")


def from_long(table: Table, long: Sequence[Column], n_users: int, gaps: bool) -> Grid:
    """The links in the columns `long`. A drop has the users that it lists."""
    columns = [j for name in long for j in table.find(name, LONG)]
    if not len(long) == len(columns) == len({*columns}):
        raise ArgumentError(
            LONG,
            f" must name {len(long)} different columns, but {long} are the "
            f"columns {columns}; give their numbers instead",
        )
    # Each row's AP m, user k and drop d.
    aps, m = _in_order(table, columns[0])
    users, k = _in_order(table, columns[1])
    drops, d = _in_order(table, columns[3]) if len(long) == 4 else ([""], 0 * m)

    # The pairs (drop, user) that occur, sorted by drop and then by user.
    pairs, first_rows, pair = np.unique(
        d * len(users) + k, return_index=True, return_inverse=True
    )
    counts = np.bincount(pairs // len(users))  # of each drop's users
    starts = np.cumsum(counts) - counts
    present = np.split(pairs % len(users), starts[1:])
    listing = Listing(aps, users, present, np.split(first_rows, starts[1:]))
    # If the users change, only a drop with as many as the groups have can be read.
    K = n_users if n_users in counts else int(counts[0])
    sizes = f" makes {len(drops):,} drop(s), {len(aps):,} APs and {K:,} users"
    check_count(len(drops) * len(aps) * K, advice=[LONG, sizes])

    if repeated := _first_repeat(pair * len(aps) + m):
        i, j = repeated
        raise ArgumentError(
            f"the link from {aps[m[i]]} to {users[k[i]]} is in {table.line(i)} and "
            f"again in {table.line(j)}; keep one, or add the drop's column to ",
            LONG,
        )
    remedy: Phrase = ["the third column of ", LONG, " must have the gains"]
    numbers = table.numbers(columns[2:3], gaps, remedy)[:, 0]
    values = np.full((len(drops), len(aps), K), np.nan)
    k_in_drop, kept = pair - starts[d], counts[d] == K
    values[d[kept], m[kept], k_in_drop[kept]] = numbers[kept]

    notes = [f"APs, from 0: {', '.join(aps)}"]
    hints: Phrase = [LONG, " names the AP first"] if len(aps) == n_users else []
    if listing.users_change:
        notes.append(f"Each drop has the users that it lists, ordered {listed(users)}")
        hints = hints or [f"its drops list {listed(np.unique(counts))} users"]
    else:
        notes.append(f"Users, from 0: {', '.join(users)}")
    if len(long) == 4:
        notes.append(f"Drops, from 0: {listed(drops)}")
    unused = [j for j in range(table.cells.shape[1]) if j not in columns]
    left_out = {"not in --long": f"column {table.titles(unused)}"} if unused else {}
    return Grid(values, table, notes, left_out, listing=listing, hint=hints)


def long_hint(table: Table, n_users: int, n_read: int) -> Phrase:
    """Advice if the first two columns are names that repeat, as in a list of links."""
    height, width = table.cells.shape
    if table.cells.dtype != object or width < 3:
        return []
    first, second = ({cell or "" for cell in column} for column in table.cells.T[:2])
    repeat = all(1 < len(names) < height for names in (first, second))
    if not repeat or not all(is_word(n) or n.isdecimal() for n in first | second):
        return []
    rest = filter(NUMBER.fullmatch, filter(None, table.cells[:, 2:].flat))
    n_pairs = len({*map(tuple, table.cells[:, :2])})
    has_each_pair_once = n_pairs == len(first) * len(second) == height
    if all(map(str.isdecimal, rest)) and not has_each_pair_once:
        return []  # gains that are small counts repeat by chance
    if width > 3 and n_users not in (len(first), len(second), n_read):
        return []
    order = [1, 0] if len(first) == n_users != len(second) else [0, 1]
    return [
        "it seems to have one link in each row: name the columns of the AP, the user "
        "and the gain, as in ",
        Option("long", table.keys([*order, width - 1])),
    ]


def _in_order(table: Table, column: int) -> tuple[list[str], Indices]:
    """A column's names, quoted, as they first appear, and each row's number there."""
    cells = [as_text(cell) for cell in table.cells[:, column].tolist()]
    where = f"in the column {table.keys([column])[0]}"
    if "" in cells:
        raise ValueError(f"{table.line(cells.index(''))} has no name {where}")
    numbers = {name: i for i, name in enumerate(dict.fromkeys(cells))}
    for name in numbers:
        if not (is_word(name) or NUMBER.fullmatch(name)):  # such as NaN or #N/A
            warn(f"{table.line(cells.index(name))} has {name!r} as a name {where}")
    return [*map(repr, numbers)], np.array([numbers[cell] for cell in cells])


def _first_repeat(links: Indices) -> list[int]:
    """The first two rows that have the same link, if there are any."""
    _, link, counts = np.unique(links, return_inverse=True, return_counts=True)
    repeated = np.flatnonzero(counts[link] > 1)
    return repeated[link[repeated] == link[repeated[:1]]][:2].tolist()
