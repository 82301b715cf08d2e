"""From `Raw` to `Table`. Each row is data or is named as left out (rule 1)."""

import re
from itertools import pairwise

import numpy as np

from cfbook.files.cells import Row, are_counted, are_labels, is_word
from cfbook.files.formats.raw import Raw
from cfbook.files.limits import check_count
from cfbook.files.messages import listed, warn
from cfbook.files.rows import all_unsigned, drawn_lines, first_data_row, without_margins
from cfbook.files.table import Table

IMAGINARY = re.compile(r"\(?[-+\d.][-+\d.e ]*[-+][\d.e +-]+[ij]\)?")
UNIT = re.compile(r"^$|db|lin|gain|loss|\bm?w\b", re.I)
COMPLEX = (
    "it is complex, so it has channels and not gains; for channels h, save the mean "
    "of abs(h)**2 over the fading and the antennas"
)


def tabulate(raw: Raw) -> Table:
    """The data, apart from any titles, headers, comments and empty margins."""
    _refuse_complex(raw.cells)
    left_out = {"not chosen": listed(raw.others)}
    if isinstance(raw.cells, np.ndarray):
        return Table(raw, raw.cells, left_out)

    dashes: set[int] = set()
    if raw.header:  # the format itself names the columns
        above, data = [Row(0, list(raw.header))], raw.cells
    else:
        rows, left, right = without_margins([r for r in raw.cells if any(r.cells)])
        left_out["margin"] = _margins(left, right)
        dashes = drawn_lines(rows)
        rows = [row for row in rows if row.line not in dashes]
        start = first_data_row(rows)
        above, data = rows[:start], rows[start:]

    cells = _rectangle(data)
    lines = [row.line for row in data]
    n_labels = _count_labels(data, above)
    headers = _headers(above, raw, lines[0], cells.shape[1], n_labels)
    header_lines = {row.line for row in headers}
    places = {
        "title": [row.line for row in above if row.line not in header_lines],
        "header": [row.line for row in above if row.line in header_lines],
        "dashes": sorted(dashes),
        "comment": [row.line for row in raw.comments],
    }
    places["empty"] = _empty_lines(raw.cells, lines, places)
    for reason, numbers in places.items():
        in_file = [line for line in numbers if line > 0]
        left_out[reason] = f"{raw.noun} {listed(in_file)}" if in_file else ""

    _check_blocks(raw, lines)
    if above and headers and not raw.header:
        _check_header(raw, headers[-1], n_labels)
    return Table(raw, cells, left_out, [row.cells for row in headers], n_labels, lines)


def _refuse_complex(cells: np.ndarray | list[Row]) -> None:
    if isinstance(cells, np.ndarray):
        is_complex = np.iscomplexobj(cells)
    else:
        last = next((row.cells for row in reversed(cells) if any(row.cells)), [])
        ends = [cell[:80] for cell in last if cell][-2:]
        is_complex = bool(ends) and all(map(IMAGINARY.fullmatch, ends))
    if is_complex:
        raise ValueError(COMPLEX)


def _margins(left: int, right: int) -> str:
    sides = {"first": left, "last": right}
    return listed(f"the {side} {n} column(s)" for side, n in sides.items() if n)


def _rectangle(rows: list[Row]) -> np.ndarray:
    """The cells as an array, with None where a row ends early."""
    width = max(len(row.cells) for row in rows)
    check_count(width * len(rows))
    padded = [cells + [None] * (width - len(cells)) for _, cells in rows]
    return np.array(padded, dtype=object)


def _count_labels(data: list[Row], above: list[Row]) -> int:
    """How many leading columns name or number the rows."""
    has_header = bool(above) and len(above[-1].cells) == len(data[0].cells)
    shortest = min(len(row.cells) for row in data)
    for column in range(shortest - 1):
        cells = [row.cells[column] for row in data]
        # Under a header, the first column may have any numbers, not only a count.
        headed = has_header and column == 0
        is_index = headed and above[-1].cells[0] == "" and are_labels(cells)
        if is_index or all(map(is_word, cells)):
            continue
        numbered = are_labels(cells) if headed and len(data) > 1 else are_counted(cells)
        if not numbered or all_unsigned(data, column + 1):
            return column
    return shortest - 1


def _headers(
    above: list[Row], raw: Raw, first_line: int, width: int, n_labels: int
) -> list[Row]:
    """The rows that name the columns. Any other row above the data is a title."""
    candidates = []
    for line, cells in above:
        lacks_corner = n_labels > 0 and len(cells) == width - 1  # as R writes it
        candidates.append(Row(line, ["", *cells] if lacks_corner else cells))
    if not above:  # np.savetxt writes its header as a comment
        candidates = [row for row in raw.comments if row.line < first_line][-1:]

    def names_columns(cells: list[str]) -> bool:
        # A spreadsheet pads a title with empty cells.
        return len(cells) == width and any(cells[1:] if width > 1 else cells)

    return [row for row in candidates if names_columns(row.cells)]


def _empty_lines(
    rows: list[Row], data_lines: list[int], places: dict[str, list[int]]
) -> list[int]:
    """The rows of empty cells, and the blank lines before the last row of data."""
    used = set(data_lines).union(*places.values()) - {0}
    empty_cells = {line for line, cells in rows if len(cells) > 1}
    return sorted(empty_cells.union(range(min(used), data_lines[-1])) - used)


def _check_header(raw: Raw, header: Row, n_labels: int) -> None:
    """Say if a header repeats one word, as a row of failed measurements would."""
    names = header.cells[n_labels:]
    if len(names) > 1 and len(set(names)) == 1 and not UNIT.search(names[0]):
        warn(
            f"{raw.noun} {header.line}, with {names[0][:40]!r} in every column, is "
            "left out as a header; if it should have gains, correct it"
        )


def _check_blocks(raw: Raw, lines: list[int]) -> None:
    """Say if gaps cut the data into blocks that may be separate tables."""
    for line, cells in raw.comments:  # Octave writes "# name: x" above a variable
        if lines[0] < line < lines[-1] and cells[0].startswith("name:"):
            name = " ".join(cells).removeprefix("name: ")[:40]
            raise ValueError(f"line {line} starts another variable, {name!r}; keep one")
    starts = [0, *np.flatnonzero(np.diff(lines) > 1) + 1]
    heights = {end - start for start, end in pairwise([*starts, len(lines)])}
    comment_lines = {row.line for row in raw.comments}
    each_has_title = all(lines[start] - 1 in comment_lines for start in starts)
    if len(starts) > 1 and min(heights) > 1 and (len(heights) == 1 or each_has_title):
        warn(
            f"{len(starts)} blocks of rows, from {raw.noun} "
            f"{listed(lines[start] for start in starts)}, are read as one table; if "
            "they are separate tables, keep one. If not, delete the gaps"
        )
