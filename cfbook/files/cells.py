"""What cells of text can be: numbers, gaps, words, or a numbering."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# As Python, MATLAB, JavaScript, Excel's users and older Windows programs write it.
INFINITY = re.compile(r"inf(?:inity)?|\N{INFINITY}|1[.,]#inf0*", re.I)
NUMBER = re.compile(
    rf"[-+]?((\d++[.,]?\d*+|[.,]\d++)(e[-+]?\d++)?|{INFINITY.pattern})", re.I
)
# The ways to write "nothing here". A workbook's errors come as "error #NUM!".
EMPTY = re.compile(r"|nan|#?n/?a|null|none|[-?]+|error #.*", re.I)
UNSAVED = "a formula with no saved value"
# What a failed calculation leaves, in any language: #DIV/0!, #NV, #¡REF!
FAILED = re.compile(rf"#.*[!?]|#[^\sa-z\d][^a-z\d]*|{UNSAVED}")
# A line that is a comment, or the fence of a table that was copied from Markdown.
# "#N/A" is a spreadsheet's missing value, and "#1" a row's label.
COMMENT = re.compile(r"[^\S\n]*(%|```|#(?![A-Z/0]+[!?]|N/A|\d))")


class Row(NamedTuple):
    """A line's number in the file, counted from 1 as editors do, and its cells."""

    line: int
    cells: list[str]


def is_word(cell: str | None) -> bool:
    """Whether a cell is neither a number nor something that stands in for one."""
    kinds = NUMBER, EMPTY, FAILED
    return cell is not None and not any(kind.fullmatch(cell) for kind in kinds)


def as_text(value: object) -> str:
    """A cell of a spreadsheet or of JSON, as a CSV file would have it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip().replace("\N{MINUS SIGN}", "-")


def as_floats(cells: list[str]) -> Iterator[float]:
    """The values of cells that are numbers, with either decimal mark."""
    for cell in cells:
        try:
            yield float(cell.replace(",", "."))
        except ValueError:
            yield float(INFINITY.sub("inf", cell))


def are_labels(cells: list[str]) -> bool:
    """Whether the cells are different whole numbers, none with a sign."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def are_counted(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    counts = [str(i) for i in range(len(cells) + 1)]
    return len(cells) > 1 and cells in (counts[:-1], counts[1:])
