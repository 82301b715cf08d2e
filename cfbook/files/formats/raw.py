"""What the readers return."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cfbook.files.cells import Row
from cfbook.files.messages import reading

DROPS_FIRST = ("drop", "ap", "user")
DROPS_LAST = ("ap", "user", "drop")
NUMERIC = ("double", "single", "int", "uint", "logical")  # MATLAB's classes


class Raw(NamedTuple):
    """An array of numbers or rows of text, with nothing decided about them."""

    cells: np.ndarray | list[Row]
    noun: str = "line"  # what the file calls a row
    header: Sequence[str] = ()  # only where the format itself names the columns
    comments: Sequence[Row] = ()
    stack_axes: tuple[str, ...] = DROPS_FIRST  # the custom of the format
    gathered: bool = False  # axis 0 runs over separate matrices, which must be drops
    source: str = ""  # the variable or sheet that was read
    others: Sequence[str] = ()  # those that were not


class Stored(NamedTuple):
    """An array whose shape is known, but which may not have been unpacked."""

    shape: tuple[int, ...]
    read: Callable[[], Raw]
    logical: bool = False


# A struct is a dict and a cell array is a list. A function opens one that costs time.
Node: TypeAlias = "Stored | dict[str, Node] | list[Node] | Callable[[], Node] | None"


@reading("a sparse matrix")
def dense(matrix: Any) -> Raw:
    """A sparse matrix in full. SciPy trusts the indices, so they are checked first."""
    (matrix := matrix.tocsc()).check_format(full_check=True)
    return Raw(matrix.toarray())
