"""Where the data start, among rows of text that may begin with titles and headers."""

import re

from cfbook.files.cells import (
    NUMBER,
    Row,
    are_counted,
    are_labels,
    as_floats,
    is_word,
)

UNSIGNED = re.compile(r"\d+([.,]\d+)?")
# One number with text around it, such as "-130dB", "about -95" or "(92.5)".
WRAPPED = re.compile(
    r"(?P<before>|\D*?[^\w-])(?P<number>-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?P<after>\D*)",
    re.I,
)
# A cell of a line that is drawn under a header: "-", "=====", ":---:" or "--+--".
DASH = "-=\N{EN DASH}\N{EM DASH}\N{BOX DRAWINGS LIGHT HORIZONTAL}"
DASHES = re.compile(rf"[:+| ]*[{DASH}][{DASH}:+| ]*")
LAST_ROWS = 20  # which show what the data look like

Numbers = dict[int, list[str]]  # for each column of numbers, some of its cells


def without_margins(rows: list[Row]) -> tuple[list[Row], int, int]:
    """Drop the columns at either side that are empty in every row, and count them."""
    width = max((len(row.cells) for row in rows), default=0)
    if not rows or any(
        len(cells) == width and cells[0] and cells[-1] for _, cells in rows
    ):
        return rows, 0, 0
    filled = [[j for j, cell in enumerate(row.cells) if cell] for row in rows]
    left = min(columns[0] for columns in filled)
    right = max(columns[-1] for columns in filled) + 1
    return [Row(line, cells[left:right]) for line, cells in rows], left, width - right


def drawn_lines(rows: list[Row]) -> set[int]:
    """The line numbers of the rows of dashes that are drawn around the headings.

    A dash also stands for a missing link, so other such rows may be an AP's.
    """
    dashed = {row.line for row in rows if _is_dashed(row.cells)}
    others = [row for row in rows if row.line not in dashed]
    if not dashed or not others:
        return set()
    start = first_data_row(others)
    first, width = others[start].line, len(others[start].cells)
    last_heading = others[start - 1] if start else Row(0, [])
    drawn = {line for line in dashed if line < last_heading.line}
    between = [row for row in rows if last_heading.line < row.line < first]
    drawn |= {row.line for row in between if len(row.cells) != width}
    if start and between and _underlines(between[0], last_heading, others[start:]):
        drawn.add(between[0].line)
    return drawn


def _is_dashed(cells: list[str]) -> bool:
    """Whether a row has dashes, and no label or number. It may name units: "-,-,dB"."""
    if cells[0] and not DASHES.fullmatch(cells[0]):
        return False
    others = [cell for cell in cells if cell and not DASHES.fullmatch(cell)]
    return all(map(is_word, others)) and any(map(DASHES.fullmatch, cells))


def _underlines(dashes: Row, heading: Row, data: list[Row]) -> bool:
    """Whether a row of dashes between a heading and the data belongs to a header."""
    width = len(data[0].cells)
    if is_word(data[0].cells[0]):  # an AP would have a label
        return len(heading.cells) in (width, width - 1)  # R has no cell over those
    marks = set(filter(DASHES.fullmatch, dashes.cells))
    marks_missing_links = any(not marks.isdisjoint(row.cells) for row in data)
    return len(heading.cells) == width and not marks_missing_links


def first_data_row(rows: list[Row]) -> int:
    """The index of the first row of data. It may be damaged, and is then refused."""
    numbers = _last_numbers(rows)
    numeric = set(numbers)
    data = (i for i in range(len(rows)) if not _is_heading(rows, i, numeric))
    start = next(data, None)
    if start is None:
        last = f"; its last cell is {rows[-1].cells[-1][:40]!r}" if rows else ""
        raise ValueError(f"it holds no rows of numbers{last}")
    while start and _is_damaged(rows[start - 1].cells, rows[start].cells, numbers):
        start -= 1
    return start


def all_unsigned(rows: list[Row], first_column: int) -> bool:
    """Whether all gains are unsigned integers: a count among them proves nothing."""
    return all(cell.isdecimal() for row in rows for cell in row.cells[first_column:])


def _last_numbers(rows: list[Row]) -> Numbers:
    """The numbers of the last rows, in each column that does not end with a word."""
    last = rows[-1].cells if rows else []
    wordy = {j for j, cell in enumerate(last) if is_word(cell)}
    numbers: Numbers = {}
    for row in rows[-LAST_ROWS:]:
        for j, cell in enumerate(row.cells):
            if j not in wordy and NUMBER.fullmatch(cell):
                numbers.setdefault(j, []).append(cell)
    return numbers


def _is_heading(rows: list[Row], index: int, numeric: set[int]) -> bool:
    """Whether a row has words, or a numbering, in the `numeric` columns."""
    cells, last = rows[index].cells, rows[-1].cells
    filled = [cell for cell in cells if cell]
    values = [cell for cell in filled if not is_word(cell)]
    # Labels and notes are words too, but only a heading has words above numbers.
    words = {j for j, cell in enumerate(cells) if j > 0 and is_word(cell)}
    has_names = bool(words if len(cells) != len(last) else words & numeric)

    if not values:
        # Under a header, a label alone is a row whose gains are missing.
        above = rows[index - 1].cells if index else []
        under_header = len(above) > 1 and all(above[1:])
        is_label = len(cells) > 1 and cells[0] != ""
        return has_names or not (under_header and is_label and numeric)
    if not all(map(UNSIGNED.fullmatch, values)):
        return False
    if is_word(cells[0]) and len(filled) != len(last):
        # A title with a number in it, such as "Gains at 1.9 GHz".
        return has_names or not is_word(last[0])

    # What remains is a heading only if it numbers the columns, as pandas does.
    if not cells[0]:
        return are_labels(cells[1:]) or are_counted(values)
    if has_names:  # such as "lat", beside the columns' numbers
        numbered = are_counted(values) or (is_word(cells[0]) and are_labels(values))
        return numbered and not all_unsigned(rows[index + 1 :], 1)
    first = cells.index(values[0])
    return are_counted(cells[first:]) and not all_unsigned(rows[index:], max(first, 1))


def _is_damaged(cells: list[str], below: list[str], numbers: Numbers) -> bool:
    """Whether a row just above the data has their kind of labels or of numbers."""
    if len(cells) != len(below):
        return False
    over_numbers = {j: cells[j] for j in numbers if j < len(cells)}
    label, label_below = (re.sub(r"\d+", "0", row[0]) for row in (cells, below))
    if label == label_below and is_word(label):
        is_numbered = "0" in label  # "ap0" above "ap1"
        if is_numbered or not any(over_numbers.values()):
            return True
    words = {j: cell for j, cell in over_numbers.items() if is_word(cell)}
    n_wrapped = sum(_wraps_a_number(cell, numbers[j]) for j, cell in words.items())
    return all(over_numbers.values()) and n_wrapped > len(words) / 2


def _wraps_a_number(cell: str, column: list[str]) -> bool:
    """Whether a cell is a number like those in `column`, with two words at most."""
    match = WRAPPED.fullmatch(re.sub("^[(\N{EN DASH}]", "-", cell[:80]))
    if not match:
        return False
    before, number, after = match.groups()
    if len(re.findall(r"\w+", f"{before} {after}")) > 2:
        return False
    value, *values = as_floats([number, *column])
    has_name = re.search(r"[\w#]", before)
    if number.isdecimal() and (has_name or min(values) < 30):
        return False  # "UE 101" and "1st" are names, but "130dB" among losses is not
    are_ratios = max(map(abs, values)) <= 1e-5
    room = 1e5 if are_ratios else 2  # ratios spread further than dB
    is_near = any(1 / room <= value / other <= room for other in values if other)
    return is_near or not (has_name or number.strip("-").isdecimal())
