"""From rows of text to a table: tell titles, headers and row labels from the data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfbook.files.cells import NUMBER, are_counted, are_labels, are_unsigned, is_word
from cfbook.files.limits import check_count
from cfbook.files.table import COMPLEX, Table

# A cell that starts as a number, such as "-107.5 dB" or "'1e-9".
MANGLED = re.compile(r"\W*\d+([.,]\d|e-)", re.I)
# A value with something wrong, such as "about -107" or "(92.5)".
DAMAGED = re.compile(r"(^|\s)-\d|\d[.,\uff0e]\d|\de-\d|^\(\d+\)$|^\d+-$", re.I)
SUMMARY = re.compile(r"(grand |sub)?total|sum|mean|average", re.I)
IMAGINARY = re.compile(r"\(?[-+\d.][-+\d.e ]*[-+][\d.e +-]+[ij]\)?")


class Row(NamedTuple):
    """A line's number in the file, counted from 1 as editors do, and its cells."""

    line: int
    cells: list[str]


def from_rows(
    rows: list[Row], comment: Sequence[str] = (), noun: str = "line"
) -> Table:
    """The table under any titles and headers. `comment` may be a header too."""
    blank = [row.line for row in rows if len(row.cells) > 1 and not any(row.cells)]
    rows = _without_margins([row for row in rows if any(row.cells)])
    if rows and all(IMAGINARY.fullmatch(cell[:80]) for cell in rows[-1].cells[-2:]):
        raise ValueError(COMPLEX)
    # The columns with a number in the last 20 rows, and no word in the last.
    numeric = {
        j for row in rows[-20:] for j, c in enumerate(row.cells) if NUMBER.fullmatch(c)
    }
    numeric -= {j for row in rows[-1:] for j, c in enumerate(row.cells) if is_word(c)}
    start = 0
    while start < len(rows) and _is_heading(rows, start, numeric):
        start += 1
    if start == len(rows):
        raise ValueError("it holds no rows of numbers")
    table = from_data(rows[start:], [row.cells for row in rows[:start]], comment, noun)
    top = rows[start - bool(table.headers)].line if start else 0
    return replace(table, blank_lines=[i for i in blank if top < i < rows[-1].line])


def from_data(
    rows: list[Row],
    headings: list[list[str]],
    comment: Sequence[str] = (),
    noun: str = "line",
) -> Table:
    """The table whose data are `rows`. A heading as wide as they are is a header."""
    for line, row in rows:
        if SUMMARY.fullmatch(row[0]):
            raise ValueError(f"{noun} {line} is a {row[0]!r} row, not gains; delete it")
    width = max(len(row.cells) for row in rows)
    check_count(width * len(rows))
    cells = np.array([c + [None] * (width - len(c)) for _, c in rows], dtype=object)
    # The corner is the header's cell over the first column.
    headed = headings and len(headings[-1]) == len(rows[0].cells)
    n_labels = _count_labels(rows, headings[-1][0] if headed else None)
    if n_labels:  # R leaves the corner out
        headings = [["", *h] if len(h) == width - 1 else h for h in headings]
    headers = [
        heading
        for heading in headings or [list(comment)]
        if len(heading) == width and any(heading[1:] or heading)  # no padded title
    ]
    return Table(cells, headers, n_labels, [row.line for row in rows], noun)


def _without_margins(rows: list[Row]) -> list[Row]:
    """Drop the columns at either side that are empty in every row."""
    width = max((len(row.cells) for row in rows), default=0)
    if not rows or any(len(c) == width and c[0] and c[-1] for _, c in rows):
        return rows
    used = [[i for i, cell in enumerate(row.cells) if cell] for row in rows]
    left, right = min(u[0] for u in used), max(u[-1] for u in used)
    return [Row(row.line, row.cells[left : right + 1]) for row in rows]


def _is_heading(rows: list[Row], index: int, numeric: set[int]) -> bool:
    """Whether a row above the data is a title or a header. A faulty data row is not.

    `numeric` has the columns in which the table has numbers.
    """
    cells, last = rows[index].cells, rows[-1].cells
    filled = [cell for cell in cells if cell]
    values = [cell for cell in filled if not is_word(cell)]
    # Labels and notes are words too, but only a heading has words above numbers.
    words = [j for j, cell in enumerate(cells) if j and is_word(cell)]
    wordy = bool(words) and (len(cells) != len(last) or not numeric.isdisjoint(words))
    if not values:
        if len(filled) == len(last) and all(map(MANGLED.match, filled[1:] or filled)):
            return False
        # A link with no value: its AP or its user is named again further down.
        if index == 0 and len(filled) > 1 and not wordy and _recurs(cells, rows[1:]):
            return False
        # Under a header, labels alone are a row whose gains are missing or damaged.
        above = rows[index - 1].cells if index else []
        under_header = all(above[1:] or [""])
        if under_header and len(above) == len(cells) and DAMAGED.search(filled[-1]):
            return False
        return wordy or not (under_header and numeric and len(cells) > 1 and cells[0])
    if not all(re.fullmatch(r"\d+([.,]\d+)?", cell) for cell in values):
        return False
    if is_word(cells[0]) and len(filled) != len(last):
        # A title with a number in it, such as "Gains at 1.9 GHz".
        return wordy or not is_word(last[0])
    # Column numbers, as pandas writes them, perhaps beside names such as "lat".
    if not cells[0]:
        return are_labels(cells[1:]) or are_counted(values)
    if wordy:
        names = are_counted(values) or (is_word(cells[0]) and are_labels(values))
        return names and not _all_unsigned(rows[index + 1 :], 1)
    start = cells.index(values[0])
    return are_counted(cells[start:]) and not _all_unsigned(rows[index:], start or 1)


def _recurs(cells: list[str], rows: list[Row]) -> bool:
    pairs = (zip(cells, row.cells, strict=False) for row in rows)
    return any(a and a == b for pair in pairs for a, b in pair)


def _count_labels(rows: list[Row], corner: str | None) -> int:
    """How many leading columns name or number the rows."""
    count, shortest = 0, min(len(row.cells) for row in rows)
    while count + 1 < shortest and _has_labels(rows, count, None if count else corner):
        count += 1
    return count


def _has_labels(rows: list[Row], column: int, corner: str | None) -> bool:
    cells = [row.cells[column] for row in rows]
    if all(map(is_word, cells)) or (corner == "" and are_labels(cells)):
        return True
    if _all_unsigned(rows, column + 1):
        return False
    headed = corner is not None and len(rows) > 1
    return are_labels(cells) if headed else are_counted(cells)


def _all_unsigned(rows: list[Row], start: int) -> bool:
    """Whether all gains are unsigned integers: a count among them proves nothing."""
    return all(are_unsigned(row.cells[start:]) for row in rows)
