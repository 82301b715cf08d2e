"""What separates the cells of a text file."""

import csv
import re

from cfbook.files.cells import NUMBER, is_word

# In order of preference. A space stands for any run of white space.
DELIMITERS = ";\t,| "


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without their quotes or the space around them."""
    line = " ".join(line.split()) if delimiter == " " else line
    if '"' not in line:  # as below, but much faster
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def choose_delimiter(lines: list[str]) -> str:
    """The delimiter under which most lines are numbers, a first label aside."""
    tables = {d: [split(line, d) for line in lines or [""]] for d in DELIMITERS}
    # White space includes tabs, but between regular tabs a space is part of a cell.
    *_, last = tabbed = tables["\t"]
    regular = len({*map(len, tabbed[-2:])}) == 1 and len(_numbers(last)) > 1
    widths = {len(" ".join(row).split()) for row in tabbed if len(row) == len(last)}
    if regular and (len(widths) > 1 or any(" " in cell for cell in last[1:])):
        del tables[" "]

    def plainness(d: str) -> tuple[int, int]:
        rows = tables[d][-20:]
        return sum(map(_is_plain, rows)), sum(any(row[1:]) for row in rows)

    def evenness(d: str) -> tuple[int, int]:
        rows = tables[d]
        digits = sum(len(cell.strip(",")) for cell in _numbers(rows[-1]))
        return sum(len(row) == len(rows[-1]) for row in rows), digits

    lasts = {d: rows[-1] for d, rows in tables.items() if len(rows[-1]) > 1}
    possible = [d for d, last in lasts.items() if any(last[1:]) and _numbers(last)]
    best = max(tables, key=plainness)
    damaged = sum(map(_is_plain, tables[best][-3:-1])) == 2  # only the last line is odd
    if possible and not damaged and not any(map(_is_plain, lasts.values())):
        return max(possible, key=evenness)  # there is a column of text
    # If the last line stays whole, there is one column, perhaps under a wordy title.
    return best if best in lasts or plainness(best)[0] > 1 else ";"


def _numbers(cells: list[str]) -> list[str]:
    return [cell for cell in cells if NUMBER.fullmatch(cell)]


def _is_plain(cells: list[str]) -> bool:
    """Whether the cells are numbers, after a first one that may be a label."""
    if not any(rest := cells[1:50]) or any(map(is_word, rest)):
        return False
    # Splitting at the gaps of a list leaves the true columns joined in the first cell.
    label = cells[0] if is_word(cells[0]) else ""
    inside = _numbers(re.split(f"[{DELIMITERS}]", label))
    return len(inside) < 2 and all(map(str.isdecimal, inside))
