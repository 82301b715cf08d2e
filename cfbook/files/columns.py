"""Find a table's columns, read their numbers, and spot those that are not gains."""

import re
from collections.abc import Sequence

import numpy as np

from cfbook._checks import Array
from cfbook.files.cells import (
    EMPTY,
    NUMBER,
    are_counted,
    are_labels,
    are_unsigned,
    is_word,
)
from cfbook.files.table import Table, listed, warn

Column = str | int


def _header(words: str) -> re.Pattern[str]:
    """One of `words`, perhaps with an owner and a unit, as in "GPS_lat (deg)"."""
    owner, unit = "gps|pos|position|ap|ue|user|tx|rx", "deg|degrees|m|km|s|ms|ns|utc"
    return re.compile(
        rf"(({owner})[ _.-]?)?({words})([ _/]({unit})| ?[(\[].*[)\]])?", re.I
    )


PLACE_OR_TIME = _header(
    "lat|latitude|lon|lng|longitude|altitude|elevation|easting|northing|"
    "time|time[ _]?stamp|date|date[ _]?time|unix[ _]?time"
)
# These may also be the names of users or APs.
PERHAPS_NOT_GAINS = _header("x|y|z|long|alt|height|distance|mean|average|sum|total")
NUMBERING = _header("id|index|ap|ue|user|tx|rx")


def find(table: Table, column: Column, flag: str) -> list[int]:
    """The columns of that name, or else the one of that number, counted from 0."""
    columns = range(table.cells.shape[1])
    if isinstance(column, str):
        for fold in (str.strip, str.casefold):
            wanted = fold(column.strip())
            if found := [j for j in columns if wanted in map(fold, table.names(j))]:
                return found
    if str(column).strip().isdecimal() and int(column) in columns:
        return [int(column)]
    names = [repr(name) for j in columns for name in table.names(j)[:1]]
    raise ValueError(
        f"{flag}: there is no column {column!r}; give a number from 0 to {columns[-1]}"
        + (f", or one of {listed(names)}" if names else "")
    )


def as_flag(table: Table, columns: Sequence[int]) -> str:
    """What to type for these columns: their names where possible, else numbers."""

    def key(j: int) -> str:
        plain = [n for n in table.names(j) if re.fullmatch(r"\w[\w .()\[\]/-]{,40}", n)]
        return plain[0] if plain and find(table, plain[0], "") == [j] else str(j)

    text = ",".join(map(key, columns[:12]))
    return text if re.fullmatch(r"[\w,.-]+", text) else f'"{text}"'


def check_names(table: Table, columns: Sequence[int], skipped: Sequence[int]) -> None:
    """Refuse columns or rows named as a place or a time. Warn of x, y and z."""

    def named(kind: re.Pattern[str]) -> list[int]:
        return [j for j in columns if any(map(kind.fullmatch, table.names(j)))]

    sure, unsure = named(PLACE_OR_TIME), named(PERHAPS_NOT_GAINS)
    flag = as_flag(table, sorted([*skipped, *sure, *unsure]))
    names = listed([repr(table.names(j)[0]) for j in sure or unsure])
    if sure:
        raise ValueError(
            f"a column named as a place or a time ({names}) cannot be gains; leave it "
            f"out with --skip-columns {flag}"
        )
    if unsure:
        warn(
            f"the columns {names} are read as gains; if they are positions or totals, "
            f"leave them out with --skip-columns {flag}"
        )
    for i, label in enumerate(table.cells[:, 0] if table.n_labels else ()):
        if PLACE_OR_TIME.fullmatch(label):
            raise ValueError(
                f"{table.line(i)} is a {label!r} row, not gains; delete it"
            )


def check_numbering(table: Table, columns: Sequence[int]) -> None:
    """Warn if the first row or column of the gains may only number the others."""
    if table.cells.dtype != object:
        return
    row, column = table.cells[0, columns].tolist(), table.cells[:, columns[0]].tolist()
    below = table.cells[1:, columns].flat
    counted = are_counted(row) or row in (["0"], ["1"])
    numbered = counted or (are_labels(row) and not are_unsigned(below))
    # Over a single column, any title looks like a header, and so settles nothing.
    single = table.cells.shape[1] == 1
    doubtful = (single and counted) if table.headers else numbered
    if doubtful and len(column) > 1:
        names = "the column and each row" if single else "the columns"
        warn(
            f"{table.line(0)} ({listed(row, 4)}) is read as gains; if it is a "
            f"header, delete it. If not, name {names} with words"
        )
    named = any(map(NUMBERING.fullmatch, table.names(0)))
    numbered = are_counted(column) or (named and are_unsigned(column))
    if numbered and len(row) > 1 and columns[0] == 0:
        warn(
            f"the first column ({listed(column, 4)}) is read as gains; if it numbers "
            f"the rows, add --skip-columns {as_flag(table, [0])}"
        )


def numbers(
    table: Table, columns: Sequence[int], allow_empty: bool, remedy: str = ""
) -> Array:
    """These columns as numbers, with NaN for an empty cell if that is allowed.

    If they are not a matrix of gains, `remedy` says what to do about a bad cell.
    """
    cells = table.cells[:, columns]
    if cells.dtype != object:
        return cells.astype(float)
    flat = cells.ravel().tolist()
    for n, cell in enumerate(flat):
        if cell is None or not NUMBER.fullmatch(cell):
            if cell is None or not (allow_empty and EMPTY.fullmatch(cell)):
                i, j = divmod(n, len(columns))
                raise ValueError(_fault(table, columns, i, j, remedy))
            flat[n] = "nan"
    joined = " ".join(flat)
    if "." in joined and "," in joined:
        firsts = (next(n for n, c in enumerate(flat) if mark in c) for mark in ".,")
        point, comma = (table.line(n // len(columns)) for n in firsts)
        raise ValueError(
            f"{point} has a point in a number and {comma} a comma; "
            "use one decimal mark, and no thousands separator"
        )
    values = (float(cell.replace(",", ".")) for cell in flat)
    return np.fromiter(values, float).reshape(cells.shape)


def _fault(table: Table, columns: Sequence[int], i: int, j: int, remedy: str) -> str:
    cell, column = table.cells[i, columns[j]], table.cells[:, columns[j]]
    flag = as_flag(table, [columns[j]])
    fault = f"is {cell[:40]!r}, not a number" if cell else "is empty"
    advice = []
    # A short row is never filled up, since its gap could be anywhere.
    if cell is not None and EMPTY.fullmatch(cell):
        advice.append("if that means no link, add --missing empty")
    if remedy:
        return "; ".join([f"{table.line(i)}, column {flag} {fault}", *advice, remedy])
    if 2 * sum(map(is_word, column)) >= sum(map(bool, column)):
        advice.append(f"if that column is not gains, add --skip-columns {flag}")
    return (
        f"row {i}, column {j} of the gains (counted from 0; {table.line(i)} of "
        f"the file) {fault}; "
        + ("; ".join(advice) or f"each row needs {len(columns)} numbers")
    )
