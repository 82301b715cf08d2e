"""An array out of a MATLAB 7.3 file, which is HDF5. No other file is ever opened."""

import io
import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np
import scipy.sparse

from cfbook.files.formats.raw import DROPS_LAST, NUMERIC, Node, Raw, Stored, dense
from cfbook.files.limits import check_count
from cfbook.files.messages import reading

KIND = "a MATLAB 7.3 file (try saving it again with -v7)"


def read_hdf5(data: bytes) -> dict[str, Node]:
    """The variables, with MATLAB's order of axes. Structs and cells stay closed."""
    node = reading(KIND)(partial(_node, visits=itertools.count(1)))
    with reading(KIND):
        members = _members(h5py.File(io.BytesIO(data), "r"))
        closed = {n for n, m in members.items() if _class(m) in ("struct", "cell")}
    return {n: partial(node, m) if n in closed else node(m) for n, m in members.items()}


def _members(group: Any) -> dict[str, Any]:
    """A group's members, with None for a link, which could lead to another file."""
    check_count(len(group), "fields and cells")
    names = [name for name in group if not name.startswith("#")]  # MATLAB's storage
    hard = {n for n in names if isinstance(group.get(n, getlink=True), h5py.HardLink)}
    return {name: group[name] if name in hard else None for name in names}


def _class(item: Any) -> str:
    kind = "link" if item is None else item.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _node(item: Any, visits: Iterator[int]) -> Node:
    check_count(next(visits), "fields and cells")
    kind = _class(item)
    numeric = kind.startswith(NUMERIC) or not kind
    if isinstance(item, h5py.Group):
        if numeric and "MATLAB_sparse" in item.attrs:
            parts = _members(item)
            shape = int(item.attrs["MATLAB_sparse"]), parts["jc"].size - 1
            return Stored(shape, partial(_sparse, parts, shape), kind == "logical")
        if kind in ("struct", ""):
            return {name: _node(m, visits) for name, m in _members(item).items()}
    elif isinstance(item, h5py.Dataset) and "MATLAB_empty" not in item.attrs:
        if h5py.check_ref_dtype(item.dtype) is h5py.Reference:
            check_count(item.size, "fields and cells")
            file = item.file
            return [_node(file[ref], visits) for ref in _values(item).ravel()]
        if numeric and (item.dtype.kind in "fiuc" or item.dtype.names):
            return Stored(item.shape[::-1], partial(_full, item), kind == "logical")
    return None


def _values(dataset: Any) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise ValueError(f"{dataset.name} keeps its numbers in another file")
    dtype = dataset.dtype
    is_pair = dtype.names == ("real", "imag")  # how MATLAB stores a complex number
    kinds = {dtype["real"].kind, dtype["imag"].kind} if is_pair else {dtype.kind}
    if not kinds <= set("fiucO"):
        raise ValueError(f"{dataset.name} is not an array of numbers")
    # A chunk is unpacked whole, and can be larger than its array.
    check_count(max(dataset.size, math.prod(dataset.chunks or ())))
    values = np.asarray(dataset[()])
    return values["real"] + 1j * values["imag"] if is_pair else values


def _full(dataset: Any) -> Raw:
    with reading(KIND):  # MATLAB writes the axes in reverse
        return Raw(_values(dataset).T, stack_axes=DROPS_LAST)


def _sparse(parts: dict[str, Any], shape: tuple[int, int]) -> Raw:
    with reading(KIND):  # a matrix of zeros has neither "data" nor "ir"
        csc = (_values(parts[p]) if p in parts else () for p in ("data", "ir", "jc"))
        return dense(scipy.sparse.csc_array(tuple(csc), shape=shape))
